//! Pulls start tags, text and end tags from a mapped document.
//!
//! quick-xml reads the markup, other than plain tags. Text is only delimited here and handed on as a range, so that a
//! text node of gigabytes is neither copied nor kept in memory.

use std::ops::Range;
use std::sync::LazyLock;

use jpxml_index::NAMESPACE;
use jpxml_walk::Input;
use quick_xml::XmlVersion;
use quick_xml::errors::IllFormedError;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::decoded::{DecodedRange, DecodedRanges};
use super::fault::DocumentText;
use super::head::{Head, quoted, split_prefix};
use super::plain_tag::{self, PlainInteger};
use crate::Error;

pub(crate) const CDATA_START: &[u8] = b"<![CDATA[";
pub(crate) const MAX_DEPTH: usize = 256;
/// Each element searches the declarations in scope.
const MAX_PREFIXES: usize = 4096;
/// The standard's own examples use the last two.
const NAMESPACES: [&str; 3] = [NAMESPACE, "http://www.jpeg.org/jpxml/1.0", "http://www.iso.org/jpxml"];
/// Text is handed on in pieces of at most this size, which are still in the cache when they are read.
const TEXT_BLOCK: usize = 512 << 10;
const OUTSIDE_THE_ROOT: &str = "there is text outside the root element";

/// What comes next inside an element.
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for every element")]
pub(crate) enum Node<'d> {
    Start(Head<'d>),
    Text(Text<'d>),
    End,
}

/// A piece of a text node.
pub(crate) enum Text<'d> {
    /// Bytes of the document, with their line ends as they are there.
    Raw(Range<usize>),
    Character(char),
    /// Base64 that has been decoded already.
    Decoded(&'d DecodedRange),
}

/// The declared prefixes, each with the depth of its element and whether it stands for JPXML.
#[derive(Clone, Default)]
pub(crate) struct Scope(Vec<(String, usize, bool)>);

/// The reader of one document. A clone looks ahead.
#[derive(Clone)]
pub(crate) struct Reader<'d> {
    pub(crate) document: DocumentText<'d>,
    bytes: &'d [u8],
    markup: quick_xml::Reader<&'d [u8]>,
    position: usize,
    /// The end of the CDATA section that is being read.
    cdata_end: Option<usize>,
    /// The names of the open elements, with their prefixes.
    open: Vec<&'d str>,
    pub(crate) scope: Scope,
    /// The decoded ranges that have yet to be reached.
    ranges_ahead: &'d [DecodedRange],
    /// The last start tag was `<a/>`.
    is_empty_element: bool,
    /// Elements with no namespace are taken as JPXML.
    is_lenient: bool,
}

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

pub(crate) fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| is_space(*byte))
}

#[inline]
fn indent_of(text: &[u8]) -> usize {
    text.iter().take_while(|byte| matches!(byte, b' ' | b'\n')).count()
}

impl<'d> Reader<'d> {
    pub(crate) fn new(input: &'d Input<'d>) -> Self {
        static NONE_DECODED: LazyLock<DecodedRanges> = LazyLock::new(DecodedRanges::default);
        let bytes = input.bytes();
        let mut markup = quick_xml::Reader::from_reader(bytes);
        // It does not see every start tag.
        markup.config_mut().check_end_names = false;
        markup.config_mut().allow_unmatched_ends = true;
        Self {
            document: DocumentText { input, decoded_ranges: &NONE_DECODED },
            bytes,
            markup,
            position: if bytes.starts_with(b"\xEF\xBB\xBF") { 3 } else { 0 },
            cdata_end: None,
            open: Vec::new(),
            scope: Scope::default(),
            ranges_ahead: &[],
            is_empty_element: false,
            is_lenient: false,
        }
    }

    /// A reader for a document of which some ranges have been decoded already.
    pub(crate) fn resuming(document: DocumentText<'d>) -> Self {
        Self { document, ranges_ahead: &document.decoded_ranges.list, ..Self::new(document.input) }
    }

    /// A reader for the text of one child of `mdat`.
    pub(crate) fn in_mdat(input: &'d Input<'d>, scope: &Scope) -> Self {
        Self { open: vec!["jpxml", "mdat"], scope: scope.clone(), ..Self::new(input) }
    }

