//! How to make new bytes from a file, in a form that can wait on the disk.

use std::ops::Range;

use jpxml_codestream::lengths;

use crate::splice::{Splice, span};

/// A list of [`Step`]s. Each starts with twice its size, plus 1 for a copy; its offset or its bytes follow.
#[derive(Default)]
pub(super) struct Recipe {
    steps: Vec<u8>,
    /// The last copy, which the next may extend.
    open: Range<u64>,
    size: u64,
}

pub(super) enum Step<'r> {
    Copy(Range<u64>),
    Literal(&'r [u8]),
}

impl Recipe {
    /// The size of what it makes.
    pub(super) fn size(&self) -> u64 {
        self.size
    }

    #[inline]
    pub(super) fn copy(&mut self, range: Range<u64>) {
        self.size += span(&range);
        if range.start == self.open.end {
            self.open.end = range.end;
        } else if !range.is_empty() {
            self.close();
            self.open = range;
        }
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.close();
        self.size += bytes.len() as u64;
        lengths::encode(2 * bytes.len() as u64, &mut self.steps);
        self.steps.extend(bytes);
    }

    /// Copies a range with those of the sorted `splices` made that lie in it.
    pub(super) fn copy_spliced(&mut self, range: Range<u64>, splices: &[Splice]) {
        let mut position = range.start;
        for splice in splices.iter().filter(|splice| range.contains(&splice.range.start)) {
            self.copy(position..splice.range.start);
            self.push(&splice.bytes);
            position = splice.range.end;
        }
        self.copy(position..range.end);
    }

    pub(super) fn append(&mut self, later: Self) {
        self.close();
        self.size += later.size;
        self.steps.extend(later.steps);
        self.open = later.open;
    }

    pub(super) fn into_bytes(mut self) -> Vec<u8> {
        self.close();
        self.steps
    }

    fn close(&mut self) {
        let range = std::mem::take(&mut self.open);
        if !range.is_empty() {
            lengths::encode(2 * span(&range) + 1, &mut self.steps);
            lengths::encode(range.start, &mut self.steps);
        }
    }
}

/// Reads what [`Recipe::into_bytes`] gave.
pub(super) fn steps(mut rest: &[u8]) -> impl Iterator<Item = Step<'_>> {
    fn take_number(rest: &mut &[u8]) -> Option<u64> {
        let code = lengths::split(rest).next()?;
        *rest = &rest[code.len()..];
        Some(lengths::decode(code))
    }
    std::iter::from_fn(move || {
        let head = take_number(&mut rest)?;
        let size = head / 2;
        if head % 2 == 0 {
            return rest.split_off(..size as usize).map(Step::Literal);
        }
        take_number(&mut rest).map(|start| Step::Copy(start..start + size))
    })
}
