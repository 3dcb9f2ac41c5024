//! The tile-part lengths of TLM (Part 1, A.7.1).

use std::ops::Range;

use crate::marker::{LONGEST_BODY, SOT, TLM};
use crate::{Error, ErrorKind, Segments, Sequence, Token};

/// A segment that would overflow takes this many entries, which fit at any width.
const SAFE_COUNT: usize = 10_000;
/// The Stlm of digital cinema, which suits any reader: Ttlm is there, and Ptlm has 32 bits.
const USUAL_STYLE: u8 = 0x50;

/// What TLM says about one tile-part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// Ttlm or, without that, the place of the entry.
    pub tile: u64,
    /// Ptlm.
    pub length: u64,
}

/// The sizes of the fields in one segment, and the number of its entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    tile_size: usize,
    length_size: usize,
    count: usize,
}

impl Form {
    /// That of a segment with this Stlm and this many entries.
    pub fn new(style: u8, count: usize) -> Self {
        Self { tile_size: usize::from(style >> 4 & 3), length_size: if style & 0x40 == 0 { 2 } else { 4 }, count }
    }

    /// That of a body from Stlm on.
    pub(crate) fn of(body: &[u8]) -> Self {
        let form = Self::new(body.first().copied().unwrap_or(0), 0);
        Self { count: body.len().saturating_sub(1) / form.entry_size(), ..form }
    }

    fn entry_size(self) -> usize {
        self.tile_size + self.length_size
    }

    /// One for these entries, with fields no narrower than its own.
    fn holding(self, entries: &[Entry], is_in_tile_order: bool) -> Self {
        let highest_tile = entries.iter().map(|entry| entry.tile).max().unwrap_or(0);
        let tile_size = match (self.tile_size, highest_tile) {
            (0, _) if is_in_tile_order => 0,
            (0 | 1, ..255) => 1,
            _ => 2,
        };
        let is_wide = entries.iter().any(|entry| entry.length > u16::MAX.into());
        Self { tile_size, length_size: if is_wide { 4 } else { self.length_size }, count: entries.len() }
    }

    /// The body of a segment with this Ztlm, which takes its share of `entries`.
    pub fn body(self, index: u8, entries: &mut impl Iterator<Item = Entry>) -> Vec<u8> {
        let mut body = vec![index, (self.tile_size as u8) << 4 | u8::from(self.length_size == 4) << 6];
        for Entry { tile, length } in entries.take(self.count) {
            body.extend(&tile.to_be_bytes()[8 - self.tile_size..]);
            body.extend(&length.to_be_bytes()[8 - self.length_size..]);
        }
        body
    }
}

/// What the segments of a main header list.
pub fn entries(main: &Segments<'_>) -> Vec<Entry> {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte));
    let mut entries = Vec::new();
    for body in main.list(TLM) {
        let form = Form::of(body);
        for entry in body.get(1..).unwrap_or_default().chunks_exact(form.entry_size()) {
            let (tile, length) = entry.split_at(form.tile_size);
            let tile = if tile.is_empty() { entries.len() as u64 } else { number(tile) };
            entries.push(Entry { tile, length: number(length) });
        }
    }
    entries
}

/// The offset of each tile-part by the TLM of the codestream that starts a range.
pub fn offsets(bytes: &[u8], range: Range<u64>) -> impl Iterator<Item = u64> {
    let mut main = Segments::default();
    let mut offset = range.start;
    for token in Sequence::new(bytes, range).with_prefix(true) {
        let Token::Marker(marker) = token else { break };
        offset = marker.offset;
        match marker.code {
            SOT => break,
            TLM => main.push(marker.into()),
            _ => {}
        }
    }
    entries(&main).into_iter().map(move |entry| {
        let next = offset.saturating_add(entry.length);
        std::mem::replace(&mut offset, next)
    })
}

/// The segments for `entries`, as like the `old` ones as they can be.
///
/// Each keeps its number of entries, and the last takes all the rest. A field grows only if a number needs that.
pub fn forms(old: &[Form], entries: &[Entry]) -> Result<Vec<Form>, Error> {
    if let Some(long) = entries.iter().find(|entry| entry.length > u32::MAX.into()) {
        return Err(ErrorKind::TilePartTooLong(long.tile).into());
    }
    let is_in_tile_order = entries.iter().map(|entry| entry.tile).eq(0..entries.len() as u64);
    let mut forms = Vec::new();
    let mut rest = entries;
    while !rest.is_empty() {
        if forms.len() > u8::MAX.into() {
            return Err(ErrorKind::TooManySegments(TLM).into());
        }
        let model = old.get(forms.len()).or(old.last()).copied().unwrap_or(Form::new(USUAL_STYLE, 0));
        let count = if forms.len() + 1 < old.len() { model.count.clamp(1, rest.len()) } else { rest.len() };
        let mut form = model.holding(&rest[..count], is_in_tile_order);
        if 2 + count * form.entry_size() > LONGEST_BODY {
            form = model.holding(&rest[..SAFE_COUNT], is_in_tile_order);
        }
        rest = &rest[form.count..];
        forms.push(form);
    }
    Ok(forms)
}
