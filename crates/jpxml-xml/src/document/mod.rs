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
use jpxml_index::{Answer, Location, XPath};
#[cfg(feature = "xpath")]
use jpxml_walk::Expand;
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

    /// Whether any payload has a digest.
    #[doc(hidden)]
    pub fn has_digests(&self) -> bool {
        const BLOCK: usize = 1 << 20;
        const NAME: &[u8] = b"sha256=";
        let (input, bytes) = (self.input(), self.input().bytes());
        let is_in_tag =
            |at: usize| memchr::memrchr2(b'<', b'>', &bytes[..at]).is_some_and(|before| bytes[before] == b'<');
        (0..bytes.len()).step_by(BLOCK).any(|start| {
            input.visit(start as u64);
            let block = &bytes[start..bytes.len().min(start + BLOCK + NAME.len())];
            memchr::memmem::find_iter(block, NAME).any(|at| is_in_tag(start + at))
        })
    }

    /// The file as far as the document has it, with zeros in place of the payloads that it leaves out.
    ///
    /// `Diff`, `Describe` and `Repair::against` take it for the file, and know what it lacks. Other jobs would take the zeros for damage.
    /// A skeleton, and a document whose lengths no longer add up, are refused.
    pub fn stand_in(&self) -> Result<Input<'static>, Error> {
        crate::rebuild::stand_in(self.input())
    }

    /// Whether it was written from this file, by its `fingerprint`.
    ///
    /// One that has none must rebuild the file exactly. So must a fat one, which may be the only copy of a file that
    /// differs in a few bytes, and one with digests, which may be the only proof of that.
    pub fn is_of(&self, file: &Input<'_>) -> Result<bool, Error> {
        let root = Reader::new(self.input()).root()?;
        if let Some(stated) = root.fingerprint.filter(|_| root.level != Some(Level::Fat) && !self.has_digests()) {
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

    /// As [`XPath::each_answer`], on the document as it stands. Payloads count as empty.
    #[cfg(feature = "xpath")]
    pub fn each_answer(&self, path: &XPath, mut each: impl FnMut(Answer) -> ControlFlow<()>) -> Result<(), Error> {
        self.answers(path, true, &mut each)
    }

    /// The same, with the choice to save the work of finding locations.
    #[cfg(feature = "xpath")]
    #[doc(hidden)]
    pub fn answers(
        &self,
        path: &XPath,
        locates: bool,
        each: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        Ok(Tree::with_root(self.input(), |root| root.each_answer(path, locates, each))??)
    }

    /// Fails if `path` looks for elements that the file has, under `expand` and its own expansions, but the document lacks.
    #[cfg(feature = "xpath")]
    pub fn require_for(&self, path: &XPath, expand: Expand) -> Result<(), Error> {
        const UNDIVIDED: &str = "not(//sample | //chunk | //fragment) and /jpxml/(mdat | EssenceElement)/data";
        const UNOPENED: &str = "//(sample | fragment)/data and not(//(sample | fragment)/*[not(self::data)])";
        let expand = expand.with(path.expansions());
        let looks_into_pictures = path.names_part_of_picture();
        let tests = [
            (expand.includes(Expand::PACKETS), "not(//packet)", "the packets"),
            (expand.includes(Expand::SAMPLES), UNDIVIDED, "the frames"),
            (expand.includes(Expand::FRAMES) && looks_into_pictures, UNOPENED, "what is inside the frames"),
            (looks_into_pictures, "not(//SOC) and /jpxml/jp2c/data", "the markers of the codestream"),
        ];
        for (_, test, what) in tests.into_iter().filter(|(is_needed, ..)| *is_needed) {
            let mut holds = false;
            self.answers(&XPath::parse(test)?, false, &mut |answer| {
                holds = answer.text == "true";
                ControlFlow::Continue(())
            })?;
            if holds {
                return Err(Error::NeedsFile { lacks: what });
            }
        }
        Ok(())
    }

    /// The deepest element that holds the byte at `offset` of the file.
    #[cfg(feature = "xpath")]
    pub fn location_at(&self, offset: u64) -> Result<Option<Location>, Error> {
        Tree::with_root(self.input(), |root| root.location_at(offset))
    }
}
