//! Where the index table puts the edit units of a track, as far as the packets there bear it out.

use std::ops::Range;

use super::index_table::{IndexTable, StreamRange};
use super::{Class, Header, Key, SourceTrack};
use crate::Walker;
use crate::scan::whole_at;

/// No real edit unit has more. The bound keeps the time linear.
const MOST_PACKETS_IN_UNIT: usize = 256;

/// The edit units of one track, by an index that has one entry for each.
#[derive(Clone)]
pub(crate) struct IndexedUnits<'a> {
    walker: &'a Walker<'a>,
    track: &'a SourceTrack,
    table: &'a IndexTable,
    count: u64,
    /// The one element that holds them all, if they are clip-wrapped.
    clip: Option<StreamRange>,
}

/// What fills a part of an edit unit.
#[derive(Clone, Copy, Default)]
struct Contents {
    /// The frames of the track.
    frames: u64,
    /// Whether a packet in it may be a further one, under a damaged key.
    has_unknown: bool,
}

impl<'a> IndexedUnits<'a> {
    /// `clip` is the value of the track's essence element, if it is clip-wrapped.
    pub(crate) fn of(walker: &'a Walker<'a>, track: &'a SourceTrack, clip: Option<Range<u64>>) -> Option<Self> {
        let table = IndexTable::of_stream(walker, track.stream)?;
        let count = track.duration?;
        let first_entry = table.stream_offset(walker.bytes, 0)?;
        // Writers differ in whether the stream of a clip starts with its key.
        let clip = clip.map(|in_file| StreamRange { stream_offset: first_entry, in_file });
        let starts_well = if clip.is_some() { track.frames_per_unit() == 1 } else { first_entry == 0 };
        if !starts_well || !table.has_units(count) {
            return None;
        }
        // An index that has lost or gained an entry shows it at its end.
        let units = Self { walker, track, table, count, clip };
        if units.is_contradicted(units.range(count.checked_sub(1)?)?) { None } else { Some(units) }
    }

    /// Whether the packets of an edit unit have too many frames, or too few without any damage that explains it.
    fn is_contradicted(&self, unit: Range<u64>) -> bool {
        let expected = self.track.frames_per_unit();
        self.contents(unit).is_some_and(|own| own.frames > expected || own.frames < expected && !own.has_unknown)
    }

    /// The offset of the edit unit that has a frame, or else of the last, and the number of frames before it.
    pub(crate) fn start_for(&self, number: u64) -> Option<(u64, u64)> {
        let per_unit = self.track.frames_per_unit();
        let unit = ((number - 1) / per_unit).min(self.count - 1);
        let range = self.range(unit)?;
        (self.contents(range.clone())?.frames == per_unit).then_some((unit * per_unit, range.start))
    }

    /// The number of the frame at an offset. `counted` is one more than that of the frame before, and so the least.
    #[inline]
    pub(super) fn number_at(&self, offset: u64, counted: u64) -> Option<u64> {
        let per_unit = self.track.frames_per_unit();
        if per_unit == 1 && self.range(counted - 1).is_some_and(|range| range.contains(&offset)) {
            return Some(counted);
        }
        let unit = self.unit_at(offset)?;
        let range = self.range(unit).filter(|range| range.contains(&offset))?;
        let frames_in = |range| self.contents(range).filter(|contents| !contents.has_unknown).map(|own| own.frames);
        let before = frames_in(range.start..offset).or_else(|| per_unit.checked_sub(frames_in(offset..range.end)?))?;
        let number = unit * per_unit + before + 1;
        // Some labels promise two fields in each edit unit, where there is one.
        let skips_nothing = || self.range((counted - 1) / per_unit).is_some_and(|first| self.is_contradicted(first));
        (before < per_unit && (number == counted || number > counted && !skips_nothing())).then_some(number)
    }

    /// The number of the first frame of the edit unit that has an offset.
    pub(crate) fn first_frame_at(&self, offset: u64) -> Option<u64> {
        let unit =
            self.unit_at(offset).filter(|unit| self.range(*unit).is_some_and(|range| range.contains(&offset)))?;
        Some(unit * self.track.frames_per_unit() + 1)
    }

    fn stretches(&self) -> &[StreamRange] {
        if self.clip.is_some() { self.clip.as_slice() } else { &self.table.stretches }
    }

    /// The bytes of the file that an edit unit has.
    fn range(&self, unit: u64) -> Option<Range<u64>> {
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
    fn unit_at(&self, offset: u64) -> Option<u64> {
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

    /// `None` unless whole packets fill the range. In a clip, it must start with a whole frame.
    fn contents(&self, range: Range<u64>) -> Option<Contents> {
        let mut contents = Contents::default();
        if self.clip.is_some() && !range.is_empty() {
            let has_more = whole_at(self.walker.input, range.clone())?.end < range.end;
            return Some(Contents { frames: 1 + u64::from(has_more), ..contents });
        }
        let mut position = range.start;
        for _ in 0..MOST_PACKETS_IN_UNIT {
            if position >= range.end {
                break;
            }
            self.walker.input.visit(position);
            let header = Header::at(self.walker.bytes, position).filter(|header| header.key != Key::default())?;
            match header.key.class() {
                Class::Essence => match self.walker.mxf().track_of(header.key, self.track.stream) {
                    Some(track) => contents.frames += u64::from(track.id == self.track.id),
                    None => contents.has_unknown = true,
                },
                Class::Encrypted | Class::Other => contents.has_unknown = true,
                _ => {}
            }
            position = header.end;
        }
        (position == range.end).then_some(contents)
    }
}
