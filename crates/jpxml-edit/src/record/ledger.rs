//! What each place of the new file was in the old one.
//!
//! Pointers are not moved by this record but proved by it, and it alone says whether anything is edited. It holds
//! only the places where an element did not stay at the same distance from the one before it.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::packed::{Pack, PackedVec};

/// Why the ledger cannot say what the bytes inside an element were.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// It is opaque, and has another size than it had.
    Resized,
    /// Its children have no offsets, and are not the ones that it had, in the order that it had them.
    Rearranged,
}

/// Whether a place of the new file is a certain place of the old one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    Yes,
    No,
    Unknown(Doubt),
}

/// In the order in which they apply at one offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Edge {
    End,
    Start,
    Doubt(Doubt),
}

/// An edge of an element in both files. A byte has moved as far as the last mark before it.
#[derive(Clone, Copy, Debug)]
struct Mark {
    new: u64,
    /// `None` for an element that the edit added.
    old: Option<u64>,
    edge: Edge,
}

impl Mark {
    fn shift(&self) -> Option<u64> {
        self.old.map(|old| old.wrapping_sub(self.new))
    }
}

impl Pack for Mark {
    type Numbers = [u64; 3];

    fn pack(&self) -> [u64; 3] {
        let edge = match self.edge {
            Edge::End => 0,
            Edge::Start => 1,
            Edge::Doubt(Doubt::Resized) => 2,
            Edge::Doubt(Doubt::Rearranged) => 3,
        };
        [self.new, self.shift().unwrap_or(0), edge << 1 | u64::from(self.old.is_none())]
    }

    fn unpack([new, shift, flags]: [u64; 3]) -> Self {
        let edge = match flags >> 1 {
            0 => Edge::End,
            1 => Edge::Start,
            2 => Edge::Doubt(Doubt::Resized),
            _ => Edge::Doubt(Doubt::Rearranged),
        };
        Self { new, old: (flags & 1 == 0).then_some(new.wrapping_add(shift)), edge }
    }
}

/// An element in both files.
#[derive(Clone)]
struct Extents {
    old: Range<u64>,
    new: Range<u64>,
}

impl Pack for Extents {
    type Numbers = [u64; 4];

    fn pack(&self) -> [u64; 4] {
        [self.old.clone(), self.new.clone()].pack()
    }

    fn unpack(numbers: [u64; 4]) -> Self {
        let [old, new] = Pack::unpack(numbers);
        Self { old, new }
    }
}

/// Collects the edges of elements as the edit is planned.
#[derive(Default)]
pub(crate) struct LedgerWriter {
    marks: PackedVec<Mark>,
    resized: PackedVec<Extents>,
    /// The leaf that has just ended, and those that turned out to have been shorter than their `length` says.
    last_leaf: Option<Extents>,
    overstated: Vec<Extents>,
}

impl LedgerWriter {
    /// Notes the start of an element.
    pub(crate) fn open(&mut self, new: u64, old: Option<u64>) {
        self.push(Mark { new, old, edge: Edge::Start });
    }

    /// Notes the end of an element whose old range is known.
    pub(crate) fn close(&mut self, new: Range<u64>, old: Range<u64>, is_leaf: bool) {
        let is_resized = span(&new) != span(&old);
        if is_leaf && is_resized {
            self.doubt(new.clone(), old.start, Doubt::Resized);
        }
        self.push(Mark { new: new.end, old: Some(old.end), edge: Edge::End });
        if is_resized {
            self.resized.push(Extents { old, new });
        } else if is_leaf {
            self.last_leaf = Some(Extents { old, new });
        }
    }

    /// The last leaf that kept its size.
    pub(crate) fn last_leaf(&self) -> Option<Range<u64>> {
        self.last_leaf.as_ref().map(|leaf| leaf.new.clone())
    }

    /// Forgets what was noted inside a range that has just been written.
    pub(crate) fn forget_inside(&mut self, new: &Range<u64>) {
        while self.marks.pop_if(|mark| new.start < mark.new && mark.new <= new.end).is_some() {}
        while self.resized.pop_if(|inner| new.start <= inner.new.start && inner.new.end <= new.end).is_some() {}
        self.last_leaf = None;
    }

