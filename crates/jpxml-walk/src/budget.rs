//! The bytes that may still be read by way of pointers, any number of which can lead to the same bytes.

/// What is left.
pub struct Budget(u64);

impl Budget {
    /// Frames, fragments and checksums may cover the file this many times over, plus [`Budget::SPARE_BYTES`].
    pub const PASSES: u64 = 4;
    /// See [`Budget::PASSES`].
    pub const SPARE_BYTES: u64 = 64 << 20;
    /// Even an empty target takes some time.
    const LEAST_COST: u64 = 256;

    /// All there is for a file of this size.
    pub fn for_file(size: u64) -> Self {
        Self(size.saturating_mul(Self::PASSES).saturating_add(Self::SPARE_BYTES))
    }

    /// Takes `bytes` from the budget, if it has that many.
    pub fn spend(&mut self, bytes: u64) -> bool {
        let Some(left) = self.0.checked_sub(bytes.max(Self::LEAST_COST)) else { return false };
        self.0 = left;
        true
    }
}
