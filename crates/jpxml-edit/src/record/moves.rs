//! Where the bytes of the old file went.

use std::cmp::Reverse;
use std::ops::Range;

use jpxml_codestream::span;

/// Old bytes and the new bytes that stand for them.
#[derive(Clone, Debug)]
pub struct Move {
    /// In the old file.
    pub old: Range<u64>,
    /// In the new one.
    pub new: Range<u64>,
}

/// Collects moves in the order of the new file.
#[derive(Default)]
pub(crate) struct MoveLog {
    runs: Vec<Move>,
    changed: Vec<(Move, bool)>,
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
            self.changed.push((element, is_leaf));
        }
    }

    /// Forgets all that was noted of the latest bytes.
    pub(crate) fn forget(&mut self, new: &Range<u64>) {
        let is_inside = |other: &Move| new.start <= other.new.start && other.new.end <= new.end;
        while self.runs.pop_if(|run| is_inside(run)).is_some() {}
        while self.changed.pop_if(|(element, _)| is_inside(element)).is_some() {}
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
        self.changed.push((leaf, true));
    }

    pub(crate) fn finish(self, old_size: Option<u64>, new_size: u64) -> Moves {
        let leaves = self.changed.iter().filter(|(_, is_leaf)| *is_leaf).map(|(leaf, _)| leaf.clone());
        let mut by_new: Vec<Move> = self.runs.into_iter().chain(leaves).collect();
        by_new.sort_by_key(|run| run.new.start);
        let mut by_start: Vec<Move> = self.changed.into_iter().rev().map(|(element, _)| element).collect();
        let mut by_end = by_start.clone();
        // Parents finish after their children, so among equal ranges the reversed order puts the outermost first.
        by_start.sort_by_key(|element| (element.old.start, Reverse(element.old.end)));
        by_end.sort_by_key(|element| (element.old.end, element.old.start));
        let by_old = without_overlaps(by_new.clone());
        let old_size = old_size.unwrap_or_else(|| by_old.last().map_or(0, |run| run.old.end));
        Moves { by_old, by_new, by_start, by_end, old_size, new_size }
    }
}

/// Sorts by old offset, and settles which run owns bytes that two of them claim.
fn without_overlaps(mut runs: Vec<Move>) -> Vec<Move> {
    runs.sort_by_key(|run| (run.old.start, Reverse(run.old.end)));
    let mut kept: Vec<Move> = Vec::with_capacity(runs.len());
    for run in runs.into_iter().filter(|run| !run.old.is_empty()) {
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
    by_old: Vec<Move>,
    by_new: Vec<Move>,
    /// Elements in which something changed.
    by_start: Vec<Move>,
    by_end: Vec<Move>,
    pub(crate) old_size: u64,
    new_size: u64,
}

impl Moves {
    /// The runs that hold any byte of an old range.
    fn runs_in(&self, old: &Range<u64>) -> &[Move] {
        let first = self.by_old.partition_point(|run| run.old.end <= old.start);
        &self.by_old[first..self.by_old.partition_point(|run| run.old.start < old.end).max(first)]
    }

    /// The changed elements that started at an old offset, the outermost first.
    pub(crate) fn changed_at(&self, old: u64) -> impl Iterator<Item = &Move> {
        let first = self.by_start.partition_point(|element| element.old.start < old);
        self.by_start[first..].iter().take_while(move |element| element.old.start == old)
    }

    /// Where the byte at an old offset is now; `None` if it was deleted. What lay past the end still does.
    pub fn start(&self, old: u64) -> Option<u64> {
        if let Some(element) = self.changed_at(old).next() {
            return Some(element.new.start);
        }
        match self.runs_in(&(old..old.saturating_add(1))).first() {
            Some(run) => Some((run.new.start + (old - run.old.start)).min(run.new.end)),
            None => old.checked_sub(self.old_size).map(|beyond| self.new_size.saturating_add(beyond)),
        }
    }

    /// Whether an old range is still there in one piece, with its size.
    pub fn is_intact(&self, old: &Range<u64>) -> bool {
        let holds_it = |run: &Move| run.old.start <= old.start && old.end.min(self.old_size) <= run.old.end;
        let is_padded = self.changed_at(old.start).any(|element| element.old == *old);
        old.start >= self.old_size
            || old.is_empty()
            || !is_padded && matches!(self.runs_in(old), [run] if holds_it(run) && span(&run.old) == span(&run.new))
    }

    /// Whether an old offset is inside a payload whose size changed, so that nothing says where it went.
    pub(crate) fn is_uncertain(&self, old: u64) -> bool {
        let run = self.runs_in(&(old..old.saturating_add(1))).first();
        run.is_some_and(|run| run.old.start < old && self.is_changed_leaf(run))
    }

    /// Whether an offset past the old end is in an element that the edit put there.
    pub(crate) fn was_appended(&self, old: u64) -> bool {
        old >= self.old_size && !self.runs_in(&(old..old.saturating_add(1))).is_empty()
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
            return Some(element.new.clone());
        }
        if old.is_empty() || old.end > self.old_size || self.is_uncertain(old.start) {
            return self.start(old.start).map(|start| start..start.saturating_add(span(old)));
        }
        let runs = self.runs_in(old);
        let first = runs.first()?;
        let last = runs.last()?;
        let start = self.start(old.start).unwrap_or(first.new.start);
        let index = self.by_end.partition_point(|element| (element.old.end, element.old.start) < (old.end, old.start));
        let end = match self.by_end.get(index).filter(|element| element.old.end == old.end) {
            Some(element) => element.new.end,
            None if old.end >= last.old.end => last.new.end,
            None => last.new.end.min(last.new.start + (old.end - last.old.start)),
        };
        if start <= end { Some(start..end) } else { None }
    }

    /// Where the byte at a new offset was; `None` if it is new, or in a leaf that changed.
    pub(crate) fn origin(&self, new: u64) -> Option<u64> {
        let run = self.by_new.get(self.by_new.partition_point(|run| run.new.end <= new))?;
        if self.is_changed_leaf(run) {
            return None;
        }
        Some(run.old.start.saturating_add(new.checked_sub(run.new.start)?))
    }

    /// The bytes of a new range that kept their size and their order.
    pub fn kept_in(&self, new: Range<u64>) -> impl Iterator<Item = Move> {
        let first = self.by_new.partition_point(|run| run.new.end <= new.start);
        let runs = self.by_new[first..].iter().take_while(move |run| run.new.start < new.end);
        runs.filter(|run| !self.is_changed_leaf(run)).map(move |run| {
            let new = run.new.start.max(new.start)..run.new.end.min(new.end);
            let old_start = run.old.start.saturating_add(new.start - run.new.start);
            Move { old: old_start..old_start.saturating_add(span(&new)), new }
        })
    }

    /// Where the bytes of an old range are now. A leaf that changed counts only if all of it was in the range.
    pub(crate) fn what_became_of(&self, old: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        self.runs_in(&old).iter().filter_map(move |run| {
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
        Some(changed.map_or(start..start.saturating_add(span(&new)), |element| element.old.clone()))
    }
}