    /// Notes that of such a range only the start is known.
    pub(crate) fn doubt(&mut self, new: Range<u64>, old_start: u64, doubt: Doubt) {
        self.forget_inside(&new);
        if !new.is_empty() {
            self.open(new.start, Some(old_start));
            self.push(Mark { new: new.start, old: None, edge: Edge::Doubt(doubt) });
        }
    }

    fn push(&mut self, mark: Mark) {
        if let (Some(leaf), Some(old)) = (&self.last_leaf, mark.old)
            && leaf.new.end == mark.new
            && leaf.old.start < old
            && old < leaf.old.end
        {
            self.overstated.extend(self.last_leaf.take());
        }
        if self.marks.last().is_some_and(|last| last.new != mark.new) {
            self.drop_needless_marks();
        }
        self.marks.push(mark);
    }

    /// Drops the marks at the latest offset if the mark before them says all that they do.
    fn drop_needless_marks(&mut self) {
        let Some(last) = self.marks.last().filter(|last| last.edge == Edge::Start) else { return };
        let Some(index) = self.marks.iter().rposition(|mark| mark.new != last.new) else { return };
        let before = self.marks.at(index);
        let agrees = |mark: Mark| !matches!(mark.edge, Edge::Doubt(_)) && mark.shift() == before.shift();
        if before.edge == Edge::Start
            && before.new < last.new
            && self.marks.slice(index + 1..self.marks.len()).all(agrees)
        {
            self.marks.truncate(index + 1);
        }
    }

    pub(crate) fn finish(mut self) -> Ledger {
        for leaf in self.overstated {
            self.marks.push(Mark { new: leaf.new.start, old: Some(leaf.old.start), edge: Edge::Start });
            self.marks.push(Mark { new: leaf.new.start, old: None, edge: Edge::Doubt(Doubt::Resized) });
        }
        self.marks.sort_by_key(|mark| (mark.new, mark.edge));
        // Parents end after their children, so this puts the outermost of equal ranges first.
        let mut resized = self.resized.reversed();
        resized.sort_by_key(|element| (element.old.start, element.old.end));
        Ledger { marks: self.marks, resized }
    }
}

/// Answers what places of the new file were.
pub struct Ledger {
    marks: PackedVec<Mark>,
    /// The elements that changed size, by their old range.
    resized: PackedVec<Extents>,
}

impl Ledger {
    /// That of a file in which everything is where it was.
    pub(crate) fn unedited() -> Self {
        let marks = PackedVec::from_iter([Mark { new: 0, old: Some(0), edge: Edge::Start }]);
        Self { marks, resized: PackedVec::default() }
    }

    /// Whether any element moved, changed its size, went or is new.
    pub(crate) fn shows_edit(&self) -> bool {
        // A part of a TIFF file can go and leave zeros, with all else where it was.
        let is_hole = |(mark, next): (Mark, Mark)| mark.edge == Edge::End && mark.new < next.new;
        self.marks.iter().any(|mark| mark.shift() != Some(0))
            || self.marks.iter().zip(self.marks.iter().skip(1)).any(is_hole)
    }

    /// Whether any old byte may be at another offset.
    pub(crate) fn shows_move(&self) -> bool {
        self.marks.iter().any(|mark| match mark.edge {
            Edge::Start => mark.shift().is_some_and(|shift| shift != 0),
            Edge::End => false,
            Edge::Doubt(_) => true,
        })
    }

    /// Whether it cannot say where the children of the root were.
    pub fn shows_rearrangement(&self) -> bool {
        self.mark_of(0).is_some_and(|mark| mark.edge == Edge::Doubt(Doubt::Rearranged))
    }

    fn marks_in(&self, first: u64, last: u64) -> impl Iterator<Item = Mark> {
        self.marks.after(move |mark| mark.new < first).take_while(move |mark| mark.new <= last)
    }

    /// The last mark at or before a byte.
    fn mark_of(&self, new: u64) -> Option<Mark> {
        self.marks.last_before(|mark| mark.new <= new)
    }

    /// Whether it cannot say what a byte was.
    pub(crate) fn is_in_doubt(&self, new: u64) -> bool {
        self.mark_of(new).is_some_and(|mark| matches!(mark.edge, Edge::Doubt(_)))
    }

