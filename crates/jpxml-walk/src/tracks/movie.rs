//! The frames that the sample tables and the fragments of a movie list.

use super::{Frame, Track};
use crate::media::{Chunk, Sample, Sizes, Trak};
use crate::{Defect, DefectKind, Format, Walker};

/// The box that a repair appends to a movie which has lost whole frames. Files have it, so it stays.
pub const LOST_FRAMES_BOX: &[u8; 38] = b"\0\0\0\x26freejpxml repair: frames were lost";

/// No `moof` with its `mdat` has fewer bytes.
const LEAST_FRAGMENT: u64 = 64;

/// Whether a file has that box. After an `mdat` of length 0, it is no box but the last bytes.
pub fn records_lost_frames<'a>(walker: &'a Walker<'a>) -> bool {
    let has_box = || walker.root().boxes(b"free").any(|free| free.bytes() == LOST_FRAMES_BOX);
    walker.format() == Format::Boxes && (walker.bytes.ends_with(LOST_FRAMES_BOX) || has_box())
}

fn jpeg2000_tracks<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = (Track<'a>, &'a Trak)> {
    walker.movie().traks.iter().filter(|trak| trak.is_jpeg2000()).map(|trak| (Track::of_movie(walker, trak), trak))
}

pub(super) fn jpeg2000_frames<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Result<Frame<'a>, Defect>> {
    let frames = jpeg2000_tracks(walker).flat_map(|(track, trak)| samples_from(track, trak, 1));
    walker.root().defects().map(Err).chain(frames.map(Ok))
}

pub(super) fn stored_frames<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Frame<'a>> {
    jpeg2000_tracks(walker).flat_map(move |(track, trak)| {
        let is_stored = move |chunk: &Chunk| {
            chunk.size > 0 && trak.entry(chunk.description).is_some_and(|entry| entry.is_jpeg2000 && !entry.is_external)
        };
        trak.chunks(walker.input).filter(is_stored).flat_map(move |chunk| {
            let frames = chunk.samples(walker.input).map(move |sample| of_sample(track, trak, sample));
            frames.take_while(|frame| frame.element.is_some()).filter(|frame| frame.size > 0)
        })
    })
}

/// Whether each of its samples is a frame. Otherwise each chunk is.
fn has_pictures(trak: &Trak) -> bool {
    trak.is_video() || trak.is_jpeg2000()
}

pub(super) fn count(track: &Track<'_>, trak: &Trak) -> u64 {
    let Some(last) = trak.chunks(track.walker.input).last() else { return 0 };
    if has_pictures(trak) { last.first_sample - 1 + last.sample_count } else { last.number }
}

pub(super) fn frames_from<'a>(track: Track<'a>, trak: &'a Trak, first: u64) -> super::Listing<'a, Frame<'a>> {
    if has_pictures(trak) {
        return Box::new(samples_from(track, trak, first));
    }
    let chunks = trak.chunks(track.walker.input).skip_while(move |chunk| chunk.number < first);
    Box::new(chunks.map(move |chunk| Frame {
        size: chunk.size,
        description: trak.entry(chunk.description),
        element: trak.chunk_element(track.walker, &chunk),
        first_sample: chunk.first_sample,
        ..Frame::blank(track, chunk.number, chunk.offset)
    }))
}

fn samples_from<'a>(track: Track<'a>, trak: &'a Trak, first: u64) -> impl Iterator<Item = Frame<'a>> {
    let input = track.walker.input;
    let chunks = trak.chunks_from(input, first);
    let from_first = chunks.map(move |chunk| chunk.without_first(input, first.saturating_sub(chunk.first_sample)));
    from_first.flat_map(|chunk| chunk.samples(input)).map(move |sample| of_sample(track, trak, sample))
}

fn of_sample<'a>(track: Track<'a>, trak: &'a Trak, sample: Sample) -> Frame<'a> {
    let description = trak.entry(sample.description);
    Frame {
        size: sample.size,
        description,
        is_jpeg2000: description.is_some_and(|entry| entry.is_jpeg2000),
        element: trak.sample_element(track.walker, &sample),
        ..Frame::blank(track, sample.number, sample.offset)
    }
}

