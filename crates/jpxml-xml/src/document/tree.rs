//! A document as a tree for XPath, which is read from the map as it is needed.
//!
//! A first pass finds any fault, and notes where the large elements end, so that later reads can step over them. Those
//! can fail only if the file changes. They then give nothing, and [`Input::verify`] tells why.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use jpxml_index::{DocumentChildren, DocumentElement, DocumentTree, ElementRange};
use jpxml_walk::Input;
use quick_xml::XmlVersion;
use quick_xml::events::Event;

use super::extent::{Extent, Sums};
use super::{Head, Node, Reader, ValueText};
use crate::Error;

/// An element is large if this much text must be read to pass it, so a document has at most one in as many bytes.
const LARGE: usize = 8 << 10;
/// What stepping over a large element counts for, in bytes of text.
const STEP: usize = 256;

pub(super) struct Tree<'d> {
    input: &'d Input<'d>,
    /// In document order, once the first pass is over.
    large: RefCell<Vec<Passed>>,
    /// The element that was read to its end last. With it, a walk in document order reads each element once.
    last: Cell<Option<Passed>>,
}

/// What reading an element to its end shows.
#[derive(Clone, Copy)]
struct Passed {
    /// Where its start tag is in the document.
    position: usize,
    /// Where its closing text starts. Base64 counts as none.
    closing_position: usize,
    end_position: usize,
    /// The bytes of text that it takes to pass it again.
    cost: u32,
    has_children: bool,
    extent: Extent,
}

/// An element of which the start tag has been read.
struct Open {
    sums: Sums,
    position: usize,
    /// Where its start tag ends.
    content_position: usize,
    /// Where the text after its last child starts.
    text_position: usize,
    holds_base64: bool,
    /// The bytes of text in it that need not be read again.
    saved: usize,
}

impl<'d> Tree<'d> {
    /// Reads the whole document, and then runs `job` on its root.
    pub(super) fn with_root<T>(input: &'d Input<'d>, job: impl FnOnce(DocumentElement<'_>) -> T) -> Result<T, Error> {
        let tree = Self { input, large: RefCell::default(), last: Cell::default() };
        input.prefetch_all();
        let mut pass = Pass::new(&tree, 0);
        let head = pass.reader.root()?;
        let passed = pass.read_rest(pass.open(&head, 0, None), &head)?;
        pass.reader.finish()?;
        input.verify()?;
        tree.large.borrow_mut().sort_unstable_by_key(|large| large.position);
        let done = job(DocumentElement {
            tree: &tree,
            name: head.name,
            has_children: passed.has_children,
            text_position: head.position,
            position: head.position,
            here: 0,
            parent_end: None,
        });
        input.verify()?;
        Ok(done)
    }

    fn known(&self, position: usize) -> Option<Passed> {
        self.last.get().filter(|last| last.position == position).or_else(|| {
            let large = self.large.borrow();
            large.binary_search_by_key(&position, |large| large.position).ok().map(|index| large[index])
        })
    }

    fn enter(&self, element: &DocumentElement<'_>) -> Option<(Pass<'_>, Head<'_>, Open)> {
        let mut pass = Pass::new(self, element.position);
        let Ok(Node::Start(head)) = pass.reader.next() else { return None };
        let open = pass.open(&head, element.here, element.parent_end);
        Some((pass, head, open))
    }

    fn passed(&self, element: &DocumentElement<'_>) -> Option<Passed> {
        self.known(element.position).or_else(|| {
            let (mut pass, head, open) = self.enter(element)?;
            pass.read_rest(open, &head).ok()
        })
    }

    /// The text in a range of the document that has no tag.
    fn text_in(&self, range: Range<usize>) -> String {
        if range.is_empty() {
            return String::new();
        }
        let mut reader = Reader::lenient(self.input, range);
        let mut text = ValueText::default();
        while let Ok(Node::Text(piece)) = reader.next()
            && text.push(&reader, piece).is_ok()
        {}
        without_nul(&String::from_utf8_lossy(text.as_bytes()))
    }

    fn closing_text_of(&self, passed: Passed) -> String {
        let rest = &self.input.bytes()[passed.closing_position..passed.end_position];
        let size = memchr::memrchr(b'<', rest).unwrap_or(0);
        self.text_in(passed.closing_position..passed.closing_position + size)
    }
}

/// No string of XPath can hold it.
fn without_nul(text: &str) -> String {
    text.replace('\0', "\u{FFFD}")
}

impl DocumentTree for Tree<'_> {
    fn children<'a>(&'a self, parent: &DocumentElement<'a>) -> DocumentChildren<'a> {
        let Some((mut pass, head, mut open)) = self.enter(parent) else { return Box::new(std::iter::empty()) };
        // A child with children is passed only when the next is asked for, by when they may have been read.
        let mut unpassed = None;
        let next = move || {
            if let Some(child) = unpassed.take() {
                pass.pass_child(&mut open, &child).ok()?;
            }
            let Some(child) = pass.next_child(&open, &head).ok()? else {
                pass.close(&open, &head).ok()?;
                return None;
            };
            let mut element = DocumentElement {
                tree: self,
                name: child.name,
                has_children: true,
                text_position: if open.holds_base64 { child.position } else { open.text_position },
                position: child.position,
                here: open.sums.next,
                parent_end: open.sums.end,
            };
            if pass.reader.has_child_next() {
                unpassed = Some(child);
            } else {
                element.has_children = pass.pass_child(&mut open, &child).ok()?.has_children;
            }
            Some(element)
        };
        Box::new(std::iter::from_fn(next).fuse())
    }

