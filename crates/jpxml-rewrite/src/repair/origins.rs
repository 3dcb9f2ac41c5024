//! Leads from the offsets of a draft back to those that it had before some splices.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::Splices;
use jpxml_walk::packed::PackedVec;

/// The new and the old range of each splice that changed the size of the file.
pub(super) struct Origins(PackedVec<[Range<u64>; 2]>);

impl Origins {
    pub(super) fn of(splices: &mut Splices) -> Self {
        let mut resized = PackedVec::<[Range<u64>; 2]>::default();
        for (old, size) in splices.sizes().filter(|(old, size)| span(old) != *size) {
            let start = resized.last().map_or(old.start, |[new, last]| (new.end + old.start).saturating_sub(last.end));
            resized.push([start..start + size, old]);
        }
        Self(resized)
    }

    /// Where the first of those splices is.
    pub(super) fn first_resized(&self) -> Option<u64> {
        self.0.get(0).map(|[_, old]| old.start)
    }

    /// New bytes have the offset of those that they replaced.
    pub(super) fn before(&self, offset: u64) -> u64 {
        match self.0.last_before(|[new, _]| new.start <= offset) {
            Some([new, old]) if offset < new.end => old.start,
            Some([new, old]) => old.end + (offset - new.end),
            None => offset,
        }
    }
}