pub(super) fn frame_at<'a>(walker: &'a Walker<'a>, offset: u64) -> Option<(Track<'a>, u64)> {
    let input = walker.input;
    walker.movie().traks.iter().filter(|trak| has_pictures(trak)).find_map(|trak| {
        let holds =
            |chunk: &Chunk| trak.is_here(chunk) && offset.checked_sub(chunk.offset).is_some_and(|at| at < chunk.size);
        let chunk = trak.chunks(input).find(holds)?;
        let number = match chunk.sizes {
            Sizes::Same(size) => chunk.first_sample + (offset - chunk.offset).checked_div(size)?,
            Sizes::Listed(_) => chunk.samples(input).take_while(|sample| sample.offset <= offset).last()?.number,
        };
        Some((Track::of_movie(walker, trak), number))
    })
}

/// A sign that movie fragments are missing, which no table lists.
#[derive(Clone, Copy, Debug)]
pub enum FragmentGap {
    /// The sequence number at an offset skips some, and no time shows that they belonged to another file.
    Numbers {
        /// That offset.
        offset: u64,
        /// The number before it, and the number there.
        numbers: [u64; 2],
    },
    /// The length in `mehd` is more than any track has.
    Length {
        /// The offset of that length.
        offset: u64,
        /// The stated seconds, and those of the longest track.
        seconds: [f64; 2],
    },
}

/// All those of a file.
pub fn fragment_gaps<'a>(walker: &'a Walker<'a>) -> Vec<FragmentGap> {
    /// Writers round the length, and count edits in.
    const SLACK_IN_SECONDS: f64 = 0.05;
    let root = walker.root();
    let Some(mvex) = root.find("moov/mvex") else { return Vec::new() };
    let mut gaps = Vec::new();
    let is_time_unbroken = root.find("moof/traf/tfdt").is_some() && !walker.tracks().any(jumps_ahead);
    let numbers: Vec<_> = root.boxes(b"moof").filter_map(|moof| moof.field_at("mfhd/sequence_number")).collect();
    for [one, next] in numbers.array_windows().filter(|[one, next]| next.value > one.value + 1 && !is_time_unbroken) {
        gaps.push(FragmentGap::Numbers { offset: next.offset, numbers: [one.value, next.value] });
    }
    let end_of = |track: Track<'a>| {
        let timeline = track.timeline(0)?;
        Some(timeline.media()?.end.max(timeline.shown().map_or(0.0, |shown| shown.end)))
    };
    let scale = root.number_at("moov/mvhd/time_scale").filter(|scale| *scale > 0);
    // A file without samples is the first of several.
    let longest = walker.tracks().filter_map(end_of).reduce(f64::max);
    if let (Some(length), Some(scale), Some(longest)) = (mvex.field_at("mehd/fragment_duration"), scale, longest) {
        let stated = length.value as f64 / scale as f64;
        if stated > longest + SLACK_IN_SECONDS.max(1.0 / scale as f64) {
            gaps.push(FragmentGap::Length { offset: length.offset, seconds: [stated, longest] });
        }
    }
    gaps
}

/// Whether fragments are missing between or after those that are there, or may lie in damage.
pub(super) fn lacks_fragments<'a>(walker: &'a Walker<'a>) -> bool {
    let root = walker.root();
    let has_gap = || !fragment_gaps(walker).is_empty();
    // A few stray bytes hide nothing.
    let hides_boxes = |defect: Defect| defect.kind != DefectKind::TrailingBytes || defect.found() > LEAST_FRAGMENT;
    root.find("moov/mvex").is_some() && (root.defects().any(hides_boxes) || has_gap())
}

/// The same, or there are signs that the file is only a part of a recording.
pub(super) fn may_lack_fragments<'a>(walker: &'a Walker<'a>, has_damage: bool) -> bool {
    let root = walker.root();
    let starts_late = || root.number_at("moof/mfhd/sequence_number") > Some(1);
    let has_jump = || walker.tracks().filter(Track::is_jpeg2000).any(jumps_ahead);
    root.find("moov/mvex").is_some() && (has_damage || starts_late() || has_jump() || lacks_fragments(walker))
}

fn jumps_ahead(track: Track<'_>) -> bool {
    track.timing().is_some_and(|timing| timing.jumps().any(|jump| jump.seconds > 0.0))
}
