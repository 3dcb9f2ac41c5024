//! The file to be written, as a list of steps. Large ones are only referred to until then.

use std::ops::Range;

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

/// A plan that is being made.
pub struct Planner<D> {
    /// The steps since the last [`Planner::go_to`], and where they start and end in the new file.
    steps: Vec<Step<D>>,
    start: u64,
    offset: u64,
    /// The steps before it, in stretches.
    stretches: Vec<(Range<u64>, Vec<Step<D>>)>,
    /// The bits of a byte that bit fields have not yet filled, and their number.
    partial: (u8, u8),
    literals: Spool,
}

/// A complete plan.
pub struct Plan<D> {
    /// In the order of the file.
    pub steps: Vec<Step<D>>,
    literals: Input<'static>,
}

impl<D: Copy + PartialEq> Planner<D> {
    /// An empty plan, whose literal bytes go to a temporary file once they are many.
    pub fn new(scratch: Scratch) -> Self {
        let literals = Spool::new(scratch);
        Self { steps: Vec::new(), start: 0, offset: 0, stretches: Vec::new(), partial: (0, 0), literals }
    }

    /// The offset in the new file of the next byte.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Goes on at another offset. What is written there must overlap nothing else.
    pub fn go_to(&mut self, offset: u64) {
        if offset != self.offset {
            self.stretches.push((self.start..self.offset, std::mem::take(&mut self.steps)));
            self.start = offset;
            self.offset = offset;
        }
    }

    /// Whether the last `count` bytes are known to be zeros.
    pub fn ends_with_zeros(&self, count: u64) -> bool {
        let are_literal = self.steps.last().is_some_and(|last| last.origin == Origin::Literal && last.size >= count);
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
        match self.steps.last_mut() {
            Some(last) if last.origin == origin && last.from.end == from.start => {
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
        self.stretches.push((self.start..self.offset, self.steps));
        self.stretches.sort_by_key(|(range, _)| (range.start, range.end));
        let mut steps = Vec::new();
        let mut size = 0;
        for (range, stretch) in self.stretches {
            if range.start > size {
                steps.push(Step { origin: Origin::Zeros, from: size..range.start, size: range.start - size });
            }
            if steps.is_empty() {
                steps = stretch;
            } else {
                steps.extend(stretch);
            }
            size = size.max(range.end);
        }
        Ok(Plan { steps, literals: self.literals.finish()? })
    }
}

impl<D> Plan<D> {
    /// A range of the literal bytes, no longer than a job.
    pub fn literals(&self, range: &Range<u64>) -> &[u8] {
        self.literals.visit(range.start);
        &self.literals.bytes()[range.start as usize..range.end as usize]
    }

    /// Each step with its offset, from `start` on.
    pub fn placed(&self, start: u64) -> impl Iterator<Item = (u64, &Step<D>)> {
        self.steps.iter().scan(start, |offset, step| Some((std::mem::replace(offset, *offset + step.size), step)))
    }
}
