//! Replacements of byte ranges.

use std::ops::Range;

use jpxml_codestream::Pieces;
pub(crate) use jpxml_codestream::span;

/// New bytes for a range of a file. Either may be empty.
#[derive(Clone, Debug)]
pub(crate) struct Splice {
    pub(crate) range: Range<u64>,
    pub(crate) bytes: Vec<u8>,
    /// Room after the bytes, which is filled later. Only an edited document can leave it.
    pub(crate) gap: u64,
}

impl Splice {
    pub(crate) fn new(range: Range<u64>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { range, bytes: bytes.into(), gap: 0 }
    }

    pub(crate) fn gap(range: Range<u64>, gap: u64) -> Self {
        Self { range, bytes: Vec::new(), gap }
    }

    /// Puts as many new bytes in the place of old ones.
    pub(crate) fn patch(offset: u64, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self::new(offset..offset + bytes.len() as u64, bytes)
    }

    /// Gives the big-endian number in a range a new value.
    pub(crate) fn number(range: Range<u64>, value: u64) -> Self {
        Self::patch(range.start, &value.to_be_bytes()[8 - span(&range) as usize..])
    }

    pub(crate) fn growth(&self) -> i64 {
        (self.bytes.len() as u64 + self.gap) as i64 - span(&self.range) as i64
    }
}

/// The size of a range once these splices have been made in it.
pub(crate) fn size_after<'a>(range: &Range<u64>, splices: impl IntoIterator<Item = &'a Splice>) -> u64 {
    span(range).saturating_add_signed(splices.into_iter().map(Splice::growth).sum())
}

/// Puts splices in file order. Insertions at one offset keep their order.
pub(crate) fn sort(splices: &mut [Splice]) {
    splices.sort_by_key(|splice| (splice.range.start, splice.range.end));
}

/// A range of a file with sorted splices made in it.
pub(crate) fn spliced(file: &[u8], range: Range<u64>, splices: &[Splice]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut position = range.start as usize;
    for splice in splices {
        bytes.extend(&file[position..splice.range.start as usize]);
        bytes.extend(&splice.bytes);
        position = splice.range.end as usize;
    }
    bytes.extend(&file[position..range.end as usize]);
    bytes
}

/// Adds a range to `pieces`, with those of the sorted `splices` made that lie in it.
pub(crate) fn copy_spliced(pieces: &mut Pieces, range: Range<u64>, splices: &[Splice]) {
    let mut position = range.start;
    for splice in splices.iter().filter(|splice| range.contains(&splice.range.start)) {
        pieces.copy(position..splice.range.start);
        pieces.push(&splice.bytes);
        position = splice.range.end;
    }
    pieces.copy(position..range.end);
}

/// Leads from the offsets of a file back to those that it had before some splices.
pub(crate) struct Origins(Vec<(Range<u64>, Range<u64>)>);

impl Origins {
    pub(crate) fn of(splices: &[Splice]) -> Self {
        let mut shift = 0;
        let mut resized = Vec::new();
        for splice in splices.iter().filter(|splice| splice.growth() != 0) {
            let start = splice.range.start.saturating_add_signed(shift);
            resized.push((start..start + splice.bytes.len() as u64, splice.range.clone()));
            shift += splice.growth();
        }
        Self(resized)
    }

    /// New bytes have the offset of those that they replaced.
    pub(crate) fn before(&self, offset: u64) -> u64 {
        match self.0[..self.0.partition_point(|(new, _)| new.start <= offset)].last() {
            Some((new, old)) if offset < new.end => old.start,
            Some((new, old)) => old.end + (offset - new.end),
            None => offset,
        }
    }
}
