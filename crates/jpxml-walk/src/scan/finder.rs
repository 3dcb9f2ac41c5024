//! Searches for starts, and steps over what proves to be whole.

use std::ops::Range;

use jpxml_codestream::Size;
use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_codestream::search::occurrences;

use super::Find;
use super::items::{self, Joined};
use super::whole::Attempt;
use crate::{Input, SIGNATURE_BOX};

/// Both patterns are sought in a window of this size before the next, so that the file is read once.
const WINDOW: u64 = 1 << 20;
/// False starts may take this many steps, and one more for each [`BYTES_PER_STEP`] of the range.
const SPARE_STEPS: u64 = 1 << 20;
const BYTES_PER_STEP: u64 = 8;
/// Joining items takes a step for this many bytes, so that sound frames leave half of the steps.
const BYTES_PER_COPY_STEP: u64 = 2 * BYTES_PER_STEP;

/// Yields the range of each JP2 file or codestream.
pub struct Finder<'a> {
    input: &'a Input<'a>,
    rest: Range<u64>,
    /// No codestream starts in the rest before this.
    clear_to: u64,
    steps_left: u64,
    broken: u64,
    seeks_files: bool,
}

impl<'a> Finder<'a> {
    /// For a range of a file.
    pub fn new(input: &'a Input<'a>, range: Range<u64>) -> Self {
        let steps_left = SPARE_STEPS + (range.end - range.start) / BYTES_PER_STEP;
        Self { input, clear_to: range.start, rest: range, steps_left, broken: 0, seeks_files: true }
    }

    /// One that yields only codestreams, also from inside JP2 files, and so trusts no box length.
    pub fn of_codestreams(input: &'a Input<'a>, range: Range<u64>) -> Self {
        Self { seeks_files: false, ..Self::new(input, range) }
    }

    /// Whether false starts have used up the steps, so that a whole image may have been passed over.
    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    /// The number of codestreams so far that have a sound main header, but do not lead to their EOC.
    pub fn broken(&self) -> u64 {
        self.broken
    }

    fn bytes(&self) -> &'a [u8] {
        &self.input.bytes()[..self.rest.end as usize]
    }

    /// The offset of the next SOC and SIZ, or of the next signature box.
    pub(super) fn next_start(&mut self) -> Option<u64> {
        let first =
            |finder: &Self, starts, pattern| occurrences(finder.bytes(), starts, pattern, Some(finder.input)).next();
        while !self.rest.is_empty() {
            let window_end = self.rest.end.min(self.rest.start + WINDOW).max(self.clear_to);
            let codestream = first(self, self.clear_to.max(self.rest.start)..window_end, CODESTREAM_START);
            self.clear_to = codestream.unwrap_or(window_end);
            let file = if self.seeks_files { first(self, self.rest.start..self.clear_to, SIGNATURE_BOX) } else { None };
            if let Some(start) = file.or(codestream) {
                return Some(start);
            }
            self.rest.start = window_end;
        }
        None
    }

    /// The image at a start, which may be in DICOM items or broken. `None` if the start is a false one.
    pub(super) fn find_at(&mut self, start: u64) -> Option<Find> {
        let items = items::of_frame(self.input, start);
        let [_, .., last] = &items[..] else {
            return match self.whole_at(start) {
                Some(whole) => Some(Find::Whole(whole)),
                None if starts_image(&self.bytes()[start as usize..]) => Some(Find::Broken(start)),
                None => None,
            };
        };
        let joined = Joined::of(self.input, &items);
        let end = joined.as_ref().and_then(|joined| joined.pieces.last()).map_or(start + 1, |piece| piece.end);
        self.go_on(end, (last.end - start) / BYTES_PER_COPY_STEP, last.end);
        Some(match joined {
            Some(Joined { pieces, .. }) if pieces.len() == 1 => Find::Whole(start..end),
            Some(joined) => Find::Joined(joined),
            None => Find::Broken(start),
        })
    }

    fn whole_at(&mut self, start: u64) -> Option<Range<u64>> {
        let mut attempt = Attempt::new(self.input);
        if let Some(end) = attempt.end(start..self.rest.end) {
            self.rest.start = end;
            return Some(start..end);
        }
        let is_bare = self.bytes()[start as usize..].starts_with(CODESTREAM_START);
        self.broken += u64::from(is_bare && attempt.has_main_header);
        self.go_on(start + 1, attempt.steps, attempt.reached);
        None
    }

    /// Many starts can share one long chain. Past the limit, none is tried inside the last one's reach.
    fn go_on(&mut self, from: u64, steps: u64, reached: u64) {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.rest.start = if self.steps_left > 0 { from } else { reached.max(from) };
    }
}

/// Whether the bytes start with a sound SIZ, or as a JP2 or JPH file. Other brands need not have a `jp2c`.
fn starts_image(bytes: &[u8]) -> bool {
    match bytes.strip_prefix(SIGNATURE_BOX) {
        Some(rest) => matches!(rest.get(4..12), Some(b"ftypjp2 " | b"ftypjph ")),
        None => Size::at_start(bytes).is_some_and(|size| size.is_sound()),
    }
}

impl Iterator for Finder<'_> {
    type Item = Range<u64>;

    fn next(&mut self) -> Option<Range<u64>> {
        loop {
            let start = self.next_start()?;
            if let Some(whole) = self.whole_at(start) {
                return Some(whole);
            }
        }
    }
}
