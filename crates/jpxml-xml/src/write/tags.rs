//! Turns elements into tags and text.

use std::fmt::Write;
use std::ops::Range;

use jpxml_edit::Tally;
use jpxml_edit::output::Buffer;
use jpxml_index::{Attribute, NAMESPACE, Positions, attributes, root_name};
use jpxml_walk::meaning::Meanings;
use jpxml_walk::{Element, Event, Input, Kind, Name, Rows, Value, digested_ranges};
use quick_xml::Writer;
use quick_xml::escape::{escape, partial_escape};
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event as Xml};

use super::Offsets;
use super::templates::{Replay, Templates};
use crate::{Level, base64};

/// The most payload in one text node. Its base64 is 4 MiB, well under libxml2's limit of 10,000,000 bytes.
pub(super) const PART_SIZE: u64 = 3 << 20;

/// With digests, a payload up to this size keeps its text unless it is a picture or sound.
const LARGEST_KEPT: u64 = 64 << 10;

/// What a document has of a payload.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PayloadForm {
    Empty,
    Base64,
    Digests,
}

/// The settings that shape the text of a document.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Style {
    pub(super) level: Level,
    pub(super) offsets: Offsets,
    pub(super) compact: bool,
    pub(super) annotate: bool,
    pub(super) digests: bool,
}

impl Style {
    /// Whether like elements have like text. A path differs for each, and a comment may depend on earlier elements.
    pub(super) fn allows_templates(self) -> bool {
        self.offsets != Offsets::Path && !self.annotate
    }
}

/// Writes the elements of a document, or of one subtree.
#[derive(Default)]
pub(super) struct Tags {
    pub(super) out: Buffer,
    pub(super) defects: Tally,
    pub(super) depth: usize,
    /// The path of the current element, kept only for [`Offsets::Path`].
    pub(super) path: String,
    pub(super) templates: Templates,
    style: Style,
    /// The name and attributes of the tag that is being written.
    tag: String,
    name_size: usize,
    meanings: Meanings,
}

impl Tags {
    pub(super) fn new(style: Style, out: Buffer) -> Self {
        Self { style, out, ..Self::default() }
    }

    #[inline(always)]
    fn emit(out: &mut Buffer, event: Xml<'_>) {
        // Writing to memory cannot fail.
        let _ = Writer::new(out).write_event(event);
    }

    #[inline]
    fn new_line(&mut self) {
        if !self.style.compact {
            let room = self.out.room((1 + 2 * self.depth).max(32));
            // Filling a fixed size is cheaper than a call, and covers the usual depths.
            room[..32].fill(b' ');
            room[32..].fill(b' ');
            room[0] = b'\n';
            self.out.advance(1 + 2 * self.depth);
        }
    }

    #[inline]
    fn start_tag(&mut self, name: Name) {
        self.new_line();
        self.tag.clear();
        name.with_str(|name| self.tag.push_str(name));
        self.name_size = self.tag.len();
    }

    #[inline(always)]
    fn attribute(&mut self, name: &'static str, value: Attribute) {
        let (Style { level, offsets, .. }, tag) = (self.style, &mut self.tag);
        if name == "offset" && offsets == Offsets::None || name == "value" && level == Level::Skeleton {
            return;
        }
        tag.push(' ');
        tag.push_str(name);
        tag.push_str("=\"");
        match value {
            _ if name == "offset" && offsets == Offsets::Path => tag.push_str(&self.path),
            Attribute::Number(digit @ ..10) => tag.push(char::from(b'0' + digit as u8)),
            Attribute::Number(number) => tag.push_str(itoa::Buffer::new().format(number)),
            Attribute::Word(word) => tag.push_str(word),
            other => drop(write!(tag, "{other}")),
        }
        tag.push('"');
    }

    #[inline]
    fn describe(&mut self, element: &Element<'_>, value: Option<&Value<'_>>) {
        self.start_tag(element.name());
        attributes(
            element,
            value,
            #[inline(always)]
            |name, value| self.attribute(name, value),
        );
    }

    #[inline]
    fn emit_start(&mut self) {
        Self::emit(&mut self.out, Xml::Start(BytesStart::from_content(&*self.tag, self.name_size)));
    }

    #[inline]
    fn emit_empty(&mut self) {
        Self::emit(&mut self.out, Xml::Empty(BytesStart::from_content(&*self.tag, self.name_size)));
    }

    /// Ends the leaf whose start tag was written last.
    #[inline]
    pub(super) fn end_leaf(&mut self) {
        Self::emit(&mut self.out, Xml::End(BytesEnd::new(&self.tag[..self.name_size])));
    }

