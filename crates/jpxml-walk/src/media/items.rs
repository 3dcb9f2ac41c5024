//! The entries of an item location box (Part 12, 8.11.3).

use crate::{Element, Name};

/// Where one item is.
#[derive(Clone, Debug, Default)]
pub struct ItemLocation<'a> {
    /// The item's ID.
    pub id: u64,
    /// What its offsets count from: 0 is the file, 1 the body of `idat`, and 2 another item.
    pub construction_method: u64,
    /// The entry of `dref` that names its file; zero is this file.
    pub data_reference: u64,
    /// What is added to the offset of each extent.
    pub base_offset: Option<Element<'a>>,
    /// Its pieces.
    pub extents: Vec<ItemExtent<'a>>,
}

/// One piece of an item. A field whose width is zero is absent, and counts as zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct ItemExtent<'a> {
    /// Its offset.
    pub offset: Option<Element<'a>>,
    /// Its length.
    pub length: Option<Element<'a>>,
}

impl ItemLocation<'_> {
    /// The offset of an extent with the base added, and its length.
    pub fn place_of(&self, extent: &ItemExtent<'_>) -> (u64, u64) {
        let number = |field: Option<Element<'_>>| field.and_then(|field| field.number()).unwrap_or(0);
        (number(self.base_offset).saturating_add(number(extent.offset)), number(extent.length))
    }
}

/// The entries of an `iloc` box.
pub fn item_locations<'a>(iloc: &Element<'a>) -> Vec<ItemLocation<'a>> {
    let mut items: Vec<ItemLocation<'a>> = Vec::new();
    for field in iloc.children() {
        let (Name::Word(name), Some(number)) = (field.name(), field.number()) else { continue };
        match (name, items.last_mut()) {
            ("item_id", _) => items.push(ItemLocation { id: number, ..ItemLocation::default() }),
            ("construction_method", Some(item)) => item.construction_method = number,
            ("data_reference", Some(item)) => item.data_reference = number,
            ("base_offset", Some(item)) => item.base_offset = Some(field),
            ("extent_count", Some(item)) if number > 0 => item.extents.push(ItemExtent::default()),
            ("extent_offset", Some(item)) => match item.extents.last_mut() {
                Some(ItemExtent { offset: offset @ None, length: None }) => *offset = Some(field),
                _ => item.extents.push(ItemExtent { offset: Some(field), length: None }),
            },
            ("extent_length", Some(item)) => match item.extents.last_mut() {
                Some(ItemExtent { length: length @ None, .. }) => *length = Some(field),
                _ => item.extents.push(ItemExtent { offset: None, length: Some(field) }),
            },
            _ => {}
        }
    }
    items
}

/// What the offsets of an item count from.
#[derive(Clone, Copy, Debug)]
pub enum ItemHome<'a> {
    /// The start of this file.
    File,
    /// The body of this `idat` box.
    Data(Element<'a>),
    /// Another file, or another item.
    Elsewhere,
}

/// Tells where the items of a `meta` box are.
pub fn item_homes<'a>(meta: &Element<'a>) -> impl Fn(&ItemLocation<'_>) -> ItemHome<'a> + use<'a> {
    let idat = meta.find("idat");
    let entries = meta.find("dinf/dref").into_iter().flat_map(|dref| dref.children()).filter(|child| !child.is_leaf());
    // The lowest flag of a data entry says that it stands for this file.
    let is_this_file: Vec<bool> =
        entries.map(|entry| entry.body().get(3).is_some_and(|flags| flags & 1 == 1)).collect();
    move |item| {
        let is_here = item.data_reference == 0 || is_this_file.get(item.data_reference as usize - 1) == Some(&true);
        match (item.construction_method, idat) {
            (0, _) if is_here => ItemHome::File,
            (1, Some(idat)) => ItemHome::Data(idat),
            _ => ItemHome::Elsewhere,
        }
    }
}
