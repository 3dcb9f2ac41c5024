//! The elements of a JPXML document, in two flat buffers.

use std::ops::Range;

use crate::location::{FramePlace, Location};

/// Where an element of a document lies in the file that it describes.
#[derive(Clone, Debug, Default)]
pub struct ElementRange {
    /// Its bytes.
    pub range: Range<u64>,
    /// The size of its header.
    pub header: u8,
    /// Whether it runs on to the end of a file whose size the document does not give.
    pub is_endless: bool,
}

/// A document in memory. Its first element is the root.
#[derive(Default)]
pub struct DocumentTree {
    /// In document order.
    records: Vec<Record>,
    /// Each string ends with a NUL, which XML cannot hold.
    strings: String,
}

struct Record {
    /// In `strings`: its name, the text before it, the name and value of each attribute, and an empty name.
    head: usize,
    closing_text: usize,
    /// The index of the first element that is not inside it.
    end: usize,
    range: ElementRange,
}

impl DocumentTree {
    /// Starts an element in the JPXML namespace, and returns its index.
    pub fn open(&mut self, text_before: &str, name: &str, attributes: &[(String, String)]) -> usize {
        let head = self.store(name);
        self.store(text_before);
        for (name, value) in attributes {
            self.store(name);
            self.store(value);
        }
        let empty = self.store("");
        self.records.push(Record { head, closing_text: empty, end: 0, range: ElementRange::default() });
        self.records.len() - 1
    }

    /// Ends the element with this index, after its children.
    pub fn close(&mut self, index: usize, closing_text: &str, range: ElementRange) {
        let closing_text = self.store(closing_text);
        self.records[index] = Record { head: self.records[index].head, closing_text, end: self.records.len(), range };
    }

    fn store(&mut self, text: &str) -> usize {
        let start = self.strings.len();
        if text.contains('\0') {
            return self.store(&text.replace('\0', "\u{FFFD}"));
        }
        self.strings.push_str(text);
        self.strings.push('\0');
        start
    }

    /// The deepest element that holds a byte.
    pub fn location_at(&self, offset: u64) -> Option<Location> {
        let holds = |element: &DocumentElement<'_>| {
            let ElementRange { range, is_endless, .. } = &element.record().range;
            range.contains(&offset) || *is_endless && offset >= range.start
        };
        let mut element = Some(self.root()).filter(holds)?;
        let mut path = String::from("/jpxml");
        let mut frame = None;
        while let Some(child) = element.children().find(holds) {
            frame = frame.or_else(|| child.frame());
            let up_to_child = element.children().take_while(|sibling| sibling.index <= child.index);
            let position = up_to_child.filter(|sibling| sibling.name() == child.name()).count();
            path += &format!("/{}[{position}]", child.name());
            element = child;
        }
        Some(Location { frame, ..element.location(path) })
    }

    pub(crate) fn root(&self) -> DocumentElement<'_> {
        DocumentElement { tree: self, index: 0 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct DocumentElement<'a> {
    tree: &'a DocumentTree,
    index: usize,
}

impl<'a> DocumentElement<'a> {
    fn record(&self) -> &'a Record {
        &self.tree.records[self.index]
    }

    fn strings_from(&self, start: usize) -> impl Iterator<Item = &'a str> {
        self.tree.strings[start..].split('\0')
    }

    pub fn name(&self) -> &'a str {
        self.strings_from(self.record().head).next().unwrap_or_default()
    }

    pub fn text_before(&self) -> &'a str {
        self.strings_from(self.record().head).nth(1).unwrap_or_default()
    }

    pub fn closing_text(&self) -> &'a str {
        self.strings_from(self.record().closing_text).next().unwrap_or_default()
    }

    pub fn attribute(&self, mut is_wanted: impl FnMut(&'a str) -> bool) -> Option<&'a str> {
        let mut strings = self.strings_from(self.record().head).skip(2);
        while !is_wanted(strings.next().filter(|name| !name.is_empty())?) {
            strings.next();
        }
        strings.next()
    }

    pub fn location(&self, path: String) -> Location {
        let ElementRange { range, header, is_endless } = &self.record().range;
        let end = if *is_endless { range.start } else { range.end };
        let body = range.start.saturating_add((*header).into()).min(end)..end;
        Location { offset: range.start, length: end - range.start, body, path, frame: None }
    }

    /// The frame that it is, if it is a `sample`.
    fn frame(&self) -> Option<FramePlace> {
        let value = |wanted: &str| self.attribute(|name| name == wanted).filter(|_| self.name() == "sample");
        Some(FramePlace {
            track: value("track")?.parse().ok()?,
            number: value("number")?.parse().ok()?,
            timecode: None,
        })
    }

    pub fn children(&self) -> DocumentChildren<'a> {
        DocumentChildren { next: Self { index: self.index + 1, ..*self }, end: self.record().end }
    }
}

pub(crate) struct DocumentChildren<'a> {
    next: DocumentElement<'a>,
    end: usize,
}

impl<'a> Iterator for DocumentChildren<'a> {
    type Item = DocumentElement<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let child = Some(self.next).filter(|child| child.index < self.end)?;
        self.next.index = child.record().end;
        Some(child)
    }
}
