//! ISO/IEC 15444-6: JPM, the compound image file format.

use crate::layout::*;

const OFFSET_AND_LENGTH: Item = include(&[int("offset", 8).role(Role::Offset), int("length", 4).role(Role::Length)]);
pub(super) const POINTER: Item = include(&[OFFSET_AND_LENGTH, int("data_reference", 2).role(Role::DataReference)]);

/// A depth of 255 says that the components differ, and leaves their depths to another box.
const DEPTHS_DIFFER: u32 = 255;

#[rustfmt::skip]
pub(super) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"mhdr"], "Compound image header", "A.158", &[
        int("num_pages", 4),
        int("profile", 1),
        int("self_contained", 1),
        OFFSET_AND_LENGTH,
        int("mask_coder", 1),
        int("image_coder", 1),
        int("ipr", 1),
    ]),
    boxes(&[b"pcol"], "Page collection", "A.159", &[BOXES]),
    boxes(&[b"ppcl"], "Primary page collection locator", "A.160", &[POINTER, int("index", 4)]),
    boxes(&[b"pagt"], "Page table", "A.161", &[
        int("num_entries", 4),
        repeat(field("num_entries"), &[POINTER, hex("flag", 1)]),
    ]),
    boxes(&[b"sdat"], "Shared data entry", "A.162", &[int("id", 2), payload("data")]),
    boxes(&[b"sref"], "Shared data reference", "A.163", &[int("id", 2)]),
    boxes(&[b"page"], "Page", "A.164", &[BOXES]),
    boxes(&[b"phdr"], "Page header", "A.165", &[
        int("num_lobjs", 2),
        int("height", 4),
        int("width", 4),
        int("orientation", 2),
        int("colour", 2),
    ]),
    boxes(&[b"lobj"], "Layout object", "A.166", &[BOXES]),
    boxes(&[b"lhdr"], "Layout object header", "A.167", &[
        int("id", 2),
        int("height", 4),
        int("width", 4),
        int("top", 4),
        int("left", 4),
        int("style", 1),
    ]),
    boxes(&[b"objc"], "Object", "A.168", &[BOXES]),
    boxes(&[b"ohdr"], "Object header", "A.169", &[
        int("type", 1),
        int("no_codestream", 1),
        int("top", 4),
        int("left", 4),
        either(field("no_codestream"), &[when(remaining(), &[POINTER])], &[POINTER]),
    ]),
    boxes(&[b"scal"], "Object scale", "A.170", &[
        int("vert_num", 2),
        int("vert_den", 2),
        int("hori_num", 2),
        int("hori_den", 2),
    ]).at(Place::Inside(&[b"objc"])),
    boxes(&[b"bclr"], "Base colour", "A.171", &[BOXES]),
    boxes(&[b"bcvl"], "Base colour value", "A.172", &[
        int("num_components", 2),
        int("depth", 1),
        either(field("depth").is(DEPTHS_DIFFER), &[hex_rest("data")], &[
            repeat(field("num_components"), &[int_of("data", field("depth").bits(3, 4).plus(1))]),
        ]),
    ]),
    boxes(&[b"htxb"], "Hidden text metadata", "A.173", &[BOXES]),
    boxes(&[b"phtx"], "Hidden text reference", "A.174", &[fourcc("type"), BOXES]),
];
