//! Where the bytes of the old file went.

use std::cmp::Reverse;
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::packed::{Pack, PackedVec};

/// Old bytes and the new bytes that stand for them.
#[derive(Clone, Debug)]
pub struct Move {
    /// In the old file.
    pub old: Range<u64>,
    /// In the new one.
    pub new: Range<u64>,
}

impl Pack for Move {
    type Numbers = [u64; 4];

    fn pack(&self) -> [u64; 4] {
        [self.old.clone(), self.new.clone()].pack()
    }

    fn unpack(numbers: [u64; 4]) -> Self {
        let [old, new] = Pack::unpack(numbers);
        Self { old, new }
    }
}

/// Collects moves in the order of the new file.
#[derive(Default)]
pub(crate) struct MoveLog {
    runs: PackedVec<Move>,
    changed: PackedVec<Move>,
    /// Those of them that are leaves.
    changed_leaves: PackedVec<Move>,
}

impl MoveLog {
    /// Notes bytes that kept their size and their order.
    pub(crate) fn keep(&mut self, old: u64, new: Range<u64>) {
        let old = old..old.saturating_add(span(&new));
        match self.runs.last_mut() {
            Some(last) if last.old.end == old.start && last.new.end == new.start => {
                last.old.end = old.end;
                last.new.end = new.end;
            }
            _ if !new.is_empty() => self.runs.push(Move { old, new }),
            _ => {}
        }
    }

    /// Notes a finished element, unless its bytes are all in the last run.
    pub(crate) fn finish_element(&mut self, element: Move, is_leaf: bool) {
        let is_in_run = |run: &Move| {
            run.new.start <= element.new.start && run.new.end == element.new.end && run.old.end == element.old.end
        };
        let is_same = span(&element.old) == span(&element.new)
            && (element.new.is_empty() || self.runs.last().is_some_and(is_in_run));
        if !is_same {
            if is_leaf {
                self.changed_leaves.push(element.clone());
            }
            self.changed.push(element);
        }
    }

    /// Forgets all that was noted of the latest bytes.
    pub(crate) fn forget(&mut self, new: &Range<u64>) {
        let is_inside = |other: &Move| new.start <= other.new.start && other.new.end <= new.end;
        for moves in [&mut self.runs, &mut self.changed, &mut self.changed_leaves] {
            while moves.pop_if(is_inside).is_some() {}
        }
        if let Some(run) = self.runs.last_mut()
            && run.new.contains(&new.start)
        {
            run.old.end = run.old.end.saturating_sub(run.new.end - new.start).max(run.old.start);
            run.new.end = new.start;
        }
    }

    /// Notes the latest bytes as one leaf that changed.
    pub(crate) fn replace_with_leaf(&mut self, leaf: Move) {
        self.forget(&leaf.new);
        self.changed_leaves.push(leaf.clone());
        self.changed.push(leaf);
    }

    pub(crate) fn finish(self, old_size: Option<u64>, new_size: u64) -> Moves {
        let mut by_new = self.runs;
        by_new.extend(self.changed_leaves.into_items());
        by_new.sort_by_key(|run| (run.new.start, run.new.end));
        // Parents finish after their children, so among equal ranges the reversed order puts the outermost first.
        let mut by_start = self.changed.reversed();
        by_start.sort_by_key(|element| (element.old.start, Reverse(element.old.end)));
        let mut by_end: PackedVec<usize> = (0..by_start.len()).collect();
        by_end.sort_by_key(|index| end_and_start(&by_start.at(*index).old));
        let by_old = without_overlaps(by_new.clone());
        let old_size = old_size.unwrap_or_else(|| by_old.last().map_or(0, |run| run.old.end));
        Moves { by_old, by_new, by_start, by_end, old_size, new_size }
    }
}

fn end_and_start(range: &Range<u64>) -> (u64, u64) {
    (range.end, range.start)
}

/// Sorts by old offset, and settles which run owns bytes that two of them claim.
fn without_overlaps(mut runs: PackedVec<Move>) -> PackedVec<Move> {
    runs.sort_by_key(|run| (run.old.start, Reverse(run.old.end)));
    let mut kept = PackedVec::<Move>::default();
    for run in runs.into_items().filter(|run| !run.old.is_empty()) {
        match kept.last_mut() {
            // A copied element brought its `offset` along.
            Some(last) if run.old.end <= last.old.end => continue,
            // The `length` of a value was updated along with it, so it claims more than it had.
            Some(last) if run.old.start < last.old.end => last.old.end = run.old.start,
            _ => {}
        }
        kept.push(run);
    }
    kept
}

/// Translates offsets of the old file.
pub struct Moves {
    /// Runs, and leaves that changed size.
    by_old: PackedVec<Move>,
    by_new: PackedVec<Move>,
    /// Elements in which something changed.
    by_start: PackedVec<Move>,
    /// The indexes of those, by where they ended.
    by_end: PackedVec<usize>,
    pub(crate) old_size: u64,
    new_size: u64,
}

