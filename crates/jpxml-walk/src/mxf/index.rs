//! Index table segments (ST 377-1, 11).

use super::{Class, number_of};
use crate::Element;

/// An entry has three bytes before its stream offset.
const BEFORE_OFFSET: usize = 3;
const SHORTEST_ENTRY: usize = BEFORE_OFFSET + 8;

/// Where some edit units start in their stream.
#[derive(Clone, Copy)]
pub struct Segment<'a> {
    /// The segment itself.
    pub element: Element<'a>,
    /// The ID of the stream.
    pub stream: u32,
    /// The number of its first edit unit, from 0.
    pub start: u64,
    /// The number of edit units that it states. With a unit size, 0 stands for all.
    pub duration: u64,
    /// The size of each edit unit, or 0 if they have entries.
    pub unit_size: u64,
    /// The offset of the first entry in the file, the bytes of the entries, and the size of one.
    entries: (u64, &'a [u8], usize),
}

impl<'a> Segment<'a> {
    /// `None` if the element is no index table segment.
    pub fn of(element: &Element<'a>) -> Option<Self> {
        element.klv().filter(|klv| klv.class == Class::Index)?;
        let entries = element.find("IndexEntryArray").and_then(|array| {
            let size = usize::try_from(array.number_at("size")?).ok().filter(|size| *size >= SHORTEST_ENTRY)?;
            let rows = array.body().get(8..)?;
            let count = (rows.len() / size).min(array.number_at("count")? as usize);
            Some((array.body_range().start + 8, &rows[..count * size], size))
        });
        let number = |name| number_of(element, name).unwrap_or(0);
        Some(Self {
            element: *element,
            stream: number("EssenceStreamID") as u32,
            start: number("IndexStartPosition"),
            duration: number("IndexDuration"),
            unit_size: number("EditUnitByteCount"),
            entries: entries.unwrap_or((0, &[], SHORTEST_ENTRY)),
        })
    }

    /// For each entry, the offset of its stream offset in the file, and that stream offset.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (u64, u64)> + use<'a> {
        let (first, rows, size) = self.entries;
        rows.chunks_exact(size).enumerate().map(move |(index, row)| {
            let field = first + (index * size + BEFORE_OFFSET) as u64;
            (field, crate::read::big_endian(&row[BEFORE_OFFSET..SHORTEST_ENTRY]))
        })
    }
}
