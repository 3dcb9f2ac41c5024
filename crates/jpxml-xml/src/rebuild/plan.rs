//! The file to be written, as a list of pieces. Large ones are only referred to until then.

use std::ops::Range;

use jpxml_walk::Input;

use crate::Error;
use crate::output::{Scratch, Spool};

/// Where the bytes of a piece come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    /// The store of headers, fields and small payloads.
    Literal,
    /// The source file.
    Source,
    /// Base64 in the document, in whole groups of four with nothing between them.
    Base64,
    /// The same, with white space between the digits.
    SpacedBase64,
    /// An excerpt, by the offsets that it was expected to have.
    Expected,
    /// An excerpt that was put aside.
    Aside,
    /// Nowhere: they fill the room between the parts of a TIFF file.
    Zeros,
    /// The caller, who writes them into the finished file.
    Gap,
    /// The caller too, from the source.
    LeftToCopy,
}

/// A stretch of the file.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) origin: Origin,
    pub(super) from: Range<u64>,
    /// The size of the output.
    pub(super) size: u64,
}

/// Bytes of a file that are left for the caller to write.
#[derive(Clone, Debug)]
pub struct Gap {
    /// Where they go.
    pub range: Range<u64>,
    /// Their offset in the source; `None` for an element named `gap`.
    pub source: Option<u64>,
}

/// The place of literal bytes that may be changed later.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slot(pub(super) u64);

/// A place in both files.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) new: u64,
    /// Only from an `offset` attribute.
    pub(super) old: Option<u64>,
}

/// An integer field of at most 8 bytes that is in the plan, and can still be changed.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) value: u64,
    pub(super) size: u8,
    pub(super) is_little_endian: bool,
    pub(super) slot: Slot,
    pub(super) place: Place,
}

impl Number {
    pub(super) fn holds(self, value: u64) -> bool {
        value.checked_shr(u32::from(self.size) * 8).unwrap_or(0) == 0
    }

    pub(super) fn set(self, value: u64, plan: &mut Plan) -> Result<(), Error> {
        plan.patch(self.slot, &number_bytes(value, self.size.into(), self.is_little_endian))
    }
}

/// The lowest `size` bytes of a number.
pub(super) fn number_bytes(value: u64, size: usize, is_little_endian: bool) -> Vec<u8> {
    if is_little_endian { value.to_le_bytes()[..size].to_vec() } else { value.to_be_bytes()[8 - size..].to_vec() }
}

/// The number in at most 8 bytes.
pub(super) fn number_in(bytes: &[u8], is_little_endian: bool) -> u64 {
    let shift_in = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
    if is_little_endian { bytes.iter().rev().fold(0, shift_in) } else { bytes.iter().fold(0, shift_in) }
}

/// The pieces so far.
#[derive(Default)]
pub(super) struct Plan {
    /// The pieces since the last [`Plan::go_to`], and where they start and end in the new file.
    pieces: Vec<Piece>,
    start: u64,
    offset: u64,
    /// The pieces before it, in stretches.
    stretches: Vec<(Range<u64>, Vec<Piece>)>,
    /// The bits of a byte that bit fields have not yet filled, and their number.
    partial: (u8, u8),
    literals: Spool,
}

/// A complete plan.
pub(super) struct Pieces {
    pub(super) pieces: Vec<Piece>,
    pub(super) size: u64,
    literals: Input<'static>,
}

impl Plan {
    pub(super) fn new(scratch: Scratch) -> Self {
        Self { literals: Spool::new(scratch), ..Self::default() }
    }

    /// The offset in the new file of the next byte.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// Goes on at another offset. What is written there must overlap nothing else.
    pub(super) fn go_to(&mut self, offset: u64) {
        if offset != self.offset {
            self.stretches.push((self.start..self.offset, std::mem::take(&mut self.pieces)));
            self.start = offset;
            self.offset = offset;
        }
    }

    /// Whether the last `count` bytes are known to be zeros.
    pub(super) fn ends_with_zeros(&self, count: u64) -> bool {
        let are_literal = self.pieces.last().is_some_and(|last| last.origin == Origin::Literal && last.size >= count);
        let zeros = self.literals.recent().iter().rev().take(count as usize).filter(|byte| **byte == 0);
        are_literal && zeros.count() as u64 == count
    }

