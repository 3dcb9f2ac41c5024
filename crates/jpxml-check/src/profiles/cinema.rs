//! The markers of 2K and 4K digital cinema.

use jpxml_codestream::marker::{COC, COD, COM, POC, QCC, QCD, RGN, TLM};
use jpxml_codestream::{Coding, Header, Order, Quantization, Volume};
use jpxml_walk::Name;

use super::shared::{ProfileTest, depart};
use crate::rules::profile::*;

pub(super) const COMPONENT_COUNT: u16 = 3;

pub(super) fn check(test: &mut ProfileTest<'_>, is_4k: bool) {
    let scale = if is_4k { 2 } else { 1 };
    test.require_at_most([2048 * scale, 1080 * scale]);
    test.require_components(COMPONENT_COUNT..=COMPONENT_COUNT, 12..=12);
    test.require_steps(&SUBSAMPLING, "no sub-sampling", |_, steps| steps == [1, 1]);
    test.require_no_origin(&ORIGIN);
    test.require_one_tile();
    let grid = test.grid();
    if grid.tile_count() == 1 && test.tile_size() != [grid.across.end, grid.down.end] {
        test.depart_in_tiles(&DOUBTFUL_TILES, "only a tile of the image's size in a DCP");
    }
    test.require_wavelet(false);
    let (fewest, most) = if is_4k { (1, 6) } else { (0, 5) };
    if test.require_levels(&LEVELS, fewest..=most) {
        test.require_levels(&DOUBTFUL_LEVELS, most..=most);
    }
    test.require_one_layer();
    test.require_order(&ORDER, Order::Cprl);
    if is_4k {
        require_two_volumes(test)
    } else {
        test.require_no_poc()
    }
    test.require_block_size(&BLOCK_SIZE, "only 32x32", |sides| sides == [32, 32]);
    test.require_block_style(0);
    test.require_cinema_precincts();
    test.require_tile_parts(&TILE_PARTS, u64::from(COMPONENT_COUNT) * u64::from(scale));
    test.require_tlm(&TLM_MISSING);
    test.require_no_region();
    check_package_rules(test, scale as u8);
}

/// The 2K picture comes first, and then the highest resolution.
fn require_two_volumes(test: &mut ProfileTest<'_>) {
    let headers = test.headers;
    let top = headers.styles().map(|(_, style)| style.levels).max().unwrap_or(0);
    let volume = |resolutions| Volume { resolutions, components: 0..COMPONENT_COUNT, layer_end: 1, order: Order::Cprl };
    let mut header = Header::default();
    headers.main.iter().for_each(|marker| header.note(marker, headers.size.component_count));
    let in_tile = headers.in_tiles.iter().find(|marker| marker.code == POC);
    let (offset, found) = match in_tile.or(headers.find(POC)) {
        None => (test.siz(), "there is no POC"),
        Some(poc) if in_tile.is_some() => (poc.offset, "a tile-part has a POC"),
        Some(_) if header.volumes == [volume(0..top), volume(top..top.saturating_add(1))] => return,
        Some(poc) => (poc.offset, "POC has other entries"),
    };
    let allowed = format_args!("one in the main header, with CPRL for all resolutions below {top} and then for {top}");
    test.depart(&ORDER_CHANGES, offset, format_args!("{found}"), allowed);
}

/// What only one checker of cinema packages requires.
fn check_package_rules(test: &mut ProfileTest<'_>, guard_bits: u8) {
    let headers = test.headers;
    if let Some(cod) = headers.find(COD) {
        if Coding::packet_markers(cod.body) != [false; 2] {
            depart!(test, DOUBTFUL_CODING, cod.offset, "COD announces SOP or EPH", "neither in a DCP");
        } else if !Coding::has_transform(cod.body) {
            depart!(test, DOUBTFUL_CODING, cod.offset, "the component transform is off", "it only on in a DCP");
        }
    }
    if let Some(qcd) = headers.find(QCD)
        && let Some(Quantization { guard_bits: found, .. }) = Quantization::parse(qcd.body)
        && found != guard_bits
    {
        depart!(test, DOUBTFUL_GUARD_BITS, qcd.offset, "the number of guard bits is {found}", "{guard_bits} in a DCP");
    }
    let is_judged = |code| matches!(code, COD | COC | QCD | QCC | COM | TLM | POC | RGN);
    if let Some(other) = headers.markers().find(|marker| !is_judged(marker.code)) {
        let name = Name::Marker(other.code);
        depart!(test, DOUBTFUL_MARKER, other.offset, "there is a {name}", "none in a DCP");
    }
}
