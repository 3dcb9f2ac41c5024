//! The bounds that keep time and memory in proportion to the file.

/// The findings that are kept for one code. The rest are counted.
pub const FINDINGS_PER_CODE: usize = 10;
/// The notes that are kept for one file.
pub const NOTES: usize = 32;
/// The size of the largest XML document that is parsed.
pub const XML_BYTES: u64 = 32 << 20;
/// The depth of its elements.
pub const XML_DEPTH: usize = 1000;
/// Its elements, attributes, texts and other nodes, each of which takes about 80 bytes of memory.
pub const XML_NODES: usize = 500_000;
/// The attributes of one of its elements.
pub const XML_ATTRIBUTES: usize = 1000;
/// The declarations of namespaces on an element and its ancestors.
pub const XML_NAMESPACES: usize = 128;
/// The size of the name of a namespace.
pub const XML_NAMESPACE_BYTES: usize = 256;
/// What the gzip filters of one file may unpack to, together.
pub const UNPACKED_BYTES: u64 = 32 << 20;
/// How deep gzip filters are followed into each other.
pub const FILTER_DEPTH: u8 = 3;
/// The size of the largest codestream that is put together from several fragments, and of all boxes that
/// cross-references build.
pub const JOINED_BYTES: u64 = jpxml_walk::pictures::Source::MOST_JOINED;
