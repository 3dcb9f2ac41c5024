//! `colr` (Part 1, I.5.3.3; Part 2, M.11.7.2 to M.11.7.4).

use std::ops::RangeInclusive;

use jpxml_walk::Element;
use jpxml_walk::views::{Family, Number};

use super::profile::{ProfileKind, check_profile};
use crate::log::Log;
use crate::require::Require;
use crate::rules::jp2::*;

pub(crate) const ENUMERATED: u64 = 1;
pub(crate) const RESTRICTED_ICC: u64 = 2;
pub(crate) const ANY_ICC: u64 = 3;
const VENDOR: u64 = 4;
const PARAMETERS: u64 = 5;

/// sRGB, greyscale and sYCC.
pub(crate) const JP2_SPACES: RangeInclusive<u64> = 16..=18;
const CIE_LAB: u64 = 14;
const CIE_JAB: u64 = 19;

/// The number of colours of an enumerated colourspace, if it is a known one (Table M.25, and 25 and 26 since).
pub(crate) fn colours_in(space: u64) -> Option<u64> {
    match space {
        0 | 15 | 17 | 26 => Some(1),
        1 | 3 | 4 | 9 | 11 | 14 | 16 | 18..=25 => Some(3),
        12 | 13 => Some(4),
        _ => None,
    }
}

pub(super) fn check(colr: &Element<'_>, family: Family, log: &mut Log) {
    let mut fields = colr.numbers();
    let Some([method, precedence, approximation]) = fields.named(["method", "precedence", "approx"]) else { return };
    let methods: &[u64] = match family {
        Family::Jp2 => &[1, 2],
        Family::Jph => &[1, 2, 3, 5],
        _ => &[1, 2, 3, 4, 5],
    };
    method.require_one_of(log, &BAD_COLOUR_METHOD, methods);
    if family.is_plain() {
        precedence.require(log, &BAD_COLOUR_PRECEDENCE, 0..=0);
        approximation.require(log, &BAD_COLOUR_APPROXIMATION, 0..=0);
    } else if family == Family::Jpx {
        approximation.require(log, &BAD_COLOUR_APPROXIMATION, 1..=4);
    }
    let data = &colr.body()[3..];
    let start = approximation.offset + 1;
    let is_whole = colr.missing() == 0;
    match method.value {
        ENUMERATED => check_enumerated(colr, data.len(), family, log),
        RESTRICTED_ICC if is_whole => check_profile(data, start, method.offset, ProfileKind::Restricted, log),
        ANY_ICC if is_whole => check_profile(data, start, method.offset, ProfileKind::Any, log),
        PARAMETERS if family == Family::Jph => {
            check_parameters(fields, method.part("the size of the parameters", data.len() as u64), log)
        }
        VENDOR | PARAMETERS if data.is_empty() && !family.is_plain() => {
            report!(log, BAD_COLOURSPACE, method.offset, "METH is {} and nothing follows; expected data", method.value);
        }
        _ => {}
    }
}

/// `size` is that of EnumCS and its parameters.
fn check_enumerated(colr: &Element<'_>, size: usize, family: Family, log: &mut Log) {
    let space = colr.field_at("enum_colour");
    let may_be_longer = |space: u64| matches!(space, CIE_LAB | CIE_JAB) || colours_in(space).is_none();
    match space {
        Some(space) if family.is_plain() && !JP2_SPACES.contains(&space.value) => {
            space.require(log, &BAD_COLOURSPACE, JP2_SPACES);
        }
        Some(space) if size == 4 || may_be_longer(space.value) => check_illuminant(colr, log),
        _ => report!(log, BAD_COLOURSPACE, colr.offset(), "EnumCS takes {size} bytes; expected 4"),
    }
}

fn check_illuminant(colr: &Element<'_>, log: &mut Log) {
    const STANDARD: [&[u8; 4]; 8] =
        [b"\0D50", b"\0D65", b"\0D75", b"\0\0SA", b"\0\0SC", b"\0\0F2", b"\0\0F7", b"\0F11"];
    let Some(illuminant) = colr.find("colour/enum_param").and_then(|group| group.field_at("illuminant")) else {
        return;
    };
    let code = illuminant.code();
    if !STANDARD.contains(&&code.0) && !code.0.starts_with(b"CT") {
        let message = format_args!(
            "illuminant is 0x{:08X}; expected one of Table M.29, or 'CT' and a temperature",
            illuminant.value
        );
        log.add(&UNKNOWN_ILLUMINANT, illuminant.offset, message);
    }
}

/// The code points of ITU-T H.273 that JPH takes.
fn check_parameters(fields: impl Iterator<Item = Number>, size: Number, log: &mut Log) {
    const PARAMETERS: [(&str, &[u64]); 3] = [
        ("COLPRIMS", &[1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 22]),
        ("TRANSFC", &[1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]),
        ("MATCOEFFS", &[0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]),
    ];
    size.require(log, &BAD_COLOURSPACE, 7..=7);
    for (field, (name, allowed)) in fields.zip(PARAMETERS) {
        Number { name, ..field }.require_one_of(log, &BAD_COLOURSPACE, allowed);
    }
}
