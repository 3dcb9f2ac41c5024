//! Where the samples of a movie and the fragments of an image lie.

mod claims;
mod fragments;
mod items;
mod movie;
mod object_type;
mod sound;
mod subsamples;
mod table;
mod timing;

pub(crate) use claims::{Claim, Claims, MediaData};
pub use fragments::{FragmentBase, FragmentRun, Pointer, fragment_runs, pointers};
pub use items::{ItemExtent, ItemHome, ItemLocation, item_homes, item_locations};
pub use movie::{Chunk, Chunks, Movie, Sample, SampleEntry, Track};
pub use object_type::decoder_configuration;
pub use subsamples::{DividedSample, divided_samples};
pub use table::{Column, Sizes};
pub use timing::Timing;

/// The box that a repair appends to a movie which has lost whole frames. Files have it, so it stays.
pub const LOST_FRAMES_BOX: &[u8; 38] = b"\0\0\0\x26freejpxml repair: frames were lost";

/// Whether a file has that box. After an `mdat` of length 0, it is no box but the last bytes.
pub fn records_lost_frames(root: &crate::Element<'_>) -> bool {
    root.bytes().ends_with(LOST_FRAMES_BOX) || root.boxes(b"free").any(|free| free.bytes() == LOST_FRAMES_BOX)
}
