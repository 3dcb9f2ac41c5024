//! TIFF, BigTIFF and JPEG XR, whose parts are found by following pointers and then shown in file order.

mod directory;
mod pictures;
mod regions;
mod survey;
pub mod tag;
mod tags;

pub use directory::{ALPHA_BYTE_COUNT, DATA_TAGS, Dialect, Directory, Entry, MAKER_NOTE};
pub use pictures::{CodedSegment, coded_segments, with_lookahead};
pub(crate) use regions::{Region, RegionChildren};
pub(crate) use survey::Survey;
pub use survey::directories;
pub use tags::{SegmentGrid, Tags};
