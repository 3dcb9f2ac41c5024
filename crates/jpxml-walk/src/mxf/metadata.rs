//! The sets of the header metadata, and the values of their properties (ST 377-1, 9).

use std::collections::HashMap;

use super::{Class, Key, Packets, instance_id};
use crate::{Element, Walker};

/// No more references of one property are followed, so that the time stays linear.
const MOST_REFERENCES: usize = 1024;

/// The `value` fields of a property of a set.
pub fn values_of<'a>(set: &Element<'a>, property: &str) -> impl Iterator<Item = Element<'a>> + use<'a> {
    set.find(property).into_iter().flat_map(|property| property.children()).filter(|field| field.name() == "value")
}

/// The first of them.
pub fn value_of<'a>(set: &Element<'a>, property: &str) -> Option<Element<'a>> {
    values_of(set, property).next()
}

/// The number in a property, unless it is negative, which stands for "unknown".
pub fn number_of(set: &Element<'_>, property: &str) -> Option<u64> {
    u64::try_from(value_of(set, property)?.plain_integer()?).ok()
}

/// The rational in a property, if both its parts are above zero.
pub fn rational_of(set: &Element<'_>, property: &str) -> Option<[u32; 2]> {
    let mut parts =
        values_of(set, property).map(|part| u32::try_from(part.plain_integer()?).ok().filter(|own| *own > 0));
    Some([parts.next()??, parts.next()??])
}

/// The label in a property.
pub fn label_of(set: &Element<'_>, property: &str) -> Option<Key> {
    value_of(set, property)?.bytes().try_into().ok().map(Key)
}

/// The sets of the header metadata in the partition at an offset.
pub fn header_sets<'a>(walker: &'a Walker<'a>, partition: u64) -> impl Iterator<Item = Element<'a>> {
    let packets = Packets::at(walker, partition).klvs().skip_while(|(_, klv)| klv.class == Class::Partition);
    let header =
        packets.take_while(|(_, klv)| matches!(klv.class, Class::Fill | Class::Primer | Class::Set | Class::Other));
    header.filter(|(_, klv)| klv.class == Class::Set).map(|(set, _)| set)
}

/// The sets of one partition.
pub(super) struct Sets<'a> {
    all: Vec<Element<'a>>,
    by_id: HashMap<&'a [u8], Element<'a>>,
}

impl<'a> Sets<'a> {
    pub(super) fn read(walker: &'a Walker<'a>, partition: u64) -> Self {
        let all: Vec<_> = header_sets(walker, partition).collect();
        let by_id = all.iter().filter_map(|set| Some((instance_id(set)?, *set))).collect();
        Self { all, by_id }
    }

    pub(super) fn named(&self, name: &'static str) -> impl Iterator<Item = &Element<'a>> {
        self.all.iter().filter(move |set| set.name() == name)
    }

    /// The sets that a property refers to.
    pub(super) fn of(&self, owner: &Element<'a>, property: &str) -> impl Iterator<Item = Element<'a>> + use<'a, '_> {
        values_of(owner, property).take(MOST_REFERENCES).filter_map(|id| self.by_id.get(id.bytes()).copied())
    }
}
