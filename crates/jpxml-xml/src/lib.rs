//! JPEG 2000 family files to JPXML and back, byte for byte.
//!
//! ```
//! use jpxml_edit::Destination;
//! use jpxml_walk::Input;
//! use jpxml_xml::{Document, Level, Rebuild, ToXml};
//!
//! let file = b"\0\0\0\x0Dfreehello";
//! let mut document = Vec::new();
//! ToXml::new().level(Level::Fat).write(&Input::from_bytes(file), &mut document)?;
//!
//! let mut rebuilt = Vec::new();
//! Rebuild::default().write(&Document::new(&Input::from_bytes(&document))?, Destination::Writer(&mut rebuilt))?;
//! assert_eq!(rebuilt, file);
//! # Ok::<(), jpxml_xml::Error>(())
//! ```
//!
//! Work is shared among the threads of the current rayon pool, and the output is the same for any number of them.

mod base64;
mod document;
mod error;
mod level;
mod rebuild;
mod schema;
mod write;

pub use document::{Document, Piped};
pub use error::Error;
pub use level::Level;
pub use rebuild::{Rebuild, Validator};
pub use schema::schema;
pub use write::{Offsets, ToXml};
