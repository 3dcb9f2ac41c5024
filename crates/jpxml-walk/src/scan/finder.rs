//! Searches for starts, and steps over what proves to be whole.

use std::ops::Range;

use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_codestream::search::occurrences;

use super::Broken;
use super::whole::Attempt;
use crate::{Input, SIGNATURE_BOX};

/// Both patterns are sought in a window of this size before the next, so that the file is read once.
const WINDOW: u64 = 1 << 20;
/// False starts may take this many steps, and one more for each [`BYTES_PER_STEP`] of the range.
const SPARE_STEPS: u64 = 1 << 20;
const BYTES_PER_STEP: u64 = 8;

/// Yields the range of each JP2 file or codestream.
pub struct Finder<'a> {
    input: &'a Input<'a>,
    rest: Range<u64>,
    /// No codestream starts in the rest before this.
    clear_to: u64,
    steps_left: u64,
    broken: Broken,
}

impl<'a> Finder<'a> {
    /// For a range of a file.
    pub fn new(input: &'a Input<'a>, range: Range<u64>) -> Self {
        let steps_left = SPARE_STEPS + (range.end - range.start) / BYTES_PER_STEP;
        Self { input, clear_to: range.start, rest: range, steps_left, broken: Broken::default() }
    }

    /// The broken codestreams so far.
    pub fn broken(&self) -> Broken {
        self.broken
    }

    fn bytes(&self) -> &'a [u8] {
        &self.input.bytes()[..self.rest.end as usize]
    }

    /// The offset of the next SOC and SIZ, or of the next signature box.
    fn next_start(&mut self) -> Option<u64> {
        let first =
            |finder: &Self, starts, pattern| occurrences(finder.bytes(), starts, pattern, Some(finder.input)).next();
        while !self.rest.is_empty() {
            let window_end = self.rest.end.min(self.rest.start + WINDOW).max(self.clear_to);
            let codestream = first(self, self.clear_to.max(self.rest.start)..window_end, CODESTREAM_START);
            self.clear_to = codestream.unwrap_or(window_end);
            if let Some(start) = first(self, self.rest.start..self.clear_to, SIGNATURE_BOX).or(codestream) {
                return Some(start);
            }
            self.rest.start = window_end;
        }
        None
    }
}

impl Iterator for Finder<'_> {
    type Item = Range<u64>;

    fn next(&mut self) -> Option<Range<u64>> {
        loop {
            let start = self.next_start()?;
            let is_bare = self.bytes()[start as usize..].starts_with(CODESTREAM_START);
            let mut attempt = Attempt::new(self.input);
            if let Some(end) = attempt.end(start..self.rest.end) {
                self.rest.start = end;
                return Some(start..end);
            }
            if is_bare && attempt.has_main_header {
                self.broken.first = if self.broken.count == 0 { start } else { self.broken.first };
                self.broken.count += 1;
            }
            // Many false starts can share one long chain. Past the limit, none is tried inside the last one's reach.
            self.steps_left = self.steps_left.saturating_sub(attempt.steps);
            self.rest.start = if self.steps_left > 0 { start + 1 } else { attempt.reached.max(start + 1) };
        }
    }
}
