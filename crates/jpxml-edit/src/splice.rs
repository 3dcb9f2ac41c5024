//! Replacements of byte ranges: the form in which most edits are asked for.

use std::ops::Range;

use jpxml_codestream::{Pieces, span};
use jpxml_walk::integer::number_bytes;
use jpxml_walk::packed::{Pack, PackedVec};

use crate::Error;
use crate::output::{Scratch, Spool};

/// What takes the place of a range of a file. Either may be empty.
#[derive(Clone, Debug)]
pub struct Splice {
    /// The old bytes.
    pub range: Range<u64>,
    /// The new ones.
    pub new: Pieces,
}

impl Splice {
    /// Puts new bytes in the place of a range.
    pub fn new(range: Range<u64>, bytes: impl AsRef<[u8]>) -> Self {
        let mut new = Pieces::default();
        new.push(bytes.as_ref());
        Self { range, new }
    }

    /// Puts as many new bytes in the place of old ones.
    pub fn patch(offset: u64, bytes: impl AsRef<[u8]>) -> Self {
        Self::new(offset..offset + bytes.as_ref().len() as u64, bytes)
    }

    /// Gives the big-endian number in a range a new value.
    pub fn number(range: Range<u64>, value: u64) -> Self {
        Self::patch(range.start, number_bytes(value, span(&range) as usize, false))
    }

    /// One splice of `range` that does what several inside it do.
    pub fn joined(range: Range<u64>, mut splices: Vec<Self>) -> Self {
        Self::sort(&mut splices);
        let mut new = Pieces::default();
        let mut position = range.start;
        for splice in splices {
            new.copy(position..splice.range.start);
            new.append(&splice.new);
            position = splice.range.end;
        }
        new.copy(position..range.end);
        Self { range, new }
    }

    /// Puts splices in file order. Insertions at one offset keep their order.
    pub fn sort(splices: &mut [Self]) {
        splices.sort_by_key(|splice| (splice.range.start, splice.range.end));
    }

    /// How much longer it makes the file.
    pub fn growth(&self) -> i64 {
        self.new.size() as i64 - span(&self.range) as i64
    }

    /// The size of a range once these splices have been made in it.
    pub fn size_after<'a>(range: &Range<u64>, splices: impl IntoIterator<Item = &'a Self>) -> u64 {
        span(range).saturating_add_signed(splices.into_iter().map(Self::growth).sum())
    }
}

/// What has to follow when splices move the bytes after them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Follow {
    /// Nothing, as the file's pointers are meant for the result. Removing stray bytes before a file is such an edit.
    #[default]
    Nothing,
    /// The pointers, also those in the new bytes. The splices have set the lengths of the boxes around them.
    Pointers,
    /// Those lengths too. Each splice lies in a frame, a strip, a tile, or the body of a box that holds no pointers.
    ///
    /// An insertion at the end of an element goes into the innermost one that ends there.
    LengthsAndPointers,
}

/// The splices of one edit, which may not overlap. Their pieces wait in a spool file, to save memory.
pub struct Splices {
    pub(crate) follow: Follow,
    pub(crate) list: PackedVec<Spooled>,
    pub(crate) spool: Spool,
    pub(crate) unfollowed: Option<Range<u64>>,
}

/// A splice whose pieces are in the spool file.
#[derive(Clone)]
pub(crate) struct Spooled {
    pub(crate) range: Range<u64>,
    pub(crate) size: u64,
    pub(crate) place: Range<u64>,
}

impl Pack for Spooled {
    type Numbers = [u64; 5];

    fn pack(&self) -> [u64; 5] {
        let [[start, old_size], [place, length]] = [self.range.pack(), self.place.pack()];
        [start, old_size, self.size.wrapping_sub(old_size), place, length]
    }

    fn unpack([start, old_size, growth, place, length]: [u64; 5]) -> Self {
        let size = old_size.wrapping_add(growth);
        Self { range: Range::unpack([start, old_size]), size, place: Range::unpack([place, length]) }
    }
}

impl Splices {
    pub(crate) fn new(follow: Follow, scratch: Scratch) -> Self {
        Self { follow, list: PackedVec::default(), spool: Spool::new(scratch), unfollowed: None }
    }

    /// Adds a splice, in any order.
    pub fn push(&mut self, splice: Splice) -> Result<(), Error> {
        let size = splice.new.size();
        let start = self.spool.size();
        self.spool.push(&splice.new.encode())?;
        self.list.push(Spooled { range: splice.range, size, place: start..self.spool.size() });
        Ok(())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Puts them in file order. Insertions at one offset keep their order.
    pub(crate) fn sort(&mut self) {
        self.list.sort_by_key(|splice| (splice.range.start, splice.range.end));
    }

    /// The old range and the new size of each, in file order.
    pub fn sizes(&mut self) -> impl Iterator<Item = (Range<u64>, u64)> {
        self.sort();
        self.list.iter().map(|splice| (splice.range, splice.size))
    }

    /// Sets what has to follow them.
    pub fn set_follow(&mut self, follow: Follow) {
        self.follow = follow;
    }

    /// Says that an earlier edit inserted these bytes, and that the pointers have yet to follow it.
    ///
    /// That is for a file which could not be read before the insertion. It takes [`Follow::Pointers`].
    pub fn follow_insertion(&mut self, inserted: Range<u64>) {
        self.unfollowed = Some(inserted);
    }
}
