//! A codestream that is being repacked: its markers, and the places of the packets that it keeps.

use std::collections::BTreeMap;

use jpxml_codestream::{Coding, Grid, Schedule, Segments, Size, StoredPacket, TilePart};
use jpxml_walk::packed::{Pack, PackedVec};

use super::markers::Editor;

pub(super) type Tiles<'a> = BTreeMap<u16, Tile<'a>>;

pub(super) struct Codestream<'a> {
    pub(super) old_size: Size<'a>,
    pub(super) editor: Editor<'a>,
    /// The main header and its grid, with the values that were asked for.
    pub(super) main: Segments<'a>,
    pub(super) grid: Grid,
    pub(super) tiles: Tiles<'a>,
    /// The packet headers that were in PPM or PPT.
    pub(super) packed: Vec<u8>,
    /// The offset of EOC.
    pub(super) eoc: u64,
    /// What is left of the work that its size allows.
    pub(super) steps: u64,
}

pub(super) struct Tile<'a> {
    pub(super) parts: Vec<TilePart<'a>>,
    /// The number of packets in each of those.
    pub(super) counts: Vec<usize>,
    pub(super) packets: PackedVec<KeptPacket>,
    /// So many of those may stay unpacked.
    pub(super) most_plain: usize,
    /// Whether the header of any of those was in PPM or PPT.
    pub(super) has_packed_headers: bool,
    /// What its COD said.
    pub(super) old_coding: Coding,
    /// The packets that it is to have, if they are listed anew.
    pub(super) schedule: Option<Schedule>,
    /// Whether its parts still have exactly the data that they had.
    pub(super) is_intact: bool,
}

#[derive(Clone, Copy)]
pub(super) struct KeptPacket {
    pub(super) stored: StoredPacket,
    /// Its place in the schedule of its tile.
    pub(super) place: u32,
    /// The number of its part in the tile.
    pub(super) part: u16,
    /// What the new division tells its part by.
    pub(super) key: u16,
}

impl Pack for KeptPacket {
    type Numbers = [u64; 8];

    #[inline]
    fn pack(&self) -> [u64; 8] {
        let [a, b, c, d, e] = self.stored.to_numbers();
        [a, b, c, d, e, self.place.into(), self.part.into(), self.key.into()]
    }

    #[inline]
    fn unpack([stored @ .., place, part, key]: [u64; 8]) -> Self {
        Self { stored: StoredPacket::from_numbers(stored), place: place as u32, part: part as u16, key: key as u16 }
    }
}

impl Tile<'_> {
    pub(super) fn has_all_packets(&self) -> bool {
        self.schedule.as_ref().is_some_and(|schedule| schedule.count() == self.packets.len() as u64)
    }
}
