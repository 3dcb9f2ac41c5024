//! Mends the sizes and the offsets in the tables of a movie, where its whole frames show others.

use std::ops::Range;

use jpxml_codestream::marker::EOC;
use jpxml_codestream::span;
use jpxml_edit::Splice;
use jpxml_walk::media::{Chunk, FragmentRun, Sizes, Trak, fragment_runs};
use jpxml_walk::packed::{Pack, PackedVec};
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::scan::Finder;
use jpxml_walk::tracks::Description;
use jpxml_walk::{Input, SIGNATURE_BOX, Walker};

use super::frames::with_box_header;
use crate::repair::plan::Plan;

/// A plan for each wrong number.
pub(in crate::repair) fn mend_places<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Plan> + use<> {
    let input = walker.input();
    let is_plain = |track: &&Trak| track.entries.iter().all(|entry| entry.has_whole_codestreams());
    let tracks = || walker.movie().traks.iter().filter(|track| track.is_jpeg2000()).filter(is_plain);
    let mut corrections = Vec::new();
    if !tracks().all(|track| is_in_place(track, input)) {
        let mut media = Media::read(walker);
        corrections.extend(tracks().filter_map(|track| media.mend_track(track)));
    }
    corrections.into_iter().flat_map(PackedVec::into_items).map(Correction::plan)
}

/// A new size or offset for a frame.
#[derive(Clone)]
struct Correction {
    is_size: bool,
    track: u32,
    frame: u64,
    old: u64,
    new: u64,
    /// Where it is stored, and as what.
    field: Range<u64>,
    stored: u64,
}

impl Correction {
    fn plan(self) -> Plan {
        let mut plan = Plan::default();
        let Self { is_size, track, frame, old, new, field, stored } = self;
        let what = format!("the {} of frame {frame} of track {track}", if is_size { "size" } else { "offset" });
        plan.change(Splice::number(field, stored), what, old, new);
        plan
    }
}

impl Pack for Correction {
    type Numbers = [u64; 8];

    fn pack(&self) -> [u64; 8] {
        let [start, size] = self.field.pack();
        [self.is_size.into(), self.track.into(), self.frame, self.old, self.new, start, size, self.stored]
    }

    fn unpack([is_size, track, frame, old, new, start, size, stored]: [u64; 8]) -> Self {
        Self { is_size: is_size == 1, track: track as u32, frame, old, new, field: start..start + size, stored }
    }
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
    /// The runs of the movie fragments.
    runs: Vec<Run>,
    /// For each of `found`, whether it has been given to a sample.
    taken: Vec<bool>,
    /// The samples that may still be looked at.
    samples_left: u64,
}

/// What is needed of a [`FragmentRun`], which is large.
struct Run {
    trun: u64,
    is_damaged: bool,
    base: u64,
    data_offset: Option<Range<u64>>,
}

impl Run {
    fn of(run: FragmentRun<'_>) -> Self {
        let is_damaged = run.trun.defects().next().is_some();
        Self {
            trun: run.chunk.pointer,
            is_damaged,
            base: run.base,
            data_offset: run.data_offset.map(|field| field.range()),
        }
    }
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
            taken: vec![false; found.len()],
            found,
            other_chunks,
            chunk_starts,
            ends: root.boxes(b"mdat").map(|mdat| mdat.range().end).collect(),
            runs: runs.map(Run::of).collect(),
            samples_left: root.size(),
        }
    }

    /// `None` if it is the division into chunks that is in doubt.
    fn mend_track(&mut self, track: &Trak) -> Option<PackedVec<Correction>> {
        let input = self.walker.input();
        let stbl = track.sample_table(self.walker)?;
        let stated_count = stbl.number_at("stsz/num_entries").or(stbl.number_at("stz2/num_entries"))?;
        if track.table_chunks(input).map(|chunk| chunk.sample_count).sum::<u64>() != stated_count {
            return None;
        }
        let field_count = |entry: &Description| entry.element(self.walker).number_at("fiel/field_count");
        let field_counts: Vec<usize> =
            track.entries.iter().map(|entry| if field_count(entry) == Some(2) { 2 } else { 1 }).collect();
        let mut corrections = PackedVec::default();
        let mut last_start = 0;
        let mut chunks = track.chunks(input).filter(|chunk| chunk.sample_count > 0).peekable();
        while let Some(chunk) = chunks.next() {
            // The columns of such a run may be others than its flags say.
            if self.run_of(&chunk).is_some_and(|run| run.is_damaged) {
                continue;
            }
            self.samples_left = self.samples_left.checked_sub(chunk.sample_count)?;
            let fields = *field_counts.get(chunk.description.checked_sub(1)? as usize)?;
            let moved = self.mend_offset(track, &chunk, last_start, fields);
            let mut start = moved.as_ref().map_or(chunk.offset, |moved| moved.new);
            corrections.extend(moved);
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
                    corrections.push(Correction {
                        is_size: true,
                        track: track.id,
                        frame: chunk.first_sample + index,
                        old: stated,
                        new: size,
                        field: bit / 8..bit / 8 + 4,
                        stored: u32::try_from(size).ok()?.into(),
                    });
                }
                if self.frame_at(start, fields).is_some() {
                    let number = self.found.len() - self.found_from(start).len();
                    if size > 0 && std::mem::replace(&mut self.taken[number], true) {
                        return None;
                    }
                    last_start = start;
                }
                start = start.saturating_add(size);
            }
        }
        Some(corrections)
    }

    fn run_of(&self, chunk: &Chunk) -> Option<&Run> {
        Some(&self.runs[self.runs.binary_search_by_key(&chunk.pointer, |run| run.trun).ok()?])
    }

    /// Leads a chunk at which no picture starts to an unclaimed frame of its size soon after `last_start`.
    fn mend_offset(&self, track: &Trak, chunk: &Chunk, last_start: u64, fields: usize) -> Option<Correction> {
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
        let (field, stored) = match self.run_of(chunk) {
            Some(run) => (run.data_offset.clone()?, start.checked_sub(run.base).filter(|own| *own < 1 << 31)?),
            None => (chunk.pointer..chunk.pointer + u64::from(track.chunk_offsets.place(0).1 / 8), start),
        };
        if span(&field) == 4 && stored > u32::MAX.into() {
            return None;
        }
        let frame = chunk.first_sample;
        Some(Correction { is_size: false, track: track.id, frame, old: chunk.offset, new: start, field, stored })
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
