//! The bounds that keep time and memory in proportion to the bytes that are present, whatever the markers announce.

use super::Unread;

/// The steps that each byte of a codestream pays for. A step is a look at one node of a tag tree.
pub const STEPS_PER_BYTE: u64 = 64;
/// The steps that any codestream may take besides.
pub const SPARE_STEPS: u64 = 4096;
/// What is kept about unfinished tiles may take as much memory as the codestream has bytes, and this much more.
pub const SPARE_MEMORY: u64 = 32 << 20;

/// It costs this many steps to lay out one resolution of a tile, or to put it in order.
pub(super) const RESOLUTION_STEPS: u64 = 4;
/// This keeps the indexes of tag tree nodes within 32 bits.
const MOST_MEMORY: u64 = 16 << 30;

/// Takes `cost` from the steps that are left.
#[inline]
pub fn spend(steps: &mut u64, cost: u64) -> Result<(), Unread> {
    *steps = steps.checked_sub(cost).ok_or(Unread::Limit)?;
    Ok(())
}

#[derive(Debug)]
pub(super) struct Budget {
    steps: u64,
    memory: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self { steps: SPARE_STEPS, memory: SPARE_MEMORY }
    }
}

impl Budget {
    /// Does some work on steps that the caller counts.
    pub(super) fn lent<T>(steps: &mut u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut budget = Self { steps: *steps, ..Self::default() };
        let outcome = work(&mut budget);
        *steps = budget.steps;
        outcome
    }

    pub(super) fn earn(&mut self, bytes: u64) {
        self.steps = self.steps.saturating_add(bytes.saturating_mul(STEPS_PER_BYTE));
        self.memory = self.memory.saturating_add(bytes).min(MOST_MEMORY);
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Result<(), Unread> {
        spend(&mut self.steps, steps)
    }

    /// The memory that is left if this much is in use.
    pub(super) fn room(&self, used: u64) -> u64 {
        self.memory.saturating_sub(used)
    }
}
