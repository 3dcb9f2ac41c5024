//! Untimed metadata and its items.

use super::{FULL_BOX, ID_WIDTH};
use crate::layout::*;

const VERSION: Expr = field("version");
const LOCATED_ID_WIDTH: Expr = VERSION.at_least(2).pick(4, 2);
const REFERENCE_WIDTH: Expr = fact(Fact::IrefVersion).pick(4, 2);
const CONTENT_TYPE: Item = include(&[string("content_type"), string("content_encoding")]);

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    // QuickTime's has no version and flags.
    boxes(&[b"meta"], "Metadata", "A.114", &[
        Item::ChildOr(&[b"hdlr", b"mhdr", b"keys", b"ilst", b"free"], &[FULL_BOX]),
        BOXES,
    ]),
    boxes(&[b"xml "], "XML metadata", "A.115", &[FULL_BOX, xml("text")]).at(Place::Inside(&[b"meta"])),
    boxes(&[b"bxml"], "Binary XML", "A.116", &[FULL_BOX, payload("data")]),
    boxes(&[b"iloc"], "Item location", "A.117", &[
        FULL_BOX,
        bits("offset_size", 4),
        bits("length_size", 4),
        bits("base_offset_size", 4),
        either(VERSION, &[bits("index_size", 4)], &[bits("reserved", 4)]),
        int_of("num_entries", LOCATED_ID_WIDTH),
        repeat(field("num_entries"), &[
            int_of("item_id", LOCATED_ID_WIDTH),
            when(VERSION, &[bits("reserved", 12), bits("construction_method", 4)]),
            int("data_reference", 2),
            int_of("base_offset", field("base_offset_size")).role(Role::Relative),
            int("extent_count", 2),
            repeat(field("extent_count"), &[
                int_of("extent_index", field("index_size")),
                int_of("extent_offset", field("offset_size")).role(Role::Relative),
                int_of("extent_length", field("length_size")).role(Role::Relative),
            ]),
        ]),
    ]),
    boxes(&[b"pitm"], "Primary item", "A.117", &[FULL_BOX, int_of("item_id", ID_WIDTH)]),
    boxes(&[b"ipro"], "Item protection", "A.118", &[
        FULL_BOX,
        int("num_entries", 2),
        counted_boxes(field("num_entries")),
    ]),
    boxes(&[b"iinf"], "Item information", "A.120", &[
        FULL_BOX,
        int_of("num_entries", ID_WIDTH),
        counted_boxes(field("num_entries")),
    ]),
    boxes(&[b"infe"], "Item information entry", "A.119", &[
        FULL_BOX,
        int_of("item_id", VERSION.at_least(3).pick(4, 2)),
        int("item_protection_index", 2),
        either(VERSION.at_least(2), &[
            fourcc("item_type"),
            string("item_name"),
            when(field("item_type").is_code(b"mime"), &[CONTENT_TYPE]),
            when(field("item_type").is_code(b"uri "), &[string("item_uri_type")]),
        ], &[
            string("item_name"),
            CONTENT_TYPE,
            when(VERSION, &[when(remaining(), &[fourcc("type"), payload("data")])]),
        ]),
    ]),
    boxes(&[b"idat"], "Item data", "Part 12", &[XML_OR_DATA]),
    boxes(&[b"iref"], "Item reference", "Part 12", &[FULL_BOX, BOXES]),
    boxes(&[b"cdsc", b"auxl", b"thmb", b"dimg", b"iloc"], "Item reference type", "Part 12", &[
        int_of("from_item_id", REFERENCE_WIDTH),
        int("num_entries", 2),
        repeat(field("num_entries"), &[int_of("to_item_id", REFERENCE_WIDTH)]),
    ]).default_at(Place::Inside(&[b"iref"])),
    boxes(&[b"grpl"], "Groups list", "Part 12", &[BOXES]),
    boxes(&[b"altr", b"ster"], "Entity group", "Part 12", &[
        FULL_BOX,
        int("group_id", 4),
        int("num_entries", 4),
        repeat(field("num_entries"), &[int("entity_id", 4)]),
        payload("data"),
    ]).default_at(Place::Inside(&[b"grpl"])),
    boxes(&[b"meco"], "Additional metadata container", "A.121", &[BOXES]),
    boxes(&[b"mere"], "Metabox relation", "A.122", &[
        FULL_BOX,
        fourcc("first_metabox_type"),
        fourcc("second_metabox_type"),
        int("metabox_relation", 1),
    ]),
];
