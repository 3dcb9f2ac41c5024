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
pub const JOINED_BYTES: u64 = jpxml_walk::pictures::Source::MOST_JOINED;
/// Frames, fragments and checksums may cover the file this many times over, plus [`SPARE_BYTES`].
pub const PASSES: u64 = 4;
/// See [`PASSES`].
pub const SPARE_BYTES: u64 = 64 << 20;