    /// Adds a step to the path, and returns the length to cut it back to.
    #[inline]
    pub(super) fn step_into(&mut self, name: Name, positions: &mut Positions) -> usize {
        let before = self.path.len();
        if self.style.offsets == Offsets::Path {
            let _ = write!(self.path, "/{name}[{}]", positions.next(name));
        }
        before
    }

    pub(super) fn open_root(&mut self, root: &Element<'_>) {
        Self::emit(&mut self.out, Xml::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        self.out.push(b"\n");
        self.tag = format!("jpxml xmlns=\"{NAMESPACE}\"");
        self.name_size = "jpxml".len();
        if let Some(name) = root_name(root) {
            let _ = write!(self.tag, " name=\"{}\"", escape(name));
        }
        attributes(root, None, |name, value| self.attribute(name, value));
        self.attribute("level", Attribute::Word(self.style.level.name()));
        let _ = write!(self.tag, " fingerprint=\"{}\"", root.walker().input().fingerprint());
        self.emit_start();
        self.path.push_str("/jpxml");
        self.depth = 1;
    }

    /// Writes the start tag of an element that has children.
    #[inline]
    pub(super) fn open(&mut self, parent: Option<&Element<'_>>, element: &Element<'_>) {
        self.describe(element, None);
        self.emit_start();
        self.annotate(parent, element);
        self.depth += 1;
    }

    #[inline]
    pub(super) fn close(&mut self, name: Name) {
        self.depth -= 1;
        self.new_line();
        name.with_str(|name| Self::emit(&mut self.out, Xml::End(BytesEnd::new(name))));
        if self.depth == 0 {
            self.out.push(b"\n");
        }
    }

    #[inline]
    fn annotate(&mut self, parent: Option<&Element<'_>>, element: &Element<'_>) {
        if self.style.annotate
            && self.style.level != Level::Skeleton
            && let Some(meaning) = parent.and_then(|parent| self.meanings.of(parent, element))
        {
            Self::emit(&mut self.out, Xml::Comment(BytesText::from_escaped(meaning)));
        }
    }

    /// What the document has of an element, if that is a payload.
    #[inline]
    pub(super) fn form_of(&self, parent: Option<&Element<'_>>, element: &Element<'_>) -> PayloadForm {
        let is_kept =
            || element.size() <= LARGEST_KEPT && !parent.is_some_and(|parent| element.is_picture_or_sound(parent));
        match self.style.level {
            _ if element.kind() != Kind::Payload => PayloadForm::Empty,
            Level::Fat => PayloadForm::Base64,
            _ if !self.style.digests || element.size() == 0 => PayloadForm::Empty,
            _ if is_kept() => PayloadForm::Base64,
            _ => PayloadForm::Digests,
        }
    }

    fn describe_payload(&mut self, name: Name, range: &Range<u64>) {
        self.start_tag(name);
        self.attribute("length", Attribute::Number(range.end - range.start));
        self.attribute("type", Attribute::Word("hexbyte"));
        self.attribute("offset", Attribute::Number(range.start));
    }

    /// Writes the start tag of a payload, or of a part of one. Its base64 comes next.
    pub(super) fn open_payload(&mut self, name: Name, range: &Range<u64>) {
        self.describe_payload(name, range);
        self.attribute("encoding", Attribute::Word("base64"));
        self.emit_start();
    }

    /// Writes a range of the file in base64.
    pub(super) fn base64(&mut self, input: &Input<'_>, range: Range<u64>) {
        input.each_copy(range, |bytes| base64::encode(bytes, &mut self.out));
    }

    /// Writes the tag of a payload up to the value of `sha256`, which several jobs may share.
    pub(super) fn open_digests(&mut self, payload: &Element<'_>) {
        self.describe_payload(payload.name(), &payload.range());
        self.out.push(b"<");
        self.out.push(self.tag.as_bytes());
        self.out.push(b" sha256=\"");
    }

    /// Writes the digest of a range of the file.
    pub(super) fn digest(&mut self, input: &Input<'_>, range: Range<u64>) {
        self.hex(&input.sha256(range));
    }

    /// Writes what comes after a digest: a space, or the end of the tag.
    pub(super) fn end_digest(&mut self, is_last: bool) {
        self.out.push(if is_last { b"\"/>" } else { b" " });
    }

    #[inline]
    fn hex(&mut self, bytes: &[u8]) {
        for (digits, byte) in self.out.room(bytes.len() * 2).chunks_exact_mut(2).zip(bytes) {
            digits.copy_from_slice(&[byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
        }
        self.out.advance(bytes.len() * 2);
    }

    #[inline]
    fn leaf(&mut self, element: &Element<'_>) {
        let value = element.value();
        self.describe(element, value.as_ref());
        match value.filter(|_| self.style.level != Level::Skeleton) {
            None => return self.emit_empty(),
            Some(Value::Text(text)) if text.text.is_empty() => return self.emit_empty(),
            Some(Value::Integer(number)) => {
                self.emit_start();
                let mut digits = itoa::Buffer::new();
                let text = match u64::try_from(number) {
                    Ok(unsigned) => digits.format(unsigned),
                    Err(_) => digits.format(number),
                };
                Self::emit(&mut self.out, Xml::Text(BytesText::from_escaped(text)));
            }
            Some(Value::Hex(bytes)) => {
                self.emit_start();
                self.hex(bytes);
            }
            Some(Value::Text(text)) => self.start_with_text(&text.text),
            Some(other) => self.start_with_text(&other.to_string()),
        }
        self.end_leaf();
    }

    fn start_with_text(&mut self, text: &str) {
        self.emit_start();
        let mut escaped = partial_escape(text);
        // A parser would turn a raw carriage return into a line feed.
        if escaped.contains('\r') {
            escaped = escaped.replace('\r', "&#13;").into();
        }
        Self::emit(&mut self.out, Xml::Text(BytesText::from_escaped(escaped)));
    }

    /// Writes a field that is an integer with no further attributes.
    #[inline(always)]
    fn plain_integer(&mut self, element: &Element<'_>, value: i128) {
        match self.templates.field(element, self.depth) {
            Some(template) => template.write(element.offset(), value, &mut self.out),
            None => self.first_integer(*element),
        }
    }

    #[inline(never)]
    fn first_integer(&mut self, element: Element<'_>) {
        let start = self.out.size();
        self.leaf(&element);
        self.templates.keep_field(&element, self.depth, &self.out.bytes()[start..]);
    }

    pub(super) fn rows(&mut self, rows: &Rows<'_>) {
        rows.for_each(
            #[inline(always)]
            |element| self.plain_integer(element, element.plain_integer().unwrap_or(0)),
        );
    }

    /// Writes an element and all that is below it. No payload there may be longer than [`PART_SIZE`].
    #[inline]
    pub(super) fn subtree(&mut self, parent: Option<&Element<'_>>, element: &Element<'_>) {
        match element.plain_integer() {
            Some(value) if self.style.allows_templates() => self.plain_integer(element, value),
            _ if element.is_leaf() => self.other_leaf(parent, element),
            _ if element.kind() == Kind::Marker && self.style.allows_templates() => self.marker(parent, element),
            _ => self.container(parent, element),
        }
    }

    fn other_leaf(&mut self, parent: Option<&Element<'_>>, element: &Element<'_>) {
        let input = element.walker().input();
        match self.form_of(parent, element) {
            PayloadForm::Base64 => {
                self.open_payload(element.name(), &element.range());
                self.base64(input, element.range());
                self.end_leaf();
            }
            PayloadForm::Digests => {
                self.open_digests(element);
                for range in digested_ranges(element.range()) {
                    self.digest(input, range.clone());
                    self.end_digest(range.end == element.range().end);
                }
            }
            PayloadForm::Empty => {
                self.leaf(element);
                self.annotate(parent, element);
            }
        }
    }

    fn marker(&mut self, parent: Option<&Element<'_>>, marker: &Element<'_>) {
        match self.templates.write_marker(marker, self.depth, &mut self.out) {
            Replay::Written => {}
            Replay::Unwanted => self.container(parent, marker),
            Replay::Wanted => {
                let (start, defects) = (self.out.size(), self.defects.count());
                self.container(parent, marker);
                // A template would not report the damage again.
                if self.defects.count() == defects {
                    self.templates.keep_marker(marker, &self.out.bytes()[start..]);
                }
            }
        }
    }

    fn container(&mut self, parent: Option<&Element<'_>>, element: &Element<'_>) {
        let (mut positions, mut is_open) = (Positions::default(), false);
        let mut events = element.events();
        while let Some(event) = &events.next() {
            match event {
                Event::Element(child) => {
                    if !std::mem::replace(&mut is_open, true) {
                        self.open(parent, element);
                    }
                    let before = self.step_into(child.name(), &mut positions);
                    self.subtree(Some(element), child);
                    self.path.truncate(before);
                }
                Event::Defect(defect) => self.defects.add(*defect),
                _ => {}
            }
        }
        if is_open {
            self.close(element.name());
        } else {
            self.describe(element, None);
            self.emit_empty();
        }
    }
}
