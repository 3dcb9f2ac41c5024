//! The markers of the broadcast and IMF profiles, and of HTJ2K in IMF Application 2E.

use jpxml_codestream::marker::{CAP, Marker};
use jpxml_codestream::{Order, StoredStyle};

use super::Profile;
use super::rates::LEVELS_OF_RSIZ;
use super::shared::{ProfileTest, depart};
use crate::rules::profile::*;

pub(super) fn check_broadcast(test: &mut ProfileTest<'_>, has_tiles: bool, is_reversible: bool, level: u8) {
    test.require_components(1..=4, 8..=12);
    require_half_chroma(test, 2);
    test.require_steps(&DOUBTFUL_SUBSAMPLING, "only horizontal sub-sampling", |index, [_, down]| {
        down != 2 || !is_chroma(index)
    });
    let grid = test.grid();
    match [grid.across.tile_count(), grid.down.tile_count()] {
        _ if !has_tiles => test.require_one_tile(),
        [1, 1] | [2, 2] | [1, 4] => {}
        [4, 1] => test.depart_in_tiles(&DOUBTFUL_TILES, "1x1, 2x2 or 1x4 tiles"),
        _ => test.depart_in_tiles(&TILES, "1x1, 2x2 or 1x4 tiles"),
    }
    test.require_levels(&LEVELS, 1..=5);
    let has_allowed_sides = |sides: [u64; 2]| sides.iter().all(|side| matches!(side, 32 | 64 | 128));
    test.require_block_size(&BLOCK_SIZE, "sides of 32, 64 or 128", has_allowed_sides);
    check_both(test, is_reversible, [level, 0]);
    if test.asked == Some(Profile::Imf) {
        test.require_at_most([3840, 2160]);
        let rsiz = test.headers.size.capabilities;
        if !matches!(rsiz, 0x0101..=0x0105 | 0x0306 | 0x0307) {
            let allowed = "only 0x0101 to 0x0105, 0x0306 and 0x0307 in IMF Application 2E";
            depart!(test, DOUBTFUL_LEVEL, test.siz(), "Rsiz is 0x{rsiz:04X}", "{allowed}");
        }
    }
}

/// `size` is 2, 4 or 8.
pub(super) fn check_imf(test: &mut ProfileTest<'_>, size: u8, is_reversible: bool, levels: [u8; 2]) {
    let widest = u32::from(size) << 10;
    test.require_at_most([widest, 778 * u32::from(size)]);
    test.require_components(1..=3, 8..=16);
    require_half_chroma(test, 1);
    let [tile_width, tile_height] = test.tile_size();
    let is_allowed_square = tile_width == tile_height && tile_width <= widest / 2;
    match tile_width {
        _ if !is_reversible || test.grid().tile_count() == 1 => test.require_one_tile(),
        1024 if is_allowed_square => {}
        2048 | 4096 if is_allowed_square => test.depart_in_tiles(&DOUBTFUL_TILES, "them, but OpenJPEG only 1024x1024"),
        _ => test
            .depart_in_tiles(&TILES, &format!("one tile, or square ones of a power of 2 from 1024 to {}", widest / 2)),
    }
    let limiting_width = if is_reversible && tile_width >= 1024 { tile_width.min(widest) } else { widest };
    test.require_levels(&LEVELS, 1..=most_levels(limiting_width));
    test.require_block_size(&BLOCK_SIZE, "only 32x32", |sides| sides == [32, 32]);
    test.require_no_region();
    check_both(test, is_reversible, levels);
    if test.asked == Some(Profile::Imf) && test.is_claimed() {
        check_application(test, size, is_reversible, levels);
    }
}

/// 4 from 1024 on, and one more each time that doubles.
fn most_levels(side: u32) -> u16 {
    side.ilog2() as u16 - 6
}

fn is_chroma(component: usize) -> bool {
    matches!(component, 1 | 2)
}

/// Only the second and the third component may be sub-sampled, and both alike.
fn require_half_chroma(test: &mut ProfileTest<'_>, most_down: u8) {
    let second = test.headers.size.components().nth(1).map(|own| [own.step_across, own.step_down]);
    let allowed = "only the second and third component to be sub-sampled, both by 2x1";
    test.require_steps(&SUBSAMPLING, allowed, |index, steps @ [across, down]| {
        if is_chroma(index) { Some(steps) == second && across <= 2 && down <= most_down } else { steps == [1, 1] }
    });
}

fn check_both(test: &mut ProfileTest<'_>, is_reversible: bool, [level, sub_level]: [u8; 2]) {
    test.require_no_origin(&ORIGIN);
    test.require_wavelet(is_reversible);
    test.require_one_layer();
    test.require_order(&ORDER, Order::Cprl);
    test.require_no_poc();
    test.require_block_style(0);
    test.require_cinema_precincts();
    test.require_tlm(&DOUBTFUL_TLM);
    let parts = test.grid().tile_count().saturating_mul(test.headers.size.component_count.into());
    test.require_tile_parts(&DOUBTFUL_TILE_PARTS, parts);
    match LEVELS_OF_RSIZ.get(usize::from(level)).map(|limits| limits.highest_sub_level) {
        None => depart!(test, BAD_LEVEL, test.siz(), "the main level is {level}", "0 to 11"),
        Some(highest) if sub_level > highest => {
            let allowed = format_args!("at most {highest} at main level {level}");
            test.depart(&BAD_LEVEL, test.siz(), format_args!("the sub level is {sub_level}"), allowed);
        }
        Some(_) => {}
    }
}

