//! The frames that the sample tables and the fragments of a movie list.

use super::{Frame, Track};
use crate::media::{Chunk, Sample, Sizes, Trak};
use crate::{Defect, Format, Walker};

/// The box that a repair appends to a movie which has lost whole frames. Files have it, so it stays.
pub const LOST_FRAMES_BOX: &[u8; 38] = b"\0\0\0\x26freejpxml repair: frames were lost";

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
