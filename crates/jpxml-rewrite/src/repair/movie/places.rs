//! Mends the sizes and the offsets in the tables of a movie, where its whole frames show others.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use jpxml_codestream::marker::EOC;
use jpxml_codestream::span;
use jpxml_edit::Splice;
use jpxml_walk::media::{Chunk, FragmentRun, Sizes, Trak, fragment_runs};
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::scan::Finder;
use jpxml_walk::tracks::Description;
use jpxml_walk::{Input, SIGNATURE_BOX, Walker};

use super::frames::with_box_header;
use crate::repair::plan::Plan;

pub(in crate::repair) fn mend_places<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    let input = walker.input();
    let is_plain = |track: &&Trak| track.entries.iter().all(|entry| entry.has_whole_codestreams());
    let tracks = || walker.movie().traks.iter().filter(|track| track.is_jpeg2000()).filter(is_plain);
    if tracks().all(|track| is_in_place(track, input)) {
        return plan;
    }
    let mut media = Media::read(walker);
    for track in tracks() {
        if let Some(own) = media.mend_track(track) {
            plan.append(own);
        }
    }
    plan
}

/// Whether each frame starts and ends as one, which spares a search.
fn is_in_place(track: &Trak, input: &Input<'_>) -> bool {
    let samples = track.chunks(input).flat_map(|chunk| chunk.samples(input));
    // A table can list billions of frames in the same bytes.
    samples.take(input.bytes().len() / 32).all(|sample| {
        let bytes = input.bytes().get(sample.offset as usize..sample.offset.saturating_add(sample.size) as usize);
        bytes.is_some_and(|bytes| bytes.ends_with(&EOC.to_be_bytes())) && starts_picture(input, sample.offset)
    })
}

/// What lies in the `mdat` boxes. Each list is sorted.
struct Media<'a> {
    walker: &'a Walker<'a>,
    /// The whole frames or fields.
    found: Vec<Range<u64>>,
    /// The chunks of the tracks that are not JPEG 2000.
    other_chunks: Vec<Range<u64>>,
    /// Where a chunk of JPEG 2000 starts, as stated.
    chunk_starts: Vec<u64>,
    /// Where an `mdat` ends.
    ends: Vec<u64>,
    /// The runs of the movie fragments, by the offset of their `trun`.
    runs: HashMap<u64, FragmentRun<'a>>,
    /// The starts of the whole frames that have been given to a sample.
    taken: HashSet<u64>,
    /// The samples that may still be looked at.
    samples_left: u64,
}

/// Whether a sorted list has a number in a range.
fn has_any_in(sorted: &[u64], range: Range<u64>) -> bool {
    sorted.get(sorted.partition_point(|own| *own < range.start)).is_some_and(|own| *own < range.end)
}

impl<'a> Media<'a> {
    fn read(walker: &'a Walker<'a>) -> Self {
        let (input, root) = (walker.input(), walker.root());
        let mut found = Vec::new();
        for mdat in root.boxes(b"mdat") {
            let mut earliest = mdat.body_range().start;
            for whole in Finder::new(input, mdat.body_range()) {
                earliest = found.push_mut(with_box_header(input.bytes(), earliest, whole)).end;
            }
        }
        let (mut other_chunks, mut chunk_starts) = (Vec::new(), Vec::new());
        for track in &walker.movie().traks {
            for chunk in track.chunks(input).filter(|chunk| chunk.size > 0 && track.is_here(chunk)) {
                if track.is_jpeg2000() {
                    chunk_starts.push(chunk.offset);
                } else {
                    other_chunks.push(chunk.offset..chunk.offset.saturating_add(chunk.size));
                }
            }
        }
        other_chunks.sort_unstable_by_key(|chunk| chunk.start);
        chunk_starts.sort_unstable();
        let defaults = |track| walker.movie().fragment_defaults(track);
        let runs = root.boxes(b"moof").flat_map(|moof| fragment_runs(&moof, moof.offset(), defaults));
        Self {
            walker,
            found,
            other_chunks,
            chunk_starts,
            ends: root.boxes(b"mdat").map(|mdat| mdat.range().end).collect(),
            runs: runs.map(|run| (run.chunk.pointer, run)).collect(),
            taken: HashSet::new(),
            samples_left: root.size(),
        }
    }

