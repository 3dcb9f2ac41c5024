//! Where the samples of a movie and the fragments of an image lie.

mod alias;
mod claims;
mod clock;
mod content;
mod fragments;
mod items;
mod movie;
mod object_type;
pub mod run_flags;
mod sample_entry;
mod sound;
mod subsamples;
mod table;
pub mod texts;
mod timecodes;
mod times;

pub(crate) use claims::{Claims, MediaData};
pub(crate) use content::Claim;
pub(crate) use fragments::prefetch_fragments;
pub use fragments::{FragmentBase, FragmentRun, Pointer, fragment_runs, pointers};
pub use items::{
    ItemExtent, ItemHome, ItemInfo, ItemLocation, ItemSpan, item_homes, item_infos, item_locations, item_spans,
};
pub use movie::{Chunk, Movie, Sample, Trak};
pub use object_type::decoder_configuration;
pub(crate) use sound::Packing;
pub use subsamples::{DividedSample, divided_samples};
pub use table::{Column, Sizes};
pub(crate) use timecodes::FRAME_NUMBER;
