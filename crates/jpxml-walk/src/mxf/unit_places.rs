//! Where an index table puts its edit units in the file.

use std::iter::Peekable;
use std::ops::Range;

use super::index_table::{IndexTable, StreamRange};
use crate::Walker;
use crate::lookahead::{Lookahead, Opened};

/// The places of the edit units of one stream, whatever lies there.
#[derive(Clone)]
pub(super) struct UnitPlaces<'a> {
    walker: &'a Walker<'a>,
    table: &'a IndexTable,
    pub(super) count: u64,
    /// The one element that holds them all, if they are clip-wrapped.
    clip: Option<StreamRange>,
}

impl<'a> UnitPlaces<'a> {
    pub(super) fn new(
        walker: &'a Walker<'a>,
        table: &'a IndexTable,
        count: u64,
        clip: Option<Range<u64>>,
    ) -> Option<Self> {
        // Writers differ in whether the stream of a clip starts with its key.
        let stream_offset = table.stream_offset(walker.bytes, 0)?;
        Some(Self { walker, table, count, clip: clip.map(|in_file| StreamRange { stream_offset, in_file }) })
    }

    /// Those of the stream that has the packet at an offset.
    pub(super) fn around(walker: &'a Walker<'a>, offset: u64) -> Option<Self> {
        let table = IndexTable::around(walker, offset)?;
        Self::new(walker, table, table.most_units(walker.bytes), None)
    }

    pub(super) fn is_clip(&self) -> bool {
        self.clip.is_some()
    }

    fn stretches(&self) -> &[StreamRange] {
        if self.clip.is_some() { self.clip.as_slice() } else { &self.table.stretches }
    }

    /// The bytes of the file that an edit unit has.
    pub(super) fn range(&self, unit: u64) -> Option<Range<u64>> {
        let entry = |unit| self.table.stream_offset(self.walker.bytes, unit).filter(|_| unit < self.count);
        let in_stream = entry(unit)?;
        let stretches = self.stretches();
        let index = stretches.partition_point(|stretch| stretch.stream_offset <= in_stream).checked_sub(1)?;
        let StreamRange { stream_offset, in_file } = &stretches[index];
        let start = in_file.start.checked_add(in_stream.checked_sub(*stream_offset)?)?;
        let end = match entry(unit + 1) {
            Some(next) => start.saturating_add(next - in_stream).min(in_file.end),
            None if index + 1 == stretches.len() => in_file.end,
            None => return None,
        };
        if start < end { Some(start..end) } else { None }
    }

    /// The last edit unit that starts no later than an offset of the file.
    pub(super) fn unit_at(&self, offset: u64) -> Option<u64> {
        let stretches = self.stretches();
        let stretch = stretches[..stretches.partition_point(|stretch| stretch.in_file.start <= offset)].last()?;
        let in_stream = stretch.stream_offset.checked_add(offset - stretch.in_file.start)?;
        let mut candidates = 0..self.count;
        while candidates.end - candidates.start > 1 {
            let middle = candidates.start.midpoint(candidates.end);
            if self.table.stream_offset(self.walker.bytes, middle)? <= in_stream {
                candidates.start = middle;
            } else {
                candidates.end = middle;
            }
        }
        Some(candidates.start)
    }
}

/// The edit units from one on.
struct LaterUnits<'a> {
    places: UnitPlaces<'a>,
    next: u64,
}

impl Iterator for LaterUnits<'_> {
    type Item = Range<u64>;

    fn next(&mut self) -> Option<Range<u64>> {
        let range = self.places.range(self.next)?;
        self.next += 1;
        Some(range)
    }
}

/// Keeps the headers of the next edit units on their way, for a reader that finds each packet from the one before.
#[derive(Default)]
pub(super) struct UnitsAhead<'a> {
    /// The elements or frames that the reader has come to, and the offset of the first.
    steps: u64,
    start: u64,
    has_sought_index: bool,
    units: Option<Box<Peekable<Lookahead<'a, LaterUnits<'a>>>>>,
}

impl<'a> UnitsAhead<'a> {
    /// Notes that the reader has come to an offset. `places` is called only once it has read so far that it pays.
    #[inline]
    pub(super) fn reach(
        &mut self,
        walker: &'a Walker<'a>,
        offset: u64,
        places: impl FnOnce() -> Option<UnitPlaces<'a>>,
    ) {
        const STEPS_BETWEEN_TRIES: u64 = 8;
        /// A wrong index may have any number of units before the next packet.
        const MOST_UNITS_IN_STEP: usize = 4;
        if self.steps == 0 {
            self.start = offset;
        }
        self.steps += 1;
        if let Some(units) = &mut self.units {
            let passed = std::iter::from_fn(|| units.next_if(|unit| unit.start <= offset));
            passed.take(MOST_UNITS_IN_STEP).for_each(drop);
        } else if self.has_sought_index {
            walker.input.prefetch_chain(self.start..offset, self.steps);
        } else if self.steps.is_multiple_of(STEPS_BETWEEN_TRIES) && walker.input.is_cold() {
            self.has_sought_index = true;
            let later = places().and_then(|places| Some(LaterUnits { next: places.unit_at(offset)? + 1, places }));
            let ahead = later.map(|later| Lookahead::new(walker, later, Opened::All, |unit| Some(unit.clone())));
            self.units = ahead.map(|ahead| Box::new(ahead.peekable()));
        }
    }
}
