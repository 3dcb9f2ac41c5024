//! Profiles 0 and 1.

use jpxml_codestream::marker::{COC, COD, POC, PPM, PPT, QCC, QCD, RGN};
use jpxml_codestream::{Axis, Grid, StoredStyle, Volume, region_shift};
use jpxml_walk::Name;

use super::shared::{ProfileTest, depart};
use crate::rules::Rule;
use crate::rules::profile::*;

pub(super) fn check_zero(test: &mut ProfileTest<'_>) {
    let headers = test.headers;
    check_both(test, &DOUBTFUL_IMAGE_SIZE);
    if test.grid().tile_count() > 1 && tile_in_samples(test) != [128, 128] && test.tile_size() != [128, 128] {
        test.depart_in_tiles(&TILES, "one tile, or tiles of 128x128");
    }
    test.require_no_origin(&DOUBTFUL_ORIGIN);
    test.require_steps(&DOUBTFUL_SUBSAMPLING, "1, 2 or 4", |_, steps| {
        steps.iter().all(|step| matches!(step, 1 | 2 | 4))
    });
    test.require_block_size(&DOUBTFUL_BLOCK_SIZE, "32x32 or 64x64", |sides| matches!(sides, [32, 32] | [64, 64]));
    let barred = StoredStyle::BYPASS | StoredStyle::RESET | StoredStyle::CAUSAL;
    if let Some((offset, StoredStyle { block_style, .. })) =
        headers.styles().find(|(_, own)| own.block_style & barred != 0)
    {
        let found = format_args!("the code-block style is 0x{block_style:02X}");
        let allowed = format_args!("none of the bits 0x{barred:02X}");
        test.depart(&DOUBTFUL_BLOCK_STYLE, offset, found, allowed);
    }
    let in_tile = headers.in_tiles.iter().find(|marker| matches!(marker.code, PPT | COD | COC | QCD | QCC));
    if let Some(marker) = headers.find(PPM).or(in_tile) {
        let name = Name::Marker(marker.code);
        depart!(test, DOUBTFUL_MARKER, marker.offset, "there is a {name}", "none in that header");
    }
    if let Some(offset) = headers.late_first_part {
        let allowed = "later parts only after all first ones";
        test.depart(&DOUBTFUL_ORDER, offset, "a tile starts after another's second part", allowed);
    } else if let Some(poc) = headers.find(POC)
        && let Some((first, _)) = Volume::parse(poc.body, headers.size.component_count)
        && !first.holds(0, 0)
    {
        let allowed = "only 0 for both";
        test.depart(&DOUBTFUL_ORDER, poc.offset, "POC starts with a later resolution or component", allowed);
    }
}

pub(super) fn check_one(test: &mut ProfileTest<'_>) {
    check_both(test, &IMAGE_SIZE);
    let [width, height] = test.tile_size();
    if test.grid().tile_count() > 1 && (width != height || tile_in_samples(test)[0] > 1024) {
        test.depart_in_tiles(&TILES, "one tile, or square ones of at most 1024 samples");
    }
    test.require_block_size(&BLOCK_SIZE, "at most 64 on a side", |sides| sides.iter().all(|side| *side <= 64));
}

fn check_both(test: &mut ProfileTest<'_>, for_sizes: &'static Rule) {
    const MOST_SHIFT: u8 = 37;
    let headers = test.headers;
    let Grid { across, down } = test.grid();
    let largest = across.end.max(down.end).max(across.tile_size).max(down.tile_size);
    if largest >= 1 << 31 {
        depart!(test, *for_sizes, test.siz(), "SIZ has the size {largest}", "only those under 2^31");
    }
    let [step_across, step_down] = finest_steps(test);
    let side = |axis: Axis, step: u32| axis.extent().min(axis.tile_size) / step;
    let longest = u64::from(side(across, step_across).max(side(down, step_down)));
    // A component with fewer levels may be the one that is sub-sampled.
    if let Some((offset, style)) = headers.styles().max_by_key(|(_, style)| style.levels)
        && let lowest @ 129.. = longest >> style.levels.min(32)
    {
        depart!(test, LEVELS, offset, "the lowest resolution of a tile has a side of {lowest}", "at most 128");
    }
    for rgn in headers.markers().filter(|marker| marker.code == RGN) {
        if let Some((_, shift)) = region_shift(rgn.body, headers.size.component_count).filter(|own| own.1 > MOST_SHIFT)
        {
            depart!(test, DOUBTFUL_REGION, rgn.offset, "RGN shifts by {shift}", "at most {MOST_SHIFT}");
        }
    }
}

fn finest_steps(test: &ProfileTest<'_>) -> [u32; 2] {
    let finer = |[across, down]: [u8; 2], own: jpxml_codestream::Component| {
        [across.min(own.step_across), down.min(own.step_down)]
    };
    test.headers.size.components().fold([u8::MAX; 2], finer).map(u32::from)
}

/// The size of a tile by the smallest sub-sampling in either direction.
fn tile_in_samples(test: &ProfileTest<'_>) -> [u32; 2] {
    let [across, down] = finest_steps(test);
    test.tile_size().map(|side| side / across.min(down))
}
