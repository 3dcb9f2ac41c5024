//! A codestream as its markers and the places of its packets.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::{Coding, Schedule, Size, TilePart};

use super::markers::{Editor, Segment};
use crate::repack::Refusal;

pub(super) struct Index<'a> {
    /// The codestream in the file.
    pub(super) range: Range<u64>,
    pub(super) old_size: Size<'a>,
    pub(super) editor: Editor<'a>,
    /// The main header after SOC, with the values that were asked for.
    pub(super) main: Vec<Segment<'a>>,
    pub(super) tiles: BTreeMap<u16, Tile<'a>>,
    /// The packet headers that were in PPM or PPT.
    pub(super) packed: Vec<u8>,
    /// The offset of EOC.
    pub(super) eoc: u64,
    /// What is left of the work that its size allows.
    pub(super) steps: u64,
}

pub(super) struct Tile<'a> {
    pub(super) parts: Vec<Part<'a>>,
    pub(super) packets: Vec<Packet>,
    /// What its COD said.
    pub(super) old_coding: Coding,
    /// The packets that it is to have, if they are listed anew.
    pub(super) schedule: Option<Schedule>,
    /// Whether its parts still have exactly the data that they had.
    pub(super) is_intact: bool,
    /// Whether it had a PLT.
    pub(super) had_plt: bool,
}

pub(super) struct Part<'a> {
    pub(super) sot: TilePart,
    /// Parts are written in the order of these: the offset of its SOT, or of the one whose place it takes.
    pub(super) rank: u64,
    pub(super) markers: Vec<Segment<'a>>,
    /// Its old coded data.
    pub(super) data: Range<u64>,
    pub(super) packet_count: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Packet {
    /// In the file, or among the packed headers.
    pub(super) header_start: u64,
    pub(super) body_start: u64,
    pub(super) body_size: u64,
    pub(super) header_size: u32,
    /// Its place in the schedule of its tile.
    pub(super) place: u32,
    /// The number of its part in the tile.
    pub(super) part: u16,
    /// What the new division tells its part by.
    pub(super) key: u16,
    pub(super) header: Home,
    pub(super) has_sop: bool,
}

/// Where the header of a packet is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    File,
    Packed,
    /// The packet was absent, and an empty one stands for it.
    Nowhere,
}

impl Index<'_> {
    /// SIZ as it is to be.
    pub(super) fn size(&self) -> Result<Size<'_>, Refusal> {
        super::markers::size_in(&self.main)
    }
}
