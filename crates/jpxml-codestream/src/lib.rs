//! What a JPEG 2000 codestream means: its markers, tile-parts, geometry, packets and passes (Part 1, Annexes A to D).
//!
//! This crate serves the other jpxml crates, and is free to change in any release. It takes bytes and gives values.
//! Offsets count from the start of the slice that it is given, which is usually a whole file.
//!
//! A [`Sequence`] divides a codestream into markers and coded data, and a [`PacketCursor`] steps through its packets.
//! To change one, read its [`Index`] and give its tile-parts to a [`Writer`]. That makes [`Pieces`], which are new bytes
//! and ranges of the source.
//!
//! ```
//! use jpxml_codestream::{PacketCursor, PacketReader, Sequence};
//!
//! # let file = jpxml_testkit::codestream(jpxml_testkit::packet(b"body"));
//! let mut sequence = Sequence::new(&file, 0..file.len() as u64);
//! let mut reader = PacketReader::default();
//! let mut visit = |_offset| {};
//! let mut cursor = PacketCursor::new(&file, &mut reader, &mut visit);
//! let mut bodies = Vec::new();
//! while cursor.next_tile_part(&mut sequence) {
//!     while let Some(packet) = cursor.next_packet() {
//!         bodies.push(&file[packet.body.start as usize..packet.body.end as usize]);
//!     }
//! }
//! assert_eq!(bodies, [b"body"]);
//! ```

mod census;
mod coding;
mod cursor;
mod error;
mod geometry;
mod header;
mod index;
pub mod lengths;
pub mod marker;
mod packets;
mod passes;
mod pieces;
mod profile;
mod reduction;
mod scan;
pub mod search;
mod segments;
mod sequence;
mod size;
mod sot;
mod stored;
mod summary;
pub mod tlm;
mod write;

use std::ops::Range;

pub use census::{Census, Gap};
pub use coding::{Coding, Order, Quantization, Style, Termination, Volume};
pub use cursor::{PacketCursor, WrongSop};
pub use error::{Error, ErrorKind};
pub use geometry::{Block, BlockShape, Precinct, Rectangle};
pub use header::{Header, Parameters, is_plain_region, region_shift};
pub use index::{Index, TilePart};
pub use packets::{
    Absent, Address, Chunk, Contribution, Fault, Packet, PacketReader, PrecinctReader, Schedule, Stop, Unread,
    is_empty_header, limits, ppm_runs,
};
pub use passes::pass_ends;
pub use pieces::{Piece, Pieces};
pub use profile::Profile;
pub use reduction::reduced;
use scan::Scan;
pub use scan::{Damage, DamageKind, FEWEST_ZEROS, SURE_ZEROS, find_marker_code, ht_suffix_size, stray_marker};
pub use segments::{Segment, Segments};
pub use sequence::{Break, BreakKind, SHORTEST_TILE_PART, Search, Sequence, Stage, TILE_PARTS_BETWEEN_NOTES, Token};
pub use size::{Axis, Component, Grid, Size};
pub use sot::Sot;
pub use stored::{StoredCoding, StoredStyle};
pub use summary::{HeaderSummary, TilePartSize};
pub use write::{CodedData, EMPTY_HEADER, Framing, StoredPacket, Writer, packet_headers};

/// The number of bytes in a range.
#[inline]
pub fn span(range: &Range<u64>) -> u64 {
    range.end - range.start
}

/// The bytes of a range that is known to be inside them.
#[inline]
pub fn slice(bytes: &[u8], range: Range<u64>) -> &[u8] {
    &bytes[range.start as usize..range.end as usize]
}
