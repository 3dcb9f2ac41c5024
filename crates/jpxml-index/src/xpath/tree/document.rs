//! The elements of a JPXML document, which are read from its text when they are asked for.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::location::{FramePlace, Location};

/// Reads the parts of a document that is known to be sound. The reader of XML is in a later crate.
pub trait DocumentTree {
    /// The child elements.
    fn children<'a>(&'a self, parent: &DocumentElement<'a>) -> DocumentChildren<'a>;

    /// The value of the first attribute whose name is wanted. Names are offered in order.
    fn attribute(&self, element: &DocumentElement<'_>, is_wanted: &mut dyn FnMut(&str) -> bool) -> Option<String>;

    /// The text before the start tag.
    fn text_before(&self, element: &DocumentElement<'_>) -> String;

    /// The text before the end tag.
    fn closing_text(&self, element: &DocumentElement<'_>) -> String;

    /// Where the element lies in the file.
    fn range(&self, element: &DocumentElement<'_>) -> ElementRange;
}

/// The children of an element of a document.
pub type DocumentChildren<'a> = Box<dyn Iterator<Item = DocumentElement<'a>> + 'a>;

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

/// An element of a document, with what its tree needs to read it again.
#[derive(Clone, Copy)]
pub struct DocumentElement<'a> {
    /// Its document.
    pub tree: &'a dyn DocumentTree,
    /// Its name, without a prefix.
    pub name: &'a str,
    /// Whether it has child elements.
    pub has_children: bool,
    /// Where the text before it starts in the document.
    pub text_position: usize,
    /// Where its start tag is in the document.
    pub position: usize,
    /// The bit of the file at which it starts, unless it states an offset.
    pub here: u128,
    /// The bit at which its parent ends, if that is known.
    pub parent_end: Option<u128>,
}

impl<'a> DocumentElement<'a> {
    /// The deepest element that holds a byte, if this is the root.
    pub fn location_at(self, offset: u64) -> Option<Location> {
        let holds = |element: &Self| {
            let ElementRange { range, is_endless, .. } = element.tree.range(element);
            range.contains(&offset) || is_endless && offset >= range.start
        };
        let mut element = Some(self).filter(holds)?;
        let mut path = String::from("/jpxml");
        let mut frame = None;
        loop {
            let mut counts = BTreeMap::<_, u64>::new();
            let counted = |child: &Self| *counts.entry(child.name).or_default() += 1;
            let Some(child) = element.children().inspect(counted).find(holds) else {
                return Some(Location { frame, ..element.location(path) });
            };
            frame = frame.or_else(|| child.frame());
            path += &format!("/{}[{}]", child.name, counts[child.name]);
            element = child;
        }
    }

    pub(crate) fn children(&self) -> DocumentChildren<'a> {
        if self.has_children { self.tree.children(self) } else { Box::new(std::iter::empty()) }
    }

    pub(crate) fn location(&self, path: String) -> Location {
        let ElementRange { range, header, is_endless } = self.tree.range(self);
        let end = if is_endless { range.start } else { range.end };
        let body = range.start.saturating_add(header.into()).min(end)..end;
        Location { offset: range.start, length: end - range.start, body, path, frame: None }
    }

    /// The frame that it is, if it is a `sample`.
    fn frame(&self) -> Option<FramePlace> {
        let value = |wanted| self.tree.attribute(self, &mut |name| name == wanted).filter(|_| self.name == "sample");
        Some(FramePlace {
            track: value("track")?.parse().ok()?,
            number: value("number")?.parse().ok()?,
            timecode: None,
        })
    }
}
