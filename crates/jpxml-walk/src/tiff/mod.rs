//! TIFF, BigTIFF and JPEG XR, whose parts are found by following pointers and then shown in file order.

mod directory;
mod parts;
mod survey;

pub use directory::{DATA_TAGS, Dialect, Directory, Entry, MAKER_NOTE};
pub(crate) use parts::{Part, Parts};
pub(crate) use survey::Survey;
