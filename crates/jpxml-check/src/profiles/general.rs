//! Profiles 0 and 1.

use jpxml_codestream::marker::{COC, COD, POC, PPM, PPT, QCC, QCD, RGN};
use jpxml_codestream::{Axis, Grid, StoredStyle, Volume, region_shift};
use jpxml_walk::Name;

use super::trial::{Trial, depart};
use crate::rules::Rule;
use crate::rules::profile::*;

pub(super) fn check_zero(trial: &mut Trial<'_>) {
    let outline = trial.outline;
    check_both(trial, &DOUBTFUL_IMAGE_SIZE);
    if trial.grid().tile_count() > 1 && tile_in_samples(trial) != [128, 128] && trial.tile_size() != [128, 128] {
        trial.depart_in_tiles(&TILES, "one tile, or tiles of 128x128");
    }
    trial.require_no_origin(&DOUBTFUL_ORIGIN);
    trial.require_steps(&DOUBTFUL_SUBSAMPLING, "1, 2 or 4", |_, steps| {
        steps.iter().all(|step| matches!(step, 1 | 2 | 4))
    });
    trial.require_block_size(&DOUBTFUL_BLOCK_SIZE, "32x32 or 64x64", |sides| matches!(sides, [32, 32] | [64, 64]));
    let barred = StoredStyle::BYPASS | StoredStyle::RESET | StoredStyle::CAUSAL;
    if let Some((offset, StoredStyle { block_style, .. })) =
        outline.styles().find(|(_, own)| own.block_style & barred != 0)
    {
        depart!(
            trial,
            DOUBTFUL_BLOCK_STYLE,
            offset,
            "the code-block style is 0x{block_style:02X}",
            "none of the bits 0x{barred:02X}"
        );
    }
    let in_tile = outline.in_tiles.iter().find(|marker| matches!(marker.code, PPT | COD | COC | QCD | QCC));
    if let Some(marker) = outline.find(PPM).or(in_tile) {
        let name = Name::Marker(marker.code);
        depart!(trial, DOUBTFUL_MARKER, marker.offset, "there is a {name}", "none in that header");
    }
    if let Some(offset) = outline.late_first_part {
        depart!(
            trial,
            DOUBTFUL_ORDER,
            offset,
            "a tile starts after another's second part",
            "later parts only after all first ones"
        );
    } else if let Some(poc) = outline.find(POC)
        && let Some((first, _)) = Volume::parse(poc.body, outline.size.component_count)
        && !first.holds(0, 0)
    {
        depart!(
            trial,
            DOUBTFUL_ORDER,
            poc.offset,
            "POC starts with a later resolution or component",
            "only 0 for both"
        );
    }
}

pub(super) fn check_one(trial: &mut Trial<'_>) {
    check_both(trial, &IMAGE_SIZE);
    let [width, height] = trial.tile_size();
    if trial.grid().tile_count() > 1 && (width != height || tile_in_samples(trial)[0] > 1024) {
        trial.depart_in_tiles(&TILES, "one tile, or square ones of at most 1024 samples");
    }
    trial.require_block_size(&BLOCK_SIZE, "at most 64 on a side", |sides| sides.iter().all(|side| *side <= 64));
}

fn check_both(trial: &mut Trial<'_>, for_sizes: &'static Rule) {
    const MOST_SHIFT: u8 = 37;
    let outline = trial.outline;
    let Grid { across, down } = trial.grid();
    let largest = across.end.max(down.end).max(across.tile_size).max(down.tile_size);
    if largest >= 1 << 31 {
        depart!(trial, *for_sizes, trial.siz(), "SIZ has the size {largest}", "only those under 2^31");
    }
    let [step_across, step_down] = finest_steps(trial);
    let side = |axis: Axis, step: u32| axis.extent().min(axis.tile_size) / step;
    let longest = u64::from(side(across, step_across).max(side(down, step_down)));
    // A component with fewer levels may be the one that is sub-sampled.
    if let Some((offset, style)) = outline.styles().max_by_key(|(_, style)| style.levels)
        && let lowest @ 129.. = longest >> style.levels.min(32)
    {
        depart!(trial, LEVELS, offset, "the lowest resolution of a tile has a side of {lowest}", "at most 128");
    }
    for rgn in outline.markers().filter(|marker| marker.code == RGN) {
        if let Some((_, shift)) = region_shift(rgn.body, outline.size.component_count).filter(|own| own.1 > MOST_SHIFT)
        {
            depart!(trial, DOUBTFUL_REGION, rgn.offset, "RGN shifts by {shift}", "at most {MOST_SHIFT}");
        }
    }
}

fn finest_steps(trial: &Trial<'_>) -> [u32; 2] {
    let finer = |[across, down]: [u8; 2], own: jpxml_codestream::Component| {
        [across.min(own.step_across), down.min(own.step_down)]
    };
    trial.outline.size.components().fold([u8::MAX; 2], finer).map(u32::from)
}

/// The size of a tile by the smallest sub-sampling in either direction.
fn tile_in_samples(trial: &Trial<'_>) -> [u32; 2] {
    let [across, down] = finest_steps(trial);
    trial.tile_size().map(|side| side / across.min(down))
}