    /// A reader for a range of a document that need not declare its namespace.
    #[cfg(feature = "xpath")]
    pub(super) fn lenient(input: &'d Input<'d>, range: Range<usize>) -> Self {
        let reader = Self { bytes: &input.bytes()[..range.end], is_lenient: true, ..Self::new(input) };
        Self { position: reader.position.max(range.start), ..reader }
    }

    /// Goes on after the open element, which is known to end at `end`.
    #[cfg(feature = "xpath")]
    pub(super) fn leave_element(&mut self, end: usize) {
        (self.position, self.is_empty_element) = (end, false);
        self.end_element();
    }

    /// Steps over the decoded range that starts here, if there is one and it `fits`.
    #[inline]
    pub(crate) fn take_decoded(&mut self, fits: impl Fn(&DecodedRange) -> bool) -> Option<&'d DecodedRange> {
        let (next, later) = self.ranges_ahead.split_first()?;
        if next.position != self.position || self.is_empty_element || !fits(next) {
            return None;
        }
        self.ranges_ahead = later;
        self.position += next.text_size as usize;
        Some(next)
    }

    pub(crate) fn bytes(&self) -> &'d [u8] {
        self.bytes
    }

    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// An error at `position`, in the innermost open element.
    pub(crate) fn fault(&self, position: usize, cause: impl Into<String>) -> Error {
        self.document.fault(position, self.open.last().map(|name| split_prefix(name).1), cause.into())
    }

    /// Reads up to the start tag of the root.
    pub(crate) fn root(&mut self) -> Result<Head<'d>, Error> {
        let root =
            self.next_child(OUTSIDE_THE_ROOT)?.ok_or_else(|| self.fault(self.position, "there is no root element"))?;
        if root.name == "jpxml" { Ok(root) } else { Err(root.fault("the root element must be jpxml")) }
    }

    /// Reads what follows the end tag of the root.
    pub(crate) fn finish(&mut self) -> Result<(), Error> {
        self.next_child(OUTSIDE_THE_ROOT)?.map_or(Ok(()), |head| Err(head.fault("this follows the root element")))
    }

    /// The next start tag, or `None` after the end tag. Text on the way is refused for this `cause`.
    #[inline]
    pub(crate) fn next_child(&mut self, cause: &str) -> Result<Option<Head<'d>>, Error> {
        loop {
            self.skip_indent();
            match self.next()? {
                Node::Start(head) => return Ok(Some(head)),
                Node::End => return Ok(None),
                Node::Text(text) => self.expect_blank(&text, cause)?,
            }
        }
    }

    /// Refuses text other than white space.
    fn expect_blank(&self, text: &Text<'_>, cause: &str) -> Result<(), Error> {
        match text {
            Text::Raw(range) if !is_blank(&self.bytes[range.clone()]) => {
                let words = self.bytes[range.clone()].trim_ascii_start();
                let shown = quoted(String::from_utf8_lossy(&words[..words.len().min(200)]).trim_end());
                Err(self.fault(range.end - words.len(), format!("{cause}: {shown}")))
            }
            Text::Character(character) if !character.is_ascii_whitespace() => Err(self.fault(self.position, cause)),
            Text::Decoded(_) => Err(self.fault(self.position, cause)),
            _ => Ok(()),
        }
    }

    /// Steps over `size` bytes of text without reading them, if the end tag of the open element comes right after.
    pub(crate) fn step_over_text(&mut self, size: usize) -> Option<Range<usize>> {
        let end = self.position.checked_add(size).filter(|end| !self.is_empty_element && *end < self.next_decoded())?;
        self.document.input.visit(end as u64);
        self.bytes.get(end..)?.starts_with(b"</").then(|| std::mem::replace(&mut self.position, end)..end)
    }

    /// The position of the next decoded range.
    fn next_decoded(&self) -> usize {
        self.ranges_ahead.first().map_or(usize::MAX, |next| next.position)
    }

    /// At most `size` of the next bytes, as far as they can be read as plain markup.
    #[inline]
    fn markup_ahead(&self, size: usize) -> &'d [u8] {
        let end = self.bytes.len().min(self.next_decoded()).min(self.position + size).max(self.position);
        if self.is_empty_element || self.cdata_end.is_some() { &[] } else { &self.bytes[self.position..end] }
    }

    /// Whether a start tag comes next, after spaces and line feeds alone.
    #[inline]
    pub(crate) fn has_child_next(&self) -> bool {
        let ahead = self.markup_ahead(256);
        matches!(ahead[indent_of(ahead)..], [b'<', letter, ..] if letter.is_ascii_alphabetic())
    }

    /// Steps over the spaces and line feeds that come next.
    #[inline]
    pub(super) fn skip_indent(&mut self) {
        self.position += indent_of(self.markup_ahead(TEXT_BLOCK));
    }

    /// Hands the plain integer elements that come next to `accept`, and steps over those that it accepts.
    #[inline]
    pub(crate) fn take_integers(&mut self, mut accept: impl FnMut(&PlainInteger<'_>) -> bool) {
        if self.open.len() >= MAX_DEPTH || !self.is_jpxml("") {
            return;
        }
        let mut ahead = self.markup_ahead(TEXT_BLOCK);
        while let Some(integer) = plain_tag::integer(ahead).filter(&mut accept) {
            ahead = &ahead[integer.size..];
            self.position += integer.size;
        }
    }

    /// Reads past the end tag of the open element.
    pub(crate) fn skip_element(&mut self) -> Result<(), Error> {
        let depth = self.open.len();
        while self.open.len() >= depth {
            self.next()?;
        }
        Ok(())
    }

    /// The next node. Outside the root, the end of the document is [`Node::End`].
    pub(crate) fn next(&mut self) -> Result<Node<'d>, Error> {
        if std::mem::take(&mut self.is_empty_element) {
            return Ok(self.end_element());
        }
        loop {
            self.document.input.visit(self.position as u64);
            if let Some(text) = self.text()? {
                return Ok(Node::Text(text));
            }
            if let Some(node) = self.plain_tag() {
                return Ok(node);
            }
            let start = self.position;
            *self.markup.get_mut() = &self.bytes[start..];
            let event = self.markup.read_event();
            self.position = self.bytes.len() - self.markup.get_ref().len();
            match event.map_err(|fault| self.malformed(start, &fault))? {
                Event::Start(tag) => return self.start_element(&tag, start),
                Event::Empty(tag) => {
                    self.is_empty_element = true;
                    return self.start_element(&tag, start);
                }
                Event::End(tag) => {
                    let found = tag.name().as_ref().to_string();
                    let fault = match self.open.last() {
                        Some(expected) if *expected == found => return Ok(self.end_element()),
                        Some(expected) => IllFormedError::MismatchedEndTag { expected: expected.to_string(), found },
                        None => IllFormedError::UnmatchedEndTag(found),
                    };
                    return Err(self.malformed(start, &fault.into()));
                }
                Event::GeneralRef(reference) => return self.character(&reference, start).map(Node::Text),
                Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                    return Err(self.fault(start, "entity definitions are not allowed"));
                }
                Event::Eof if self.open.is_empty() => return Ok(Node::End),
                Event::Eof => return Err(self.fault(start, "the document is cut short: this element never ends")),
                _ => {}
            }
        }
    }

    /// The next tag, if it is in the spelling that we write and nothing is wrong with it.
    #[inline]
    fn plain_tag(&mut self) -> Option<Node<'d>> {
        let rest = &self.bytes[self.position..];
        if let Some(after) = rest.strip_prefix(b"</") {
            let name = self.open.last()?;
            after.strip_prefix(name.as_bytes()).filter(|end| end.starts_with(b">"))?;
            self.position += name.len() + "</>".len();
            return Some(self.end_element());
        }
        if self.open.len() >= MAX_DEPTH {
            return None;
        }
        let mut head = Head::default();
        let tag = plain_tag::read(rest, &mut head)?;
        let (prefix, name) = split_prefix(tag.name);
        if !self.is_jpxml(prefix) {
            return None;
        }
        (head.name, head.document, head.position) = (name, Some(self.document), self.position);
        self.open.push(tag.name);
        self.position += tag.size;
        self.is_empty_element = tag.is_empty;
        Some(Node::Start(head))
    }

    /// Whether a prefix stands for JPXML.
    fn is_jpxml(&self, prefix: &str) -> bool {
        // Comparing two empty strings would still be a call.
        let is_it = |declared: &str| declared.len() == prefix.len() && (prefix.is_empty() || declared == prefix);
        let declaration = self.scope.0.iter().rev().find(|(declared, ..)| is_it(declared));
        declaration.map_or(self.is_lenient, |(.., is_jpxml)| *is_jpxml)
    }

    fn malformed(&self, position: usize, fault: &quick_xml::Error) -> Error {
        let is_cut = self.position == self.bytes.len() && !self.bytes.trim_ascii_end().ends_with(b">");
        let detail: String = fault.to_string().chars().take(200).collect();
        self.fault(position, format!("the document is {}: {detail}", if is_cut { "cut short" } else { "malformed" }))
    }

    /// The next piece of text or CDATA, if that is what comes next.
    #[inline]
    fn text(&mut self) -> Result<Option<Text<'d>>, Error> {
        loop {
            if let Some(decoded) = self.take_decoded(|_| true) {
                return Ok(Some(Text::Decoded(decoded)));
            }
            let (start, rest) = (self.position, &self.bytes[self.position..]);
            let Some(room) = self.next_decoded().checked_sub(start) else {
                return Err(self.fault(start, "the document is malformed: there is a tag inside other markup"));
            };
            let block = &rest[..rest.len().min(TEXT_BLOCK).min(room)];
            let size = match self.cdata_end {
                Some(end) if end == start => {
                    (self.position, self.cdata_end) = (end + "]]>".len(), None);
                    continue;
                }
                Some(end) => block.len().min(end - start),
                None if rest.starts_with(CDATA_START) => {
                    self.position += CDATA_START.len();
                    let end = self.find(b"]]>").ok_or_else(|| self.fault(start, "the document is cut short in CDATA"));
                    self.cdata_end = Some(end?);
                    continue;
                }
                None if rest.starts_with(b"<") => 0,
                None => memchr::memchr2(b'<', b'&', block).unwrap_or(block.len()),
            };
            self.position += size;
            return Ok((size > 0).then_some(Text::Raw(start..self.position)));
        }
    }

    fn find(&self, needle: &[u8]) -> Option<usize> {
        (self.position..self.bytes.len()).step_by(TEXT_BLOCK).find_map(|start| {
            self.document.input.visit(start as u64);
            let block = &self.bytes[start..self.bytes.len().min(start + TEXT_BLOCK + needle.len())];
            memchr::memmem::find(block, needle).map(|at| start + at)
        })
    }

    fn character(&self, reference: &BytesRef<'_>, position: usize) -> Result<Text<'d>, Error> {
        let numbered = reference.resolve_char_ref().map_err(|fault| self.malformed(position, &fault))?;
        let character = numbered.or_else(|| resolve_xml_entity(reference)?.chars().next());
        let unknown = || self.fault(position, format!("the entity {} is not one of XML's five", quoted(reference)));
        character.map(Text::Character).ok_or_else(unknown)
    }

    fn start_element(&mut self, tag: &BytesStart<'_>, position: usize) -> Result<Node<'d>, Error> {
        let name = self.bytes.get(position + 1..position + 1 + tag.name().as_ref().len());
        let name = name.and_then(|name| str::from_utf8(name).ok()).unwrap_or_default();
        self.open.push(name);
        let (prefix, name) = split_prefix(name);
        if self.open.len() > MAX_DEPTH {
            return Err(self.fault(position, format!("elements are nested deeper than the limit of {MAX_DEPTH}")));
        }
        let mut head = Head { name, document: Some(self.document), position, ..Head::default() };
        // Whether the element is ours at all matters more than a fault in its attributes.
        let mut first_fault = None;
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|fault| self.malformed(position, &fault.into()))?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|fault| self.malformed(position, &fault))?;
            let key: &str = attribute.key.as_ref();
            if let Some(declared) = key.strip_prefix("xmlns:").or((key == "xmlns").then_some("")) {
                if self.scope.0.len() == MAX_PREFIXES {
                    return Err(head.fault(format!("namespaces are declared beyond the limit of {MAX_PREFIXES}")));
                }
                self.scope.0.push((declared.into(), self.open.len(), NAMESPACES.contains(&&*value)));
                continue;
            }
            first_fault = first_fault.or_else(|| head.set(key, &value).err());
        }
        if !self.is_jpxml(prefix) {
            return Err(self.fault(position, format!("it is not in the JPXML namespace, {NAMESPACE}")));
        }
        first_fault.map_or(Ok(Node::Start(head)), Err)
    }

    fn end_element(&mut self) -> Node<'d> {
        self.open.pop();
        while self.scope.0.pop_if(|(_, depth, _)| *depth > self.open.len()).is_some() {}
        Node::End
    }
}
