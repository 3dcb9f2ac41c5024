//! The rules of JPX for single boxes (Part 2, M.11).

use jpxml_walk::views::{Family, Number};
use jpxml_walk::{Element, Kind};

use super::{Jpx, Origin, VirtualBoxes, filter, nesting, references, signature};
use crate::checker::Checker;
use crate::jp2::colour::colours_in;
use crate::jp2::{ProfileKind, check_profile};
use crate::log::Log;
use crate::require::Require;
use crate::rules::jpx::*;

pub(super) const CHROMA_KEY: u64 = 2;

/// Gives the boxes that it holds in packed form, or stands for.
pub(crate) fn check_box(
    element: &Element<'_>,
    parent: &Element<'_>,
    jpx: Option<&mut Jpx>,
    checker: &mut Checker<'_>,
) -> Option<VirtualBoxes> {
    let code = element.box_type()?;
    let log = &mut *checker.log;
    if checker.family == Family::Jpm {
        check_in_jpm(&code, element, log);
    }
    let jpx = jpx?;
    let outer = match jpx.origin {
        Origin::Filter { outer, .. } if parent.kind() == Kind::Root => outer,
        _ => parent.box_type(),
    };
    // The place of a built box is that of its reference, and has been checked there.
    if jpx.origin != Origin::Reference || parent.kind() != Kind::Root {
        nesting::check_place(&code, element, outer, log);
    }
    nesting::check_children(&code, element, log);
    check_values(&code, element, log);
    jpx.uses.add_box(&code, element);
    match &code {
        b"drep" if jpx.origin != Origin::Reference => {
            if jpx.has_reproductions {
                report!(log, JPX_BOX_REPEATED, element.offset(), "the file has another 'drep' box; expected only one");
            }
            jpx.has_reproductions = true;
        }
        b"jp2h" if checker.family == Family::Jpx => check_colours(element, log),
        b"nlst" => jpx.check_numbers(element, log),
        b"creg" => jpx.check_registration(element, log),
        b"chck" if jpx.origin == Origin::File => signature::check(element, parent, jpx, checker),
        b"chck" => log.note("A signature inside a binary filter or a cross-reference was not verified."),
        b"bfil" => return filter::unpack(element, outer, jpx, log),
        b"cref" => return references::follow(element, jpx, log),
        _ => {}
    }
    None
}

/// The boxes that JPM takes from JPX.
fn check_in_jpm(code: &[u8; 4], element: &Element<'_>, log: &mut Log) {
    match code {
        b"dtbl" | b"ftbl" | b"flst" | b"lbl " => {
            log.apply(&SET);
            nesting::check_children(code, element, log);
            check_values(code, element, log);
        }
        b"cref" | b"sref" => log.note("The references of a JPM file to shared boxes were not followed."),
        _ => {}
    }
}

/// The rules that need nothing but the box.
fn check_values(code: &[u8; 4], element: &Element<'_>, log: &mut Log) {
    match code {
        b"cgrp" => check_colours(element, log),
        b"flst" => {
            for [offset] in element.numbers().rows(["offset"]) {
                offset.require(log, &UNEXPECTED_JPX_VALUE, 12..=u64::MAX);
            }
        }
        b"opct" => check_opacity(element, log),
        b"copt" => {
            for size in element.numbers().named(["height", "width"]).into_iter().flatten() {
                size.require(log, &BAD_JPX_VALUE, 1..=u64::MAX);
            }
        }
        b"inst" => check_instructions(element, log),
        b"roid" => check_regions(element, log),
        b"gtso" if element.missing() == 0 => {
            check_profile(element.body(), element.body_range().start, element.offset(), ProfileKind::Output, log);
        }
        b"lbl " => check_label(element, log),
        _ => {}
    }
}

fn check_opacity(opct: &Element<'_>, log: &mut Log) {
    /// For a depth of 38 bits.
    const WIDEST_VALUE: u64 = 5;
    let Some(kind) = opct.field_at("type") else { return };
    kind.require(log, &BAD_JPX_VALUE, 0..=CHROMA_KEY);
    if let Some(channels) = opct.field_at("num_entries") {
        let size = channels.part("the size of the key", opct.body_range().end - channels.offset - 1);
        size.require(log, &BAD_JPX_VALUE, channels.value..=channels.value * WIDEST_VALUE);
    }
}

