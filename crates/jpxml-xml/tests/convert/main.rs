//! Both converters, on files assembled byte by byte, and the schema.

mod bad_documents;
mod counts;
mod dialects;
mod documents;
mod embedded;
mod foreign;
mod forward;
mod lengths;
mod locate;
mod mxf;
mod orphans;
mod pointers;
mod prepass;
mod proof;
mod released;
mod round_trip;
mod schema;
mod source;
mod tiff;
mod timecodes;
mod validity;

use std::io::Read;

use jpxml::FromXml;
use jpxml_edit::Destination;
use jpxml_edit::output::PendingFile;
use jpxml_walk::{Expand, Input};
use jpxml_xml::{Level, Offsets, Piped, ToXml};

const OPEN_ROOT: &str = r#"<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0">"#;

fn document(file: &[u8], converter: ToXml<'_>) -> String {
    let mut out = Vec::new();
    converter.write(&Input::from_bytes(file), &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The fat document, with no white space between elements.
fn fat(file: &[u8]) -> String {
    document(file, ToXml::new().level(Level::Fat).compact(true))
}

/// The fat document with another form of offsets.
fn fat_with(file: &[u8], offsets: Offsets, expand: Expand) -> String {
    document(file, ToXml::new().level(Level::Fat).offsets(offsets).expand(expand).compact(true))
}

/// The fat-skeleton with everything expanded, with no white space between elements.
fn expanded(file: &[u8]) -> String {
    document(file, ToXml::new().expand(Expand::ALL).compact(true))
}

/// The file and the warnings, or the error. Writing to memory, to a path and from a pipe must agree.
fn convert(converter: FromXml<'_>, document: impl AsRef<[u8]>) -> Result<(Vec<u8>, Vec<String>), String> {
    let (document, folder) = (Input::from_bytes(document.as_ref()), tempfile::tempdir().unwrap());
    let (mut bytes, path) = (Vec::new(), folder.path().join("out"));
    let written = converter.write(&document, &mut bytes).map(|report| (bytes, report.warnings));
    let saved = converter.save(&document, &path).map(|report| (std::fs::read(&path).unwrap(), report.warnings));
    let [written, saved] = [written, saved].map(|outcome| outcome.map_err(|error| error.to_string()));
    assert!(written == saved, "{:?} {:?}", written.map(|(_, warnings)| warnings), saved.map(|(_, warnings)| warnings));
    assert_eq!(path.exists(), saved.is_ok());
    let saved = saved.map(|(bytes, warnings)| (bytes, warnings.iter().map(ToString::to_string).collect()));
    if document.bytes().trim_ascii_end().ends_with(b"</jpxml>") && document.bytes().len() > 2000 {
        let piped = convert_piped(converter, document.bytes());
        assert!(piped == saved, "{:?} {:?}", piped.map(|(_, warnings)| warnings), saved.map(|(_, warnings)| warnings));
    }
    saved
}

/// Converts a document as one that is too long to be held in memory.
fn convert_piped(converter: FromXml<'_>, document: &[u8]) -> Result<(Vec<u8>, Vec<String>), String> {
    let comment = ["<!--", &" ".repeat(1 << 20), "-->"].concat();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let mut out = PendingFile::create(&path).unwrap();
    let converted = Piped::new(document.chain(comment.as_bytes()))
        .and_then(|piped| converter.0.write_piped(&piped, Destination::Pending(&mut out)));
    let (report, _) = converted.map_err(|error| error.to_string())?;
    out.commit(false).unwrap();
    Ok((std::fs::read(path).unwrap(), report.warnings.iter().map(ToString::to_string).collect()))
}

fn convert_with(source: &[u8], document: impl AsRef<[u8]>) -> Result<(Vec<u8>, Vec<String>), String> {
    convert(FromXml::new().source(&Input::from_bytes(source)), document)
}

/// The file of a document that needs no source and brings no warning.
#[track_caller]
fn rebuilt(document: impl AsRef<[u8]>) -> Vec<u8> {
    let (file, warnings) = convert(FromXml::new(), document).unwrap();
    assert_eq!(warnings, [""; 0]);
    file
}

/// As [`rebuilt`], for an edit whose result need not be valid.
#[track_caller]
fn rebuilt_unchecked(document: impl AsRef<[u8]>) -> Vec<u8> {
    let (file, warnings) = convert(FromXml::new().allow_invalid(true), document).unwrap();
    assert_eq!(warnings, [""; 0]);
    file
}

#[track_caller]
fn rebuilt_with(source: &[u8], document: impl AsRef<[u8]>) -> Vec<u8> {
    let (file, warnings) = convert_with(source, document).unwrap();
    assert_eq!(warnings, [""; 0]);
    file
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, String>, expected: &str) {
    let message = outcome.unwrap_err();
    assert!(message.contains(expected), "{message}");
}

/// Edits of a document's text, each of which must find what it is looking for.
trait Edit {
    /// The text of the element with this name and position, from 1. It must not hold another of its name.
    fn element(&self, name: &str, position: usize) -> &str;
    fn with(&self, old: &str, new: &str) -> String;

    fn without(&self, name: &str, position: usize) -> String {
        self.with(self.element(name, position), "")
    }

    /// Moves one element to before another.
    fn moving(&self, (name, position): (&str, usize), (next, next_position): (&str, usize)) -> String {
        let (moved, next) = (self.element(name, position), self.element(next, next_position));
        self.with(moved, "").with(next, &format!("{moved}{next}"))
    }

    fn with_before(&self, name: &str, position: usize, new: &str) -> String {
        let element = self.element(name, position);
        self.with(element, &format!("{new}{element}"))
    }
}

impl Edit for str {
    fn element(&self, name: &str, position: usize) -> &str {
        let rest = &self[self.match_indices(&format!("<{name} ")).nth(position - 1).unwrap().0..];
        let (tag_end, end_tag) = (rest.find('>').unwrap(), format!("</{name}>"));
        if rest[..tag_end].ends_with('/') {
            &rest[..=tag_end]
        } else {
            &rest[..rest.find(&end_tag).unwrap() + end_tag.len()]
        }
    }

    #[track_caller]
    fn with(&self, old: &str, new: &str) -> String {
        assert!(self.contains(old), "{old} is not in {self}");
        self.replacen(old, new, 1)
    }
}

/// A new `free` box of 10 bytes, and its bytes.
const FREE: &str = r#"<free type="box"><data type="hexbyte">abcd</data></free>"#;
const FREE_BYTES: &[u8] = b"\0\0\0\x0Afree\xAB\xCD";
/// A new COM marker of 8 bytes, and its bytes.
const COM: &str = r#"<COM type="marker"><Rcom type="integer">1</Rcom><Ccom type="string">hi</Ccom></COM>"#;
const COM_BYTES: &[u8] = b"\xFF\x64\0\x06\0\x01hi";
