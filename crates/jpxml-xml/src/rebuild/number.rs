//! Integer fields that are in the plan, and can still be changed.

use jpxml_edit::Error;
use jpxml_walk::integer::number_bytes;

use super::payload::Planner;

/// A place in both files.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) new: u64,
    /// Only from an `offset` attribute.
    pub(super) old: Option<u64>,
}

/// An integer field of at most 8 bytes that is in the plan, and can still be changed.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) value: u64,
    pub(super) size: u8,
    pub(super) is_little_endian: bool,
    /// Its place among the literal bytes.
    pub(super) slot: u64,
    pub(super) place: Place,
}

impl Number {
    pub(super) fn holds(self, value: u64) -> bool {
        value.checked_shr(u32::from(self.size) * 8).unwrap_or(0) == 0
    }

    pub(super) fn set(self, value: u64, plan: &mut Planner) -> Result<(), Error> {
        plan.patch(self.slot, &number_bytes(value, self.size.into(), self.is_little_endian))
    }
}
