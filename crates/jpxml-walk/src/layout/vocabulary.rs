//! Which element names exist, and which can be the child of which, whatever the bytes are.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{Item, box_layouts, is_known_box, marker_layouts, mxf};
use crate::media::FRAME_NUMBER;
use crate::{FourCc, Name};

/// The elements that the readers make without a layout.
#[rustfmt::skip]
const STRUCTURE: &[&str] = &[
    "jpxml", "content", "length", "data", "packet", "sample", "chunk", "fragment",
    "header", "byte_order", "version", "offset_size", "reserved", "first_ifd", "ifd", "num_entries", "next", "count",
    "value_offset", "values", "value", "klv", "property", "FillerData", "EssenceElement", FRAME_NUMBER,
];

/// The layouts of the elements of each name. `None` if they may hold anything.
type Bodies = HashMap<String, Option<Vec<&'static [Item]>>>;

static BODIES: LazyLock<Bodies> = LazyLock::new(|| {
    let mut bodies = Bodies::new();
    for (name, items) in named_layouts() {
        bodies.entry(name).or_default().get_or_insert_default().push(items);
    }
    let sets = mxf::families().flat_map(|family| family.sets).map(|(name, _)| name);
    bodies.extend(sets.chain(STRUCTURE).map(|name| (name.to_string(), None)));
    bodies
});

/// Every element that a layout names, with its own lines. A field has none, and the layouts for unknown boxes no name.
pub(super) fn named_layouts() -> Vec<(String, &'static [Item])> {
    let mut named = Vec::new();
    for (_, layout) in box_layouts() {
        named.extend(layout.codes.iter().map(|code| (Name::Box(FourCc(**code)).to_string(), layout.items)));
        if layout.is_default {
            named.push((String::new(), layout.items));
        }
    }
    let markers = marker_layouts().map(|(_, layout)| (layout.symbol, layout.items));
    let packs = mxf::packs().flat_map(|pack| pack.keys.iter().map(|(name, _)| (*name, pack.items)));
    let properties = mxf::properties().map(|property| (property.name, property.value.items));
    named.extend(markers.chain(packs).chain(properties).map(|(name, items)| (name.to_string(), items)));
    let mut next = 0;
    while let Some(&(_, items)) = named.get(next) {
        Item::each_line(items, &mut |line| match line {
            Item::Field(field) => named.push((field.name.into(), &[])),
            Item::Group(group) => named.push((group.name.into(), group.items)),
            _ => {}
        });
        next += 1;
    }
    named
}

/// The type of the box that is spelled so.
fn box_code(name: &str) -> Option<FourCc> {
    FourCc::from_element_name(name).filter(|code| Name::Box(*code) == name)
}

/// Whether any document can have an element of this name. Any four characters can be a box.
pub fn is_element_name(name: &str) -> bool {
    is_known_name(name) || box_code(name).is_some() || Name::parse_tag(name).is_some()
}

/// Whether a layout or a reader has this name.
pub fn is_known_name(name: &str) -> bool {
    BODIES.contains_key(name)
}

/// Every name that a layout or a reader has, in no order.
pub fn known_names() -> impl Iterator<Item = &'static str> {
    BODIES.keys().map(String::as_str).filter(|name| !name.is_empty())
}

/// False if no element called `parent` can have a child called `child`.
pub fn can_be_child(parent: &str, child: &str) -> bool {
    // A box of an unknown type takes the layout of its place.
    let is_unknown_box = box_code(parent).is_some_and(|code| !is_known_box(code));
    match BODIES.get(parent) {
        _ if child == "jpxml" => false,
        _ if parent == "jpxml" || is_unknown_box || matches!(child, "content" | "length") => true,
        Some(Some(layouts)) => layouts.iter().any(|items| is_among(items, child)),
        _ => true,
    }
}

fn is_among(items: &[Item], name: &str) -> bool {
    items.iter().any(|item| match item {
        Item::Field(field) => field.name == name,
        Item::Group(group) => group.name == name,
        Item::Repeat(_, items) | Item::Include(items) => is_among(items, name),
        Item::Either(_, yes, no) => is_among(yes, name) || is_among(no, name),
        Item::Let(..) => false,
        Item::Child | Item::Children(_) => box_code(name).is_some(),
        Item::ChildOr(_, otherwise) => box_code(name).is_some() || is_among(otherwise, name),
        Item::Codestream => Name::parse_marker(name).is_some() || matches!(name, "data" | "packet"),
        Item::Media => matches!(name, "sample" | "chunk" | "fragment" | "data"),
    })
}
