//! Finds the JP2 files and codestreams among other bytes. Of their format, only the items of DICOM are read.

mod finder;
mod items;
mod whole;

use std::ops::Range;

pub use self::finder::Finder;
pub use self::items::Joined;
use crate::element::Shape;
use crate::media::Claim;
use crate::{Element, Input, SIGNATURE_BOX, Walker};

/// An image that a scan has found.
#[derive(Debug)]
pub enum Find {
    /// A JP2 file or a codestream in one piece.
    Whole(Range<u64>),
    /// One in several items of DICOM.
    Joined(Joined),
    /// The offset of one that does not lead to its end: it is cut short, damaged or in pieces of another kind.
    Broken(u64),
}

impl Find {
    /// Its bytes, in order. A broken one has none.
    pub fn pieces(&self) -> &[Range<u64>] {
        match self {
            Self::Whole(range) => std::slice::from_ref(range),
            Self::Joined(joined) => &joined.pieces,
            Self::Broken(_) => &[],
        }
    }
}

/// Every image of a file, in file order.
pub(crate) fn find_all(input: &Input<'_>) -> Vec<Find> {
    let bytes = input.bytes();
    let is_broken_file =
        |find: &mut Find| matches!(find, Find::Broken(at) if bytes[*at as usize..].starts_with(SIGNATURE_BOX));
    let mut finder = Finder::new(input, 0..bytes.len() as u64);
    let mut finds = Vec::new();
    while let Some(start) = finder.next_start() {
        input.prefetch_onward(start..start);
        let Some(find) = finder.find_at(start) else { continue };
        // The codestream of a broken file stands for it, so that the image counts once. XLBox may come between.
        if [0, 8].iter().any(|gap| bytes[..start.saturating_sub(*gap) as usize].ends_with(b"jp2c")) {
            finds.pop_if(is_broken_file);
        }
        finds.push(find);
    }
    finds
}

/// The JP2 file or codestream that starts a range, if it lies whole in it.
pub fn whole_at(input: &Input<'_>, range: Range<u64>) -> Option<Range<u64>> {
    Some(range.start..whole::Attempt::new(input).end(range)?)
}

/// The children of the root of a scanned file.
pub(crate) struct Fragments<'a> {
    walker: &'a Walker<'a>,
    position: u64,
    finds: &'a [Find],
    /// What is left of the current find, and whether that is in one piece and so can be opened.
    pieces: &'a [Range<u64>],
    is_whole: bool,
}

impl<'a> Fragments<'a> {
    pub(crate) fn of_file(walker: &'a Walker<'a>) -> Self {
        Self { walker, position: 0, finds: walker.finds(), pieces: &[], is_whole: false }
    }
}

impl<'a> Iterator for Fragments<'a> {
    type Item = Element<'a>;

    fn next(&mut self) -> Option<Element<'a>> {
        while self.pieces.is_empty()
            && let Some(find) = self.finds.split_off_first()
        {
            self.pieces = find.pieces();
            self.is_whole = matches!(find, Find::Whole(_));
        }
        let next_start = self.pieces.first().map_or(self.walker.bytes.len() as u64, |piece| piece.start);
        let element = if self.position < next_start {
            Element::payload(self.walker, "content", self.position..next_start)
        } else if self.is_whole {
            self.walker.input.visit(next_start);
            self.walker.fragment_at(self.pieces.split_off_first()?.clone())
        } else {
            let piece = self.pieces.split_off_first()?.clone();
            Element::new(self.walker, "fragment", piece, Shape::Media(Claim::of_fragment(false)))
        };
        self.position = element.range().end;
        Some(element)
    }
}
