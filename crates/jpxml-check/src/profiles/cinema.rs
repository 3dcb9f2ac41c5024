//! The markers of 2K and 4K digital cinema.

use jpxml_codestream::marker::{COC, COD, COM, POC, QCC, QCD, RGN, TLM};
use jpxml_codestream::{Coding, Header, Order, Quantization, Volume};
use jpxml_walk::Name;

use super::trial::{Trial, depart};
use crate::rules::profile::*;

pub(super) const COMPONENT_COUNT: u16 = 3;

pub(super) fn check(trial: &mut Trial<'_>, is_4k: bool) {
    let scale = if is_4k { 2 } else { 1 };
    trial.require_at_most([2048 * scale, 1080 * scale]);
    trial.require_components(COMPONENT_COUNT..=COMPONENT_COUNT, 12..=12);
    trial.require_steps(&SUBSAMPLING, "no sub-sampling", |_, steps| steps == [1, 1]);
    trial.require_no_origin(&ORIGIN);
    trial.require_one_tile();
    let grid = trial.grid();
    if grid.tile_count() == 1 && trial.tile_size() != [grid.across.end, grid.down.end] {
        trial.depart_in_tiles(&DOUBTFUL_TILES, "only a tile of the image's size in a DCP");
    }
    trial.require_wavelet(false);
    let (fewest, most) = if is_4k { (1, 6) } else { (0, 5) };
    if trial.require_levels(&LEVELS, fewest..=most) {
        trial.require_levels(&DOUBTFUL_LEVELS, most..=most);
    }
    trial.require_one_layer();
    trial.require_cprl();
    if is_4k {
        require_two_volumes(trial)
    } else {
        trial.require_no_poc()
    }
    trial.require_block_size(&BLOCK_SIZE, "only 32x32", |sides| sides == [32, 32]);
    trial.require_block_style(0);
    trial.require_cinema_precincts();
    trial.require_tile_parts(&TILE_PARTS, u64::from(COMPONENT_COUNT) * u64::from(scale));
    trial.require_tlm(&TLM_MISSING);
    trial.require_no_region();
    check_package_rules(trial, scale as u8);
}

/// The 2K picture comes first, and then the highest resolution.
fn require_two_volumes(trial: &mut Trial<'_>) {
    let outline = trial.outline;
    let top = outline.styles().map(|(_, style)| style.levels).max().unwrap_or(0);
    let volume = |resolutions| Volume { resolutions, components: 0..COMPONENT_COUNT, layer_end: 1, order: Order::Cprl };
    let mut header = Header::default();
    outline.main.iter().for_each(|marker| header.note(marker, outline.size.component_count));
    let in_tile = outline.in_tiles.iter().find(|marker| marker.code == POC);
    let (offset, found) = match in_tile.or(outline.find(POC)) {
        None => (trial.siz(), "there is no POC"),
        Some(poc) if in_tile.is_some() => (poc.offset, "a tile-part has a POC"),
        Some(_) if header.volumes == [volume(0..top), volume(top..top.saturating_add(1))] => return,
        Some(poc) => (poc.offset, "POC has other entries"),
    };
    depart!(
        trial,
        ORDER_CHANGES,
        offset,
        "{found}",
        "one in the main header, with CPRL for all resolutions below {top} and then for {top}"
    );
}

/// What only one checker of cinema packages requires.
fn check_package_rules(trial: &mut Trial<'_>, guard_bits: u8) {
    let outline = trial.outline;
    if let Some(cod) = outline.find(COD) {
        if Coding::packet_markers(cod.body) != [false; 2] {
            depart!(trial, DOUBTFUL_CODING, cod.offset, "COD announces SOP or EPH", "neither in a DCP");
        } else if !Coding::has_transform(cod.body) {
            depart!(trial, DOUBTFUL_CODING, cod.offset, "the component transform is off", "it only on in a DCP");
        }
    }
    if let Some(qcd) = outline.find(QCD)
        && let Some(Quantization { guard_bits: found, .. }) = Quantization::parse(qcd.body)
        && found != guard_bits
    {
        depart!(trial, DOUBTFUL_GUARD_BITS, qcd.offset, "the number of guard bits is {found}", "{guard_bits} in a DCP");
    }
    let is_judged = |code| matches!(code, COD | COC | QCD | QCC | COM | TLM | POC | RGN);
    if let Some(other) = outline.markers().find(|marker| !is_judged(marker.code)) {
        let name = Name::Marker(other.code);
        depart!(trial, DOUBTFUL_MARKER, other.offset, "there is a {name}", "none in a DCP");
    }
}
