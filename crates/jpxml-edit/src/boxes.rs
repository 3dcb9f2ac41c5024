//! What the layouts say about the boxes that hold pointers.

use std::collections::HashSet;
use std::sync::LazyLock;

use jpxml_walk::layout::{Field, Item, Role, box_layouts};
use jpxml_walk::{Element, FourCc, Name};

/// The box that holds a compressed `moov`, with its sample tables.
pub(crate) const COMPRESSED_MOVIE: &[u8; 4] = b"cmov";

/// Whether a box holds only the settings of codecs, or tags. Its children's types mean other things there.
pub(crate) fn holds_only_settings(code: FourCc) -> bool {
    matches!(&code.0, b"stsd" | b"ipco" | b"ilst")
}

/// Whether a box of this type has offsets or lengths of other bytes.
pub fn holds_pointers(code: FourCc) -> bool {
    static CODES: LazyLock<HashSet<[u8; 4]>> = LazyLock::new(|| {
        let mut codes = HashSet::from([*COMPRESSED_MOVIE]);
        for (_, layout) in box_layouts() {
            let mut fields = Vec::new();
            collect_fields(layout.items, &mut fields);
            if fields.iter().any(|field| field.role != Role::Plain) {
                codes.extend(layout.codes.iter().copied());
            }
        }
        codes
    });
    CODES.contains(&code.0)
}

/// Calls `each` for the boxes in `parent`, at any depth, except for those among settings.
pub fn each_box<'a>(parent: &Element<'a>, each: &mut impl FnMut(FourCc, &Element<'a>)) {
    for child in parent.children() {
        let Name::Box(code) = child.name() else { continue };
        each(code, &child);
        if !holds_only_settings(code) {
            each_box(&child, each);
        }
    }
}

/// The integer fields of a box that have this name, with their values.
pub fn numbers_named<'a>(
    owner: &Element<'a>,
    name: &'static str,
) -> impl Iterator<Item = (Element<'a>, u64)> + use<'a> {
    owner.children().filter(move |field| field.name() == name).filter_map(|field| Some((field, field.number()?)))
}

/// The table of a track that readers go by, if it has several of these types.
pub(crate) fn last_of<'a>(stbl: &Element<'a>, codes: [&[u8; 4]; 2]) -> Option<Element<'a>> {
    stbl.children().filter(|table| codes.iter().any(|code| table.is_box(code))).last()
}

/// Adds the fields of a layout, at any depth.
pub fn collect_fields(items: &'static [Item], fields: &mut Vec<Field>) {
    Item::each_line(items, &mut |line| match line {
        Item::Field(field) => fields.push(*field),
        Item::Group(group) => collect_fields(group.items, fields),
        _ => {}
    });
}
