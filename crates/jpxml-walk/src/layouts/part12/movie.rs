//! The file, movie, track and media structure.

use super::{BY_VERSION, FULL_BOX};
use crate::layout::*;

const TIMES: Item = include(&[int_of("creation_time", BY_VERSION), int_of("modification_time", BY_VERSION)]);
const MATRIX: Item = group("matrix", &[to_end(&[signed("cell", 4)])]).sized(constant(36));

/// QuickTime counts the name of a handler where ISO ends it with a NUL.
fn is_counted(scope: &Scope<'_>) -> u64 {
    let [count, name @ ..] = scope.rest else { return 0 };
    let is_quicktime = scope.field("predefined") != 0;
    let fills_the_box = usize::from(*count) == name.len() && name.last().is_some_and(|last| *last != 0);
    let is_padded = name.get(usize::from(*count)..).is_some_and(|fill| fill.iter().all(|byte| *byte == 0));
    (fills_the_box || is_quicktime && *count > 0 && is_padded && name.len() < 256).into()
}

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"mdat"], "Media data", "A.53", &[Item::Media]),
    boxes(&[b"free", b"skip"], "Free space", "A.23, A.57", &[payload("data")]),
    boxes(&[b"pdin"], "Progressive download information", "A.54", &[
        FULL_BOX,
        to_end(&[int("rate", 4), int("inital_delay", 4)]),
    ]),
    boxes(&[b"etyp"], "Extended type", "Part 12", &[BOXES]),
    boxes(&[b"tyco"], "Type combination", "Part 12", &[to_end(&[fourcc("compatibility")])]),
    boxes(&[b"moov"], "Movie", "A.55", &[BOXES]),
    boxes(&[b"mvhd"], "Movie header", "A.56, A.60", &[
        FULL_BOX,
        TIMES,
        int("time_scale", 4),
        int_of("duration", BY_VERSION),
        signed("rate", 4),
        signed("volume", 2),
        hex("reserved", 10),
        MATRIX,
        hex("predefined", 24),
        int("next_track_id", 4),
    ]),
    boxes(&[b"trak"], "Track", "A.58", &[BOXES]),
    boxes(&[b"tkhd"], "Track header", "A.59, A.60", &[
        FULL_BOX,
        TIMES,
        int("track_id", 4),
        int("reserved", 4),
        int_of("duration", BY_VERSION),
        int("reserved", 8),
        signed("layer", 2),
        signed("alternate_group", 2),
        signed("volume", 2),
        int("reserved", 2),
        MATRIX,
        int("width", 4),
        int("height", 4),
    ]),
    boxes(&[b"tref"], "Track reference", "A.61", &[BOXES]),
    boxes(&[b"hint", b"cdsc", b"hind", b"auxl", b"thmb", b"scal", b"tmcd"], "Track reference type", "A.62", &[
        to_end(&[int("track_id", 4)]),
    ]).default_at(Place::Inside(&[b"tref"])),
    boxes(&[b"trgr"], "Track group", "Part 12", &[BOXES]),
    boxes(&[b"msrc"], "Track group type", "Part 12", &[FULL_BOX, int("track_group_id", 4), payload("data")])
        .default_at(Place::Inside(&[b"trgr"])),
    boxes(&[b"edts"], "Edit", "A.86", &[BOXES]),
    boxes(&[b"elst"], "Edit list", "A.87", &[
        FULL_BOX,
        int("num_entries", 4),
        repeat(field("num_entries"), &[
            int_of("segment_duration", BY_VERSION),
            signed_of("media_time", BY_VERSION),
            signed("media_rate_integer", 2),
            signed("media_rate_fraction", 2),
        ]),
    ]),
    boxes(&[b"mdia"], "Media", "A.63", &[BOXES]),
    boxes(&[b"mdhd"], "Media header", "A.64", &[
        FULL_BOX,
        TIMES,
        int("time_scale", 4),
        int_of("duration", BY_VERSION),
        int("language", 2),
        int("predefined", 2),
    ]),
    boxes(&[b"hdlr"], "Handler reference", "A.65", &[
        FULL_BOX,
        int("predefined", 4),
        fourcc("type"),
        hex("reserved", 12),
        either(computed("the name is counted, as in QuickTime", is_counted), &[
            leaf("name", Form::Counted, Width::Rest),
        ], &[
            last_string("name"),
            // Stray bytes are so common here that they are not treated as damage.
            payload("content"),
        ]),
    ]),
    boxes(&[b"elng"], "Extended language tag", "Part 12", &[FULL_BOX, last_string("language")]),
    boxes(&[b"minf"], "Media information", "A.66", &[BOXES]),
    boxes(&[b"vmhd"], "Video media header", "A.67", &[
        FULL_BOX,
        int("graphic_mode", 2),
        repeat(constant(3), &[int("op_code", 2)]),
    ]),
    boxes(&[b"smhd"], "Sound media header", "A.69", &[FULL_BOX, signed("balance", 2), int("reserved", 2)]),
    boxes(&[b"hmhd"], "Hint media header", "A.68", &[
        FULL_BOX,
        int("max_pdu_size", 2),
        int("avg_pdu_size", 2),
        int("max_bitrate", 4),
        int("avg_bitrate", 4),
        int("reserved", 4),
    ]),
    boxes(&[b"nmhd"], "Null media header", "A.66", &[FULL_BOX]),
    boxes(&[b"sthd"], "Subtitle media header", "Part 12", &[FULL_BOX]),
    boxes(&[b"dinf"], "Data information", "A.88", &[BOXES]),
    boxes(&[b"dref"], "Data reference", "A.91", &[
        FULL_BOX,
        int("num_entries", 4),
        counted_boxes(field("num_entries")),
    ]),
    boxes(&[b"urn "], "Data entry URN", "A.90", &[FULL_BOX, string("name"), last_string("location")]),
    boxes(&[b"udta"], "User data", "A.111", &[BOXES]),
    boxes(&[b"cprt"], "Copyright", "A.112", &[FULL_BOX, int("language", 2), last_string("notice")]),
    boxes(&[b"tsel"], "Track selection", "A.113", &[
        FULL_BOX,
        signed("switch_group", 4),
        to_end(&[fourcc("attributes")]),
    ]),
    boxes(&[b"kind"], "Track kind", "Part 12", &[FULL_BOX, string("scheme"), last_string("value")])
        .at(Place::Inside(&[b"udta"])),
];
