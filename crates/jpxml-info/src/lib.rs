//! What a JPEG 2000 family file holds, its metadata, and whether it is lossless. Nothing is decoded.
//!
//! ```
//! # let file = jpxml_testkit::jp2(jpxml_testkit::codestream(jpxml_testkit::packet(b"body")));
//! let info = jpxml_info::Describe::new().run(&jpxml_walk::Input::from_bytes(&file))?;
//! let picture = &info.pictures[0];
//! assert_eq!((info.format, picture.width, picture.colour.as_deref()), ("jp2", Some(16), Some("greyscale")));
//! // It has the 5-3 wavelet, but only one of its coding passes.
//! assert_eq!((picture.loss.is_reversible, picture.loss.is_lossless), (Some(true), Some(false)));
//! # Ok::<(), jpxml_walk::Error>(())
//! ```

pub mod documents;

mod coding;
mod colour;
mod container;
mod describe;
mod header;
mod info;
mod loss;
mod metadata;
mod reading;
mod series;
mod stills;
mod tiff;
mod tracks;

pub mod charts;
pub mod diff;
pub mod digest;
pub mod map;
pub mod words;

pub use coding::{Coding, Component};
pub use describe::Describe;
pub use info::{Change, Info, Motion, Other, Picture};
pub use jpxml_walk::tracks::DisplayFormat;
pub use loss::Loss;
pub use metadata::{Item, MetadataKind, UnknownMetadataKind, metadata};
