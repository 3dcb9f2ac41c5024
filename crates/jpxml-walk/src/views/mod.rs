//! Typed views of the structures that are read in more than one place, so that each name and path stands once.

mod family;
mod icc;
mod image;
mod numbers;
mod track;

pub use self::family::{Family, TopLevel, format_name};
pub use self::icc::{IccProfile, IccTag};
pub use self::image::ImageHeader;
pub use self::numbers::{Number, Numbers};
pub use self::track::{composition_offsets, sample_durations, sample_table, track_id};
