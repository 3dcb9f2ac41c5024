//! The codestreams inside a frame, a strip or a tile.

use std::ops::Range;

use jpxml_walk::{BoxHeader, Input};

use crate::splice::span;

/// A codestream in a frame, a strip or a tile, with the box that it is in.
pub(crate) struct Inner {
    pub(crate) range: Range<u64>,
    pub(crate) header: Option<BoxHeader>,
    /// QuickTime has written the length little-endian.
    pub(crate) is_swapped: bool,
}

/// The codestream that a range is, or those in its boxes. A box that does not fit takes the rest.
pub(crate) fn codestreams_in(input: &Input<'_>, range: Range<u64>) -> Vec<Inner> {
    input.visit(range.start);
    let bytes = &input.bytes()[..range.end as usize];
    let mut inner = Vec::new();
    let mut position = range.start;
    while let Some(header) = BoxHeader::at(bytes, position).filter(|header| header.code.is_printable()) {
        let is_swapped =
            u64::from((header.length as u32).swap_bytes()) == span(&range) && header.length != span(&range);
        let end = header.end_within(range.end).filter(|_| !is_swapped).unwrap_or(range.end);
        if header.code == b"jp2c" {
            inner.push(Inner { range: header.body_start()..end, header: Some(header), is_swapped });
        }
        position = end;
    }
    if inner.is_empty() { vec![Inner { range, header: None, is_swapped: false }] } else { inner }
}
