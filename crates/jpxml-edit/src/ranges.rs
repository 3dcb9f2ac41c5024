//! A set of bytes of a file.

use std::ops::Range;

/// Sorted ranges, none of which is empty or touches another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ranges(Vec<Range<u64>>);

impl FromIterator<Range<u64>> for Ranges {
    fn from_iter<I: IntoIterator<Item = Range<u64>>>(ranges: I) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, last| {
            let is_joined = next.start <= last.end;
            if is_joined {
                last.end = last.end.max(next.end);
            }
            is_joined
        });
        Self(ranges)
    }
}

impl Ranges {
    /// Whether it has no byte.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its ranges, in order.
    pub fn iter(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().cloned()
    }

    /// Its bytes inside `bounds`.
    pub(crate) fn within(&self, bounds: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let first = self.0.partition_point(|range| range.end <= bounds.start);
        let clipped = self.0[first..].iter().map(move |range| range.start.max(bounds.start)..range.end.min(bounds.end));
        clipped.take_while(|range| !range.is_empty())
    }

    /// Whether it has any byte of a range.
    pub fn overlaps(&self, other: &Range<u64>) -> bool {
        self.within(other.clone()).next().is_some()
    }

    pub(crate) fn covers(&self, other: &Range<u64>) -> bool {
        self.within(other.clone()).next().is_some_and(|shared| shared == *other)
    }

    pub(crate) fn shared_with(&self, other: &Self) -> Self {
        self.iter().flat_map(|range| other.within(range)).collect()
    }

    /// Its bytes that `other` lacks.
    pub fn without(&self, other: &Self) -> Self {
        let mut rest = Vec::new();
        for range in self.iter() {
            let mut start = range.start;
            for removed in other.within(range.clone()) {
                rest.push(start..removed.start);
                start = removed.end;
            }
            rest.push(start..range.end);
        }
        rest.into_iter().collect()
    }
}
