//! Conformance checks for JPEG 2000 family, ISO base media, MXF, TIFF and JPEG XR files.
//!
//! [`check`] applies the rules for a file's format and gives a [`Report`]; [`Check`] does so with options.
//! Nothing here decodes an image, or opens any other file or URL.
//!
//! ```
//! use jpxml_walk::Input;
//!
//! // A JP2 file that stops after its file type box.
//! let input = Input::from_bytes(b"\0\0\0\x0CjP  \r\n\x87\n\0\0\0\x14ftypjp2 \0\0\0\0jp2 ");
//! let report = jpxml_check::check(&input)?;
//! assert_eq!((report.format, report.is_valid()), ("jp2", false));
//! assert_eq!(report.findings[0].code, "jp2-box-missing");
//! # Ok::<(), jpxml_walk::Error>(())
//! ```

#[macro_use]
mod log;

mod checker;
mod coded;
mod codestream;
mod embedded;
mod extended;
mod file;
mod frames;
mod icc;
mod items;
mod jp2;
mod jpm;
mod jpx;
mod movie;
mod mxf;
mod pointers;
#[cfg(feature = "policy")]
mod policy;
mod rate;
mod report;
mod require;
mod structure;
mod tasks;
mod tiff;
mod timeline;
mod visit;
mod xml;

pub mod causes;
pub mod limits;
pub mod package;
pub mod profiles;
pub mod rules;
pub mod verdict;

pub use file::{Check, check};
pub use jpxml_codestream::Rectangle;
#[cfg(feature = "policy")]
pub use policy::{Policy, PolicyError};
pub use profiles::{Profile, UnknownProfile};
pub use rate::FrameRate;
pub use report::{Finding, Report, Severity};
