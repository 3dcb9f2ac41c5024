//! The bounds that keep time and memory in proportion to the file.

/// The findings that are kept for one code. The rest are counted.
pub const FINDINGS_PER_CODE: usize = 10;
/// The notes that are kept for one file.
pub const NOTES: usize = 32;
/// The size of the largest XML document that is parsed.
pub const XML_BYTES: u64 = 32 << 20;
/// The depth at which the parsing of an XML document stops.
pub const XML_DEPTH: usize = 1000;
/// What the gzip filters of one file may unpack to, together.
pub const UNPACKED_BYTES: u64 = 32 << 20;
/// How deep gzip filters are followed into each other.
pub const FILTER_DEPTH: u8 = 3;
/// The size of the largest codestream that is put together from several fragments, and of all boxes that
/// cross-references build.
pub const JOINED_BYTES: u64 = 32 << 20;
/// Frames, fragments and checksums may cover the file this many times over, plus [`SPARE_BYTES`].
pub const PASSES: u64 = 4;
/// See [`PASSES`].
pub const SPARE_BYTES: u64 = 64 << 20;

/// The bytes that may still be read by way of pointers, any number of which can lead to the same bytes.
pub(crate) struct Budget(u64);

impl Budget {
    /// Even an empty target takes some time.
    const LEAST_COST: u64 = 256;

    pub(crate) fn for_file(size: u64) -> Self {
        Self(size.saturating_mul(PASSES).saturating_add(SPARE_BYTES))
    }

    /// Takes `bytes` from the budget, if it has that many.
    pub(crate) fn spend(&mut self, bytes: u64) -> bool {
        self.0.checked_sub(bytes.max(Self::LEAST_COST)).map(|left| self.0 = left).is_some()
    }
}
