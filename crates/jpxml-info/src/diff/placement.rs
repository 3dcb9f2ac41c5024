//! Where the bytes of one input are in another.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use jpxml_codestream::span;
use jpxml_walk::{Input, threads};

use super::Likeness;
use super::bytes::{compare, segments};

/// What has become of some bytes in the other input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// They are there, so many bytes later.
    Shifted(i64),
    /// At least one of them is not where it was looked for.
    Differs,
    /// No digest tells.
    Unknown,
}

/// What is known of where the bytes of `a` are in `b`.
pub struct Placement<'a> {
    pub(super) a: &'a Input<'a>,
    pub(super) b: &'a Input<'a>,
    /// The shifts that were tried for every byte.
    shifts: Vec<i64>,
    /// In the order of `a`.
    runs: Vec<(Range<u64>, Place)>,
}

impl<'a> Placement<'a> {
    /// One in which nothing is known.
    pub(super) fn new(a: &'a Input<'a>, b: &'a Input<'a>) -> Self {
        Self { a, b, shifts: Vec::new(), runs: Vec::new() }
    }

    /// Looks for all of `a`, on all threads: at the same offsets, and as far from the end.
    ///
    /// So it finds what is left on both sides of a stretch that was lost or put in.
    pub fn in_place(a: &'a Input<'a>, b: &'a Input<'a>, progress: Option<&AtomicU64>) -> Self {
        let size = a.bytes().len() as u64;
        let mut shifts = vec![0, b.bytes().len() as i64 - size as i64];
        shifts.dedup();
        a.prefetch_all();
        b.prefetch_all();
        let latest = AtomicUsize::new(0);
        let runs = find_runs(segments(a, 0..size), span, |range| {
            if let Some(done) = progress {
                done.fetch_max(range.end, Relaxed);
            }
            let (first, mut place) = (latest.load(Relaxed), Place::Differs);
            for index in (first..shifts.len()).chain(0..first) {
                match compare_shifted(a, range.clone(), b, shifts[index]) {
                    Likeness::Same => {
                        latest.store(index, Relaxed);
                        return (range, Place::Shifted(shifts[index]));
                    }
                    Likeness::Unknown => place = Place::Unknown,
                    Likeness::Different => {}
                }
            }
            (range, place)
        });
        Self { a, b, shifts, runs }
    }

    /// Looks for each of some ranges of `a`, which are in order, at its offset in `b`.
    pub(super) fn of_pairs(&self, pairs: impl Iterator<Item = (Range<u64>, u64)> + Send) -> Self {
        let place_of = |(range, offset): (Range<u64>, u64)| match self.likeness(range.clone(), offset) {
            Likeness::Same => (range.clone(), Place::Shifted(offset as i64 - range.start as i64)),
            Likeness::Unknown => (range, Place::Unknown),
            Likeness::Different => (range, Place::Differs),
        };
        Self { runs: find_runs(pairs, |(range, _)| span(range), place_of), ..Self::new(self.a, self.b) }
    }

    /// Whether the two are the same in every byte. It must be [`Placement::in_place`].
    pub fn verdict(&self) -> Likeness {
        let of_runs = self.runs.iter().map(|(_, place)| place.likeness());
        of_runs.fold(Likeness::of(self.shifts == [0]), Likeness::max)
    }

    /// Whether the bytes for every hole of `a` were found.
    pub(super) fn has_all_holes(&self) -> bool {
        self.runs.iter().all(|(run, place)| matches!(place, Place::Shifted(_)) || !self.a.lacks(run.clone()))
    }

    /// Whether `b` shows that the document for which `a` stands in does not have the bytes of its own fingerprint.
    pub(super) fn contradicts_fingerprint(&self) -> bool {
        let stated = self.a.holes().and_then(|holes| holes.fingerprint);
        let Some(stated) = stated.filter(|_| self.shifts == [0] && self.b.holes().is_none()) else { return false };
        if self.b.fingerprint() != stated {
            return self.verdict() == Likeness::Same;
        }
        let mut parts = self.a.fingerprinted_blocks().flat_map(|block| segments(self.a, block));
        parts.any(|part| !self.a.lacks(part.clone()) && self.likeness(part.clone(), part.start) == Likeness::Different)
    }

