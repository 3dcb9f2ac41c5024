//! TIFF, BigTIFF and JPEG XR, whose parts are found by following pointers and then shown in file order.

mod directory;
mod parts;
mod pictures;
mod survey;

pub use directory::{
    ALPHA_BYTE_COUNT, COMPRESSION, DATA_TAGS, Dialect, Directory, Entry, MAKER_NOTE, STRIP_OFFSETS, TILE_OFFSETS,
};
pub(crate) use parts::{Part, Parts};
pub use pictures::{CodedSegment, coded_segments};
pub(crate) use survey::Survey;
