//! ISO/IEC 23008-12: the properties of image items, with the JPEG 2000 header of ISO/IEC 15444-16.

use super::part12::sample_entries::COLOUR_INFORMATION;
use super::part12::{FULL_BOX, ID_WIDTH};
use crate::layout::*;

#[rustfmt::skip]
pub(super) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"iprp"], "Item properties", "HEIF", &[BOXES]),
    boxes(&[b"ipco"], "Item property container", "HEIF", &[BOXES]),
    boxes(&[b"ipma"], "Item property association", "HEIF", &[
        FULL_BOX,
        int("num_entries", 4),
        repeat(field("num_entries"), &[
            int_of("item_id", ID_WIDTH),
            int("association_count", 1),
            repeat(field("association_count"), &[
                bits("essential", 1),
                leaf("property_index", Form::Unsigned, Width::Bits(field("flag").has(1).pick(15, 7))),
            ]),
        ]),
    ]),
    boxes(&[b"j2kH"], "JPEG 2000 header", "Part 16", &[BOXES]),
    boxes(&[b"ispe"], "Image spatial extents", "HEIF", &[FULL_BOX, int("width", 4), int("height", 4)]),
    boxes(&[b"colr"], "Colour information of an item", "HEIF", COLOUR_INFORMATION).at(Place::Inside(&[b"ipco"])),
    boxes(&[b"pixi"], "Pixel information", "HEIF", &[
        FULL_BOX,
        int("num_channels", 1),
        repeat(field("num_channels"), &[int("bits_per_channel", 1)]),
        when(field("flag").has(1), &[payload("data")]),
    ]),
    boxes(&[b"rloc"], "Relative location", "HEIF", &[FULL_BOX, int("hori_offset", 4), int("vert_offset", 4)]),
    boxes(&[b"irot"], "Image rotation", "HEIF", &[bits("reserved", 6), bits("angle", 2)]),
    boxes(&[b"imir"], "Image mirroring", "HEIF", &[bits("reserved", 7), bits("axis", 1)]),
    boxes(&[b"auxC"], "Auxiliary image type", "HEIF", &[FULL_BOX, string("type"), hex_rest("subtype")]),
    boxes(&[b"lsel"], "Layer selector", "HEIF", &[int("layer_id", 2)]),
    boxes(&[b"udes"], "User description", "HEIF", &[
        FULL_BOX,
        string("language"),
        string("name"),
        string("description"),
        string("tags"),
    ]),
    boxes(&[b"clli"], "Content light level", "HEIF", &[int("max_content_level", 2), int("max_average_level", 2)]),
    boxes(&[b"mdcv"], "Mastering display colour volume", "HEIF", &[
        repeat(constant(3), &[int("primary_x", 2), int("primary_y", 2)]),
        int("white_point_x", 2),
        int("white_point_y", 2),
        int("max_luminance", 4),
        int("min_luminance", 4),
    ]),
    boxes(&[b"auxi"], "Auxiliary track type", "HEIF", &[FULL_BOX, last_string("type")]),
    boxes(&[b"ccst"], "Coding constraints", "HEIF", &[
        FULL_BOX,
        bits("all_references_intra", 1),
        bits("intra_prediction_used", 1),
        bits("max_references", 4),
        bits("reserved", 26),
    ]),
];
