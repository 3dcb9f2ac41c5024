//! The values in the marker segments that say how an image is coded (Part 1, A.6 and A.9).

use jpxml_codestream::marker::*;
use jpxml_walk::views::Number;
use jpxml_walk::{Element, Event};

use super::transforms::{self, Arrays};
use super::{Enclosure, Size};
use crate::log::Log;
use crate::require::Require;
use crate::rules::codestream::*;
use crate::rules::mxf::COMMENT_ENDS_WITH_NUL;

const HT_BLOCKS: u64 = 0x40;
const MIXED_BLOCKS: u64 = 0x80;
const MOST_LEVELS: u64 = 32;

/// What the segments say that can be judged only when all have been read.
#[derive(Default)]
pub(super) struct CodingCheck {
    declares_ht: bool,
    /// The first code-block style that calls for Part 15.
    ht_style: Option<Number>,
    /// The levels of the main COD, and the number of step sizes in the main QCD.
    levels: Option<u64>,
    step_sizes: Option<Number>,
    is_overridden: bool,
    arrays: Arrays,
}

impl CodingCheck {
    pub(super) fn check(&mut self, marker: &Element<'_>, code: u16, size: &Size<'_>, is_main: bool, log: &mut Log) {
        if !report_damage(marker, log) {
            return;
        }
        self.is_overridden |= matches!(code, COC | QCC) || !is_main && matches!(code, COD | QCD);
        match code {
            COD | COC => self.check_style(marker, size, log),
            QCD | QCC => self.check_quantization(marker, size, log),
            RGN => self.check_region(marker, size, log),
            POC => check_progression_changes(marker, size, log),
            CRG => require_body(marker, size.component_count() * if size.is_volume { 6 } else { 4 }, log),
            CAP => self.declares_ht = Marker { code, offset: marker.offset(), body: marker.body() }.names_part(15),
            MCT => self.arrays.define(marker),
            MCC => self.arrays.add_uses(marker),
            CBD => marker
                .numbers()
                .filter(|field| field.name == "BDcbd")
                .for_each(|depth| depth.require_depth(log, &BAD_BIT_DEPTH)),
            PRF | CPF if marker.body().ends_with(&[0, 0]) => {
                let name = marker.name();
                report!(log, BAD_PROFILE_NUMBER, marker.offset(), "the last word of {name} is 0; expected at least 1");
            }
            _ if marker.title().is_none() => {
                report!(log, UNKNOWN_MARKER, marker.offset(), "found marker 0x{code:04X}; expected a known code");
            }
            _ => {}
        }
    }

    fn check_style(&mut self, marker: &Element<'_>, size: &Size<'_>, log: &mut Log) {
        // Part 2 gives more values to some fields, and makes others the indexes of its own markers.
        let most = |part1: u64, part2: u64| if size.is_extended() { part2 } else { part1 };
        let mut has_precincts = false;
        let mut levels = None;
        let mut width = 0;
        let mut precincts = 0;
        for field in marker.numbers() {
            match field.name {
                "Scod" | "Scoc" => {
                    has_precincts = field.value & 1 != 0;
                    check_reserved_bits(field, size, log);
                }
                "progression" => _ = field.require(log, &BAD_PROGRESSION_ORDER, 0..=most(4, 5)),
                "num_layers" => _ = field.require(log, &BAD_LAYER_COUNT, 1..=65_535),
                "colour_conv" => transforms::check_choice(field, size, log),
                "num_levels" if size.is_extended() && field.value & 0x80 != 0 => {}
                "num_levels" => levels = field.require(log, &BAD_LEVEL_COUNT, 0..=MOST_LEVELS).then_some(field.value),
                "num_xlevels" => return,
                "xcb" => width = if field.require(log, &BAD_CODE_BLOCK_SIZE, 0..=8) { field.value } else { 0 },
                "ycb" => _ = field.require(log, &BAD_CODE_BLOCK_SIZE, 0..=8 - width),
                "style" if field.value & HT_BLOCKS != 0 => self.ht_style = self.ht_style.or(Some(field)),
                "style" if !size.is_extended() => field.require_clear(log, &BAD_CODING_STYLE, MIXED_BLOCKS),
                "wavelet" => _ = field.require(log, &BAD_WAVELET, 0..=most(1, 255)),
                "ppy" | "ppx" => {
                    precincts += 1;
                    field.require(log, &BAD_PRECINCT_SIZE, u64::from(precincts > 2 && !size.is_extended())..=15);
                }
                _ => {}
            }
        }
        if let Some(levels) = levels.filter(|_| has_precincts && !size.is_extended()) {
            let expected = marker.body().len() as u64 - precincts / 2 + levels + 1;
            require_body(marker, expected, log);
        }
        self.levels = self.levels.or(levels);
    }

    fn check_quantization(&mut self, marker: &Element<'_>, size: &Size<'_>, log: &mut Log) {
        const DERIVED: u64 = 1;
        let mut fields = marker.numbers();
        let Some(style) = fields.find(|field| matches!(field.name, "Sqcd" | "Sqcc")) else { return };
        let style = style.part("the quantization style", style.value & 0x1F);
        if size.is_extended() || !style.require(log, &BAD_QUANTIZATION_STYLE, 0..=2) {
            return;
        }
        let count = Number { name: "the number of step sizes", value: fields.count() as u64, offset: marker.offset() };
        count.require(log, &BAD_MARKER_LENGTH, 1..=if style.value == DERIVED { 1 } else { 3 * MOST_LEVELS + 1 });
        if style.value != DERIVED && count.value > 0 {
            self.step_sizes = self.step_sizes.or(Some(count));
        }
    }

