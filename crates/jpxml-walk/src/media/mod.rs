//! Where the samples of a movie and the fragments of an image lie.

mod claims;
mod fragments;
mod items;
mod movie;
mod object_type;
mod sample_entry;
mod sound;
mod subsamples;
mod table;

pub(crate) use claims::{Claim, Claims, MediaData};
pub use fragments::{FragmentBase, FragmentRun, Pointer, fragment_runs, pointers};
pub use items::{ItemExtent, ItemHome, ItemLocation, item_homes, item_locations};
pub use movie::{Chunk, Chunks, Movie, Sample, Trak, sample_table};
pub use object_type::decoder_configuration;
pub(crate) use sound::Packing;
pub use subsamples::{DividedSample, divided_samples};
pub use table::{Column, Sizes};
