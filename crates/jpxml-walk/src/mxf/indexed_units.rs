//! Where the index table puts the edit units of a track, as far as the packets there bear it out.

use std::ops::Range;

use super::unit_places::UnitPlaces;
use super::{Class, Header, IndexTable, Key, SourceTrack};
use crate::Walker;
use crate::scan::whole_at;

/// No real edit unit has more. The bound keeps the time linear.
const MOST_PACKETS_IN_UNIT: usize = 256;

/// The edit units of one track, by an index that has one entry for each.
#[derive(Clone)]
pub(crate) struct IndexedUnits<'a> {
    walker: &'a Walker<'a>,
    track: &'a SourceTrack,
    pub(super) places: UnitPlaces<'a>,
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
        let starts_well = if clip.is_some() { track.frames_per_unit() == 1 } else { first_entry == 0 };
        if !starts_well || !table.has_units(count) {
            return None;
        }
        // An index that has lost or gained an entry shows it at its end.
        let units = Self { walker, track, places: UnitPlaces::new(walker, table, count, clip)? };
        if units.is_contradicted(units.places.range(count.checked_sub(1)?)?) { None } else { Some(units) }
    }

    /// Whether the packets of an edit unit have too many frames, or too few without any damage that explains it.
    fn is_contradicted(&self, unit: Range<u64>) -> bool {
        let expected = self.track.frames_per_unit();
        self.contents(unit).is_some_and(|own| own.frames > expected || own.frames < expected && !own.has_unknown)
    }

    /// The offset of the edit unit that has a frame, or else of the last, and the number of frames before it.
    pub(crate) fn start_for(&self, number: u64) -> Option<(u64, u64)> {
        let per_unit = self.track.frames_per_unit();
        let unit = ((number - 1) / per_unit).min(self.places.count - 1);
        let range = self.places.range(unit)?;
        (self.contents(range.clone())?.frames == per_unit).then_some((unit * per_unit, range.start))
    }

    /// The number of the frame at an offset. `counted` is one more than that of the frame before, and so the least.
    #[inline]
    pub(super) fn number_at(&self, offset: u64, counted: u64) -> Option<u64> {
        let per_unit = self.track.frames_per_unit();
        if per_unit == 1 && self.places.range(counted - 1).is_some_and(|range| range.contains(&offset)) {
            return Some(counted);
        }
        let unit = self.places.unit_at(offset)?;
        let range = self.places.range(unit).filter(|range| range.contains(&offset))?;
        let frames_in = |range| self.contents(range).filter(|contents| !contents.has_unknown).map(|own| own.frames);
        let before = frames_in(range.start..offset).or_else(|| per_unit.checked_sub(frames_in(offset..range.end)?))?;
        let number = unit * per_unit + before + 1;
        // Some labels promise two fields in each edit unit, where there is one.
        let skips_nothing =
            || self.places.range((counted - 1) / per_unit).is_some_and(|first| self.is_contradicted(first));
        (before < per_unit && (number == counted || number > counted && !skips_nothing())).then_some(number)
    }

    /// The number of the first frame of the edit unit that has an offset.
    pub(crate) fn first_frame_at(&self, offset: u64) -> Option<u64> {
        let unit = self
            .places
            .unit_at(offset)
            .filter(|unit| self.places.range(*unit).is_some_and(|range| range.contains(&offset)))?;
        Some(unit * self.track.frames_per_unit() + 1)
    }

    /// `None` unless whole packets fill the range. In a clip, it must start with a whole frame.
    fn contents(&self, range: Range<u64>) -> Option<Contents> {
        let mut contents = Contents::default();
        if self.places.is_clip() && !range.is_empty() {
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
