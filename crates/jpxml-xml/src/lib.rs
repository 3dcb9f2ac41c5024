//! JPEG 2000 family files to JPXML and back, byte for byte.
//!
//! ```
//! use jpxml_walk::Input;
//! use jpxml_xml::{FromXml, Level, ToXml};
//!
//! let file = b"\0\0\0\x0Dfreehello";
//! let mut document = Vec::new();
//! ToXml::new().level(Level::Fat).write(&Input::from_bytes(file), &mut document)?;
//!
//! let mut rebuilt = Vec::new();
//! FromXml::new().write(&Input::from_bytes(&document), &mut rebuilt)?;
//! assert_eq!(rebuilt, file);
//! # Ok::<(), jpxml_xml::Error>(())
//! ```
//!
//! Work is shared among the threads of the current rayon pool, and the output is the same for any number of them.

mod base64;
mod document;
mod error;
mod level;
mod output;
mod rebuild;
mod schema;
mod warning;
mod write;

pub use document::Document;
pub use error::Error;
pub use level::Level;
pub use rebuild::FromXml;
pub use schema::schema;
pub use warning::{Report, Warning};
pub use write::{Offsets, ToXml};

// Shared with the command, the repair and the repack, and free to change in any release.
#[doc(hidden)]
pub use {
    document::Piped,
    output::{
        FileId, PendingFile, STAMP_ATTRIBUTE, Stream, copy_range, map_written, outlive_readers, remove_pending_files,
        reserve, system, write_at,
    },
    rebuild::Gap,
    warning::Tally,
};
