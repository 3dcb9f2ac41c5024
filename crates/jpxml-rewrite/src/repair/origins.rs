//! Leads from the offsets of a draft back to those that it had before some splices.

use std::ops::Range;

use jpxml_edit::Splice;

/// The new and the old range of each splice that changed the size of the file.
pub(super) struct Origins(Vec<(Range<u64>, Range<u64>)>);

impl Origins {
    pub(super) fn of(sorted: &[Splice]) -> Self {
        let mut shift = 0;
        let mut resized = Vec::new();
        for splice in sorted.iter().filter(|splice| splice.growth() != 0) {
            let start = splice.range.start.saturating_add_signed(shift);
            resized.push((start..start + splice.new.size(), splice.range.clone()));
            shift += splice.growth();
        }
        Self(resized)
    }

    /// New bytes have the offset of those that they replaced.
    pub(super) fn before(&self, offset: u64) -> u64 {
        match self.0[..self.0.partition_point(|(new, _)| new.start <= offset)].last() {
            Some((new, old)) if offset < new.end => old.start,
            Some((new, old)) => old.end + (offset - new.end),
            None => offset,
        }
    }
}
