//! Bytes to be written, as new bytes and ranges of a source.

use std::ops::Range;

use crate::{lengths, slice, span};

/// One of some [`Pieces`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece<'p> {
    /// Bytes that are not in the source.
    New(&'p [u8]),
    /// A range of the source, which is not empty.
    Source(Range<u64>),
}

/// An ordered list of [`Piece`]s. Ranges that follow each other in the source become one.
///
/// A range takes a few bytes, so that the pieces of a whole movie can wait in a spool file.
#[derive(Clone, Debug, Default)]
pub struct Pieces {
    /// For each piece twice its size, plus 1 for a range, and then its offset or its bytes. Numbers are as in PLT.
    encoded: Vec<u8>,
    /// The last range, which the next may extend.
    open: Range<u64>,
    size: u64,
}

impl Pieces {
    /// The number of bytes that they make.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Adds a range of the source.
    #[inline]
    pub fn copy(&mut self, range: Range<u64>) {
        self.size += span(&range);
        if range.start == self.open.end {
            self.open.end = range.end;
        } else if !range.is_empty() {
            self.close();
            self.open = range;
        }
    }

    /// Adds new bytes.
    pub fn push(&mut self, bytes: &[u8]) {
        self.close();
        self.size += bytes.len() as u64;
        lengths::encode(2 * bytes.len() as u64, &mut self.encoded);
        self.encoded.extend(bytes);
    }

    /// Adds other pieces of the same source.
    pub fn append(&mut self, later: &Self) {
        if !later.encoded.is_empty() {
            self.close();
            self.encoded.extend(&later.encoded);
        }
        self.size += later.size - span(&later.open);
        self.copy(later.open.clone());
    }

    fn close(&mut self) {
        let range = std::mem::take(&mut self.open);
        if !range.is_empty() {
            lengths::encode(2 * span(&range) + 1, &mut self.encoded);
            lengths::encode(range.start, &mut self.encoded);
        }
    }

    /// Each in its turn.
    pub fn iter(&self) -> impl Iterator<Item = Piece<'_>> {
        let open = if self.open.is_empty() { None } else { Some(Piece::Source(self.open.clone())) };
        Self::decode(&self.encoded).chain(open)
    }

    /// Their form for a spool file.
    pub fn encode(mut self) -> Vec<u8> {
        self.close();
        self.encoded
    }

    /// Reads what [`Pieces::encode`] gave.
    pub fn decode(mut rest: &[u8]) -> impl Iterator<Item = Piece<'_>> {
        fn take_number(rest: &mut &[u8]) -> Option<u64> {
            let code = lengths::split(rest).next()?;
            *rest = &rest[code.len()..];
            Some(lengths::decode(code))
        }
        std::iter::from_fn(move || {
            let head = take_number(&mut rest)?;
            let size = head / 2;
            if head % 2 == 0 {
                return rest.split_off(..size as usize).map(Piece::New);
            }
            take_number(&mut rest).map(|start| Piece::Source(start..start + size))
        })
    }

    /// What turns `range` of `source` into these pieces: ascending ranges of it, each with the bytes to put there.
    ///
    /// If each gets as many bytes as it has, nothing moves. A piece that is out of order is copied.
    pub fn replacements(&self, source: &[u8], range: Range<u64>) -> Vec<(Range<u64>, Vec<u8>)> {
        let mut replacements = Vec::new();
        let mut position = range.start;
        let mut new = Vec::new();
        for piece in self.iter() {
            match piece {
                Piece::Source(kept) if position <= kept.start && kept.end <= range.end => {
                    replacements.push((position..kept.start, std::mem::take(&mut new)));
                    position = kept.end;
                }
                Piece::Source(moved) => new.extend(slice(source, moved)),
                Piece::New(bytes) => new.extend(bytes),
            }
        }
        replacements.push((position..range.end, new));
        replacements.retain(|(old, new)| !old.is_empty() || !new.is_empty());
        replacements
    }
}