/// What Application 2E adds to the profiles.
fn check_application(test: &mut ProfileTest<'_>, size: u8, is_reversible: bool, [level, sub_level]: [u8; 2]) {
    let [width, _] = test.extent();
    let narrowest = u32::from(size) << 9;
    if size > 2 && width <= narrowest {
        let allowed = format_args!("only one over {narrowest} in Application 2E");
        test.depart(&DOUBTFUL_IMAGE_SIZE, test.siz(), format_args!("the width is {width}"), allowed);
    }
    let highest = 4 + 2 * size.ilog2() as u8;
    if !(1..=highest).contains(&level) {
        depart!(test, DOUBTFUL_LEVEL, test.siz(), "the main level is {level}", "1 to {highest} in Application 2E");
    } else if is_reversible != (sub_level == 0) {
        let allowed = if is_reversible { "only 0" } else { "those from 1" };
        depart!(test, DOUBTFUL_LEVEL, test.siz(), "the sub level is {sub_level}", "{allowed} in Application 2E");
    }
}

pub(super) fn check_htj2k(test: &mut ProfileTest<'_>) {
    let headers = test.headers;
    test.require_one_tile();
    test.require_no_origin(&ORIGIN);
    let depth = headers.size.components().next().map_or(8, |first| first.bits()).clamp(8, 16);
    let is_uniform = headers.size.components().all(|own| own.bits() == depth || !(8..=16).contains(&own.bits()));
    test.require_components(1..=4, if is_uniform { 8..=16 } else { depth.into()..=depth.into() });
    require_half_chroma(test, 1);
    test.require_block_style(StoredStyle::HT);
    let allows = |[width, height]: [u64; 2]| matches!(width, 32 | 64 | 128) && matches!(height, 32 | 64);
    test.require_block_size(&BLOCK_SIZE, "a width of 32, 64 or 128 and a height of 32 or 64", allows);
    let [width, height] = test.extent();
    test.require_at_most([8192, 8192]);
    test.require_levels(&LEVELS, 1..=most_levels(width.max(height).clamp(2048, 8192).next_power_of_two()));
    test.require_one_layer();
    test.require_cinema_precincts();
    test.require_tlm(&DOUBTFUL_TLM);
    // The fifth edition of Application 2E requires it, and the fourth only prefers it.
    test.require_order(&DOUBTFUL_ORDER, Order::Rpcl);
    match headers.find(CAP) {
        Some(cap) => check_capabilities(test, cap, depth),
        None => depart!(test, CAPABILITIES, test.siz(), "there is no CAP", "only one that announces Part 15"),
    }
}

fn check_capabilities(test: &mut ProfileTest<'_>, cap: &Marker<'_>, depth: u8) {
    /// Code-blocks of other kinds, several HT sets, RGN, and headers that differ.
    const FREEDOMS: u16 = 0xF000;
    const MAY_BE_IRREVERSIBLE: u16 = 0x0020;
    const HIGHEST_BOUND: u8 = 21;
    let is_alone = (1..=32).all(|part| part == 15 || !cap.names_part(part));
    let Some(word) = cap.capabilities_of(15).filter(|_| is_alone) else {
        return depart!(test, CAPABILITIES, cap.offset, "CAP announces other parts", "only Part 15");
    };
    let headers = test.headers;
    let is_reversible = headers.styles().all(|(_, style)| style.wavelet == StoredStyle::REVERSIBLE);
    if word & FREEDOMS != 0 {
        depart!(test, CAPABILITIES, cap.offset, "Ccap15 is 0x{word:04X}", "none of the bits 0x{FREEDOMS:04X}");
    } else if !is_reversible && word & MAY_BE_IRREVERSIBLE == 0 {
        let allowed = format_args!("the 9-7 wavelet only with the bit 0x{MAY_BE_IRREVERSIBLE:04X}");
        test.depart(&CAPABILITIES, cap.offset, format_args!("Ccap15 is 0x{word:04X}"), allowed);
    }
    let bound = match word as u8 & 0x1F {
        31 => 74,
        code @ 20.. => 4 * (code - 19) + 27,
        code => code + 8,
    };
    let has_transform = headers.codings().any(|(_, coding)| coding.transform != 0);
    let has_many_levels = headers.styles().any(|(_, style)| style.levels > 5);
    let needed = if is_reversible {
        depth + 3 + u8::from(has_transform) + u8::from(has_many_levels)
    } else {
        depth + 1 + u8::from(has_transform && depth > 10)
    };
    if bound > HIGHEST_BOUND {
        depart!(test, MAGNITUDE, cap.offset, "the magnitude bound is {bound}", "at most {HIGHEST_BOUND}");
    } else if bound > needed {
        let allowed = format_args!("at most {needed} for this coding");
        test.depart(&DOUBTFUL_MAGNITUDE, cap.offset, format_args!("the magnitude bound is {bound}"), allowed);
    }
}