    /// The old offset of a byte, or of the element that starts with it; `None` if it is new or unknown.
    pub(crate) fn old_start(&self, new: u64) -> Option<u64> {
        match self.marks_in(new, new).find(|mark| mark.edge == Edge::Start) {
            Some(outermost) => outermost.old,
            None => Some(new.wrapping_add(self.mark_of(new).filter(|mark| mark.edge == Edge::Start)?.shift()?)),
        }
    }

    /// Where an element of the new file ended in the old one.
    pub(crate) fn old_end(&self, new: &Range<u64>) -> Option<u64> {
        let start = self.old_start(new.start)?;
        let resized = self.resized_at(start).find(|element| element.new == *new);
        Some(resized.map_or(start.saturating_add(span(new)), |element| element.old.end))
    }

    fn resized_at(&self, old_start: u64) -> impl Iterator<Item = Extents> {
        let later = self.resized.after(move |element| element.old.start < old_start);
        later.take_while(move |element| element.old.start == old_start)
    }

    /// Whether what starts at `new` is what started at `old`.
    pub(crate) fn started_at(&self, new: u64, old: u64) -> Answer {
        if self.marks_in(new, new).any(|mark| mark.edge == Edge::Start && mark.old == Some(old)) {
            return Answer::Yes;
        }
        Self::answer(self.mark_of(new), new, old)
    }

    fn ended_at(&self, new: u64, old: u64) -> Answer {
        if self.marks_in(new, new).any(|mark| mark.old == Some(old)) {
            return Answer::Yes;
        }
        Self::answer(self.mark_of(new.saturating_sub(1)), new, old)
    }

    fn answer(mark: Option<Mark>, new: u64, old: u64) -> Answer {
        match mark {
            Some(mark) if mark.edge == Edge::Start && mark.shift() == Some(old.wrapping_sub(new)) => Answer::Yes,
            Some(Mark { edge: Edge::Doubt(doubt), .. }) => Answer::Unknown(doubt),
            _ => Answer::No,
        }
    }

    /// Whether a range of the new file is what has become of a range of the old one.
    pub(crate) fn was(&self, new: &Range<u64>, old: &Range<u64>) -> Answer {
        if let Some(element) = self.resized_at(old.start).find(|element| element.old == *old) {
            return if element.new == *new { Answer::Yes } else { Answer::No };
        }
        // The user may have updated a length along with its element.
        if span(new) == span(old) && self.resized_at(old.start).any(|element| element.new == *new) {
            return Answer::Yes;
        }
        let has_lost_its_head = self.marks_in(new.start, new.start).any(|mark| mark.old == Some(old.start));
        let start = if has_lost_its_head { Answer::Yes } else { self.started_at(new.start, old.start) };
        match (start, self.ended_at(new.end, old.end)) {
            _ if new.is_empty() => Answer::No,
            (Answer::No, _) | (_, Answer::No) => Answer::No,
            (Answer::Yes, other) | (other, Answer::Yes) => other,
            (Answer::Unknown(one), Answer::Unknown(other)) => Answer::Unknown(one.min(other)),
        }
    }

    /// Whether a range holds the same elements, of the same sizes, in the same order.
    pub fn is_intact(&self, new: &Range<u64>) -> bool {
        let first = self.mark_of(new.start).filter(|mark| mark.edge == Edge::Start);
        let Some(shift) = first.and_then(|mark| mark.shift()) else { return false };
        let is_of_neighbour =
            |mark: &Mark| if mark.edge == Edge::End { mark.new == new.start } else { mark.new == new.end };
        self.marks_in(new.start, new.end).all(|mark| is_of_neighbour(&mark) || mark.shift() == Some(shift))
    }

    /// The first offset from `first` to `last` where something has gone, or has come from elsewhere.
    pub(crate) fn first_gap(&self, first: u64, last: u64) -> Option<u64> {
        if self.mark_of(first).is_some_and(|mark| mark.edge == Edge::Doubt(Doubt::Rearranged)) {
            return Some(first);
        }
        let mut previous_end = None;
        for mark in self.marks_in(first, last) {
            match (mark.edge, mark.old) {
                (Edge::Doubt(Doubt::Rearranged), _) => return Some(mark.new),
                (Edge::End, Some(end)) => previous_end = Some(end),
                (Edge::Start, Some(start)) if previous_end.take().is_some_and(|end| end != start) => {
                    return Some(mark.new);
                }
                _ => {}
            }
        }
        None
    }
}