    /// `None` if it is the division into chunks that is in doubt.
    fn mend_track(&mut self, track: &Trak) -> Option<Plan> {
        let input = self.walker.input();
        let stbl = track.sample_table(self.walker)?;
        let stated_count = stbl.number_at("stsz/num_entries").or(stbl.number_at("stz2/num_entries"))?;
        if track.table_chunks(input).map(|chunk| chunk.sample_count).sum::<u64>() != stated_count {
            return None;
        }
        let field_count = |entry: &Description| entry.element(self.walker).number_at("fiel/field_count");
        let field_counts: Vec<usize> =
            track.entries.iter().map(|entry| if field_count(entry) == Some(2) { 2 } else { 1 }).collect();
        let mut plan = Plan::default();
        let mut last_start = 0;
        let mut chunks = track.chunks(input).filter(|chunk| chunk.sample_count > 0).peekable();
        while let Some(chunk) = chunks.next() {
            // The columns of such a run may be others than its flags say.
            if self.runs.get(&chunk.pointer).is_some_and(|run| run.trun.defects().next().is_some()) {
                continue;
            }
            self.samples_left = self.samples_left.checked_sub(chunk.sample_count)?;
            let fields = *field_counts.get(chunk.description.checked_sub(1)? as usize)?;
            let mut start = self.mend_offset(track, &chunk, last_start, fields, &mut plan).unwrap_or(chunk.offset);
            for index in 0..chunk.sample_count {
                let stated = chunk.sizes.get(input, index);
                let next_stated = if index + 1 < chunk.sample_count {
                    Some(chunk.sizes.get(input, index + 1))
                } else {
                    chunks.peek().map(|next| next.sizes.get(input, 0))
                };
                let size = self.true_size(start, stated, next_stated, fields);
                if size != stated {
                    let Sizes::Listed(column) = chunk.sizes else { break };
                    let (bit, 32) = column.place(index) else { break };
                    let what = format_args!("the size of frame {} of track {}", chunk.first_sample + index, track.id);
                    plan.set_number(bit / 8..bit / 8 + 4, what, stated, u32::try_from(size).ok()?.into());
                }
                if self.frame_at(start, fields).is_some() {
                    if size > 0 && !self.taken.insert(start) {
                        return None;
                    }
                    last_start = start;
                }
                start = start.saturating_add(size);
            }
        }
        Some(plan)
    }

    /// Leads a chunk at which no picture starts to an unclaimed frame of its size soon after `last_start`.
    fn mend_offset(&self, track: &Trak, chunk: &Chunk, last_start: u64, fields: usize, plan: &mut Plan) -> Option<u64> {
        const NEAR: usize = 8;
        let input = self.walker.input();
        if starts_picture(input, chunk.offset) {
            return None;
        }
        let first_size = chunk.sizes.get(input, 0);
        let fits = |start: &u64| {
            self.frame_at(*start, fields).is_some_and(|frame| span(&frame) == first_size)
                && !has_any_in(&self.chunk_starts, *start..start + 1)
                // If bytes were lost, the sound has moved too, and nothing shows where to.
                && !self.overlaps_other(*start..start + first_size)
        };
        let start = self.found_from(last_start + 1).iter().take(NEAR).map(|frame| frame.start).find(fits)?;
        let (field, value) = match self.runs.get(&chunk.pointer) {
            Some(run) => (run.data_offset?.range(), start.checked_sub(run.base).filter(|own| *own < 1 << 31)?),
            None => (chunk.pointer..chunk.pointer + u64::from(track.chunk_offsets.place(0).1 / 8), start),
        };
        if span(&field) == 4 && value > u32::MAX.into() {
            return None;
        }
        let what = format_args!("the offset of frame {} of track {}", chunk.first_sample, track.id);
        plan.change(Splice::number(field, value), what, chunk.offset, start);
        Some(start)
    }

    /// The size of the sample at `start`. It stays as stated unless the frames contradict that.
    fn true_size(&self, start: u64, stated: u64, next_stated: Option<u64>, fields: usize) -> u64 {
        let end = start.saturating_add(stated);
        let ends_a_frame = self.found.binary_search_by_key(&end, |frame| frame.end).is_ok();
        if ends_a_frame && stated > 0 {
            return stated;
        }
        let Some(frame) = self.frame_at(start, fields) else {
            // A frame that has lost or gained bytes ends where the next starts. A `jp2c` in a damaged JP2 file is not the next.
            let input = self.walker.input();
            let is_file = |offset: u64| input.bytes()[offset as usize..].starts_with(SIGNATURE_BOX);
            let has_grown =
                |next: &Range<u64>| Some(span(next)) == next_stated && (end..end + span(next)).contains(&next.start);
            let is_next = |next: &&Range<u64>| {
                (next.contains(&end) || has_grown(next))
                    && starts_picture(input, start)
                    && is_file(start) == is_file(next.start)
                    && !self.overlaps_other(start..next.end)
            };
            let next = self.found_from(start.saturating_add(1)).first().filter(|_| fields == 1).filter(is_next);
            return next.map_or(stated, |next| next.start - start);
        };
        let surplus = frame.end..end;
        // A surplus that nothing else claims is stray bytes in the frame.
        let is_wrong = end < frame.end
            || self.found_from(frame.end).first().is_some_and(|next| next.start < end)
            || self.overlaps_other(surplus.clone())
            || has_any_in(&self.chunk_starts, surplus.clone())
            || has_any_in(&self.ends, surplus);
        if is_wrong { span(&frame) } else { stated }
    }

    fn found_from(&self, offset: u64) -> &[Range<u64>] {
        &self.found[self.found.partition_point(|frame| frame.start < offset)..]
    }

    /// So many whole fields that touch, from an offset on.
    fn frame_at(&self, start: u64, fields: usize) -> Option<Range<u64>> {
        let (first, last) = (self.found_from(start).first()?, self.found_from(start).get(fields - 1)?);
        if first.start == start && (fields == 1 || first.end == last.start) { Some(start..last.end) } else { None }
    }

    fn overlaps_other(&self, range: Range<u64>) -> bool {
        let earlier = &self.other_chunks[..self.other_chunks.partition_point(|chunk| chunk.start < range.end)];
        !range.is_empty() && earlier.last().is_some_and(|chunk| chunk.end > range.start)
    }
}
