//! The elements of a TIFF or JPEG XR file.

use std::ops::Range;

use super::tag::XMP;
use super::{Dialect, Entry};
use crate::element::Shape;
use crate::layout::{Form, Role};
use crate::read::bytes_field;
use crate::value::MAX_NUL;
use crate::{Defect, Element, Event, Name, Walker};

/// A longer run of bytes is a block of another format, such as an ICC profile, and so a payload.
const LONGEST_BYTE_VALUE: u64 = 256;

/// The elements that have children.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Region {
    Header,
    Directory,
    Entry,
    Values {
        tag: u16,
        value_type: u16,
    },
    /// A strip or a tile of JPEG 2000, which is read as in a movie.
    Picture,
}

/// Reads the children of the root or of a [`Region`].
pub(crate) struct RegionChildren<'a> {
    walker: &'a Walker<'a>,
    dialect: Dialect,
    rest: Range<u64>,
    /// Integer fields that come first, with their sizes.
    fields: &'static [(&'static str, u64)],
    then: Then<'a>,
}

enum Then<'a> {
    Regions(&'a [(Range<u64>, Option<Region>)], &'a [Defect]),
    Entries,
    /// Values up to an offset; any bytes after it are the unused part of an entry.
    Values(Entry, u64, Role),
    Number(&'static str),
}

impl Then<'_> {
    fn values(entry: Entry, end: u64) -> Self {
        let role = match entry {
            _ if entry.holds_offsets() => Role::Offset,
            _ if entry.holds_byte_counts() => Role::Length,
            _ => Role::Plain,
        };
        Self::Values(entry, end, role)
    }
}

impl<'a> RegionChildren<'a> {
    pub(crate) fn of_file(walker: &'a Walker<'a>) -> Self {
        let survey = walker.survey();
        let then = Then::Regions(&survey.regions, &survey.defects);
        Self { walker, dialect: survey.dialect, rest: 0..walker.bytes.len() as u64, fields: &[], then }
    }

    pub(crate) fn of(parent: &Element<'a>, part: Region) -> Self {
        let (walker, rest) = (parent.walker, parent.body_range());
        let dialect = walker.survey().dialect;
        walker.input.visit(rest.start);
        let (fields, then): (&[_], _) = match part {
            Region::Header if dialect.big => {
                (&[("byte_order", 2), ("version", 2), ("offset_size", 2), ("reserved", 2)], Then::Number("first_ifd"))
            }
            Region::Header => (&[("byte_order", 2), ("version", 2)], Then::Number("first_ifd")),
            Region::Directory if dialect.big => (&[("num_entries", 8)], Then::Entries),
            Region::Directory => (&[("num_entries", 2)], Then::Entries),
            Region::Entry => {
                let entry = dialect.entry(walker.bytes, parent.offset);
                let inline = || Then::values(entry, entry.slot + entry.size());
                let then = entry.value_offset.map_or_else(inline, |_| Then::Number("value_offset"));
                (if dialect.big { &[("type", 2), ("count", 8)] } else { &[("type", 2), ("count", 4)] }, then)
            }
            Region::Values { tag, value_type } => {
                walker.input.prefetch(rest.clone());
                let entry = Entry { offset: 0, tag, value_type, count: parent.size, slot: 0, value_offset: None };
                (&[], Then::values(entry, rest.end))
            }
            Region::Picture => unreachable!("a picture is a fragment or data"),
        };
        Self { walker, dialect, rest, fields, then }
    }

    fn take(&mut self, size: u64) -> Range<u64> {
        let start = self.rest.start;
        self.rest.start = self.rest.end.min(start + size);
        start..self.rest.start
    }

