//! Keeps the resident part of a map small, whatever the order of the reads.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use super::mapping::{Access, Mapping};

/// One fault can map a whole 2 MiB folio, so nothing smaller is worth tracking.
const WINDOW_BITS: u32 = 21;
const WINDOWS: usize = 8;
/// Each release interrupts the other threads.
const RELEASED_AT_ONCE: usize = 4;
/// A thread may fault a window back in just after its release, so now and then everything is released.
const RELEASES_PER_SWEEP: usize = 128;

/// The windows of a map that were read last. The oldest are released to make room for new ones.
#[derive(Default)]
pub(super) struct Residency {
    /// Window numbers plus one; zero is an unused slot.
    recent: [AtomicU32; WINDOWS],
    admitted: AtomicUsize,
}

/// The number of the window that has an offset, plus one.
#[inline]
fn slot_value(offset: u64) -> u32 {
    ((offset >> WINDOW_BITS) as u32).wrapping_add(1)
}

fn window_of(slot_value: u32) -> Range<u64> {
    let start = u64::from(slot_value.wrapping_sub(1)) << WINDOW_BITS;
    start..start + (1 << WINDOW_BITS)
}

impl Residency {
    #[inline]
    pub(super) fn has(&self, offset: u64) -> bool {
        self.recent.iter().any(|slot| slot.load(Relaxed) == slot_value(offset))
    }

    /// Takes in the window that has an offset, and returns it.
    pub(super) fn admit(&self, offset: u64, mapping: &Mapping) -> Range<u64> {
        let turn = self.admitted.fetch_add(1, Relaxed);
        if turn % RELEASES_PER_SWEEP == RELEASES_PER_SWEEP - 1 {
            mapping.advise(Access::Done, 0..u64::MAX);
        }
        let slots = &self.recent[turn % WINDOWS..];
        let mut oldest = [0; RELEASED_AT_ONCE];
        oldest[0] = slots[0].swap(slot_value(offset), Relaxed);
        if turn.is_multiple_of(RELEASED_AT_ONCE) {
            (1..RELEASED_AT_ONCE).for_each(|index| oldest[index] = slots[index].swap(0, Relaxed));
        }
        oldest.sort_unstable();
        let used = &oldest[oldest.partition_point(|value| *value == 0)..];
        for run in used.chunk_by(|one, next| next - one == 1) {
            mapping.advise(Access::Done, window_of(run[0]).start..window_of(run[run.len() - 1]).end);
        }
        window_of(slot_value(offset))
    }

    /// Releases every window, so that the next read in each is noticed.
    pub(super) fn clear(&self, mapping: &Mapping) {
        self.recent.iter().for_each(|slot| slot.store(0, Relaxed));
        mapping.advise(Access::Done, 0..u64::MAX);
    }
}