    /// Whether the smaller is the start or the end of the larger, as far as whole payloads show.
    pub(super) fn is_one_cut_from_the_other(&self) -> bool {
        /// Fewer bytes may be what all files start or end with.
        const LEAST_SAME: i64 = 64;
        let [size, other_size] = [self.a, self.b].map(|input| input.bytes().len() as i64);
        self.shifts.iter().any(|shift| {
            let mut same = 0;
            for part in segments(self.a, (-shift).max(0) as u64..size.min(other_size - shift) as u64) {
                match compare_shifted(self.a, part.clone(), self.b, *shift) {
                    Likeness::Same => same += span(&part) as i64,
                    Likeness::Unknown => {}
                    Likeness::Different => return false,
                }
            }
            same >= LEAST_SAME.min(size).min(other_size)
        })
    }

    /// What is known of the bytes of a range, in order.
    pub fn within(&self, range: Range<u64>) -> impl Iterator<Item = (Range<u64>, Place)> {
        let first = self.runs.partition_point(|(run, _)| run.end <= range.start);
        let clip =
            move |(run, place): &(Range<u64>, Place)| (run.start.max(range.start)..run.end.min(range.end), *place);
        self.runs[first..].iter().map(clip).take_while(|(run, _)| !run.is_empty())
    }

    /// The shift of the last bytes before `offset` that were found, or else of the first after it.
    pub fn shift_at(&self, offset: u64) -> i64 {
        /// Enough to pass any mix of runs that differ and that are unknown, in a real file.
        const NEARBY: usize = 16;
        let (before, after) = self.runs.split_at(self.runs.partition_point(|(run, _)| run.start <= offset));
        let mut nearby = before.iter().rev().take(NEARBY).chain(after.iter().take(NEARBY));
        nearby.find_map(|(_, place)| if let Place::Shifted(shift) = place { Some(*shift) } else { None }).unwrap_or(0)
    }

    /// Compares a range of `a` with the bytes of `b` from `offset` on, and reads only what is not known yet.
    pub(super) fn likeness(&self, range: Range<u64>, offset: u64) -> Likeness {
        let shift = offset as i64 - range.start as i64;
        let found = self.within(range.clone()).filter(|(_, place)| *place == Place::Shifted(shift));
        if found.map(|(run, _)| span(&run)).sum::<u64>() == span(&range) {
            return Likeness::Same;
        }
        compare(self.a, range, self.b, offset)
    }

    /// The stretch of a range from its first to its last part that is under none of the shifts.
    pub(super) fn difference_in(&self, range: Range<u64>) -> Option<Range<u64>> {
        // A block differs as a whole, though most of the elements in it are as they were.
        let differs = |part: &Range<u64>| {
            let is_there = |shift: &i64| compare_shifted(self.a, part.clone(), self.b, *shift) == Likeness::Same;
            self.a.lacks(part.clone()) || !self.shifts.iter().any(is_there)
        };
        let runs = self.within(range).filter(|(_, place)| *place == Place::Differs);
        runs.flat_map(|(run, _)| segments(self.a, run)).filter(differs).reduce(|first, last| first.start..last.end)
    }

    /// Whether any byte of a range may differ.
    pub(super) fn has_difference(&self, range: Range<u64>) -> bool {
        self.within(range).any(|(_, place)| place == Place::Differs)
    }
}

impl Place {
    pub(super) fn likeness(self) -> Likeness {
        match self {
            Self::Shifted(_) => Likeness::Same,
            Self::Differs => Likeness::Different,
            Self::Unknown => Likeness::Unknown,
        }
    }
}

fn compare_shifted(a: &Input<'_>, range: Range<u64>, b: &Input<'_>, shift: i64) -> Likeness {
    range.start.checked_add_signed(shift).map_or(Likeness::Different, |offset| compare(a, range, b, offset))
}

/// Finds the place of each item on all threads, and joins neighbours that have the same.
fn find_runs<T: Send>(
    items: impl Iterator<Item = T> + Send,
    size_of: impl Fn(&T) -> u64 + Send,
    place_of: impl Fn(T) -> (Range<u64>, Place) + Sync,
) -> Vec<(Range<u64>, Place)> {
    let joined = |mut runs: Vec<(Range<u64>, Place)>| {
        runs.dedup_by(|(next, next_place), (last, last_place)| {
            let is_joined = last.end == next.start && last_place == next_place;
            if is_joined {
                last.end = next.end;
            }
            is_joined
        });
        runs.shrink_to_fit();
        runs
    };
    joined(threads::in_tasks(items, size_of, |task| joined(task.into_iter().map(&place_of).collect())))
}