    fn bytes(&mut self, name: &'static str, size: u64, form: Form) -> Element<'a> {
        bytes_field(self.walker, name, self.take(size), form)
    }

    fn number(&mut self, name: &'static str, size: u64, form: Form) -> Element<'a> {
        let range = self.take(size);
        let size = range.end - range.start;
        let stored = self.dialect.number(self.walker.bytes, range.start, size).unwrap_or(0);
        let role = match &self.then {
            _ if matches!(name, "first_ifd" | "next" | "value_offset") => Role::Offset,
            Then::Values(_, _, role) if name == "value" => *role,
            _ => Role::Plain,
        };
        Element::new(self.walker, name, range, Shape::Number { stored, bits: size as u8 * 8, form, role })
    }

    /// One value. A rational is two integers, and a float stays in hex so that no bit changes.
    fn value(&mut self, entry: &Entry, end: u64) -> Element<'a> {
        let left = end - self.rest.start;
        if self.rest.start % (1 << 16) < 8 {
            self.walker.input.visit(self.rest.start);
        }
        match entry.value_type {
            1 | 7 if entry.tag == XMP => self.bytes("value", left, Form::Xml),
            1 | 6 | 7 if entry.count > LONGEST_BYTE_VALUE => self.bytes("value", left, Form::Payload),
            2 | 129 => {
                let text = self.walker.slice(self.rest.start..end);
                let first_nul = memchr::memchr(0, &text[..text.len().min(8 << 20)]).unwrap_or(text.len());
                let zeros = text[first_nul..].iter().take(MAX_NUL).take_while(|byte| **byte == 0).count();
                self.bytes("value", (first_nul + zeros) as u64, Form::Text)
            }
            7 => self.bytes("value", left, Form::Hex),
            11 | 12 => self.bytes("value", entry.value_size(), Form::Hex),
            5 => self.number("value", 4, Form::Unsigned),
            10 => self.number("value", 4, Form::Signed),
            6 | 8 | 9 | 17 => self.number("value", entry.value_size(), Form::Signed),
            _ => self.number("value", entry.value_size(), Form::Unsigned),
        }
    }

    fn region(&mut self, regions: &'a [(Range<u64>, Option<Region>)]) -> Element<'a> {
        let next_start = regions.first().map_or(self.rest.end, |(range, _)| range.start);
        if next_start > self.rest.start {
            return self.bytes("content", next_start - self.rest.start, Form::Payload);
        }
        let (range, part) = regions[0].clone();
        if let Then::Regions(regions, _) = &mut self.then {
            regions.split_off_first();
        }
        self.rest.start = range.end;
        match part {
            Some(Region::Picture) if self.walker.expand.samples => self.walker.fragment_at(range),
            None | Some(Region::Picture) => Element::payload(self.walker, "data", range),
            Some(part @ Region::Header) => Element::new(self.walker, "header", range, Shape::Tiff(part)),
            Some(part @ Region::Directory) => Element::new(self.walker, "ifd", range, Shape::Tiff(part)),
            Some(part) => Element::new(self.walker, "values", range, Shape::Tiff(part)),
        }
    }
}

impl<'a> Iterator for RegionChildren<'a> {
    type Item = Event<'a>;

    fn next(&mut self) -> Option<Event<'a>> {
        let left = self.rest.end - self.rest.start;
        if left == 0 {
            let Then::Regions(_, defects) = &mut self.then else { return None };
            return defects.split_off_first().copied().map(Event::Defect);
        }
        Some(Event::Element(match (self.fields.split_off_first(), &self.then) {
            (Some(&(name @ "byte_order", size)), _) => self.bytes(name, size, Form::Text),
            (Some(&(name, size)), _) => self.number(name, size, Form::Unsigned),
            (None, &Then::Regions(regions, _)) => self.region(regions),
            (None, Then::Entries) if left >= self.dialect.entry_size() => {
                let range = self.take(self.dialect.entry_size());
                let name = Name::Tag(self.dialect.number(self.walker.bytes, range.start, 2).unwrap_or(0) as u16);
                Element { name, ..Element::new(self.walker, "", range, Shape::Tiff(Region::Entry)) }
            }
            (None, Then::Entries) => self.number("next", self.dialect.offset_size(), Form::Unsigned),
            (None, &Then::Number(name)) => self.number(name, self.dialect.offset_size(), Form::Unsigned),
            (None, &Then::Values(entry, end, _)) if self.rest.start < end => self.value(&entry, end),
            (None, Then::Values(..)) => self.bytes("content", left, Form::Hex),
        }))
    }
}
