//! Gives an error its place in the document.

use jpxml_walk::Input;

use super::decoded::DecodedRanges;
use crate::Error;

/// The text that is read, and the ranges of it that the prepass has decoded.
#[derive(Clone, Copy)]
pub(crate) struct DocumentText<'d> {
    pub(crate) input: &'d Input<'d>,
    pub(crate) decoded_ranges: &'d DecodedRanges,
}

impl DocumentText<'_> {
    /// Lines are only counted for an error, so that reading does not pay for them.
    pub(crate) fn line_at(self, position: usize) -> u64 {
        let blocks = || self.input.blocks(0..position as u64);
        let breaks = line_ends(|end| blocks().map(|block| memchr::memchr_iter(end, block).count()).sum());
        1 + breaks + self.decoded_ranges.lines_lost_before(position)
    }

    /// An error at a position.
    #[cold]
    pub(crate) fn fault(self, position: usize, element: Option<&str>, cause: String) -> Error {
        let line = self.line_at(position);
        let element = element.map(|name| name.chars().take(80).flat_map(char::escape_debug).collect());
        self.input.verify().err().map_or(Error::Document { line, element, cause }, Error::Input)
    }
}

/// The line feeds that `count` finds in a text, or the carriage returns of a text that has only those.
pub(crate) fn line_ends(count: impl Fn(u8) -> usize) -> u64 {
    let feeds = count(b'\n');
    (if feeds > 0 { feeds } else { count(b'\r') }) as u64
}