fn check_instructions(inst: &Element<'_>, log: &mut Log) {
    const HAS_LIFE: u64 = 0x04;
    /// Those of Table M.38, and the rotation of later editions.
    const KNOWN_FLAGS: u64 = 0x67;
    let Some([flags, tick]) = inst.numbers().named(["type", "duration"]) else { return };
    if flags.value & !KNOWN_FLAGS != 0 {
        let Number { value, offset, .. } = flags;
        report!(log, UNEXPECTED_JPX_VALUE, offset, "type is 0x{value:04X}; expected no bits but 0x{KNOWN_FLAGS:04X}");
    }
    if flags.value & HAS_LIFE == 0 {
        tick.part("the tick of instructions without LIFE", tick.value).require(log, &UNEXPECTED_JPX_VALUE, 0..=0);
    }
}

fn check_regions(roid: &Element<'_>, log: &mut Log) {
    for [is_coded, shape, width, height] in roid.numbers().rows(["contained", "type", "width", "height"]) {
        is_coded.require(log, &UNEXPECTED_JPX_VALUE, 0..=1);
        // Later editions add 2 and 3, which refine the region before them and give the sizes another meaning.
        shape.require(log, &UNEXPECTED_JPX_VALUE, 0..=3);
        if !matches!(shape.value, 2 | 3) {
            width.require(log, &UNEXPECTED_JPX_VALUE, 1..=u64::MAX);
            height.require(log, &UNEXPECTED_JPX_VALUE, 1..=u64::MAX);
        }
    }
}

fn check_colours(group: &Element<'_>, log: &mut Log) {
    let mut is_taken = [false; 3];
    for colr in group.boxes(b"colr") {
        if let Some(Number { value: method @ 1..=2, offset, .. }) = colr.field_at("method")
            && std::mem::replace(&mut is_taken[method as usize], true)
        {
            let message = format_args!("found another 'colr' with method {method}; expected only one");
            log.add(&COLOUR_METHOD_REPEATED, offset, message);
        }
        if let Some(Number { value, offset, .. }) = colr.field_at("enum_colour")
            && colours_in(value).is_none()
        {
            report!(log, UNKNOWN_COLOURSPACE, offset, "enum_colour is {value}; expected 0, 1, 3, 4, 9 or 11 to 26");
        }
    }
}

impl Jpx {
    fn check_registration(&self, creg: &Element<'_>, log: &mut Log) {
        let codestreams = self.counts.map_or(u64::MAX, |(codestreams, _)| codestreams);
        if creg.field_at("cds_num").is_none() {
            report!(log, BAD_REGISTRATION, creg.offset(), "'creg' names no codestream; expected at least one");
        }
        for [number] in creg.numbers().rows(["cds_num"]) {
            number.require_index(log, &BAD_REGISTRATION, codestreams, "codestreams");
        }
    }

    fn check_numbers(&self, nlst: &Element<'_>, log: &mut Log) {
        let (codestreams, layers) = self.counts.unwrap_or((u64::MAX, u64::MAX));
        for number in nlst.numbers() {
            let index = number.value & 0xFF_FFFF;
            let [codestream, layer] = ["the codestream", "the layer"].map(|what| number.part(what, index));
            match number.value >> 24 {
                0 if index == 0 => {}
                1 => codestream.require_index(log, &BAD_NUMBER_LIST, codestreams, "codestreams"),
                2 => layer.require_index(log, &BAD_NUMBER_LIST, layers, "compositing layers"),
                _ => {
                    let Number { value, offset, .. } = number;
                    let message = format_args!("the number is 0x{value:08X}; expected 0, or a top byte of 1 or 2");
                    log.add(&UNKNOWN_NUMBER_KIND, offset, message);
                }
            }
        }
    }
}

fn check_label(label: &Element<'_>, log: &mut Log) {
    const LONGEST_READ: usize = 1 << 20;
    let (bytes, start) = (label.body(), label.body_range().start);
    let Some(chunk) = bytes[..bytes.len().min(LONGEST_READ)].utf8_chunks().next() else { return };
    let is_forbidden = |(_, found): &(usize, char)| found.is_control() || "/;?:#".contains(*found);
    if let Some((index, found)) = chunk.valid().char_indices().find(is_forbidden) {
        let message = format_args!("the label has {found:?}; expected no control character or /;?:#");
        log.add(&BAD_LABEL, start + index as u64, message);
    } else if let Some(byte) = chunk.invalid().first().filter(|_| bytes.len() <= LONGEST_READ) {
        report!(log, BAD_LABEL, start + chunk.valid().len() as u64, "the label has byte 0x{byte:02X}; expected UTF-8");
    }
}
