//! The bytes that may still be read by way of pointers, any number of which can lead to the same bytes.

use crate::limits::{PASSES, SPARE_BYTES};
use crate::log::Log;

/// What is left.
pub struct Budget(u64);

impl Budget {
    /// Even an empty target takes some time.
    const LEAST_COST: u64 = 256;

    /// All there is for a file of this size.
    pub fn for_file(size: u64) -> Self {
        Self(size.saturating_mul(PASSES).saturating_add(SPARE_BYTES))
    }

    /// Takes `bytes` from the budget, if it has that many.
    pub fn spend(&mut self, bytes: u64) -> bool {
        let Some(left) = self.0.checked_sub(bytes.max(Self::LEAST_COST)) else { return false };
        self.0 = left;
        true
    }

    /// As [`Budget::spend`]. If it has too few, the report says so.
    pub(crate) fn spend_or_note(&mut self, bytes: u64, log: &mut Log) -> bool {
        let is_allowed = self.spend(bytes);
        if !is_allowed {
            log.note("Pointers cover the file many times over. What the later ones lead to was not checked.");
        }
        is_allowed
    }
}
