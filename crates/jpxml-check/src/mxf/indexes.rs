//! The index tables against the essence (ST 377-1, 11).

use jpxml_walk::mxf::{Inventory, Segment, Stream};
use jpxml_walk::{Input, Walker};

use crate::log::Log;
use crate::rules::mxf::*;

/// Unless the file `is_whole`, entries may lead past its end.
pub(super) fn check<'a>(walker: &'a Walker<'a>, inventory: &Inventory, is_whole: bool, log: &mut Log) {
    let mut segments: Vec<_> = inventory.segments.iter().collect();
    segments.sort_by_key(|segment| (segment.stream, segment.start));
    for segments in segments.chunk_by(|segment, next| segment.stream == next.stream) {
        if let Some(stream) = inventory.streams.get(&segments[0].stream).filter(|stream| stream.is_divided()) {
            IndexCheck::new(walker, stream, segments, is_whole).check(segments, log);
        }
    }
}

struct IndexCheck<'s> {
    input: &'s Input<'s>,
    stream: &'s Stream,
    is_whole: bool,
    /// The first track with pictures, and where in the stream they start.
    track: Option<u32>,
    pictures: &'s [u64],
    per_unit: usize,
    /// What the entries of a clip add to its offsets.
    bias: u64,
}

impl<'s> IndexCheck<'s> {
    fn new<'a: 's>(walker: &'a Walker<'a>, stream: &'s Stream, segments: &[&Segment], is_whole: bool) -> Self {
        /// The key and the longest usual length.
        const LONGEST_HEADER: u64 = 25;
        let input = walker.input();
        let first_track = stream.pictures.iter().min_by_key(|(_, starts)| starts.first());
        let (track, pictures) = first_track.map_or((None, &[][..]), |(id, starts)| (Some(*id), starts));
        let described = track.and_then(|id| walker.mxf().track(id));
        let mut per_unit = described.map_or(1, |track| track.frames_per_unit()) as usize;
        // An index at twice the rate of the track has an entry for each field or eye.
        if per_unit > 1
            && segments[0].rate.is_some_and(|rate| described.and_then(|own| own.units_per_second()) == Some(rate / 2.0))
        {
            let entries: u64 = segments.iter().map(|segment| segment.entry_count()).sum();
            per_unit /= if described.and_then(|own| own.duration) == Some(entries / 2) { 2 } else { 1 };
        }
        let first_entry = segments[0].entries(input.bytes()).next().map_or(0, |(_, offset)| offset);
        let bias = if stream.has_clip && first_entry <= LONGEST_HEADER { first_entry } else { 0 };
        Self { input, stream, is_whole, track, pictures, per_unit, bias }
    }

    fn unit_count(&self) -> u64 {
        self.pictures.len().div_ceil(self.per_unit) as u64
    }

    fn check(&self, segments: &[&Segment], log: &mut Log) {
        log.track = self.track;
        if self.bias > 0 {
            let message =
                format_args!("the first frame is put at {}, after the key and the length; expected 0", self.bias);
            log.add(&CLIP_INDEX_SHIFTED, segments[0].offset, message);
        }
        let mut covered = 0;
        for segment in segments {
            let count =
                if segment.unit_size > 0 { self.check_even(segment, log) } else { self.check_entries(segment, log) };
            if segment.start <= covered {
                covered = covered.max(segment.start.saturating_add(count));
            }
        }
        if self.is_whole && covered < self.unit_count() {
            let count = self.unit_count();
            let message = format_args!("the index covers the first {covered} of the {count} edit units");
            log.add(&INDEX_INCOMPLETE, segments[0].offset, message);
        }
        log.track = None;
    }

    /// Gives the number of edit units that the segment covers. Only its first wrong entry is reported.
    fn check_entries(&self, segment: &Segment, log: &mut Log) -> u64 {
        for (index, (field, offset)) in (0..).zip(segment.entries(self.input.bytes())) {
            self.input.visit(field);
            if !self.check_unit(segment.start.saturating_add(index), offset, field, log) {
                break;
            }
        }
        segment.entry_count()
    }

    /// The same for edit units of one size. Where several segments have them, only the first starts at a known place.
    fn check_even(&self, segment: &Segment, log: &mut Log) -> u64 {
        let count = if segment.duration == 0 { self.unit_count() } else { segment.duration };
        if segment.start == 0 {
            let last = count.min(self.unit_count()).saturating_sub(1);
            let mut units = [last.min(1), last].into_iter();
            units.all(|unit| self.check_unit(unit, unit.saturating_mul(segment.unit_size), segment.offset, log));
        }
        count
    }

    fn check_unit(&self, unit: u64, offset: u64, field: u64, log: &mut Log) -> bool {
        let in_stream = offset.saturating_sub(self.bias);
        // Some writers add an entry for the end of the stream.
        let is_past_the_end = in_stream >= self.stream.size
            && (!self.is_whole || in_stream == self.stream.size && unit >= self.unit_count());
        let pictures_before =
            self.stream.has_start_at(in_stream).then(|| self.pictures.partition_point(|start| *start < in_stream));
        let expected = unit.saturating_mul(self.per_unit as u64);
        let place = match pictures_before {
            _ if is_past_the_end => return true,
            Some(count) if self.track.is_none() || count as u64 == expected => return true,
            Some(count) => format!("after {count} frames; expected {expected}"),
            None => "where none starts".into(),
        };
        report!(log, INDEX_MISMATCH, field, "edit unit {unit} is put at {offset} in its stream, {place}");
        false
    }
}
