//! Asks the storage for the ranges of a map that will be read, so that many reads are under way at once.
//!
//! A page fault is one round trip with nothing else under way, and the kernel's own read-ahead on a file server is
//! little better.

use std::collections::VecDeque;
use std::fs::File;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use jpxml_codestream::span;

use super::mapping::{Access, Mapping, major_faults};

/// Linux drops what a request has beyond the device's read-ahead size, which is seldom less than this.
const REQUEST: u64 = 128 << 10;
/// How far the requests run ahead of the reader of a long range.
const AHEAD: u64 = 64 * REQUEST;
/// Each thread may be reading a long range of its own.
const MOST_LONG_RANGES: usize = 32;

/// What has been asked for in one map.
pub(super) struct ReadAhead {
    pub(super) is_on_local_disk: bool,
    faults_at_start: u64,
    is_cold: AtomicBool,
    /// The latest, which are asked for as the reader goes through them.
    long_ranges: Mutex<VecDeque<LongRange>>,
    /// The whole file, which is asked for only after the places that [`ReadAhead::go_on`] is given.
    onward: Mutex<LongRange>,
}

struct LongRange {
    range: Range<u64>,
    /// The part of it that has lately been asked for.
    asked: Range<u64>,
}

impl LongRange {
    /// What to ask for, now that the reader is in `window`.
    fn next_requests(&mut self, window: &Range<u64>) -> Range<u64> {
        let wanted = window.start.max(self.range.start)..self.range.end.min(window.end + AHEAD);
        if !self.asked.contains(&wanted.start) {
            self.asked = wanted.start..wanted.start;
        }
        let start = self.asked.end;
        if wanted.end > start {
            // What lies far behind may have left the cache by the time of a second pass.
            self.asked = self.asked.start.max(wanted.end.saturating_sub(4 * AHEAD))..wanted.end;
        }
        start..self.asked.end
    }
}

impl ReadAhead {
    pub(super) fn new(file: &File) -> Self {
        Self {
            is_on_local_disk: is_on_local_disk(file),
            faults_at_start: major_faults(),
            is_cold: AtomicBool::new(false),
            long_ranges: Mutex::default(),
            onward: Mutex::new(LongRange { range: 0..u64::MAX, asked: 0..0 }),
        }
    }

    /// Whether the process has had to wait for a page since the file was mapped. Until then, asking only costs time.
    pub(super) fn is_cold(&self) -> bool {
        if !self.is_cold.load(Relaxed) && major_faults() > self.faults_at_start {
            self.is_cold.store(true, Relaxed);
        }
        self.is_cold.load(Relaxed)
    }

    /// Whether `range` lies in a long range, and so needs no request of its own.
    pub(super) fn covers(&self, range: &Range<u64>) -> bool {
        lock(&self.long_ranges).iter().any(|long| long.range.start <= range.start && range.end <= long.range.end)
    }

    /// Asks for the start of a range at once, and leaves the rest to [`ReadAhead::enter`].
    pub(super) fn add(&self, range: Range<u64>, file: &File, mapping: &Mapping) {
        let mut asked = range.start..range.end.min(range.start + AHEAD);
        let is_whole = span(&range) == mapping.bytes().len() as u64;
        if is_whole {
            // A page that leaves the cache before it is read then brings its neighbours back too.
            mapping.advise(Access::Sequential, range.clone());
        }
        if is_whole && self.is_on_local_disk {
            // There the kernel keeps up by itself, and uses large pages that cost a third of the time.
            advise_sequential(file);
            asked = range.clone();
        } else {
            request(asked.clone(), mapping);
        }
        if is_long(&range) {
            let mut long_ranges = lock(&self.long_ranges);
            long_ranges.retain(|long| long.range.start < range.start || range.end < long.range.end);
            long_ranges.truncate(MOST_LONG_RANGES - 1);
            long_ranges.push_front(LongRange { range, asked });
        }
    }

    /// Asks for a range and for what follows it.
    pub(super) fn go_on(&self, range: Range<u64>, mapping: &Mapping) {
        let due = lock(&self.onward).next_requests(&(range.start..range.end.next_multiple_of(AHEAD / 8)));
        if !due.is_empty() && self.is_cold() && !self.covers(&range) {
            request(due, mapping);
        }
    }

    /// Keeps the requests ahead of a reader that has come to a new window of the map.
    pub(super) fn enter(&self, window: Range<u64>, mapping: &Mapping) {
        let is_entered = |long: &&mut LongRange| long.range.start < window.end && window.start < long.range.end;
        let due: Vec<_> =
            lock(&self.long_ranges).iter_mut().filter(is_entered).map(|long| long.next_requests(&window)).collect();
        // A request waits while the storage has too many, so the lock is not held.
        for range in due {
            if !range.is_empty() && self.is_cold() {
                request(range, mapping);
            }
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether a range is too long to ask for at once.
pub(super) fn is_long(range: &Range<u64>) -> bool {
    span(range) > AHEAD
}

/// Starts to read a range, or the start of a long one, in pieces that the storage can work on side by side.
pub(super) fn request(range: Range<u64>, mapping: &Mapping) {
    // The kernel counts whole pages.
    let first_page = range.start & !0xFFF;
    for start in (first_page..range.end).step_by(REQUEST as usize).take(2 * (AHEAD / REQUEST) as usize) {
        mapping.advise(Access::Soon, start..range.end.min(start + REQUEST));
    }
}

/// Linux gives a file system that has no block device, such as NFS, SMB or FUSE, the major number 0.
#[cfg(target_os = "linux")]
fn is_on_local_disk(file: &File) -> bool {
    rustix::fs::fstat(file).is_ok_and(|status| rustix::fs::major(status.st_dev) != 0)
}

#[cfg(not(target_os = "linux"))]
fn is_on_local_disk(_: &File) -> bool {
    false
}

/// The advice on a map does not hold for reads of its file.
fn advise_sequential(file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::Sequential);
    let _ = file;
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: u64 = 1 << 20;

    #[test]
    fn a_long_range_is_asked_for_once_and_ahead_of_its_reader() {
        let mut long = LongRange { range: MIB..99 * MIB, asked: MIB..9 * MIB };
        let mut enter = |start| {
            let due = long.next_requests(&(start * MIB..(start + 2) * MIB));
            (due.start / MIB, due.end / MIB)
        };
        assert_eq!(enter(2), (9, 12));
        assert_eq!(enter(4), (12, 14));
        assert_eq!(enter(2), (14, 14), "a second thread is a little behind");
        (6..90).step_by(2).for_each(|start| assert_eq!(enter(start), (start + 8, start + 10)));
        assert_eq!(enter(90), (98, 99), "the end of the range");
        assert_eq!(enter(0), (1, 10), "a second pass");
        assert_eq!(enter(26), (26, 36), "a jump");
    }
}
