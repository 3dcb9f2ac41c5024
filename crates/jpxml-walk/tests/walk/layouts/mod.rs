//! Every layout, on bytes assembled from the standard that defines it.

mod file_delivery;
mod fragments;
mod heif;
mod hint_tracks;
mod items;
mod limits;
mod movie;
mod part1;
mod part10;
mod part11;
mod part15;
mod part2_boxes;
mod part2_markers;
mod part3;
mod part6;
mod part8_boxes;
mod part8_markers;
mod part9;
mod protection;
mod quicktime;
mod sample_entries;
mod sample_tables;

use jpxml_testkit::{EOC, Part, boxed, bytes, full_box, main_header, segment};
use jpxml_walk::Expand;
use jpxml_walk::media::pointers;

use crate::support::{defects_below, outline, outline_of_children, with_root};

/// Asserts the outline of the element at `path` in a file that has no defects.
#[track_caller]
fn assert_at(file: impl Part, path: &str, expected: &str) {
    let (found, defects) = with_root(&bytes![file], Expand::CODESTREAM, |root| {
        (root.find(path).map_or_else(|| outline_of_children(&root), |element| outline(&element)), defects_below(&root))
    });
    assert_eq!((found.as_str(), defects), (expected, vec![]));
}

/// Asserts the outline of a file that is one box.
#[track_caller]
fn assert_box(file: impl Part, expected: &str) {
    assert_at(file, expected.split('(').next().unwrap(), expected);
}

/// Asserts the outline of a box inside a plain container.
#[track_caller]
fn assert_inside(parent: &[u8; 4], child: impl Part, expected: &str) {
    assert_box(boxed(parent, child), &format!("{}({expected})", parent.escape_ascii()));
}

/// Asserts the outline of a full box of version 0 without flags, given that of its other fields.
#[track_caller]
fn assert_full_box(code: &[u8; 4], body: impl Part, fields: &str) {
    assert_version(code, 0, 0, body, fields);
}

/// Asserts the outline of a full box, given that of the fields after its version and flags.
#[track_caller]
fn assert_version(code: &[u8; 4], version: u8, flags: u32, body: impl Part, fields: &str) {
    let children = format!("version={version} flag={flags} {fields}");
    let name = code.escape_ascii().to_string().replace(' ', "_");
    assert_box(full_box(code, version, flags, body), &format!("{name}({})", children.trim_end()));
}

/// Asserts that each of these types holds nothing but boxes.
#[track_caller]
fn assert_containers(codes: &[&[u8; 4]]) {
    for code in codes {
        let name = code.escape_ascii().to_string().replace(' ', "_");
        assert_box(boxed(code, [boxed(b"abcd", 1_u8), boxed(b"efgh", b"")]), &format!("{name}(abcd(content[1]) efgh)"));
    }
}

/// The media box of a track with this handler, whose `stsd` has this version and one entry.
fn media_with_entry(handler: &[u8; 4], version: u8, entry: impl Part) -> Vec<u8> {
    let hdlr = full_box(b"hdlr", 0, 0, bytes![0_u32, handler, [0_u8; 13]]);
    boxed(b"mdia", bytes![hdlr, full_box(b"stsd", version, 0, bytes![1_u32, entry])])
}

/// Asserts the outline of a sample entry, given that of what follows the two fields that all entries have.
#[track_caller]
fn assert_entry(handler: &[u8; 4], code: &[u8; 4], body: impl Part, fields: &str) {
    let name = code.escape_ascii().to_string().replace(' ', "_");
    let file = media_with_entry(handler, 0, boxed(code, bytes![[0_u8; 6], 3_u16, body]));
    assert_at(file, &format!("mdia/stsd/{name}"), &format!("{name}(reserved=0 data_reference=3 {fields})"));
}

/// The fields of a visual sample entry after the common two, and their outline.
fn visual_fields(depth: u16, palette: i16) -> (Vec<u8>, String) {
    let body =
        bytes![[1_u16, 2], [0_u8; 12], [640_u16, 480], [72_u32, 96, 0], 1_u16, b"\x02ab", [0_u8; 29], depth, palette];
    let outline = format!(
        "predefined=1 reserved=2 predefined=#{} width=640 height=480 hori_resolution=72 vert_resolution=96 reserved=0 \
         predefined=1 name=\"ab\" depth={depth} predefined={palette}",
        "00".repeat(12)
    );
    (body, outline)
}

/// The offset, length and data reference of each file pointer in a file that is one box.
fn pointers_in(file: impl Part) -> Vec<(u64, Option<u64>, u64)> {
    with_root(&bytes![file], Expand::CODESTREAM, |root| {
        pointers(&root.children().next().unwrap())
            .map(|to| (to.offset.number().unwrap(), to.length.and_then(|length| length.number()), to.data_reference))
            .collect()
    })
}

/// SOC and a SIZ with these capabilities and this many components.
fn header_with(capabilities: u16, components: u16) -> Vec<u8> {
    let siz = bytes![capabilities, [1_u32, 1, 0, 0, 1, 1, 0, 0], components, vec![[7_u8, 1, 1]; components.into()]];
    bytes![0xFF4F_u16, segment(0xFF51, siz)]
}

/// Asserts the outline of markers that follow a main header of one component.
#[track_caller]
fn assert_markers(markers: impl Part, expected: &str) {
    assert_markers_after(main_header(1), markers, expected);
}

/// Asserts the outline of markers that follow `header`.
#[track_caller]
fn assert_markers_after(header: Vec<u8>, markers: impl Part, expected: &str) {
    let (found, defects) = with_root(&bytes![header, markers, EOC], Expand::CODESTREAM, |root| {
        let added = root.children().filter(|marker| marker.offset() >= header.len() as u64 && marker.name() != "EOC");
        (added.map(|marker| outline(&marker)).collect::<Vec<_>>().join(" "), defects_below(&root))
    });
    assert_eq!((found.as_str(), defects), (expected, vec![]));
}
