//! See inside, address, repair and rebuild JPEG 2000 family files as JPXML (ISO/IEC 15444-14).
//!
//! Every job of the `jpxml` command is here. Each reads an [`Input`], which is a mapped file ([`Input::open`]) or a
//! slice ([`Input::from_bytes`]). The module `batch` runs a job on many files, and `report` gives its result as text,
//! JSON or a page. Items that this documentation does not show are not part of the API.
//!
//! # To XML, an edit, and back
//!
//! ```
//! use jpxml::{FromXml, Input, ToXml};
//!
//! let file = Input::from_bytes(b"\0\0\0\x0Clbl cats\0\0\0\x0Dfreehello");
//! let mut document = Vec::new();
//! ToXml::new().write(&file, &mut document)?;
//!
//! // The length of the box follows the edit, and the payload of `free` comes from the source.
//! let edited = String::from_utf8(document)?.replace(">cats<", ">kittens<");
//! let mut rebuilt = Vec::new();
//! FromXml::new().source(&file).write(&Input::from_bytes(edited.as_bytes()), &mut rebuilt)?;
//! assert_eq!(rebuilt, b"\0\0\0\x0Flbl kittens\0\0\0\x0Dfreehello");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # From a path to an offset
//!
//! ```
//! # #[cfg(feature = "xpath")] {
//! use jpxml::{Input, Walker, XPath};
//!
//! let file = Input::from_bytes(b"\0\0\0\x14ftypjp2 \0\0\0\0jp2 ");
//! let path = XPath::parse("/jpxml/ftyp/brand")?;
//! let walker = Walker::new(&file)?.expand(path.expansions());
//! assert_eq!(path.locate(&walker)?[0].offset, 8);
//! assert_eq!(path.query(&walker)?[0].text, "jp2 ");
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A movie on disk
//!
//! ```no_run
//! use jpxml::{Frames, Input, Level, ToXml, Walker};
//!
//! let movie = Input::open("movie.mj2")?;
//! for finding in jpxml::check(&movie)?.findings {
//!     println!("{}: {} (frames {:?})", finding.code, finding.message, finding.frames);
//! }
//! ToXml::new().level(Level::Fat).save(&movie, "movie.mj2.xml")?;
//!
//! let walker = Walker::new(&movie)?;
//! for (number, fields) in Frames::of(&walker, None)?.range(10..=12) {
//!     fields[0].write_jp2_to(std::fs::File::create(format!("{number}.jp2"))?)?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # What it is, and whether it can be delivered
//!
//! ```no_run
//! use jpxml::check::{Check, Profile};
//! use jpxml::{Describe, Input};
//!
//! let reel = Input::open("reel.mxf")?;
//! for picture in Describe::new().run(&reel)?.pictures {
//!     println!("{}: {} frames; {}", picture.name, picture.frames, picture.loss.evidence);
//! }
//! println!("fit for cinema: {}", Check::new().profile(Profile::Cinema2K).run(&reel)?.is_valid());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A repair, and a proxy
//!
//! ```no_run
//! use jpxml::{Input, Repack, Repair};
//!
//! let repaired = Repair::new().rate("24000/1001".parse()?).save(&Input::open("crashed.mov")?, "mended.mov")?;
//! println!("{} changes; nothing lost: {}", repaired.changes.len(), repaired.is_whole());
//! Repack::new().reduce(2).save(&Input::open("mended.mov")?, "proxy.mov")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `xpath` | `XPath`, `check::Policy`, the methods of `Document` that locate and query, and any XPath in a document's `href` or `offset` |
//! | `jobs` | The modules `batch`, `report` and `files`; `Extract`, `verify` and their `Error`; and `xpath` |
//! | `cli` | The `jpxml` command, and `jobs` |
//!
//! All are on by default. With `default-features = false`, all else works and far fewer crates are built.

#[cfg(feature = "jobs")]
pub mod batch;
mod checking;
pub mod digest;
#[cfg(feature = "jobs")]
mod error;
#[cfg(feature = "jobs")]
mod extract;
#[cfg(feature = "jobs")]
pub mod files;
mod from_xml;
#[cfg(feature = "jobs")]
pub mod report;
#[cfg(feature = "jobs")]
mod verify;

