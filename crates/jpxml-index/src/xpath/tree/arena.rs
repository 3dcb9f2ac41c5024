//! The elements of a JPXML document, in two flat buffers.

use std::collections::HashMap;
use std::fmt::{Display, Write};
use std::ops::Range;

use jpxml_walk::Sought;

use super::TreeElement;
use crate::xpath::value::Atom;
use crate::{Error, Location, XPath};

/// Where an element of a document lies in the file that it describes.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    /// Its bytes.
    pub range: Range<u64>,
    /// The size of its header.
    pub header: u8,
    /// Whether it runs on to the end of a file whose size the document does not give.
    pub is_endless: bool,
}

/// A document in memory. Its first element is the root.
#[derive(Default)]
pub struct Arena {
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
    extent: Extent,
}

impl Arena {
    /// Starts an element in the JPXML namespace, and returns its index.
    pub fn open(&mut self, text_before: &str, name: &str, attributes: &[(String, String)]) -> usize {
        let head = self.store(name);
        self.store(text_before);
        for (name, value) in attributes {
            self.store(name);
            self.store(value);
        }
        let empty = self.store("");
        self.records.push(Record { head, closing_text: empty, end: 0, extent: Extent::default() });
        self.records.len() - 1
    }

    /// Ends the element with this index, after its children.
    pub fn close(&mut self, index: usize, closing_text: &str, extent: Extent) {
        let closing_text = self.store(closing_text);
        self.records[index] = Record { head: self.records[index].head, closing_text, end: self.records.len(), extent };
    }

    fn store(&mut self, text: &str) -> usize {
        let start = self.strings.len();
        self.strings.extend(text.chars().map(|character| if character == '\0' { '\u{FFFD}' } else { character }));
        self.strings.push('\0');
        start
    }

    /// Where the selected elements are.
    pub fn locate(&self, path: &XPath) -> Result<Vec<Location>, Error> {
        path.locations(Stored { arena: self, index: 0 })
    }

    /// The deepest element that holds a byte.
    pub fn location_at(&self, offset: u64) -> Option<Location> {
        let holds = |element: &Stored<'_>| {
            let Extent { range, is_endless, .. } = &element.record().extent;
            range.contains(&offset) || *is_endless && offset >= range.start
        };
        let mut element = Some(Stored { arena: self, index: 0 }).filter(holds)?;
        let mut path = String::from("/jpxml");
        while let Some(child) = element.children().find(holds) {
            let up_to_child = element.children().take_while(|sibling| sibling.index <= child.index);
            let position = up_to_child.filter(|sibling| sibling.word() == child.word()).count();
            let _ = write!(path, "/{}[{position}]", child.word());
            element = child;
        }
        Some(element.location(path))
    }
}

#[derive(Clone, Copy)]
struct Stored<'a> {
    arena: &'a Arena,
    index: usize,
}

impl<'a> Stored<'a> {
    fn record(&self) -> &'a Record {
        &self.arena.records[self.index]
    }

    fn strings_from(&self, start: usize) -> impl Iterator<Item = &'a str> {
        self.arena.strings[start..].split('\0')
    }

    fn word(&self) -> &'a str {
        self.strings_from(self.record().head).next().unwrap_or_default()
    }
}

struct StoredChildren<'a> {
    next: Stored<'a>,
    end: usize,
}

impl<'a> Iterator for StoredChildren<'a> {
    type Item = Stored<'a>;

    fn next(&mut self) -> Option<Stored<'a>> {
        let child = Some(self.next).filter(|child| child.index < self.end)?;
        self.next.index = child.record().end;
        Some(child)
    }
}

impl<'a> TreeElement for Stored<'a> {
    type Children = StoredChildren<'a>;
    type Counter = HashMap<&'a str, u64>;

    fn children(&self) -> StoredChildren<'a> {
        StoredChildren { next: Self { index: self.index + 1, ..*self }, end: self.record().end }
    }

    fn name(&self) -> impl Display {
        self.word()
    }

    fn is_named(&self, name: &Sought) -> bool {
        self.word() == name.as_str()
    }

    fn can_hold(&self, _: Option<&Sought>) -> bool {
        self.record().end > self.index + 1
    }

    fn count(&self, counter: &mut Self::Counter) -> u64 {
        *counter.entry(self.word()).and_modify(|count| *count += 1).or_insert(1)
    }

    fn attribute(&self, mut is_wanted: impl FnMut(&str) -> bool) -> Option<Atom> {
        let mut strings = self.strings_from(self.record().head).skip(2);
        loop {
            let name = strings.next().filter(|name| !name.is_empty())?;
            let value = strings.next()?;
            if is_wanted(name) {
                return Some(Atom::Untyped(value.into()));
            }
        }
    }

    fn text_before(&self, _: usize) -> Option<Atom> {
        text_node(self.strings_from(self.record().head).nth(1)?)
    }

    fn closing_text(&self, _: usize, _: bool) -> Option<Atom> {
        text_node(self.strings_from(self.record().closing_text).next()?)
    }

    fn location(&self, path: String) -> Location {
        let Extent { range, header, is_endless } = &self.record().extent;
        let end = if *is_endless { range.start } else { range.end };
        let body = range.start.saturating_add((*header).into()).min(end)..end;
        Location { offset: range.start, length: end - range.start, body, path }
    }
}

fn text_node(text: &str) -> Option<Atom> {
    (!text.is_empty()).then(|| Atom::Untyped(text.into()))
}
