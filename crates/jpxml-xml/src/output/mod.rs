//! Where bytes go, and the threads that make them.

mod attributes;
mod buffer;
mod identity;
mod pending;
mod pipeline;
mod scratch;
mod sink;
mod stream;
pub mod system;

pub use attributes::STAMP_ATTRIBUTE;
pub(crate) use buffer::Buffer;
pub use identity::FileId;
pub use pending::{PendingFile, remove_pending_files};
pub(crate) use pipeline::{Part, lock, run_in_order};
pub(crate) use scratch::{Scratch, Spool};
pub(crate) use sink::Sink;
pub use sink::{copy_range, map_written, reserve, write_at};
pub use stream::{Stream, outlive_readers};
