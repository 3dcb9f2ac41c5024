//! Index table segments (ST 377-1, 11).

use std::ops::Range;

use super::{Class, number_of, quotient, rational_of};
use crate::{Element, Walker};

/// An entry has three bytes before its stream offset.
const BEFORE_OFFSET: usize = 3;
const SHORTEST_ENTRY: usize = BEFORE_OFFSET + 8;

const BATCH_HEADER: u64 = 8;

/// The count and the size of the entries of a batch, and the bytes after them.
fn split_batch(bytes: &[u8]) -> Option<(u64, u64, &[u8])> {
    let (count, rest) = bytes.split_first_chunk()?;
    let (size, rows) = rest.split_first_chunk()?;
    Some((u32::from_be_bytes(*count).into(), u32::from_be_bytes(*size).into(), rows))
}

/// Where the entries in a property's value really end. FFmpeg lets their length wrap at 64 KiB.
pub(super) fn true_end(walker: &Walker<'_>, stated: Range<u64>, set_end: u64) -> u64 {
    let Some((count, size, rows)) = split_batch(walker.slice(stated.start..set_end)) else { return stated.end };
    let is_wrapped =
        count * size <= rows.len() as u64 && (BATCH_HEADER + count * size) & 0xFFFF == stated.end - stated.start;
    if is_wrapped { stated.start + BATCH_HEADER + count * size } else { stated.end }
}

/// Where some edit units start in their stream.
#[derive(Clone, Copy)]
pub struct Segment {
    /// The offset of its packet.
    pub offset: u64,
    /// The ID of the stream.
    pub stream: u32,
    /// Edit units a second, if it says.
    pub rate: Option<f64>,
    /// The number of its first edit unit, from 0.
    pub start: u64,
    /// The number of edit units that it states. With a unit size, 0 stands for all.
    pub duration: u64,
    /// The size of each edit unit, or 0 if they have entries.
    pub unit_size: u64,
    /// The offset of the first entry in the file, the number of entries, and the size of one.
    entries: (u64, usize, usize),
}

impl Segment {
    /// `None` if the element is no index table segment.
    pub fn of(element: &Element<'_>) -> Option<Self> {
        element.klv().filter(|klv| klv.class == Class::Index)?;
        let entries = element.find("IndexEntryArray").and_then(|array| {
            let body = array.body_range();
            let end = true_end(element.walker, body.clone(), element.range().end);
            let (count, size, rows) = split_batch(element.walker.slice(body.start..end))?;
            let size = usize::try_from(size).ok().filter(|size| *size >= SHORTEST_ENTRY)?;
            let count = (rows.len() / size).min(count as usize);
            Some((body.start + BATCH_HEADER, count, size))
        });
        let number = |name| number_of(element, name).unwrap_or(0);
        Some(Self {
            offset: element.offset(),
            stream: number("EssenceStreamID") as u32,
            rate: rational_of(element, "IndexEditRate").map(quotient),
            start: number("IndexStartPosition"),
            duration: number("IndexDuration"),
            unit_size: number("EditUnitByteCount"),
            entries: entries.unwrap_or((0, 0, SHORTEST_ENTRY)),
        })
    }

    /// The number of its entries.
    pub fn entry_count(&self) -> u64 {
        self.entries.1 as u64
    }

    /// For each entry, the offset of its stream offset in the file, and that stream offset.
    pub fn entries<'f>(&self, file: &'f [u8]) -> impl Iterator<Item = (u64, u64)> + use<'f> {
        let segment = *self;
        (0..self.entry_count()).filter_map(move |index| segment.entry(file, index))
    }

    /// One of them.
    #[inline]
    pub(super) fn entry(&self, file: &[u8], index: u64) -> Option<(u64, u64)> {
        let (first, _, size) = self.entries;
        let field = (index < self.entry_count()).then(|| first + index * size as u64 + BEFORE_OFFSET as u64)?;
        Some((field, u64::from_be_bytes(*file[field as usize..].first_chunk()?)))
    }
}
