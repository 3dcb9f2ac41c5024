//! The boxes of JPX (Annex M).

use crate::layout::*;
use crate::layouts::part6::POINTER;

const MASK_SIZE: Expr = field("length");
const INSTRUCTION_TYPE: Expr = given("type");

/// The depths of the channels are in another box, so the key's size has to tell how wide its values are.
const KEY_WIDTH: Expr =
    computed("an equal share of the rest, else 1", |scope| scope.equal_share(scope.field("num_entries")).unwrap_or(1));

#[rustfmt::skip]
const INSTRUCTION: &[Item] = &[
    when(INSTRUCTION_TYPE.has(0x01), &[int("hori_offset", 4), int("vert_offset", 4)]),
    when(INSTRUCTION_TYPE.has(0x02), &[int("width", 4), int("height", 4)]),
    when(INSTRUCTION_TYPE.has(0x04), &[bits("persist", 1), bits("life", 31), int("next_use", 4)]),
    when(INSTRUCTION_TYPE.has(0x20), &[
        int("hori_crop_offset", 4),
        int("vert_crop_offset", 4),
        int("crop_width", 4),
        int("crop_height", 4),
    ]),
    when(INSTRUCTION_TYPE.has(0x40), &[int("rotation", 4)]),
];

const XML_PART: &[Item] = &[int("id_length", 2), text_of("id", field("id_length")), xml("text")];

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"rreq"], "Reader requirements", "A.18", &[
        int("length", 1),
        hex_of("fua_mask", MASK_SIZE),
        hex_of("dc_mask", MASK_SIZE),
        int("num_std_flags", 2),
        repeat(field("num_std_flags"), &[int("std_flag", 2), hex_of("std_mask", MASK_SIZE)]),
        int("num_vender_features", 2),
        repeat(field("num_vender_features"), &[hex("vender_feature", 16), hex_of("vender_mask", MASK_SIZE)]),
    ]),
    boxes(&[b"dtbl"], "Data reference", "A.19", &[int("num_entries", 2), counted_boxes(field("num_entries"))]),
    boxes(&[b"lbl "], "Label", "A.20", &[text("label")]),
    boxes(&[b"mp7b"], "MPEG-7 binary", "A.21", &[payload("mpeg7")]),
    boxes(&[b"ftbl"], "Fragment table", "A.22", &[BOXES]),
    boxes(&[b"flst"], "Fragment list", "A.24", &[
        int("num_entries", 2),
        repeat(field("num_entries"), &[POINTER]),
    ]),
    boxes(&[b"cref"], "Cross-reference", "A.25", &[fourcc("type"), BOXES]),
    boxes(&[b"jpch"], "Codestream header", "A.26", &[BOXES]),
    boxes(&[b"jplh"], "Compositing layer header", "A.27", &[BOXES]),
    boxes(&[b"cgrp"], "Colour group", "A.28", &[BOXES]),
    boxes(&[b"opct"], "Opacity", "A.31", &[
        int("type", 1),
        when(field("type").is(2), &[
            int("num_entries", 1),
            define("value size", KEY_WIDTH),
            to_end(&[int_of("data", field("value size"))]),
        ]),
    ]),
    boxes(&[b"drep"], "Desired reproductions", "A.32", &[BOXES]),
    boxes(&[b"gtso"], "Graphics technology standard output", "A.33", &[payload("profile")]),
    boxes(&[b"creg"], "Codestream registration", "A.34", &[
        int("hori_size", 2),
        int("vert_size", 2),
        to_end(&[
            int("cds_num", 2),
            int("hori_resolution", 1),
            int("vert_resolution", 1),
            int("hori_offset", 1),
            int("vert_offset", 1),
        ]),
    ]),
    boxes(&[b"comp"], "Composition", "A.35", &[BOXES]),
    boxes(&[b"copt"], "Composition options", "A.36", &[int("height", 4), int("width", 4), int("loop", 1)]),
    boxes(&[b"inst"], "Instruction set", "A.37, A.38", &[
        int("type", 2),
        int("repetition", 2),
        int("duration", 4),
        to_end(&[group("instruction", INSTRUCTION).given(field("type"))]),
    ]),
    boxes(&[b"roid"], "ROI description", "A.39", &[
        int("num_entries", 1),
        repeat(field("num_entries"), &[
            int("contained", 1),
            int("type", 1),
            int("priority", 1),
            int("left", 4),
            int("top", 4),
            int("width", 4),
            int("height", 4),
        ]),
    ]),
    boxes(&[b"asoc"], "Association", "A.40", &[BOXES]),
    boxes(&[b"nlst"], "Number list", "A.41", &[to_end(&[int("asoc_num", 4)])]),
    boxes(&[b"bfil"], "Binary filter", "A.42", &[hex("type", 16), payload("data")]),
    boxes(&[b"chck"], "Digital signature", "A.43", &[
        int("signature_type", 1),
        int("source_type", 1),
        when(field("source_type").is(1), &[int("offset", 8).role(Role::Offset), int("length", 8).role(Role::Length)]),
        hex_rest("data"),
    ]),
    boxes(&[b"pxfm"], "Pixel format", "Part 2", &[
        int("num_entries", 2),
        repeat(field("num_entries"), &[int("index", 2), int("format", 2)]),
    ]),
    boxes(&[b"jclx"], "Compositing layer extensions", "Part 2", &[BOXES]),
    boxes(&[b"jlxi"], "Compositing layer extensions info", "Part 2", &[
        int("repetition", 4),
        int("num_codestreams", 4),
        int("num_layers", 4),
        int("num_threads", 4),
        int("num_frames", 4),
        when(remaining(), &[int("life_start", 4)]),
    ]),
    boxes(&[b"j2cx"], "Multiple codestream", "Part 2", &[BOXES]),
    boxes(&[b"j2ci"], "Multiple codestream info", "Part 2", &[
        int("num_codestreams", 4),
        int("box_info", 4).role(Role::Relative),
    ]),
    boxes(&[b"grp "], "Grouping", "Part 2", &[BOXES]),
    boxes(&[b"dxml"], "Decomposed XML", "Part 2", XML_PART),
    boxes(&[b"hxml"], "XML header", "Part 2", XML_PART),
];