    fn attribute(&self, element: &DocumentElement<'_>, is_wanted: &mut dyn FnMut(&str) -> bool) -> Option<String> {
        self.input.visit(element.position as u64);
        let mut markup = quick_xml::Reader::from_reader(&self.input.bytes()[element.position..]);
        let (Event::Start(tag) | Event::Empty(tag)) = markup.read_event().ok()? else { return None };
        let found = tag.attributes().with_checks(false).map_while(Result::ok).find(|attribute| {
            let name: &str = attribute.key.as_ref();
            name != "xmlns" && !name.starts_with("xmlns:") && is_wanted(name)
        })?;
        Some(without_nul(&found.normalized_value(XmlVersion::Implicit1_0).ok()?))
    }

    fn text_before(&self, element: &DocumentElement<'_>) -> String {
        self.text_in(element.text_position..element.position)
    }

    fn closing_text(&self, element: &DocumentElement<'_>) -> String {
        self.passed(element).map(|passed| self.closing_text_of(passed)).unwrap_or_default()
    }

    fn range(&self, element: &DocumentElement<'_>) -> ElementRange {
        self.passed(element).map(|passed| passed.extent.into()).unwrap_or_default()
    }
}

/// Reads on from some place in the document.
struct Pass<'d> {
    tree: &'d Tree<'d>,
    reader: Reader<'d>,
    text: ValueText,
}

impl<'d> Pass<'d> {
    fn new(tree: &'d Tree<'d>, position: usize) -> Self {
        let reader = Reader::lenient(tree.input, position..tree.input.bytes().len());
        Self { tree, reader, text: ValueText::default() }
    }

    fn open(&self, head: &Head<'_>, here: u128, parent_end: Option<u128>) -> Open {
        Open {
            sums: Sums::new(head, here, parent_end),
            position: head.position,
            content_position: self.reader.position(),
            text_position: self.reader.position(),
            holds_base64: head.holds_base64(),
            saved: 0,
        }
    }

    /// Reads past the next start tag, or past the end tag. The text before it must be fit for a value.
    #[inline(always)]
    fn next_child(&mut self, open: &Open, head: &Head<'_>) -> Result<Option<Head<'d>>, Error> {
        self.text.clear();
        self.reader.skip_indent();
        loop {
            match self.reader.next()? {
                Node::Text(_) if open.holds_base64 => {}
                Node::Text(text) => self.text.push(&self.reader, text)?,
                Node::Start(child) => {
                    self.text.as_str(&child)?;
                    return Ok(Some(child));
                }
                Node::End => return self.text.as_str(head).map(|_| None),
            }
        }
    }

    /// Goes to the end of the child whose start tag was read last.
    fn pass_child(&mut self, parent: &mut Open, child: &Head<'_>) -> Result<Passed, Error> {
        let passed = match self.tree.known(child.position) {
            Some(passed) => {
                self.reader.leave_element(passed.end_position);
                passed
            }
            None => self.read_rest(self.open(child, parent.sums.next, parent.sums.end), child)?,
        };
        if parent.sums.is_xlbox(child) {
            parent.sums.add_xlbox(self.tree.closing_text_of(passed).trim().parse().ok());
        }
        parent.sums.add(passed.extent);
        parent.saved += (passed.end_position - passed.position).saturating_sub(passed.cost as usize);
        parent.text_position = passed.end_position;
        Ok(passed)
    }

    fn read_rest(&mut self, mut open: Open, head: &Head<'_>) -> Result<Passed, Error> {
        loop {
            self.reader.take_integers(|integer| open.sums.add_integer(integer));
            open.text_position = self.reader.position();
            let Some(child) = self.next_child(&open, head)? else { return self.close(&open, head) };
            self.pass_child(&mut open, &child)?;
        }
    }

    /// Takes note of an element whose end tag was read last.
    fn close(&self, open: &Open, head: &Head<'_>) -> Result<Passed, Error> {
        let end_position = self.reader.position();
        let cost = end_position - open.position - open.saved;
        let passed = Passed {
            position: open.position,
            closing_position: if open.holds_base64 { end_position } else { open.text_position },
            end_position,
            cost: if cost < LARGE { cost } else { STEP } as u32,
            has_children: open.text_position > open.content_position,
            extent: open.sums.extent().ok_or_else(|| head.fault("the lengths add up to more than a file can hold"))?,
        };
        if cost >= LARGE && self.tree.known(open.position).is_none() {
            self.tree.large.borrow_mut().push(passed);
        }
        self.tree.last.set(Some(passed));
        Ok(passed)
    }
}
