//! What speaks against a main header that the packets fit.

use jpxml_check::rules::codestream::*;
use jpxml_check::{Check, Severity};
use jpxml_codestream::marker::{EOC, SOD, SOT_START};
use jpxml_codestream::{Header, Parameters, Sequence, Size, Sot, Token};
use jpxml_walk::Input;

/// The best header is the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Flaws {
    pub(super) has_other_extent: bool,
    /// The container states another extent or another depth.
    pub(super) contradicts_container: bool,
    /// It calls for more packets than there are, or for others than PLT or PLM lists.
    pub(super) misses_packets: bool,
    pub(super) warnings: usize,
    /// That would excuse many a wrong value.
    pub(super) needs_part_2: bool,
}

/// The number of findings that a main header gets by itself; `None` if one is an error that a decoder minds.
pub(crate) fn warnings_of(header: &[u8]) -> Option<usize> {
    let sot = Sot { tile: 0, length: 0, index: 0, count: 1, is_wide: false };
    let alone = [header, SOT_START, &sot.to_bytes(), &SOD.to_be_bytes(), &EOC.to_be_bytes()].concat();
    let report = Check::new().quick(true).run(&Input::from_bytes(&alone)).ok()?;
    let about_tiles =
        [&TILES_MISSING, &BAD_TLM_STYLE, &TLM_MISMATCH, &PLM_MISMATCH, &PPM_MISMATCH].map(|rule| rule.code);
    let harmless = [&BAD_COMMENT, &CONTROL_CHARACTER_IN_COMMENT, &BAD_PROFILE_NUMBER].map(|rule| rule.code);
    let mut warnings = 0;
    for finding in report.findings.iter().filter(|finding| !about_tiles.contains(&finding.code)) {
        if finding.severity == Severity::Error && !harmless.contains(&finding.code) {
            return None;
        }
        warnings += 1;
    }
    Some(warnings)
}

/// Counts what writers seldom do: one tile that is not the size of the image, components of different depths, and
/// reversible coding whose bit-planes do not follow from the depth.
pub(super) fn oddities(header: &[u8]) -> usize {
    /// The colour transform and the wavelet can each add a bit.
    const MOST_GAIN: u32 = 2;
    let Some(size) = Size::at_start(header) else { return 0 };
    let mut count = 0;
    for axis in [size.grid.across, size.grid.down] {
        count += usize::from(axis.tile_count() == 1 && axis.tile_size != axis.end - axis.tile_start);
    }
    let mut main = Header::default();
    for token in Sequence::new(header, 0..header.len() as u64) {
        if let Token::Marker(marker) = token {
            main.note(&marker, size.component_count);
        }
    }
    let parameters = Parameters { main: &main, tile: &main };
    let first_depth = size.components().next().map(|first| first.depth);
    for (index, component) in (0..).zip(size.components()) {
        count += usize::from(Some(component.depth) != first_depth);
        if let Some(exponent) =
            parameters.quantization(index).filter(|own| own.style == 0).and_then(|own| own.exponent(0))
        {
            let depth = u32::from(component.bits());
            count += usize::from(!(depth..=depth + MOST_GAIN).contains(&exponent));
        }
    }
    count
}