/// The lazy tree of a file. An [`Element`](walk::Element) reads its bytes only when its value or its children are asked
/// for, so any part of a file can be skipped for free.
pub mod walk {
    pub use jpxml_walk::{
        Children, Defect, DefectKind, Element, Error, Event, Events, Expand, Fingerprint, Format, FourCc, Input, Kind,
        Name, Packet, Text, Value, Walker,
    };
}

/// Paths to offsets and back, and frames and codestreams by their numbers.
pub mod index {
    #[cfg(feature = "xpath")]
    pub use jpxml_index::{Answer, AnswerKind, XPath};
    pub use jpxml_index::{Error, FramePlace, Location};
    pub use jpxml_rewrite::{Codestream, Frames, Links, codestreams};
}

/// Files to JPXML and back, byte for byte.
///
/// Work is shared among the threads of the current rayon pool, and the output is the same for any number of them.
pub mod xml {
    pub use jpxml_edit::{Report, Warning};
    pub use jpxml_xml::{Document, Error, Level, Offsets, ToXml, schema};

    pub use crate::from_xml::FromXml;
}

/// Conformance, profiles and policies, and the metadata that a file carries. Nothing here opens another file or a URL.
pub mod check {
    pub use jpxml_check::{Finding, FrameRate, Profile, Rectangle, Report, Severity, UnknownProfile};
    #[cfg(feature = "xpath")]
    pub use jpxml_check::{Policy, PolicyError};
    pub use jpxml_info::{Item, MetadataKind, UnknownMetadataKind, metadata};

    pub use crate::checking::{Check, check};
}

/// What a file holds, and whether it is lossless. Nothing is decoded.
pub mod info {
    pub use jpxml_info::{Change, Coding, Component, Describe, DisplayFormat, Info, Loss, Motion, Other, Picture};
}

/// Whether two files are the same, and what differs. The [stand-in](Document::stand_in) of a fixity record can take the
/// place of either.
///
/// ```
/// use jpxml::{Diff, Document, Input, Repair, ToXml};
///
/// let (master, mut record) = (Input::from_bytes(b"\0\0\0\x0Clbl cats\0\0\0\x0Cmdatbody"), Vec::new());
/// ToXml::new().digests(true).write(&master, &mut record)?;
/// let record = Document::new(&Input::from_bytes(&record))?.stand_in()?;
///
/// let later = Input::from_bytes(b"\0\0\0\x0Clbl bats\0\0\0\x0Cmdatbody");
/// let difference = Diff::new().run(&record, &later)?;
/// assert_eq!(difference.bytes.is_same(), Some(false));
/// assert_eq!((&*difference.fields[0].old, &*difference.fields[0].new), ("cats", "bats"));
///
/// let mut healed = Vec::new();
/// assert!(Repair::new().against(&record, &[]).write(&later, &mut healed)?.is_whole());
/// assert_eq!(healed, master.bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod diff {
    pub use jpxml_info::diff::{
        ChangeKind, Diff, DiffError, Difference, ElementChange, FieldChange, Likeness, TrackChange,
    };
}

/// New files from old ones, without decoding or re-encoding a pixel.
pub mod rewrite {
    pub use jpxml_check::FrameRate;
    pub use jpxml_rewrite::{Change, Division, Error, Order, Repack, Repacked, Repair, Repaired};
}

pub use self::check::{check, metadata};
pub use self::diff::Diff;
#[cfg(feature = "xpath")]
pub use self::index::XPath;
pub use self::index::{Frames, Location, codestreams};
pub use self::info::Describe;
pub use self::rewrite::{Repack, Repair};
pub use self::walk::{Expand, Input, Walker};
pub use self::xml::{Document, FromXml, Level, Offsets, ToXml, schema};
#[cfg(feature = "jobs")]
pub use self::{
    error::{Error, ErrorKind},
    extract::{Extract, Selection},
    verify::verify,
};
