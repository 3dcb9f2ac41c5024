//! Finds an edit unit through the index table, if that bears itself out.

use super::essence::Samples;
use super::frames::is_of_track;
use super::{Class, Holds, Partition, Parts, Segment, Track};
use crate::scan::whole_at;
use crate::{Element, Walker};

/// Where the reading starts: inside a clip, or at a packet.
pub(super) struct Start<'a> {
    pub(super) in_clip: Option<Samples<'a>>,
    pub(super) parts: Option<Parts<'a>>,
}

/// The part of a stream that one partition holds.
struct Stretch {
    /// Where it starts in the stream, and where it starts and ends in the file.
    stream_offset: u64,
    start: u64,
    end: u64,
}

/// The index of one stream. Its entries ascend, and there is one for each edit unit of the track.
pub(super) struct Table<'a> {
    walker: &'a Walker<'a>,
    track: &'a Track,
    stretches: Vec<Stretch>,
    /// In the order of their edit units.
    segments: Vec<Segment<'a>>,
    duration: u64,
}

impl<'a> Table<'a> {
    pub(super) fn read(walker: &'a Walker<'a>, track: &'a Track) -> Option<Self> {
        let partitions = Partition::all(walker)?;
        let mut stretches = Vec::new();
        let mut segments = Vec::new();
        for [partition, next] in partitions.array_windows() {
            let start = Self::read_start(walker, partition, track, &mut segments);
            if let Some(start) = start.filter(|_| partition.stream == track.stream) {
                stretches.push(Stretch { stream_offset: partition.body_offset, start, end: next.offset });
            }
        }
        Self::read_start(walker, partitions.last()?, track, &mut segments);
        // A segment may be repeated, and the last copy is the best.
        segments.reverse();
        segments.sort_by_key(|segment| segment.start);
        segments.dedup_by_key(|segment| segment.start);
        let table = Self { walker, track, stretches, segments, duration: track.duration? };
        if table.is_in_order() { Some(table) } else { None }
    }

    /// Gathers the segments before the essence of a partition, and gives the offset of that.
    fn read_start(
        walker: &'a Walker<'a>,
        partition: &Partition,
        track: &Track,
        segments: &mut Vec<Segment<'a>>,
    ) -> Option<u64> {
        if partition.index_size == 0 && partition.stream != track.stream {
            return None;
        }
        for (element, klv) in Parts::at(walker, partition.offset).packets().skip(1) {
            match klv.class {
                Class::Partition => break,
                class if class.is_in_stream() => return Some(element.offset()),
                _ => segments.extend(Segment::of(&element).filter(|segment| segment.stream == track.stream)),
            }
        }
        None
    }

    fn is_in_order(&self) -> bool {
        if let [only] = &self.segments[..]
            && only.unit_size > 0
        {
            return only.start == 0;
        }
        let mut count = 0;
        for segment in &self.segments {
            if segment.start != count || segment.unit_size > 0 {
                return false;
            }
            count += segment.entries().len() as u64;
        }
        let offsets = self.segments.iter().flat_map(Segment::entries).map(|(_, offset)| offset);
        count == self.duration && offsets.is_sorted_by(|offset, next| offset < next)
    }

    /// Where an edit unit starts in the stream.
    fn stream_offset(&self, unit: u64) -> Option<u64> {
        let segment = self.segments.iter().rfind(|segment| segment.start <= unit).filter(|_| unit < self.duration)?;
        match segment.unit_size {
            0 => segment.entries().nth(usize::try_from(unit - segment.start).ok()?).map(|(_, offset)| offset),
            size => unit.checked_mul(size),
        }
    }

    pub(super) fn start_for(&self, number: u64) -> Option<Start<'a>> {
        let unit = ((number - 1) / self.track.samples_per_unit()).min(self.duration.checked_sub(1)?);
        let mut elements = self.resume(self.stretches.first()?.start, 0).packets().map(|(element, _)| element);
        let first = elements.find(|element| is_of_track(element, self.track.id))?;
        if first.klv()?.essence()?.holds == Holds::Clip {
            let offset = self.place_in_clip(&first, self.duration - 1).and(self.place_in_clip(&first, unit))?;
            return Some(Start { in_clip: Some(Samples::new(&first).skipping_to(offset, unit + 1)), parts: None });
        }
        // An index that has lost or gained an entry shows it at one of its ends.
        let offset = self.place(0).and(self.place(self.duration - 1)).and(self.place(unit))?;
        let is_from_the_start = self.stream_offset(0) == Some(0);
        if is_from_the_start { Some(Start { in_clip: None, parts: Some(self.resume(offset, unit)) }) } else { None }
    }

    fn resume(&self, offset: u64, unit: u64) -> Parts<'a> {
        Parts::resuming(self.walker, offset, self.track.stream, (self.track.id, unit * self.track.samples_per_unit()))
    }

    /// The offset of an edit unit in the file, if whole packets fill it and it has as many samples as it should.
    fn place(&self, unit: u64) -> Option<u64> {
        let in_file = |stream_offset: u64| {
            let stretch = self.stretches.iter().rfind(|stretch| stretch.stream_offset <= stream_offset)?;
            let offset = stretch.start.checked_add(stream_offset - stretch.stream_offset)?;
            if offset < stretch.end { Some(offset..stretch.end) } else { None }
        };
        let rest = in_file(self.stream_offset(unit)?)?;
        let end = match self.stream_offset(unit + 1) {
            Some(next) => in_file(next)?.start.min(rest.end),
            None if rest.end == self.stretches.last()?.end => rest.end,
            None => return None,
        };
        super::Header::at(self.walker.bytes, rest.start).filter(|header| header.key.is_smpte())?;
        let mut position = rest.start;
        let mut count = 0;
        for (element, klv) in self.resume(rest.start, unit).packets() {
            if element.offset() != position || klv.missing > 0 {
                return None;
            }
            count += u64::from(klv.essence().is_some_and(|essence| essence.track == self.track.id));
            position = element.range().end;
            if position >= end || count > self.track.samples_per_unit() {
                break;
            }
        }
        if position == end && count == self.track.samples_per_unit() { Some(rest.start) } else { None }
    }

    /// The same in a clip that holds the whole track. Writers differ in whether the stream starts with its key.
    fn place_in_clip(&self, clip: &Element<'a>, unit: u64) -> Option<u64> {
        let body = clip.body_range();
        let in_file = |unit| body.start.checked_add(self.stream_offset(unit)?.checked_sub(self.stream_offset(0)?)?);
        let start = in_file(unit).filter(|start| *start < body.end)?;
        let end = if unit + 1 < self.duration { in_file(unit + 1)? } else { body.end };
        let is_one_frame = whole_at(self.walker.input, start..body.end)?.end == end;
        if is_one_frame && self.track.samples_per_unit() == 1 { Some(start) } else { None }
    }
}
