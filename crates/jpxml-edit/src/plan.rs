//! The file to be written, as a list of steps. Large ones are only referred to until then.

use std::ops::Range;

use jpxml_walk::packed::{Pack, PackedVec};
use jpxml_walk::{FourCc, Input};

use crate::Error;
use crate::output::{Scratch, Spool};

/// Where the bytes of a step come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin<D> {
    /// The plan's own spool of headers, fields and small payloads.
    Literal,
    /// The source file.
    Source,
    /// Nowhere: they fill the room between the parts of a TIFF file.
    Zeros,
    /// The caller, who makes them when they are written. See [`Deferred`](crate::write::Deferred).
    Deferred(D),
}

/// A stretch of the file.
#[derive(Clone, Debug)]
pub struct Step<D> {
    /// Where its bytes come from.
    pub origin: Origin<D>,
    /// Their range there.
    pub from: Range<u64>,
    /// The size of the output.
    pub size: u64,
}

/// What a plan says about the bytes that it defers.
pub trait Kind: Copy + PartialEq + Send + Sync {
    /// Its form in a long plan.
    fn number(self) -> u64;

    /// The kind with this number.
    fn of(number: u64) -> Self;
}

impl<D: Kind> Pack for Step<D> {
    type Numbers = [u64; 5];

    fn pack(&self) -> [u64; 5] {
        let (origin, kind) = match self.origin {
            Origin::Literal => (0, 0),
            Origin::Source => (1, 0),
            Origin::Zeros => (2, 0),
            Origin::Deferred(kind) => (3, kind.number()),
        };
        let [start, length] = self.from.pack();
        [origin, kind, start, length, self.size.wrapping_sub(length)]
    }

    fn unpack([origin, kind, start, length, growth]: [u64; 5]) -> Self {
        let origin = match origin {
            0 => Origin::Literal,
            1 => Origin::Source,
            2 => Origin::Zeros,
            _ => Origin::Deferred(D::of(kind)),
        };
        Self { origin, from: Range::unpack([start, length]), size: length.wrapping_add(growth) }
    }
}

/// A plan that is being made.
pub struct Planner<D: Kind> {
    /// In the order in which they were added.
    steps: PackedVec<Step<D>>,
    /// The index of the first since the last [`Planner::go_to`], and where those start and end in the new file.
    first: usize,
    start: u64,
    offset: u64,
    /// The earlier stretches: the range of each in the new file, and the indexes of its steps.
    stretches: PackedVec<[Range<u64>; 2]>,
    /// The bits of a byte that bit fields have not yet filled, and their number.
    partial: (u8, u8),
    literals: Spool,
}

/// A complete plan.
pub struct Plan<D: Kind> {
    /// In the order of the file.
    pub steps: PackedVec<Step<D>>,
    literals: Input<'static>,
}

impl<D: Kind> Planner<D> {
    /// An empty plan, whose literal bytes go to a temporary file once they are many.
    pub fn new(scratch: Scratch) -> Self {
        let literals = Spool::new(scratch);
        let (steps, stretches) = (PackedVec::default(), PackedVec::default());
        Self { steps, first: 0, start: 0, offset: 0, stretches, partial: (0, 0), literals }
    }

    /// The offset in the new file of the next byte.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Goes on at another offset. What is written there must overlap nothing else.
    pub fn go_to(&mut self, offset: u64) {
        if offset != self.offset {
            self.end_stretch();
            self.start = offset;
            self.offset = offset;
        }
    }

    fn end_stretch(&mut self) {
        self.stretches.push([self.start..self.offset, self.first as u64..self.steps.len() as u64]);
        self.first = self.steps.len();
    }

    /// Whether the last `count` bytes are known to be zeros.
    pub fn ends_with_zeros(&self, count: u64) -> bool {
        let last = self.steps.last().filter(|_| self.steps.len() > self.first);
        let are_literal = last.is_some_and(|last| last.origin == Origin::Literal && last.size >= count);
        let zeros = self.literals.recent().iter().rev().take(count as usize).filter(|byte| **byte == 0);
        are_literal && zeros.count() as u64 == count
    }

