//! Searches bytes for the markers that a length should have led to.

use std::fmt::Debug;
use std::ops::Range;

use memchr::memmem;

use crate::marker::{EOC, SOP_START, SOT};
use crate::{Sot, slice};

/// How far from the end of a codestream EOC is sought when Psot does not lead to it.
const EOC_SEARCH: usize = 256 << 10;

/// Whatever keeps the bytes in memory.
pub trait Pages: Debug + Sync {
    /// Learns that all of a short range is about to be read.
    fn will_read(&self, range: Range<u64>);

    /// Learns that a reader has come from the start of a codestream to the SOT of its tile-part number `count`.
    fn passed_tile_parts(&self, _walked: Range<u64>, _count: u64) {}
}

/// The offsets within `starts` at which `pattern` occurs in `bytes`. Time follows the distance to the last one taken.
pub fn occurrences<'a>(
    bytes: &'a [u8],
    starts: Range<u64>,
    pattern: &'a [u8],
    pages: Option<&'a dyn Pages>,
) -> impl Iterator<Item = u64> + 'a {
    const FIRST_BLOCK: u64 = 4 << 10;
    const LARGEST_BLOCK: u64 = 512 << 10;
    let mut next = starts.start;
    let blocks = std::iter::from_fn(move || {
        let block = next..starts.end.min(next + (next - starts.start).clamp(FIRST_BLOCK, LARGEST_BLOCK));
        next = block.end;
        if block.is_empty() { None } else { Some(block) }
    });
    blocks.flat_map(move |block| {
        let with_overlap = block.start..(block.end + pattern.len() as u64 - 1).min(bytes.len() as u64);
        if let Some(pages) = pages {
            pages.will_read(with_overlap.clone());
        }
        memmem::find_iter(slice(bytes, with_overlap), pattern).map(move |index| block.start + index as u64)
    })
}

/// The first SOT within `starts` whose fields are possible, and which a marker of a tile-part header follows.
pub(crate) fn find_tile_part(
    bytes: &[u8],
    starts: Range<u64>,
    tile_count: Option<u64>,
    pages: Option<&dyn Pages>,
) -> Option<u64> {
    const START: [u8; 3] = [SOT.to_be_bytes()[0], SOT.to_be_bytes()[1], 0];
    let fits = |offset: &u64| {
        let [length @ (10 | 12), rest @ ..] = &bytes[*offset as usize + START.len()..] else { return false };
        let Some((body, [0xFF, 0x50..=0x93 | 0xD9, ..])) = rest.split_at_checked(usize::from(*length) - 2) else {
            return false;
        };
        Sot::parse(body).is_some_and(|part| tile_count.is_none_or(|count| u64::from(part.tile) < count))
    };
    occurrences(bytes, starts, &START, pages).find(fits)
}

/// Whether `bytes` start with `pattern`, but for at most one bit.
pub fn nearly_starts_with(bytes: &[u8], pattern: &[u8]) -> bool {
    let wrong_bits = bytes.iter().zip(pattern).map(|(byte, expected)| (byte ^ expected).count_ones());
    bytes.len() >= pattern.len() && wrong_bits.sum::<u32>() <= 1
}

/// Whether two bytes that follow `before` overlap the counter of SOP, where coded data can look like a marker.
pub fn is_in_sop(before: &[u8]) -> bool {
    before.ends_with(SOP_START) || before.split_last().is_some_and(|(_, shorter)| shorter.ends_with(SOP_START))
}

/// The position of EOC in data that runs up to it, if there is one near the end.
pub(crate) fn find_eoc(data: &[u8]) -> Option<usize> {
    let eoc = EOC.to_be_bytes();
    let window = data.len().saturating_sub(EOC_SEARCH);
    if let Some(mut before) = data.strip_suffix(&eoc) {
        while let Some(shorter) = before.strip_suffix(&eoc).filter(|rest| rest.len() > window && !is_in_sop(rest)) {
            before = shorter;
        }
        return Some(before.len());
    }
    memmem::find_iter(&data[window..], &eoc).map(|at| window + at).find(|at| !is_in_sop(&data[..*at]))
}
