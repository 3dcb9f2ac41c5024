//! Divides the coded data of a codestream into packets, by their headers (Part 1, B.9 to B.12).

mod bits;
mod blocks;
mod framing;
pub mod limits;
mod packed;
mod precinct;
mod progression;
mod reader;
mod schedule;
mod stop;
mod tile;

use std::ops::Range;

pub use self::blocks::Contribution;
pub(crate) use self::blocks::FIRST_LENGTH_BITS;
pub use self::packed::ppm_runs;
pub use self::precinct::{Chunk, PrecinctReader, is_empty_header};
pub use self::reader::PacketReader;
pub use self::schedule::Schedule;
pub use self::stop::{Fault, Stop, Unread};

/// Which packet of a codestream this is. Each number counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    /// Its tile.
    pub tile: u16,
    /// Its component.
    pub component: u16,
    /// Its resolution, from the smallest.
    pub resolution: u8,
    /// Its quality layer.
    pub layer: u16,
    /// Its precinct, in raster order within the tile, component and resolution.
    pub precinct: u64,
}

/// One packet. SOP lies between its start and its header, and EPH between its header and its body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Which packet it is.
    pub address: Address,
    /// Its first byte.
    pub start: u64,
    /// Its header, which is empty here if it is in PPM or PPT: see [`PacketReader::packed_header`].
    pub header: Range<u64>,
    /// The bytes of its code-blocks.
    pub body: Range<u64>,
}

impl Packet {
    /// All its bytes in the tile-part, which is what PLT and PLM count.
    #[inline]
    pub fn range(&self) -> Range<u64> {
        self.start..self.body.end
    }

    /// Whether SOP comes before it.
    #[inline]
    pub fn has_sop(&self) -> bool {
        self.header.start > self.start
    }
}

/// A tile whose last packets are not in the codestream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Absent {
    /// The tile.
    pub tile: u16,
    /// The offset of the SOT of its last part.
    pub offset: u64,
    /// The number of packets that it has.
    pub present: u64,
    /// The number that its markers call for, or `u64::MAX` if that is more.
    pub expected: u64,
}
