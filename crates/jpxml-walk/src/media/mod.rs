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
pub use subsamples::{DividedSample, divided_samples};
pub use table::{Column, Sizes};
pub use timing::Timing;
