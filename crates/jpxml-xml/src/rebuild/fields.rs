//! What the layouts say about fields and pointers.

use std::collections::HashSet;
use std::sync::LazyLock;

use jpxml_walk::layout::{Field, Form, Item, Place, Role, Width, box_layouts, marker_layout};
use jpxml_walk::{Element, FourCc, Name};

/// The fields of one name in all the layouts of a box or a marker. An unedited field needs no look-up.
#[derive(Clone, Default)]
pub(super) struct Declarations(Vec<Field>);

impl Declarations {
    pub(super) fn of(owner: Name, owner_is_sample_entry: bool, name: &str) -> Self {
        let mut fields = Vec::new();
        match owner {
            Name::Marker(code) if let Some(layout) = marker_layout(code) => collect(layout.items, &mut fields),
            Name::Box(FourCc(code)) => {
                for (_, layout) in box_layouts() {
                    let is_any_entry = layout.codes.is_empty() && matches!(layout.place, Place::SampleEntry(_));
                    if layout.codes.contains(&&code) || is_any_entry && owner_is_sample_entry {
                        collect(layout.items, &mut fields);
                    }
                }
            }
            _ => {}
        }
        fields.retain(|field| field.name == name);
        Self(fields)
    }

    /// The widths in bits that the field can have; `None` if it is unknown or its width varies.
    pub(super) fn fixed_widths(&self) -> Option<Vec<u32>> {
        let mut widths = Vec::new();
        for field in &self.0 {
            let Width::Fixed(bits) = field.width else { return None };
            widths.push(bits);
        }
        widths.sort_unstable();
        widths.dedup();
        if widths.is_empty() { None } else { Some(widths) }
    }

    pub(super) fn takes_the_rest(&self) -> bool {
        !self.0.is_empty() && self.0.iter().all(|field| matches!(field.width, Width::Rest))
    }

    pub(super) fn must_be(&self, form: Form) -> bool {
        !self.0.is_empty() && self.0.iter().all(|field| field.form == form)
    }

    pub(super) fn can_be(&self, form: Form) -> bool {
        self.0.iter().any(|field| field.form == form)
    }
}

/// The box that holds a compressed `moov`, with its sample tables.
pub(super) const COMPRESSED_MOVIE: &[u8; 4] = b"cmov";

/// Whether a box holds only the settings of codecs, or tags. Its children's types mean other things there.
pub(super) fn holds_only_settings(code: FourCc) -> bool {
    matches!(&code.0, b"stsd" | b"ipco" | b"ilst")
}

/// Whether a box of this type has offsets or lengths of other bytes.
pub(super) fn holds_pointers(code: FourCc) -> bool {
    static CODES: LazyLock<HashSet<[u8; 4]>> = LazyLock::new(|| {
        let mut codes = HashSet::from([*COMPRESSED_MOVIE]);
        for (_, layout) in box_layouts() {
            let mut fields = Vec::new();
            collect(layout.items, &mut fields);
            if fields.iter().any(|field| field.role != Role::Plain) {
                codes.extend(layout.codes.iter().copied());
            }
        }
        codes
    });
    CODES.contains(&code.0)
}

/// Calls `each` for the boxes in `parent`, at any depth, except for those among settings.
pub(super) fn each_box<'a>(parent: &Element<'a>, each: &mut impl FnMut(&Element<'a>)) {
    for child in parent.children() {
        let Name::Box(code) = child.name() else { continue };
        each(&child);
        if !holds_only_settings(code) {
            each_box(&child, each);
        }
    }
}

/// The integer fields of a box that have this name, with their values.
pub(super) fn numbers_named<'a>(
    owner: &Element<'a>,
    name: &'static str,
) -> impl Iterator<Item = (Element<'a>, u64)> + use<'a> {
    owner.children().filter(move |field| field.name() == name).filter_map(|field| Some((field, field.number()?)))
}

/// The table of a track that readers go by, if it has several of these types.
pub(super) fn last_of<'a>(stbl: &Element<'a>, codes: [&[u8; 4]; 2]) -> Option<Element<'a>> {
    stbl.children().filter(|table| codes.iter().any(|code| table.is_box(code))).last()
}

fn collect(items: &'static [Item], fields: &mut Vec<Field>) {
    Item::each_line(items, &mut |line| match line {
        Item::Field(field) => fields.push(*field),
        Item::Group(group) => collect(group.items, fields),
        _ => {}
    });
}
