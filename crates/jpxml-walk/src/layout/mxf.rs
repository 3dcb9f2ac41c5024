//! The form in which the layouts of MXF are written, and how one is found.
//!
//! A key is known by its item: its last eight bytes, as one number. Names are the symbols of the SMPTE registers.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use super::Item;
use crate::layouts::mxf::{FAMILIES, PACKS};

pub(crate) const UTF_16_NAME: &str = "UTF-16";

/// The fields of the packets whose keys share a layout.
pub struct PackLayout {
    /// What the standard calls them.
    pub title: &'static str,
    /// The standard.
    pub source: &'static str,
    /// The name and the item of each key.
    pub keys: &'static [(&'static str, u64)],
    /// What follows the length.
    pub items: &'static [Item],
}

/// Local sets that belong together, with the properties that they bring. Any set is read with every property.
pub struct Family {
    /// What they are.
    pub title: &'static str,
    /// The standards that define them.
    pub source: &'static str,
    /// The name and the item of each set's key.
    pub sets: &'static [(&'static str, u64)],
    /// Their properties.
    pub properties: &'static [Property],
}

/// One item of a local set.
pub struct Property {
    /// The element name.
    pub name: &'static str,
    /// Its static tag, or 0 if only a primer gives it one.
    pub tag: u16,
    /// The item of its key.
    pub item: u64,
    /// What it holds.
    pub value: &'static ValueType,
}

/// What a property holds.
pub struct ValueType {
    /// A name for the reference pages.
    pub name: &'static str,
    /// Whether each `value` is the `InstanceID` of a set that must be in the same header.
    pub is_reference: bool,
    /// Its fields.
    pub items: &'static [Item],
}

pub(crate) const fn set(name: &'static str, item: u64) -> (&'static str, u64) {
    (name, item)
}

pub(crate) const fn property(name: &'static str, tag: u16, item: u64, value: &'static ValueType) -> Property {
    Property { name, tag, item, value }
}

/// The layouts of the packets that are not local sets.
pub fn packs() -> impl Iterator<Item = &'static PackLayout> {
    PACKS.iter().copied().flatten()
}

/// The layouts of the local sets.
pub fn families() -> impl Iterator<Item = &'static Family> {
    FAMILIES.iter().copied().flatten()
}

/// Every property.
pub fn properties() -> impl Iterator<Item = &'static Property> {
    families().flat_map(|family| family.properties)
}

struct LayoutIndex {
    packs: HashMap<u64, (&'static str, &'static PackLayout)>,
    sets: HashMap<u64, &'static str>,
    by_item: HashMap<u64, &'static Property>,
    by_tag: HashMap<u16, &'static Property>,
    in_utf16: HashSet<&'static str>,
}

static INDEX: LazyLock<LayoutIndex> = LazyLock::new(|| LayoutIndex {
    packs: packs().flat_map(|pack| pack.keys.iter().map(move |(name, item)| (*item, (*name, pack)))).collect(),
    sets: families().flat_map(|family| family.sets).map(|(name, item)| (*item, *name)).collect(),
    by_item: properties().map(|property| (property.item, property)).collect(),
    by_tag: properties().filter(|property| property.tag != 0).map(|property| (property.tag, property)).collect(),
    in_utf16: &names_of_properties(true) - &names_of_properties(false),
});

fn names_of_properties(is_utf16: bool) -> HashSet<&'static str> {
    properties().filter(|own| (own.value.name == UTF_16_NAME) == is_utf16).map(|own| own.name).collect()
}

pub(crate) fn pack_layout(item: u64) -> Option<(&'static str, &'static PackLayout)> {
    INDEX.packs.get(&item).copied()
}

pub(crate) fn set_name(item: u64) -> Option<&'static str> {
    INDEX.sets.get(&item).copied()
}

pub(crate) fn property_with_item(item: u64) -> Option<&'static Property> {
    INDEX.by_item.get(&item).copied()
}

/// Whether every property with this name holds text in UTF-16.
pub fn holds_utf16(name: &str) -> bool {
    INDEX.in_utf16.contains(name)
}

pub(crate) fn property_with_tag(tag: u16) -> Option<&'static Property> {
    INDEX.by_tag.get(&tag).copied()
}