impl Moves {
    /// The runs that hold any byte of an old range.
    fn runs_in(&self, old: &Range<u64>) -> impl DoubleEndedIterator<Item = Move> + ExactSizeIterator + use<'_> {
        let first = self.by_old.partition_point(|run| run.old.end <= old.start);
        self.by_old.slice(first..self.by_old.partition_point(|run| run.old.start < old.end).max(first))
    }

    /// The run that holds an old byte.
    fn run_at(&self, old: u64) -> Option<Move> {
        self.by_old.after(|run| run.old.end <= old).next().filter(|run| run.old.start <= old)
    }

    /// The changed elements that started at an old offset, the outermost first.
    pub(crate) fn changed_at(&self, old: u64) -> impl Iterator<Item = Move> {
        self.by_start.after(move |element| element.old.start < old).take_while(move |element| element.old.start == old)
    }

    /// Where the byte at an old offset is now; `None` if it was deleted. What lay past the end still does.
    pub fn start(&self, old: u64) -> Option<u64> {
        if let Some(element) = self.changed_at(old).next() {
            return Some(element.new.start);
        }
        match self.run_at(old) {
            Some(run) => Some((run.new.start + (old - run.old.start)).min(run.new.end)),
            None => old.checked_sub(self.old_size).map(|beyond| self.new_size.saturating_add(beyond)),
        }
    }

    /// Whether an old range is still there in one piece, with its size.
    pub fn is_intact(&self, old: &Range<u64>) -> bool {
        let holds_it = |run: &Move| run.old.start <= old.start && old.end.min(self.old_size) <= run.old.end;
        let is_padded = self.changed_at(old.start).any(|element| element.old == *old);
        let mut runs = self.runs_in(old);
        old.start >= self.old_size
            || old.is_empty()
            || !is_padded && runs.len() == 1 && runs.all(|run| holds_it(&run) && span(&run.old) == span(&run.new))
    }

    /// Whether an old offset is inside a payload whose size changed, so that nothing says where it went.
    pub(crate) fn is_uncertain(&self, old: u64) -> bool {
        self.run_at(old).is_some_and(|run| run.old.start < old && self.is_changed_leaf(&run))
    }

    /// Whether an offset past the old end is in an element that the edit put there.
    pub(crate) fn was_appended(&self, old: u64) -> bool {
        old >= self.old_size && self.run_at(old).is_some()
    }

    fn is_changed_leaf(&self, run: &Move) -> bool {
        self.changed_at(run.old.start).any(|leaf| leaf.new == run.new && leaf.old == run.old)
    }

    /// What is left of an old range, with whatever was added inside it; `None` if it was deleted or torn apart.
    pub(crate) fn range(&self, old: &Range<u64>) -> Option<Range<u64>> {
        let as_it_was = self.changed_at(old.start).find(|element| element.old == *old);
        // The user may have updated a length along with its element.
        let as_it_is = || self.changed_at(old.start).find(|element| span(&element.new) == span(old) && !old.is_empty());
        if let Some(element) = as_it_was.or_else(as_it_is) {
            return Some(element.new);
        }
        if old.is_empty() || old.end > self.old_size || self.is_uncertain(old.start) {
            return self.start(old.start).map(|start| start..start.saturating_add(span(old)));
        }
        let mut runs = self.runs_in(old);
        let first = runs.next()?;
        let start = self.start(old.start).unwrap_or(first.new.start);
        let last = runs.next_back().unwrap_or(first);
        let mut later = self.by_end.after(|index| end_and_start(&self.by_start.at(*index).old) < end_and_start(old));
        let end = match later.next().map(|index| self.by_start.at(index)).filter(|element| element.old.end == old.end) {
            Some(element) => element.new.end,
            None if old.end >= last.old.end => last.new.end,
            None => last.new.end.min(last.new.start + (old.end - last.old.start)),
        };
        if start <= end { Some(start..end) } else { None }
    }

    /// Where the byte at a new offset was; `None` if it is new, or in a leaf that changed.
    pub(crate) fn origin(&self, new: u64) -> Option<u64> {
        let run = self.by_new.after(|run| run.new.end <= new).next()?;
        if self.is_changed_leaf(&run) {
            return None;
        }
        Some(run.old.start.saturating_add(new.checked_sub(run.new.start)?))
    }

    /// The bytes of a new range that kept their size and their order.
    pub fn kept_in(&self, new: Range<u64>) -> impl Iterator<Item = Move> {
        let runs =
            self.by_new.after(move |run| run.new.end <= new.start).take_while(move |run| run.new.start < new.end);
        runs.filter(|run| !self.is_changed_leaf(run)).map(move |run| {
            let new = run.new.start.max(new.start)..run.new.end.min(new.end);
            let old_start = run.old.start.saturating_add(new.start - run.new.start);
            Move { old: old_start..old_start.saturating_add(span(&new)), new }
        })
    }

    /// Where the bytes of an old range are now. A leaf that changed counts only if all of it was in the range.
    pub(crate) fn what_became_of(&self, old: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        self.runs_in(&old).filter_map(move |run| {
            let shared = run.old.start.max(old.start)..run.old.end.min(old.end);
            if span(&run.old) != span(&run.new) {
                return (shared == run.old).then(|| run.new.clone());
            }
            let start = run.new.start + (shared.start - run.old.start);
            Some(start..start + span(&shared))
        })
    }

    /// The old range of an element of the new file.
    pub(crate) fn old_range(&self, new: Range<u64>) -> Option<Range<u64>> {
        let start = self.origin(new.start)?;
        let changed = self.changed_at(start).find(|element| element.new == new);
        Some(changed.map_or(start..start.saturating_add(span(&new)), |element| element.old))
    }
}
