//! The boxes of the secure file format. Those whose types have other uses apply only in their own parents.

use crate::layout::*;
use crate::layouts::part12::sample_entries::VISUAL_ENTRY;

const CROP: Item = include(&[
    int("layer", 1),
    int("cropped_width", 4),
    int("cropped_height", 4),
    when(remaining(), &[int("startx", 4), int("starty", 4)]),
]);

/// Part 8 puts one or two bytes before the boxes of `schi`. The first box tells which.
#[rustfmt::skip]
pub(crate) const SCHEME_PREFIX: Item = either(peek(5, 4).is_code(b"auth"), &[int("type", 1)], &[
    when(computed("bcip or scip starts 2 bytes ahead", starts_cipher), &[int("type", 1), int("box_protected", 1)]),
]);

fn starts_cipher(scope: &Scope<'_>) -> u64 {
    matches!(scope.rest.get(6..10), Some(b"bcip" | b"scip")).into()
}

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"gprt"], "Generic protected", "A.176", &[
        define("any flag", peek(0, 1).has(0xE0)),
        bits("type_flag", 1),
        bits("size_flag", 1),
        bits("location_flag", 1),
        bits("reserved", 5),
        either(field("any flag"), &[
            int("num_entries", 4),
            when(field("location_flag"), &[int("offset_size", 4)]),
            repeat(field("num_entries"), &[
                when(field("size_flag"), &[int("box_length", 4)]),
                when(field("type_flag"), &[fourcc("box_type")]),
                when(field("box_length").is(1), &[int("box_ext_length", 8)]),
                int_of("offset", field("offset_size")),
            ]),
        ], &[
            int("total_length", 4),
            when(field("total_length").is(1), &[int("total_ext_length", 8)]),
        ]),
    ]),
    boxes(&[b"sces", b"dces"], "Scalable sample entry", "A.177", &[
        include(VISUAL_ENTRY),
        optional_box(&[b"clap"]),
        optional_box(&[b"pasp"]),
        int("res", 1),
        CROP,
    ]).at(Place::Inside(&[b"stsd"])),
    boxes(&[b"prot", b"attr"], "Scalable sample group entry", "A.192", &[int("resolution", 1), CROP])
        .at(Place::Inside(&[b"sgpd"])),
    boxes(&[b"gran"], "Granularity", "A.178", &[int("granularity", 1)]),
    boxes(&[b"vall"], "Value list", "A.179", &[
        int("size", 1),
        int("num_entries", 2),
        repeat(field("num_entries"), &[int("count", 2)]),
        repeat(field("num_entries"), &[int_of("value", field("size"))]),
    ]),
    boxes(&[b"keyt"], "Key template", "A.180", &[int("size", 2), int("key_info", 1), BOXES]),
    boxes(&[b"bcip"], "Block cipher", "A.181", &[
        int("cipher_id", 2),
        bits("cipher_mode", 6),
        bits("padding_mode", 2),
        int("size", 1),
        BOXES,
    ]),
    boxes(&[b"scip"], "Stream cipher", "A.182", &[int("type", 1), int("cipher_id", 2), BOXES]),
    boxes(&[b"auth"], "Authentication", "A.184", &[
        int("type", 1),
        int("method_id", 1),
        int("hash_id", 1),
        int("size", 2),
        BOXES,
    ]).at(Place::Inside(&[b"schi"])),
    boxes(&[b"ides"], "Item description", "A.186", &[
        int("num_entries", 4),
        repeat(field("num_entries"), &[Item::Child, int("item_id", 4), Item::Child]),
    ]),
    boxes(&[b"dest"], "Description type", "A.189", &[fourcc("type"), int("version", 4), last_string("location")])
        .at(Place::Inside(&[b"ides"])),
    boxes(&[b"desd"], "Description data", "A.190", &[BOXES]),
    boxes(&[b"vide"], "Visual item description entry", "A.187", &[
        int("layer_start", 2),
        int("layer_count", 2),
        int("res_start", 2),
        int("res_count", 2),
        int("hori_offset", 2),
        int("hori_length", 2),
        int("vert_offset", 2),
        int("vert_length", 2),
        int("colour", 2),
        int("time_start", 2),
        int("time_length", 2),
    ]).at(Place::Inside(&[b"desd", b"j2ke"])),
    boxes(&[b"j2ke"], "JPEG 2000 item description entry", "A.188", &[
        optional_box(&[b"vide"]),
        int("tile_start", 2),
        int("tile_count", 2),
        int("precinct_start", 2),
        int("precinct_count", 2),
        int("j2k_packet_start", 2),
        int("j2k_packet_count", 2),
    ]),
    boxes(&[b"icor"], "Item correspondence", "A.191", &[int("item_id", 2), int("desc_id", 2)]),
];