    /// The bits of the next byte that are already taken.
    pub(super) fn bit(&self) -> u8 {
        self.partial.1
    }

    /// Where the next literal byte will be stored.
    pub(super) fn slot(&self) -> Slot {
        Slot(self.literals.size())
    }

    pub(super) fn refer(&mut self, origin: Origin, from: Range<u64>, size: u64) {
        self.offset += size;
        match self.pieces.last_mut() {
            Some(last) if last.origin == origin && last.from.end == from.start && origin != Origin::SpacedBase64 => {
                last.from.end = from.end;
                last.size += size;
            }
            _ if size > 0 => self.pieces.push(Piece { origin, from, size }),
            _ => {}
        }
    }

    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let Slot(start) = self.slot();
        let size = bytes.len() as u64;
        self.refer(Origin::Literal, start..start + size, size);
        self.literals.push(bytes)
    }

    /// Appends the lowest `count` bits of a number, the most significant first.
    pub(super) fn push_bits(&mut self, number: u64, count: u8) -> Result<(), Error> {
        for index in (0..count).rev() {
            self.partial = (self.partial.0 << 1 | (number >> index & 1) as u8, self.partial.1 + 1);
            if self.partial.1 == 8 {
                let (byte, _) = std::mem::take(&mut self.partial);
                self.push(&[byte])?;
            }
        }
        Ok(())
    }

    /// Overwrites bytes that were pushed together.
    pub(super) fn patch(&mut self, Slot(slot): Slot, bytes: &[u8]) -> Result<(), Error> {
        self.literals.patch(slot, bytes)
    }

    pub(super) fn finish(mut self) -> Result<Pieces, Error> {
        self.stretches.push((self.start..self.offset, self.pieces));
        self.stretches.sort_by_key(|(range, _)| (range.start, range.end));
        let mut pieces = Vec::new();
        let mut size = 0;
        for (range, stretch) in self.stretches {
            if range.start > size {
                pieces.push(Piece { origin: Origin::Zeros, from: size..range.start, size: range.start - size });
            }
            if pieces.is_empty() {
                pieces = stretch;
            } else {
                pieces.extend(stretch);
            }
            size = size.max(range.end);
        }
        Ok(Pieces { pieces, size, literals: self.literals.finish()? })
    }
}

impl Pieces {
    /// A range of the literal bytes, no longer than a job.
    pub(super) fn literals(&self, range: &Range<u64>) -> &[u8] {
        self.literals.visit(range.start);
        &self.literals.bytes()[range.start as usize..range.end as usize]
    }

    /// Each piece with its offset, from `start` on.
    pub(super) fn placed(&self, start: u64) -> impl Iterator<Item = (u64, &Piece)> {
        self.pieces.iter().scan(start, |offset, piece| Some((std::mem::replace(offset, *offset + piece.size), piece)))
    }

    /// Whether every excerpt is at the offset that it was expected to have.
    pub(super) fn has_expected_in_place(&self) -> bool {
        self.placed(0).all(|(offset, piece)| piece.origin != Origin::Expected || piece.from.start == offset)
    }

    /// Leaves the media between two gaps to the caller too, as a file is written much faster in one sweep.
    pub(super) fn join_gaps(&mut self) {
        for index in 1..self.pieces.len().saturating_sub(1) {
            let origins = [index - 1, index, index + 1].map(|index| self.pieces[index].origin);
            if origins == [Origin::Gap, Origin::Source, Origin::Gap] {
                self.pieces[index].origin = Origin::LeftToCopy;
            }
        }
    }

    pub(super) fn gaps(&self) -> impl Iterator<Item = Gap> {
        self.placed(0).filter_map(|(offset, piece)| {
            let range = offset..offset + piece.size;
            match piece.origin {
                Origin::Gap => Some(Gap { range, source: None }),
                Origin::LeftToCopy => Some(Gap { range, source: Some(piece.from.start) }),
                _ => None,
            }
        })
    }
}
