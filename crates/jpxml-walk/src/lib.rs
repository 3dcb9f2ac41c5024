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
mod name;
mod paths;
mod read;
mod sought;
mod sparse_copy;
mod value;
mod walker;

// Shared with the other jpxml crates, and free to change in any release.
#[doc(hidden)]
pub mod encode;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod meaning;
#[doc(hidden)]
pub mod media;
#[doc(hidden)]
pub mod mxf;
#[doc(hidden)]
pub mod pictures;
#[doc(hidden)]
pub mod scan;
#[doc(hidden)]
pub mod setting;
#[doc(hidden)]
pub mod tiff;
#[doc(hidden)]
pub mod tracks;
pub mod views;

pub use defect::{Defect, DefectKind};
pub use element::{Element, Kind};
pub use error::Error;
pub use expand::Expand;
pub use format::Format;
pub use input::{Fingerprint, Input};
pub use name::{FourCc, Name};
pub use read::{Children, Event, Events, Packet};
pub use value::{Text, Value};
pub use walker::Walker;

#[doc(hidden)]
pub use {
    budget::Budget,
    charset::{Charset, Decoder, XmlEncoding},
    element::MarkerContext,
    format::{SIGNATURE_BOX, is_other_format},
    input::{Blocking, Descriptor, widen_pipe},
    jpxml_codestream::marker::has_segment as marker_has_segment,
    read::{BoxHeader, Rows},
    sought::Sought,
    value::MAX_NUL,
};
