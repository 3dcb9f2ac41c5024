//! The boxes of JP2 (Annex I).

use crate::layout::*;
use crate::layouts::part2::colour::COLOUR_BY_METHOD;

/// A palette entry has one number for each component, each in as many bytes as its depth needs.
fn palette_entry_size(scope: &Scope<'_>) -> u64 {
    let depths = scope.body.iter().skip(3).take(scope.field("num_components") as usize);
    depths.map(|depth| u64::from(depth & 0x7F) / 8 + 1).sum()
}

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"jP  "], "Signature", "A.2", &[hex("signature", 4)]),
    boxes(&[b"ftyp"], "File type", "A.3", &[
        fourcc("brand"),
        int("version", 4),
        to_end(&[fourcc("compatibility")]),
    ]),
    boxes(&[b"jp2h"], "JP2 header", "A.4", &[BOXES]),
    boxes(&[b"ihdr"], "Image header", "A.5", &[
        int("height", 4),
        int("width", 4),
        int("num_components", 2),
        int("depth", 1),
        int("compression", 1),
        int("colour_unknown", 1),
        int("ipr", 1),
    ]),
    boxes(&[b"colr"], "Colour specification", "A.6, A.29, A.30", &[
        int("method", 1),
        signed("precedence", 1),
        int("approx", 1),
        COLOUR_BY_METHOD,
    ]),
    boxes(&[b"bpcc"], "Bits per component", "A.7", &[to_end(&[int("depth", 1)])]),
    boxes(&[b"pclr"], "Palette", "A.8", &[
        int("num_entries", 2),
        int("num_components", 1),
        repeat(field("num_components"), &[int("depth", 1)]),
        define("entry size", computed("the bytes of one number for each depth", palette_entry_size)),
        repeat(field("num_entries"), &[hex_of("data", field("entry size"))]),
    ]),
    boxes(&[b"cmap"], "Component mapping", "Part 1, I.5.3.5", &[
        to_end(&[int("component", 2), int("type", 1), int("column", 1)]),
    ]),
    boxes(&[b"cdef"], "Channel definition", "A.9", &[
        int("num_entries", 2),
        repeat(field("num_entries"), &[int("index", 2), int("type", 2), hex("assoc", 2)]),
    ]),
    boxes(&[b"res "], "Resolution", "A.10", &[BOXES]),
    boxes(&[b"resc"], "Capture resolution", "A.11", RESOLUTION),
    boxes(&[b"resd"], "Default display resolution", "A.11", RESOLUTION),
    boxes(&[b"uuid"], "UUID", "A.12", &[hex("id", 16), XML_OR_DATA]),
    boxes(&[b"uinf"], "UUID info", "A.13", &[BOXES]),
    boxes(&[b"ulst"], "UUID list", "A.14", &[
        int("num_entries", 2),
        repeat(field("num_entries"), &[hex("data", 16)]),
    ]),
    boxes(&[b"url "], "Data entry URL", "A.15, A.89", &[int("version", 1), int("flag", 3), location("location")]),
    boxes(&[b"xml "], "XML", "A.16", &[xml("text")]),
    boxes(&[b"jp2c"], "Contiguous codestream", "A.17", &[Item::Codestream]),
    boxes(&[b"jp2i"], "Intellectual property", "Part 1, I.6", &[xml("text")]),
];

const RESOLUTION: &[Item] = &[
    int("vert_num", 2),
    int("vert_den", 2),
    int("hori_num", 2),
    int("hori_den", 2),
    signed("vert_exp", 1),
    signed("hori_exp", 1),
];
