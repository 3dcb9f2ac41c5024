//! Joins a frame that DICOM stores in several items (PS3.5, A.4).

use std::ops::Range;

use jpxml_codestream::marker::{CODESTREAM_START, EOC};
use jpxml_codestream::span;

use super::whole_at;
use crate::pictures::{Embedded, Source, embedded_in, join};
use crate::{Input, SIGNATURE_BOX};

/// (FFFE,E000), which a little-endian length of four bytes follows.
const ITEM_TAG: &[u8] = b"\xFE\xFF\x00\xE0";
const ITEM_HEADER_SIZE: u64 = 8;

/// The value of the item whose header is at an offset, as far as the file has it.
fn item_at(bytes: &[u8], offset: u64) -> Option<Range<u64>> {
    let length = u32::from_le_bytes(*bytes.get(offset as usize..)?.strip_prefix(ITEM_TAG)?.first_chunk()?);
    let start = offset + ITEM_HEADER_SIZE;
    Some(start..(start + u64::from(length)).min(bytes.len() as u64))
}

/// The value that begins at `start`, and those after it up to the next image. None if no item begins there.
pub(super) fn of_frame(input: &Input<'_>, start: u64) -> Vec<Range<u64>> {
    let bytes = input.bytes();
    let first = start.checked_sub(ITEM_HEADER_SIZE).and_then(|offset| item_at(bytes, offset));
    let next = |item: &Range<u64>| {
        input.visit(item.end);
        let next = item_at(bytes, item.end)?;
        let value = &bytes[next.start as usize..];
        if value.starts_with(CODESTREAM_START) || value.starts_with(SIGNATURE_BOX) { None } else { Some(next) }
    };
    std::iter::successors(first, next).collect()
}

/// A JP2 file or a codestream that lies in several items.
#[derive(Debug)]
pub struct Joined {
    /// Its bytes, in order.
    pub pieces: Vec<Range<u64>>,
    /// Those of its codestream.
    pub(crate) codestream: Vec<Range<u64>>,
    /// A copy of the body of its `jp2h`, which may itself lie in several items.
    pub(crate) header: Option<Vec<u8>>,
}

impl Joined {
    /// `None` if the values are cut short. As in a box, a codestream with damage inside is whole if it ends with EOC.
    pub(super) fn of(input: &Input<'_>, items: &[Range<u64>]) -> Option<Self> {
        let copy = Input::from_vec(join(input, &part_of(items, 0..Source::MOST_JOINED)));
        let copied = 0..copy.bytes().len() as u64;
        let size = whole_at(&copy, copied.clone()).map(|whole| whole.end).or_else(|| size_by_eoc(input, items))?;
        let Embedded { range, jp2h, .. } = embedded_in(&copy, 0..size.min(copied.end)).into_iter().next()?;
        // A codestream that is too large to copy goes on after the copy.
        let end = if range.end == copied.end { size } else { range.end };
        Some(Self {
            pieces: part_of(items, 0..size),
            codestream: part_of(items, range.start..end),
            header: jp2h.map(|body| join(&copy, &[body])),
        })
    }

    /// Its bytes in one piece; `None` if they are more than [`Source::MOST_JOINED`].
    pub fn bytes(&self, input: &Input<'_>) -> Option<Vec<u8>> {
        let size: u64 = self.pieces.iter().map(span).sum();
        if size > Source::MOST_JOINED { None } else { Some(join(input, &self.pieces)) }
    }
}

/// The size of the values up to the EOC that ends them. One byte may follow that, as an item has an even length.
fn size_by_eoc(input: &Input<'_>, items: &[Range<u64>]) -> Option<u64> {
    let size: u64 = items.iter().map(span).sum();
    let ends_at = |end: &u64| join(input, &part_of(items, end.saturating_sub(2)..*end)) == EOC.to_be_bytes();
    [size, size.saturating_sub(1)].into_iter().find(ends_at)
}

/// The ranges of the file that hold a range of the joined values.
fn part_of(items: &[Range<u64>], wanted: Range<u64>) -> Vec<Range<u64>> {
    let mut pieces = Vec::new();
    let mut position = 0;
    for item in items {
        let [start, end] = [wanted.start, wanted.end].map(|offset| offset.saturating_sub(position).min(span(item)));
        if start < end {
            pieces.push(item.start + start..item.start + end);
        }
        position += span(item);
    }
    pieces
}
