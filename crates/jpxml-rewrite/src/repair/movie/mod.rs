//! Movies that have lost their `moov`, their end, or the high bits of their offsets.

mod counts;
mod cutting;
mod fragments;
mod frames;
mod model;
mod moov;
mod places;
mod recovery;
mod remains;
mod runs;
mod tables;

use jpxml_check::causes::{Framing, has_wrapped_offsets};
use jpxml_walk::media::Trak;
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::tracks::{Description, LOST_FRAMES_BOX, records_lost_frames};
use jpxml_walk::{SIGNATURE_BOX, Walker};

pub(super) use self::counts::{mend_chunk_runs, mend_counts};
pub(super) use self::fragments::end_fragments;
pub(super) use self::model::Model;
pub(super) use self::places::mend_places;
pub(super) use self::recovery::recover;
pub(super) use self::remains::Remains;
pub(super) use self::runs::mend_runs;
pub(super) use self::tables::mend_tables;
use super::plan::Plan;

/// The frames that are left stay as they are, so a box at the end records that there were more.
pub(super) fn record_lost_frames<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    if !records_lost_frames(walker) {
        plan.insert(walker.root().size(), LOST_FRAMES_BOX, "'free'", "a record of the loss");
    }
    plan
}

/// Whether the file is a movie, and has no `moov`.
pub(super) fn lacks_moov<'a>(walker: &'a Walker<'a>, framing: &Framing) -> bool {
    let brand = walker.root().code_at("ftyp/brand");
    let has_movie_brand = brand.is_some_and(|brand| matches!(&brand.0, b"mjp2" | b"mj2s" | b"qt  "));
    let has_still_brand = brand.is_some_and(|brand| matches!(&brand.0, b"jp2 " | b"jph " | b"jpx " | b"jpm "));
    // After the signature, a brand that is not that of a movie is more likely the damaged one of a still.
    let may_be_movie = has_movie_brand || brand.is_some() && !walker.input().bytes().starts_with(SIGNATURE_BOX);
    let may_hold_frames =
        framing.has_media || may_be_movie && !framing.has_codestream && framing.end < walker.root().size();
    framing.moov.is_none() && may_hold_frames && !has_still_brand && (!framing.is_still || has_movie_brand)
}

/// Whether `moov` says where no sample is. One that `was_cut` may also have kept only tracks of other codecs.
pub(super) fn lists_no_frames<'a>(walker: &'a Walker<'a>, was_cut: bool) -> bool {
    let is_relevant = |track: &&Trak| !was_cut || track.is_jpeg2000();
    let has_samples =
        |track: &Trak| !track.entries.is_empty() && track.chunks(walker.input()).any(|chunk| chunk.size > 0);
    !walker.movie().is_compressed && !walker.movie().traks.iter().filter(is_relevant).any(has_samples)
}

/// Whether the offsets of any track have lost their high bits.
pub(super) fn is_wrapped<'a>(walker: &'a Walker<'a>) -> bool {
    walker.movie().traks.iter().any(|track| has_wrapped_offsets(track, walker.input()))
}

/// The number of JPEG 2000 chunks in the file at whose offset no picture starts.
pub(super) fn misplaced_frames<'a>(walker: &'a Walker<'a>) -> u64 {
    let input = walker.input();
    let in_track = |track: &Trak| {
        let is_plain = |index| track.entry(index).is_some_and(Description::has_whole_codestreams);
        let chunks = track.chunks(input).filter(|chunk| chunk.size > 0 && is_plain(chunk.description));
        // A cut may leave too little of the last one to tell.
        let inside = chunks.filter(|chunk| chunk.offset.saturating_add(16) <= input.bytes().len() as u64);
        inside.filter(|chunk| !starts_picture(input, chunk.offset)).count() as u64
    };
    walker.movie().traks.iter().map(in_track).sum()
}