    /// The bits of the next byte that are already taken.
    pub fn bit(&self) -> u8 {
        self.partial.1
    }

    /// Where the next literal byte will be stored, for [`Planner::patch`].
    pub fn slot(&self) -> u64 {
        self.literals.size()
    }

    /// Appends `size` bytes that come from a range of their origin.
    pub fn refer(&mut self, origin: Origin<D>, from: Range<u64>, size: u64) {
        self.offset += size;
        let has_begun = self.steps.len() > self.first;
        match self.steps.last_mut() {
            Some(last) if has_begun && last.origin == origin && last.from.end == from.start => {
                last.from.end = from.end;
                last.size += size;
            }
            _ if size > 0 => self.steps.push(Step { origin, from, size }),
            _ => {}
        }
    }

    /// Appends literal bytes.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let start = self.slot();
        let size = bytes.len() as u64;
        self.refer(Origin::Literal, start..start + size, size);
        self.literals.push(bytes)
    }

    /// Appends the lowest `count` bits of a number, the most significant first.
    pub fn push_bits(&mut self, number: u64, count: u8) -> Result<(), Error> {
        for index in (0..count).rev() {
            self.partial = (self.partial.0 << 1 | (number >> index & 1) as u8, self.partial.1 + 1);
            if self.partial.1 == 8 {
                let (byte, _) = std::mem::take(&mut self.partial);
                self.push(&[byte])?;
            }
        }
        Ok(())
    }

    /// Appends the header of a box without its length, and returns its slot. LBox is 1 if it `is_wide`.
    pub fn push_box_header(&mut self, code: FourCc, is_wide: bool) -> Result<u64, Error> {
        let slot = self.slot();
        let mut header = [0; 16];
        header[3] = is_wide.into();
        header[4..8].copy_from_slice(&code.0);
        self.push(&header[..if is_wide { 16 } else { 8 }])?;
        Ok(slot)
    }

    /// Appends a zero if the offset is odd.
    pub fn pad_to_word(&mut self) -> Result<(), Error> {
        if self.offset.is_multiple_of(2) { Ok(()) } else { self.push(&[0]) }
    }

    /// Overwrites bytes that were pushed together.
    pub fn patch(&mut self, slot: u64, bytes: &[u8]) -> Result<(), Error> {
        self.literals.patch(slot, bytes)
    }

    /// Puts the stretches in order, with zeros between them.
    pub fn finish(mut self) -> Result<Plan<D>, Error> {
        if self.stretches.is_empty() {
            return Ok(Plan { steps: self.steps, literals: self.literals.finish()? });
        }
        self.end_stretch();
        self.stretches.sort_by_key(|[range, _]| (range.start, range.end));
        let mut steps = PackedVec::default();
        let mut size = 0;
        for [range, indexes] in self.stretches.into_items() {
            if range.start > size {
                steps.push(Step { origin: Origin::Zeros, from: size..range.start, size: range.start - size });
            }
            steps.extend(self.steps.slice(indexes.start as usize..indexes.end as usize));
            size = size.max(range.end);
        }
        Ok(Plan { steps, literals: self.literals.finish()? })
    }
}

impl<D: Kind> Plan<D> {
    /// A range of the literal bytes, no longer than a job.
    pub fn literals(&self, range: &Range<u64>) -> &[u8] {
        self.literals.visit(range.start);
        &self.literals.bytes()[range.start as usize..range.end as usize]
    }

    /// Each step with its offset, from `start` on.
    pub fn placed(&self, start: u64) -> impl Iterator<Item = (u64, Step<D>)> {
        self.steps.iter().scan(start, |offset, step| Some((std::mem::replace(offset, *offset + step.size), step)))
    }
}
