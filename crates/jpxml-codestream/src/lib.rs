//! What a JPEG 2000 codestream means: its markers, tile-parts, geometry and packets (Part 1, Annexes A and B).
//!
//! This crate serves the other jpxml crates, and is free to change in any release. It takes bytes and gives values.
//! Offsets count from the start of the slice that it is given, which is usually a whole file.
//!
//! A [`Sequence`] divides a codestream into markers and coded data, a [`PacketReader`] divides the coded data into
//! packets, and a [`Scan`] looks for damage in their bodies.
//!
//! ```
//! use jpxml_codestream::{PacketReader, Piece, Sequence};
//!
//! # let file = jpxml_testkit::codestream(jpxml_testkit::packet(b"body"));
//! let mut reader = PacketReader::default();
//! let mut bodies = Vec::new();
//! for piece in Sequence::new(&file, 0..file.len() as u64) {
//!     match piece {
//!         Piece::Marker(marker) => reader.note(&marker),
//!         Piece::Data(data) => {
//!             reader.start_data(data);
//!             while let Ok(Some(packet)) = reader.next_packet(&file) {
//!                 bodies.push(&file[packet.body.start as usize..packet.body.end as usize]);
//!             }
//!         }
//!         Piece::Rest(_) | Piece::Break(_) => break,
//!     }
//! }
//! assert_eq!(bodies, [b"body"]);
//! ```

mod census;
mod coding;
mod geometry;
mod header;
pub mod lengths;
pub mod marker;
mod outline;
mod packets;
mod profile;
mod reduction;
mod scan;
pub mod search;
mod sequence;
mod size;
mod stored;
pub mod tlm;

pub use census::{Census, Gap};
pub use coding::{Coding, Order, Quantization, Style, Termination, Volume};
pub use geometry::Rectangle;
pub use header::{Header, Parameters, region_shift};
pub use outline::{Outline, Part};
pub use packets::{Absent, Address, Fault, Packet, PacketReader, Schedule, Stop, Unread, limits, packet_count};
pub use profile::Profile;
pub use reduction::{Irreducible, reduced};
pub use scan::{Damage, DamageKind, FEWEST_ZEROS, SURE_ZEROS, Scan};
pub use sequence::{Break, BreakKind, Piece, SHORTEST_TILE_PART, Search, Sequence, Stage, TilePart};
pub use size::{Axis, Component, Grid, Size};
pub use stored::{StoredCoding, StoredStyle};

/// The bytes of a range that is known to be inside them.
#[inline]
fn slice(bytes: &[u8], range: std::ops::Range<u64>) -> &[u8] {
    &bytes[range.start as usize..range.end as usize]
}
