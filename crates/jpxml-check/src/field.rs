//! The numbers of a box or a marker, by the names that their layouts give them.

use std::ops::RangeInclusive;

use jpxml_walk::{Children, Element, FourCc, Kind, Name};

use crate::log::Log;
use crate::rules::Rule;

/// A number, with its name and place.
#[derive(Clone, Copy, Default)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) value: u64,
    pub(crate) offset: u64,
}

impl Field {
    /// Reports a value outside `allowed`, and says whether it is inside.
    pub(crate) fn require(self, log: &mut Log, rule: &'static Rule, allowed: RangeInclusive<u64>) -> bool {
        let Self { name, value, offset } = self;
        let is_allowed = allowed.contains(&value);
        match allowed.into_inner() {
            _ if is_allowed => {}
            (least, most) if least == most => report!(log, *rule, offset, "{name} is {value}; expected {least}"),
            (least, u64::MAX) => report!(log, *rule, offset, "{name} is {value}; expected at least {least}"),
            (least, most) => report!(log, *rule, offset, "{name} is {value}; expected {least} to {most}"),
        }
        is_allowed
    }

    pub(crate) fn require_one_of(self, log: &mut Log, rule: &'static Rule, allowed: &[u64]) {
        if !allowed.contains(&self.value) {
            report!(log, *rule, self.offset, "{} is {}; expected one of {allowed:?}", self.name, self.value);
        }
    }

    /// Reports a value that has any of the `reserved` bits.
    pub(crate) fn require_clear(self, log: &mut Log, rule: &'static Rule, reserved: u64) {
        let Self { name, value, offset } = self;
        if value & reserved != 0 {
            report!(log, *rule, offset, "{name} is 0x{value:02X}; expected the bits 0x{reserved:02X} clear");
        }
    }

    /// Reports an index that is not one of the `count` things that are numbered from 0.
    pub(crate) fn require_index(self, log: &mut Log, rule: &'static Rule, count: u64, things: &str) {
        let Self { name, value, offset } = self;
        if value >= count {
            report!(log, *rule, offset, "{name} is {value}; expected less than {count}, the number of {things}");
        }
    }

    /// The same place, for a part of the value that has a meaning of its own.
    pub(crate) fn part(self, name: &'static str, value: u64) -> Self {
        Self { name, value, ..self }
    }

    pub(crate) fn code(self) -> FourCc {
        FourCc((self.value as u32).to_be_bytes())
    }
}

/// The numbers of an element and of its groups, in file order, without XLBox.
pub(crate) fn fields<'a>(element: &Element<'a>) -> Fields<'a> {
    Fields { start: element.body_range().start, outer: element.children(), group: None }
}

pub(crate) struct Fields<'a> {
    start: u64,
    outer: Children<'a>,
    group: Option<Children<'a>>,
}

impl Iterator for Fields<'_> {
    type Item = Field;

    fn next(&mut self) -> Option<Field> {
        loop {
            let child = match self.group.as_mut().and_then(Iterator::next) {
                Some(child) => child,
                None => self.outer.next()?,
            };
            match (child.name(), child.number()) {
                (Name::Word(name), Some(value)) if child.offset() >= self.start => {
                    return Some(Field { name, value, offset: child.offset() });
                }
                _ if child.kind() == Kind::Group => self.group = Some(child.children()),
                _ => {}
            }
        }
    }
}

impl Fields<'_> {
    /// The next fields with these names, which must be in file order. `None` if the element ends first.
    pub(crate) fn named<const N: usize>(&mut self, names: [&str; N]) -> Option<[Field; N]> {
        let mut found = [Field::default(); N];
        for (slot, name) in found.iter_mut().zip(names) {
            *slot = self.find(|field| field.name == name)?;
        }
        Some(found)
    }

    /// Each round of a repeated list of fields.
    pub(crate) fn rows<const N: usize>(mut self, names: [&'static str; N]) -> impl Iterator<Item = [Field; N]> {
        std::iter::from_fn(move || self.named(names))
    }
}

/// The first number with this name.
pub(crate) fn field(element: &Element<'_>, name: &str) -> Option<Field> {
    fields(element).find(|field| field.name == name)
}

/// The type of a box.
pub(crate) fn box_type(element: &Element<'_>) -> Option<[u8; 4]> {
    if let Name::Box(code) = element.name() { Some(code.0) } else { None }
}

/// The boxes among the children of an element, with their types.
pub(crate) fn child_boxes<'a>(parent: &Element<'a>) -> impl Iterator<Item = ([u8; 4], Element<'a>)> + use<'a> {
    parent.children().filter_map(|child| Some((box_type(&child)?, child)))
}

/// The big-endian number of `size` bytes at `at`, in data that has no layout.
pub(crate) fn number_in(bytes: &[u8], at: usize, size: usize) -> Option<u64> {
    Some(bytes.get(at..)?.get(..size)?.iter().fold(0, |number, byte| number << 8 | u64::from(*byte)))
}
