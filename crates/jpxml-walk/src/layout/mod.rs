//! The form in which layouts are written. The layouts themselves are in `layouts/`, in folders by standard.
//!
//! A layout is constant data. The walker interprets it, and the schema, the reference pages and the list of fields
//! that are file pointers are derived from it.

mod context;
pub mod counts;
mod expr;
mod item;
pub mod mxf;
mod registry;
mod vocabulary;

pub use context::{Context, Fact, MAX_VARIABLES, Scope};
pub use expr::*;
pub use item::*;
pub use registry::{box_layouts, is_known_box, marker_code, marker_layout, marker_layouts};
pub use vocabulary::{can_be_child, is_element_name, is_known_name, known_names};
pub(crate) use {context::Variables, registry::box_layout};

/// Four-character codes, as written in a layout.
pub type Codes = &'static [&'static [u8; 4]];

/// The fields and children of one kind of box.
#[derive(Clone, Copy)]
pub struct BoxLayout {
    /// The box types that share it.
    pub codes: Codes,
    /// Whether, in its place, it also applies to every type that no layout names.
    pub is_default: bool,
    /// What the defining part calls the box.
    pub title: &'static str,
    /// The table of Part 14 that names the fields, or the clause that defines them if there is no table.
    pub source: &'static str,
    /// Where it applies.
    pub place: Place,
    /// The body of the box.
    pub items: &'static [Item],
}

/// Where a layout applies. A layout with a place wins over one that applies anywhere.
#[derive(Clone, Copy)]
pub enum Place {
    /// In any parent.
    Anywhere,
    /// Directly in one of these boxes.
    Inside(Codes),
    /// In any child of one of these boxes, as with the values of QuickTime's `ilst`.
    InChildOf(Codes),
    /// In `stsd`, when the track has one of these handlers.
    SampleEntry(Codes),
}

/// A layout for the boxes with these types, wherever they are.
pub const fn boxes(codes: Codes, title: &'static str, source: &'static str, items: &'static [Item]) -> BoxLayout {
    BoxLayout { codes, is_default: false, title, source, place: Place::Anywhere, items }
}

impl BoxLayout {
    /// Limits the layout to one place.
    pub const fn at(self, place: Place) -> Self {
        Self { place, ..self }
    }

    /// Limits the layout to one place, where it also applies to every type that no layout names.
    pub const fn default_at(self, place: Place) -> Self {
        Self { place, is_default: true, ..self }
    }
}

/// The fields of one marker segment.
#[derive(Clone, Copy)]
pub struct MarkerLayout {
    /// The marker code.
    pub code: u16,
    /// The element name.
    pub symbol: &'static str,
    /// What the defining part calls the marker.
    pub title: &'static str,
    /// The tables of Part 14 that name the fields, or the clause that defines them if there is no table.
    pub source: &'static str,
    /// What follows the length field.
    pub items: &'static [Item],
}

/// A layout for the marker with this code.
pub const fn marker(
    code: u16,
    symbol: &'static str,
    title: &'static str,
    source: &'static str,
    items: &'static [Item],
) -> MarkerLayout {
    MarkerLayout { code, symbol, title, source, items }
}
