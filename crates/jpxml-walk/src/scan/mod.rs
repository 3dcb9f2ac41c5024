//! Finds the JP2 files and codestreams that lie whole among other bytes, whose format is not read.

mod finder;
mod whole;

use std::ops::Range;

pub use self::finder::Finder;
use crate::{Element, Input, Walker};

/// What a scan has found.
#[derive(Debug, Default)]
pub struct Finds {
    /// Each JP2 file or codestream, in file order.
    pub whole: Vec<Range<u64>>,
    /// The codestreams that have a sound main header, but do not lead to their EOC.
    pub broken: Broken,
}

/// The number of broken codestreams, and the offset of the first.
#[derive(Clone, Copy, Debug, Default)]
#[expect(missing_docs)]
pub struct Broken {
    pub count: u64,
    pub first: u64,
}

impl Finds {
    /// Scans a range.
    pub fn within(input: &Input<'_>, range: Range<u64>) -> Self {
        let mut finder = Finder::new(input, range);
        let whole = finder.by_ref().collect();
        Self { whole, broken: finder.broken() }
    }
}

/// The JP2 file or codestream that starts a range, if it lies whole in it.
pub fn whole_at(input: &Input<'_>, range: Range<u64>) -> Option<Range<u64>> {
    Some(range.start..whole::Attempt::new(input).end(range)?)
}

/// The children of the root of a scanned file.
pub(crate) struct Fragments<'a> {
    walker: &'a Walker<'a>,
    position: u64,
    finds: &'a [Range<u64>],
}

impl<'a> Fragments<'a> {
    pub(crate) fn of_file(walker: &'a Walker<'a>) -> Self {
        Self { walker, position: 0, finds: &walker.finds().whole }
    }
}

impl<'a> Iterator for Fragments<'a> {
    type Item = Element<'a>;

    fn next(&mut self) -> Option<Element<'a>> {
        let next_start = self.finds.first().map_or(self.walker.bytes.len() as u64, |find| find.start);
        let element = if self.position < next_start {
            Element::payload(self.walker, "content", self.position..next_start)
        } else {
            let find = self.finds.split_off_first()?;
            self.walker.input.visit(find.start);
            self.walker.fragment_at(find.clone())
        };
        self.position = element.range().end;
        Some(element)
    }
}
