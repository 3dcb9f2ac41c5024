//! Results as text for people, as JSON and as a page.
//!
//! Each result becomes a record, which displays as the lines of the command and serializes with the keys of its JSON.
//! `file` is what the record calls the file: see [`name_of`](crate::files::name_of).
//!
//! ```
//! use jpxml::report::{self, Format};
//!
//! let checked = jpxml::check(&jpxml::Input::from_bytes(b"\0\0\0\x20ftypisom\0\0\0\0"))?;
//! let record = report::check("cut.mp4", &checked);
//! assert!(record.to_string().contains("cut.mp4: error box-truncated: "));
//! assert_eq!(serde_json::to_value(&record)?["valid"], false);
//! Format::Json.write(&mut std::io::stdout(), &record)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod diff;
pub(crate) mod digest;
pub(crate) mod json;
pub(crate) mod long_info;
pub(crate) mod page;
pub(crate) mod search;
mod summary;
pub(crate) mod text;
mod tree;
mod words;

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use jpxml_check::Report;
use jpxml_index::{Answer, Location};
use jpxml_info::{Info, Item};
use jpxml_rewrite::{RepairLog, Repaired};
use serde::{Serialize, Serializer};

pub use self::diff::diff;
pub use self::page::{Terms, of_file as page};
pub use self::search::{each_location, each_location_in_document};
pub use self::text::one_line;
pub use self::tree::Tree;

/// A form of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Lines for people, or columns that tabs separate.
    Text,
    /// One line of JSON.
    Json,
}

impl Format {
    /// Writes a record. In neither form can text from a file act on a terminal.
    pub fn write(self, out: &mut dyn Write, record: &(impl Serialize + Display)) -> io::Result<()> {
        match self {
            Self::Text => write!(out, "{record}"),
            Self::Json => json::write_line(out, record),
        }
    }
}

/// The two forms of one result.
#[derive(Serialize)]
#[serde(transparent)]
struct Record<J, T> {
    json: J,
    #[serde(skip)]
    text: T,
}

impl<J, T: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Record<J, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (self.text)(f)
    }
}

fn record(json: impl Serialize, text: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> impl Serialize + Display {
    Record { json, text }
}

/// The findings of a check, and its verdict.
pub fn check<'a>(file: &'a str, report: &'a Report) -> impl Serialize + Display {
    record(json::CheckKeys::of(file, report), |f| text::check(f, file, report))
}

/// What a file holds, with the result of its `check` if there was one.
pub fn info<'a>(file: &'a str, info: &'a Info, check: Option<&'a Report>) -> impl Serialize + Display {
    record(json::InfoKeys::of(file, info, check), move |f| text::info(f, file, info, check))
}

/// What a repair has done. A dry run has no `output`.
pub fn repair<'a>(file: &'a str, output: Option<&'a str>, repaired: &'a Repaired) -> impl Serialize + Display {
    RepairRecord { file, output, log: RepairLog::of(repaired) }
}

/// The record of a repair, whose lines become strings one at a time.
pub(crate) struct RepairRecord<'a> {
    pub file: &'a str,
    pub output: Option<&'a str>,
    pub log: RepairLog,
}

impl Serialize for RepairRecord<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        json::RepairKeys::of(self.file, self.output, &self.log).serialize(serializer)
    }
}

impl Display for RepairRecord<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        text::repair(f, self.file, self.output, &self.log)
    }
}

/// One item of metadata.
pub fn metadata(item: &Item) -> impl Serialize + Display {
    record(json::MetadataKeys::of(item), |f| text::metadata(f, item))
}

/// Where an element is.
pub fn location(location: &Location) -> impl Serialize + Display {
    let Location { offset, length, path, .. } = location;
    record(json::LocationKeys::of(location), move |f| writeln!(f, "{offset}\t{length}\t{}", one_line(path)))
}

/// One item of the result of a query. In JSON, a number or a boolean has its type.
pub fn answer<'a>(file: &'a str, answer: &'a Answer) -> impl Serialize + Display {
    record(json::AnswerKeys::of(file, answer), |f| writeln!(f, "{}", one_line(&answer.text)))
}
