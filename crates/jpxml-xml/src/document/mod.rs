//! Reads a JPXML document of any size.

mod decoded;
mod encoding;
#[cfg(feature = "xpath")]
mod extent;
mod fault;
mod head;
mod piped;
mod plain_tag;
mod reader;
#[cfg(feature = "xpath")]
mod tree;
mod value_text;

#[cfg(feature = "xpath")]
use std::ops::ControlFlow;

use jpxml_edit::Destination;
use jpxml_edit::output::Comparison;
#[cfg(feature = "xpath")]
use jpxml_index::{Location, XPath};
use jpxml_walk::{Input, Walker, XmlEncoding};

pub(crate) use self::decoded::{DecodedRange, DecodedRanges, FrameFacts, Storage};
pub(crate) use self::encoding::read_fault;
pub(crate) use self::fault::{DocumentText, line_ends};
pub(crate) use self::head::{Head, Offset, Type, USUAL_BER, parse_boolean, quoted};
pub use self::piped::Piped;
pub(crate) use self::reader::{CDATA_START, MAX_DEPTH, Node, Reader, Scope, Text, is_blank, is_space};
#[cfg(feature = "xpath")]
use self::tree::Tree;
pub(crate) use self::value_text::ValueText;
use crate::{Error, Level, Rebuild};

/// A JPXML document, in which elements can be located without the file that it describes.
///
/// Where an element has no `offset`, it is computed from the lengths by clause 8.1.
#[derive(Debug)]
pub struct Document<'a> {
    original: &'a Input<'a>,
    /// A copy in UTF-8, if the original is in another encoding.
    transcoded: Option<Input<'static>>,
}

impl<'a> Document<'a> {
    /// Whether an input looks like XML rather than like a binary file.
    pub fn is_xml(input: &Input<'_>) -> bool {
        // The length of a large first box can also read as `<`.
        XmlEncoding::of(input.bytes()).starts_with_markup(input.bytes()) && Walker::new(input).is_err()
    }

    /// Reads a document in any encoding that its byte-order mark or its declaration names.
    pub fn new(input: &'a Input<'a>) -> Result<Self, Error> {
        Ok(Self { original: input, transcoded: encoding::to_utf8(input)? })
    }

    /// The document in UTF-8, whatever its declaration says.
    pub(crate) fn input(&self) -> &Input<'_> {
        self.transcoded.as_ref().unwrap_or(self.original)
    }

    /// The root's `name`, as it stands. It comes from the document, so it is not safe to use as a path.
    pub fn file_name(&self) -> Result<Option<String>, Error> {
        Ok(Reader::new(self.input()).root()?.file_name.map(String::from))
    }

    /// The root's `level`.
    pub fn level(&self) -> Result<Option<Level>, Error> {
        Ok(Reader::new(self.input()).root()?.level)
    }

    /// Whether it was written from this file, by its `fingerprint`.
    ///
    /// One that has none must rebuild the file exactly. So must a fat one, which may be the only copy of a file that
    /// differs in a few bytes.
    pub fn is_of(&self, file: &Input<'_>) -> Result<bool, Error> {
        let root = Reader::new(self.input()).root()?;
        if let Some(stated) = root.fingerprint.filter(|_| root.level != Some(Level::Fat)) {
            return Ok(stated == file.fingerprint());
        }
        let mut comparison = Comparison::new(file);
        let rebuild = Rebuild { source: Some(file), verbatim: true, ..Rebuild::default() };
        let outcome = rebuild.write(self, Destination::Writer(&mut comparison));
        Ok(outcome.is_ok() && comparison.offset == file.bytes().len() as u64)
    }

    /// Where the selected elements are in the file, in document order. Payloads count as empty.
    #[cfg(feature = "xpath")]
    pub fn locate(&self, path: &XPath) -> Result<Vec<Location>, Error> {
        let mut found = Vec::new();
        self.each_location(path, |location| {
            found.push(location);
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    /// As [`Document::locate`], one at a time. A fault anywhere in the document is found before the first.
    #[cfg(feature = "xpath")]
    pub fn each_location(&self, path: &XPath, mut each: impl FnMut(Location) -> ControlFlow<()>) -> Result<(), Error> {
        Ok(Tree::with_root(self.input(), |root| root.each_location(path, &mut each))??)
    }

    /// The deepest element that holds the byte at `offset` of the file.
    #[cfg(feature = "xpath")]
    pub fn location_at(&self, offset: u64) -> Result<Option<Location>, Error> {
        Tree::with_root(self.input(), |root| root.location_at(offset))
    }
}
