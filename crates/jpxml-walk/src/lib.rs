//! A lazy, zero-copy walker over JPEG 2000 family, ISO base media, MXF, TIFF and JPEG XR files.
//!
//! An [`Input`] holds the bytes and a [`Walker`] presents them as a tree of [`Element`]s. An element is a small
//! `Copy` value with an absolute byte range. Its bytes are not read until its value or its children are asked for,
//! so any part of a file can be skipped for free. The children of an element always cover its body exactly.
//!
//! ```
//! use jpxml_walk::{Input, Walker};
//!
//! let input = Input::from_bytes(b"\0\0\0\x10ftypjp2 \0\0\0\x07");
//! let walker = Walker::new(&input)?;
//! let version = walker.root().find("ftyp/version").unwrap();
//! assert_eq!((version.offset(), version.number()), (12, Some(7)));
//! # Ok::<(), jpxml_walk::Error>(())
//! ```

mod budget;
mod charset;
mod defect;
mod element;
mod error;
mod expand;
mod format;
mod input;
mod layouts;
mod lookahead;
mod name;
mod paths;
mod read;
mod sought;
mod sparse_copy;
mod value;
mod walker;

pub mod encode;
pub mod integer;
pub mod layout;
pub mod meaning;
pub mod media;
pub mod mxf;
pub mod packed;
pub mod pictures;
pub mod scan;
pub mod setting;
pub mod threads;
pub mod tiff;
pub mod tracks;
pub mod views;

pub use budget::Budget;
pub use charset::{Charset, Decoder, XmlEncoding};
pub use defect::{Defect, DefectKind};
pub use element::{Element, Kind, MarkerContext};
pub use error::Error;
pub use expand::Expand;
pub use format::{Format, SIGNATURE_BOX, is_other_format};
pub use input::{
    Blocking, DIGESTED_SIZE, Descriptor, Fingerprint, Hole, Holes, Input, Sha256Digest, digested_ranges, widen_pipe,
};
pub use jpxml_codestream::marker::has_segment as marker_has_segment;
pub use name::{FourCc, Name};
pub use read::{BoxHeader, Children, Event, Events, Packet, Rows};
pub use sought::Sought;
pub use value::{MAX_NUL, MAX_TEXT, Text, Value};
pub use walker::Walker;
