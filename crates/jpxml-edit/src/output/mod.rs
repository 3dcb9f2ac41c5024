//! Where bytes go, and the threads that make them.

mod attributes;
mod buffer;
mod comparison;
mod destination;
mod identity;
mod pending;
mod pipeline;
mod scratch;
mod sink;
mod stream;
pub mod system;

pub use attributes::STAMP_ATTRIBUTE;
pub use buffer::Buffer;
pub use comparison::Comparison;
pub use destination::Destination;
pub use identity::FileId;
pub use pending::{PendingFile, remove_pending_files};
pub use pipeline::{JobOutput, lock, run_in_order};
pub use scratch::{Scratch, Spool};
pub use sink::{Sink, map_written, reserve, start_file, write_at};
pub use stream::{Stream, outlive_readers};
