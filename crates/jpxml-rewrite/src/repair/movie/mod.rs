//! Movies that have lost their `moov`, their end, or the high bits of their offsets.

mod cutting;
mod fragments;
mod model;
mod moov;
mod recovery;
mod tables;

use jpxml_check::causes::Framing;
use jpxml_walk::Walker;

pub(super) use self::fragments::end_fragments;
pub(super) use self::model::Model;
pub(super) use self::recovery::recover;
pub(super) use self::tables::mend_tables;

/// Whether the file is a movie, and has no `moov`.
pub(super) fn lacks_moov<'a>(walker: &'a Walker<'a>, framing: &Framing) -> bool {
    let brand = walker.root().code_at("ftyp/brand");
    let has_movie_brand = brand.is_some_and(|brand| matches!(&brand.0, b"mjp2" | b"mj2s" | b"qt  "));
    let may_hold_frames = framing.has_media || has_movie_brand && framing.end < walker.root().size();
    framing.moov.is_none() && may_hold_frames && (!framing.is_still || has_movie_brand)
}

/// Whether a JPEG 2000 track says where any frames are.
pub(super) fn has_frames<'a>(walker: &'a Walker<'a>) -> bool {
    let mut tracks = walker.movie().tracks.iter().filter(|track| track.entries.iter().any(|entry| entry.is_jpeg2000));
    tracks.any(|track| track.chunks(walker.input()).any(|chunk| chunk.sample_count > 0))
}
