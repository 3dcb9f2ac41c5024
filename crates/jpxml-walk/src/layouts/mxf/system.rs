//! The system item that starts each content package (ST 326 and ST 331, as ST 385 maps them to MXF).
//!
//! A packet that does not fit its layout is `content`, and no damage: readers need nothing from it.

use crate::layout::mxf::{PackLayout, set};
use crate::layout::*;

pub(crate) const SYSTEM_PACK: (&str, u64) = set("SystemMetadataPack", 0x0D01_0301_0401_0100);
/// The last byte of its key counts its blocks.
pub(crate) const PACKAGE_SET: (&str, u64) = set("PackageMetadataSet", 0x0D01_0301_0401_0200);

const IS_TIMECODE: Expr = computed("Type is 0x81 or 0x82", |scope| matches!(scope.field("Type"), 0x81 | 0x82).into());

/// What the four flags between the digits mean depends on the rate, so they are named by their bits in ST 12-1.
#[rustfmt::skip]
const STAMP: &[Item] = &[
    int("Type", 1),
    when(IS_TIMECODE, &[
        bits("ColorFrame", 1), bits("DropFrame", 1), bits("FramesTens", 2), bits("FramesUnits", 4),
        bits("Flag27", 1), bits("SecondsTens", 3), bits("SecondsUnits", 4),
        bits("Flag43", 1), bits("MinutesTens", 3), bits("MinutesUnits", 4),
        bits("Flag59", 1), bits("Flag58", 1), bits("HoursTens", 2), bits("HoursUnits", 4),
    ]),
    hex_rest("Data"),
];

fn is_block_list(scope: &Scope<'_>) -> u64 {
    let mut rest = scope.rest;
    while let [_, high, low, after @ ..] = rest {
        let Some(next) = after.get(usize::from(u16::from_be_bytes([*high, *low]))..) else { return 0 };
        rest = next;
    }
    rest.is_empty().into()
}

#[rustfmt::skip]
pub(crate) const PACKS: &[PackLayout] = &[
    PackLayout { title: "System metadata pack", source: "ST 385 and ST 326", keys: &[SYSTEM_PACK], items: &[
        either(remaining().is(57), &[
            int("SystemMetadataBitmap", 1),
            int("ContentPackageRate", 1),
            int("ContentPackageType", 1),
            int("ChannelHandle", 2),
            int("ContinuityCount", 2),
            hex("UniversalLabel", 16),
            group("CreationDateTimeStamp", STAMP).sized(constant(17)),
            group("UserDateTimeStamp", STAMP).sized(constant(17)),
        ], &[
            payload("content"),
        ]),
    ] },
    PackLayout { title: "Package metadata set", source: "ST 385 and ST 331", keys: &[PACKAGE_SET], items: &[
        either(computed("the lengths add up", is_block_list), &[
            to_end(&[int("Type", 1), int("Length", 2), hex_of("Data", field("Length"))]),
        ], &[
            payload("content"),
        ]),
    ] },
];
