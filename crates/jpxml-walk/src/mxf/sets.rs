//! The items of a local set, and the primer that gives their tags a meaning (ST 377-1, 9.2 and 9.3).

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Header, Key, read_ber};
use crate::element::Shape;
use crate::layout::mxf::{Property, property_with_item, property_with_tag};
use crate::{Defect, DefectKind, Element, Event, Walker};

const TAG_SIZE: u64 = 2;
const INSTANCE_ID: u16 = 0x3C0A;

/// What is known about a property without reading its value.
#[derive(Clone, Copy)]
pub struct Tagged {
    /// Its local tag.
    pub tag: u16,
    /// The size of its length, if that is in BER.
    pub ber: Option<u8>,
    /// `None` if it is unknown.
    pub layout: Option<&'static Property>,
}

impl Tagged {
    /// The size of its tag and its length.
    pub fn header_size(&self) -> u64 {
        TAG_SIZE + self.ber.map_or(2, u64::from)
    }

    /// Reads the item that starts a range, and gives its end.
    fn read(walker: &Walker<'_>, range: Range<u64>, has_ber: bool) -> Option<(Self, u64)> {
        let (tag, rest) = walker.slice(range.clone()).split_first_chunk()?;
        let (ber, size) = match has_ber {
            true => read_ber(rest).map(|(ber, size)| (Some(ber), size))?,
            false => (None, u16::from_be_bytes(*rest.first_chunk()?).into()),
        };
        let tagged = Self { tag: u16::from_be_bytes(*tag), ber, layout: None };
        let end = range.start + tagged.header_size() + size;
        if end <= range.end { Some((tagged, end)) } else { None }
    }
}

/// The known properties of one primer, by their tags.
type Primer = HashMap<u16, &'static Property>;

/// The primer that was read last, with its offset.
#[derive(Default)]
pub(crate) struct PrimerCache(Mutex<Option<(u64, Arc<Primer>)>>);

impl PrimerCache {
    fn get(&self, bytes: &[u8], offset: u64) -> Arc<Primer> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|(known, _)| *known != offset);
        Arc::clone(&last.get_or_insert_with(|| (offset, Arc::new(read_primer(bytes, offset)))).1)
    }
}

fn read_primer(bytes: &[u8], offset: u64) -> Primer {
    let value = Header::at(bytes, offset).map_or(0..0, |header| header.value());
    let entries = bytes.get(value.start as usize + 8..value.end.min(bytes.len() as u64) as usize).unwrap_or_default();
    let known = |&[high, low, key @ ..]: &[u8; 18]| {
        let key = Some(Key(key)).filter(Key::is_smpte)?;
        Some((u16::from_be_bytes([high, low]), property_with_item(key.item())?))
    };
    entries.as_chunks().0.iter().take(1 << 16).filter_map(known).collect()
}

/// The children of a local set.
pub(crate) struct Properties<'a> {
    walker: &'a Walker<'a>,
    rest: Range<u64>,
    has_ber: bool,
    is_cut: bool,
    primer: Option<Arc<Primer>>,
    pending: Option<Defect>,
    /// The end of entries that their property's length leaves out.
    overflow_end: u64,
}

impl<'a> Properties<'a> {
    pub(super) fn new(set: &Element<'a>, primer: Option<u64>) -> Self {
        let walker = set.walker;
        Self {
            walker,
            rest: set.body_range(),
            has_ber: set.key().is_some_and(|key| key.has_ber_lengths()),
            is_cut: set.missing() > 0,
            primer: primer.map(|offset| walker.primers.get(walker.bytes, offset)),
            pending: None,
            overflow_end: 0,
        }
    }
}

impl<'a> Iterator for Properties<'a> {
    type Item = Event<'a>;

    fn next(&mut self) -> Option<Event<'a>> {
        if self.rest.is_empty() {
            return self.pending.take().map(Event::Defect);
        }
        let start = self.rest.start;
        if start < self.overflow_end {
            self.rest.start = self.overflow_end;
            return Some(Event::Element(Element::payload(self.walker, "content", start..self.overflow_end)));
        }
        self.walker.input.visit(start);
        let Some((mut tagged, end)) = Tagged::read(self.walker, self.rest.clone(), self.has_ber) else {
            if !self.is_cut {
                self.pending = Some(Defect::new(DefectKind::PropertyCut, start, self.rest.end - start, 0));
            }
            return Some(Event::Element(Element::payload(self.walker, "content", std::mem::take(&mut self.rest))));
        };
        let in_primer = self.primer.as_ref().and_then(|primer| primer.get(&tagged.tag).copied());
        tagged.layout = in_primer.or_else(|| property_with_tag(tagged.tag));
        self.rest.start = end;
        let name = tagged.layout.map_or("property", |layout| layout.name);
        if name == "IndexEntryArray" {
            self.overflow_end = super::index::true_end(self.walker, start + tagged.header_size()..end, self.rest.end);
        }
        Some(Event::Element(Element::new(self.walker, name, start..end, Shape::Property(tagged))))
    }
}

/// The `InstanceID` of a packet that reads as a local set, whether or not its key is known.
pub fn instance_id<'a>(set: &Element<'a>) -> Option<&'a [u8]> {
    Properties::new(set, None).find_map(|event| match event {
        Event::Element(item) if item.tagged()?.tag == INSTANCE_ID => Some(item.body()),
        _ => None,
    })
}
