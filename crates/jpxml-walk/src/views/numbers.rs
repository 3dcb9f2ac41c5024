//! The numbers of a box or a marker, by the names that their layouts give them.

use crate::{Children, Element, FourCc, Kind, Name};

/// A numeric field.
#[derive(Clone, Copy, Default)]
pub struct Number {
    /// Its element name.
    pub name: &'static str,
    /// Its stored bits.
    pub value: u64,
    /// Where it is in the file.
    pub offset: u64,
}

impl Number {
    /// The same place, for a part of the value that has a meaning of its own.
    #[inline]
    pub fn part(self, name: &'static str, value: u64) -> Self {
        Self { name, value, ..self }
    }

    /// Its value as a four-character code.
    pub fn code(self) -> FourCc {
        FourCc((self.value as u32).to_be_bytes())
    }
}

/// The iterator of [`Element::numbers`].
pub struct Numbers<'a> {
    start: u64,
    outer: Children<'a>,
    group: Option<Children<'a>>,
    place: Option<u64>,
}

impl Iterator for Numbers<'_> {
    type Item = Number;

    fn next(&mut self) -> Option<Number> {
        loop {
            let child = match self.group.as_mut().and_then(Iterator::next) {
                Some(child) => child,
                None => self.outer.next()?,
            };
            match (child.name(), child.number()) {
                (Name::Word(name), Some(value)) if child.offset() >= self.start => {
                    return Some(Number { name, value, offset: self.place.unwrap_or(child.offset()) });
                }
                _ if child.kind() == Kind::Group => self.group = Some(child.children()),
                _ => {}
            }
        }
    }
}

impl<'a> Numbers<'a> {
    #[inline]
    pub(crate) fn of(element: &Element<'a>) -> Self {
        Self { start: element.body_range().start, outer: element.children(), group: None, place: None }
    }

    /// Gives them all one offset, for a box that is put together and so has no place in the file.
    pub fn placed_at(self, place: Option<u64>) -> Self {
        Self { place, ..self }
    }

    /// The next fields with these names, which must be in file order. `None` if the element ends first.
    pub fn named<const N: usize>(&mut self, names: [&str; N]) -> Option<[Number; N]> {
        let mut found = [Number::default(); N];
        for (slot, name) in found.iter_mut().zip(names) {
            *slot = self.find(|field| field.name == name)?;
        }
        Some(found)
    }

    /// Each round of a repeated list of fields.
    pub fn rows<const N: usize>(mut self, names: [&'static str; N]) -> impl Iterator<Item = [Number; N]> {
        std::iter::from_fn(move || self.named(names))
    }
}