    fn check_region(&self, marker: &Element<'_>, size: &Size<'_>, log: &mut Log) {
        let Some(style) = marker.field_at("Srgn") else { return };
        if !size.is_extended() {
            // Only the extensions have more than a shift after Srgn.
            require_body(marker, style.offset + 2 - marker.body_range().start, log);
        }
        if !size.is_volume {
            style.require(log, &BAD_REGION_OF_INTEREST, 0..=if size.is_part2() { 2 } else { 0 });
        }
        if self.declares_ht
            && let Some(shift) = marker.field_at("SPrgn")
        {
            shift.require(log, &BAD_REGION_OF_INTEREST, 0..=37);
        }
    }

    pub(super) fn finish(&self, size: &Size<'_>, enclosure: Enclosure, log: &mut Log) {
        if let (Some(levels), Some(step_sizes), false) = (self.levels, self.step_sizes, self.is_overridden) {
            step_sizes.require(log, &TOO_FEW_STEP_SIZES, 3 * levels + 1..=u64::MAX);
        }
        self.arrays.finish(log);
        match self.ht_style {
            _ if self.declares_ht => {}
            Some(Number { value, offset, .. }) => {
                let message = format_args!("style 0x{value:02X} has HT code-blocks; expected Part 15 in CAP");
                log.add(&HT_NOT_DECLARED, offset, message);
            }
            None if enclosure == Enclosure::Jph => {
                report!(log, HT_NOT_DECLARED, size.offset, "no CAP names Part 15; expected one in a JPH file");
            }
            None => {}
        }
    }
}

/// Reports a segment whose length does not fit its layout, and says whether it fits.
pub(super) fn report_damage(marker: &Element<'_>, log: &mut Log) -> bool {
    fn first_defect(element: &Element<'_>) -> Option<jpxml_walk::Defect> {
        element.events().find_map(|event| match event {
            Event::Defect(defect) => Some(defect),
            Event::Element(child) if !child.is_leaf() => first_defect(&child),
            _ => None,
        })
    }
    let (name, length) = (marker.name(), marker.size() - 2);
    if marker.body().is_empty() && marker.title().is_some() {
        report!(log, BAD_MARKER_LENGTH, marker.offset(), "the length of {name} is {length}; expected room for fields");
        return false;
    }
    let Some(defect) = first_defect(marker) else { return true };
    report!(log, BAD_MARKER_LENGTH, marker.offset(), "the length of {name} is {length}: {defect}");
    false
}

pub(super) fn require_body(marker: &Element<'_>, size: u64, log: &mut Log) {
    let length = Number { name: "the segment's length", value: marker.size() - 2, offset: marker.offset() };
    length.require(log, &BAD_MARKER_LENGTH, size + 2..=size + 2);
}

/// Decoders refuse an unknown bit of Scod, and read only the lowest of Scoc.
fn check_reserved_bits(style: Number, size: &Size<'_>, log: &mut Log) {
    match style.name {
        _ if size.is_extended() => {}
        "Scod" => style.require_clear(log, &BAD_CODING_STYLE, 0xF8),
        _ => style.require_clear(log, &RESERVED_BITS_SET, 0xFE),
    }
}

fn check_progression_changes(poc: &Element<'_>, size: &Size<'_>, log: &mut Log) {
    let most_components = if size.component_count() > 256 { 16_384 } else { 256 };
    for [first_level, first_component, layers, last_level, last_component, order] in
        poc.numbers().rows(["RSpoc", "CSpoc", "LYEpoc", "REpoc", "CEpoc", "Ppoc"])
    {
        if first_level.require(log, &BAD_PROGRESSION_CHANGE, 0..=MOST_LEVELS) {
            last_level.require(log, &BAD_PROGRESSION_CHANGE, first_level.value + 1..=MOST_LEVELS + 1);
        }
        // A CEpoc of 0 stands for the highest number.
        if first_component.require(log, &BAD_PROGRESSION_CHANGE, 0..=most_components - 1) && last_component.value != 0 {
            last_component.require(log, &BAD_PROGRESSION_CHANGE, first_component.value + 1..=most_components);
        }
        layers.require(log, &BAD_PROGRESSION_CHANGE, 1..=65_535);
        order.require(log, &BAD_PROGRESSION_ORDER, 0..=if size.is_extended() { 5 } else { 4 });
    }
}

pub(super) fn check_comment(com: &Element<'_>, enclosure: Enclosure, log: &mut Log) {
    const LATIN: u64 = 1;
    const SOFT_HYPHEN: u8 = 0xAD;
    let length = Number { name: "the length of COM", value: com.size() - 2, offset: com.offset() };
    if !length.require(log, &BAD_COMMENT, 5..=65_535) {
        return;
    }
    let Some([registration]) = com.numbers().named(["Rcom"]) else { return };
    registration.require(log, &BAD_COMMENT, 0..=LATIN);
    let is_control = |byte: &u8| char::from(*byte).is_control() && !b"\t\n\r".contains(byte) || *byte == SOFT_HYPHEN;
    let mut text = &com.body()[2..];
    if let (Enclosure::Essence, LATIN, [before @ .., 0]) = (enclosure, registration.value, text) {
        report!(log, COMMENT_ENDS_WITH_NUL, com.range().end - 1, "the comment ends with NUL; expected only text");
        text = before;
    }
    if registration.value == LATIN
        && let Some(index) = text.iter().position(is_control)
    {
        let (offset, byte) = (registration.offset + 2 + index as u64, text[index]);
        let message = format_args!("the comment has byte 0x{byte:02X}; expected ISO 8859-15 text");
        log.add(&CONTROL_CHARACTER_IN_COMMENT, offset, message);
    }
}
