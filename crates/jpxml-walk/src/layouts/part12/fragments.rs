//! Movie fragments and segments.

use super::{BY_VERSION, FULL_BOX};
use crate::layout::*;
use crate::media::run_flags::*;

const FLAG: Expr = field("flag");

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"mvex"], "Movie extends", "A.99", &[BOXES]),
    boxes(&[b"mehd"], "Movie extends header", "A.100", &[FULL_BOX, int_of("fragment_duration", BY_VERSION)]),
    boxes(&[b"trex"], "Track extends", "A.101", &[
        FULL_BOX,
        int("track_id", 4),
        int("default_sample_index", 4),
        int("default_sample_duration", 4),
        int("default_sample_size", 4),
        int("default_sample_flags", 4),
    ]),
    boxes(&[b"trep"], "Track extension properties", "Part 12", &[FULL_BOX, int("track_id", 4), BOXES]),
    boxes(&[b"moof"], "Movie fragment", "A.102", &[BOXES]),
    boxes(&[b"mfhd"], "Movie fragment header", "A.103", &[FULL_BOX, int("sequence_number", 4)]),
    boxes(&[b"traf"], "Track fragment", "A.104", &[BOXES]),
    boxes(&[b"tfhd"], "Track fragment header", "A.105", &[
        FULL_BOX,
        int("track_id", 4),
        when(FLAG.has(0x01), &[int("base_data_offset", 8).role(Role::Offset)]),
        when(FLAG.has(0x02), &[int("sample_description_index", 4)]),
        when(FLAG.has(0x08), &[int("default_sample_duration", 4)]),
        when(FLAG.has(0x10), &[int("default_sample_size", 4)]),
        when(FLAG.has(0x20), &[int("default_sample_flags", 4)]),
    ]),
    boxes(&[b"tfdt"], "Track fragment decode time", "Part 12", &[FULL_BOX, int_of("base_decode_time", BY_VERSION)]),
    boxes(&[b"trun"], "Track fragment run", "A.106", &[
        FULL_BOX,
        int("num_entries", 4),
        when(FLAG.has(DATA_OFFSET), &[signed("data_offset", 4).role(Role::Relative)]),
        when(FLAG.has(FIRST_FLAGS), &[int("first_sample_flags", 4)]),
        repeat(field("num_entries"), &[
            when(FLAG.has(DURATIONS), &[int("sample_duration", 4)]),
            when(FLAG.has(SIZES), &[int("sample_size", 4).role(Role::Relative)]),
            when(FLAG.has(FLAGS), &[int("sample_flags", 4)]),
            when(FLAG.has(TIME_OFFSETS), &[
                either(field("version"), &[signed("sample_time_offset", 4)], &[int("sample_time_offset", 4)]),
            ]),
        ]),
    ]),
    boxes(&[b"mfra"], "Movie fragment random access", "A.107", &[BOXES]),
    boxes(&[b"tfra"], "Track fragment random access", "A.108", &[
        FULL_BOX,
        int("track_id", 4),
        bits("reserved", 26),
        bits("traf_index_size", 2),
        bits("trun_index_size", 2),
        bits("sample_index_size", 2),
        int("num_entries", 4),
        repeat(field("num_entries"), &[
            int_of("time", BY_VERSION),
            int_of("moof_offset", BY_VERSION).role(Role::Offset),
            int_of("traf_index", field("traf_index_size").plus(1)),
            int_of("trun_index", field("trun_index_size").plus(1)),
            int_of("sample_index", field("sample_index_size").plus(1)),
        ]),
    ]),
    boxes(&[b"mfro"], "Movie fragment random access offset", "Part 12, 8.8.11", &[
        FULL_BOX,
        int("size", 4).role(Role::Relative),
    ]),
    boxes(&[b"styp"], "Segment type", "Part 12", &[
        fourcc("brand"),
        int("version", 4),
        to_end(&[fourcc("compatibility")]),
    ]),
    boxes(&[b"sidx"], "Segment index", "Part 12", &[
        FULL_BOX,
        int("reference_id", 4),
        int("time_scale", 4),
        int_of("earliest_presentation_time", BY_VERSION),
        int_of("first_offset", BY_VERSION).role(Role::Relative),
        int("reserved", 2),
        int("num_entries", 2),
        repeat(field("num_entries"), &[
            bits("reference_type", 1),
            bits("referenced_size", 31).role(Role::Relative),
            int("subsegment_duration", 4),
            bits("starts_with_sap", 1),
            bits("sap_type", 3),
            bits("sap_delta_time", 28),
        ]),
    ]),
    boxes(&[b"prft"], "Producer reference time", "Part 12", &[
        FULL_BOX,
        int("track_id", 4),
        int("ntp_timestamp", 8),
        int_of("media_time", BY_VERSION),
    ]),
];
