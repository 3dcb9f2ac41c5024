//! Finds the parts of each packet in the coded data of a tile: SOP, header, EPH and body (Part 1, A.8 and B.9).

use std::ops::Range;

use super::limits::Budget;
use super::packed::PackedHeaders;
use super::tile::Tile;
use super::{Fault, Packet, Stop};
use crate::marker::{EPH, SOP_SIZE, SOP_START};
use crate::{Volume, slice};

/// A tile that has packets to come.
#[derive(Debug)]
pub(super) struct OpenTile {
    pub(super) tile: Tile,
    pub(super) packed: Option<PackedHeaders>,
    /// The size of a body that is left for the next tile-part, and whose packed header has been read.
    awaited_body: Option<u64>,
    had_sop: bool,
}

impl OpenTile {
    pub(super) fn new(tile: Tile) -> Self {
        Self { tile, packed: None, awaited_body: None, had_sop: false }
    }

    /// Reads the packet at the start of `data`; `None` if the tile-part has no more.
    #[inline]
    pub(super) fn next_packet(
        &mut self,
        bytes: &[u8],
        data: Range<u64>,
        main_volumes: &[Volume],
        budget: &mut Budget,
        room: u64,
    ) -> Result<Option<Packet>, Stop> {
        // A packet takes no bytes if its header is packed, its body is empty and it has no SOP.
        let has_headers = self.packed.as_ref().is_some_and(|packed| packed.next < packed.bytes.len());
        if data.is_empty() && (!has_headers || self.had_sop || self.awaited_body.is_some()) {
            return Ok(None);
        }
        if self.awaited_body.is_none() && !self.tile.advance(main_volumes, budget)? {
            return if data.is_empty() { Ok(None) } else { Err(Fault::Leftover.into()) };
        }
        let coding = self.tile.coding;
        let mut rest = slice(bytes, data.clone());
        self.had_sop = coding.may_have_sop && rest.len() >= SOP_SIZE as usize && rest.starts_with(SOP_START);
        if self.had_sop {
            rest = &rest[SOP_SIZE as usize..];
        }
        let header_start = data.end - rest.len() as u64;
        let mut header = header_start..header_start;
        let mut body_start = header_start;
        let body_size = if let Some(size) = self.awaited_body.take() {
            size
        } else {
            let source = self.packed.as_ref().map_or(rest, |packed| &packed.bytes[packed.next..]);
            let (size, body_size) = self.tile.read_header(source, budget, room)?;
            let eph = if coding.has_eph { &EPH.to_be_bytes()[..] } else { &[] };
            if coding.has_eph && !source[size..].starts_with(eph) {
                return Err(if source.len() < size + eph.len() { Fault::HeaderCut } else { Fault::NoEph }.into());
            }
            if let Some(packed) = &mut self.packed {
                packed.last = packed.next..packed.next + size;
                packed.next += size + eph.len();
            } else {
                header.end += size as u64;
                body_start = header.end + eph.len() as u64;
            }
            body_size
        };
        if body_size > data.end - body_start {
            if !data.is_empty() {
                return Err(Fault::BodyCut.into());
            }
            self.awaited_body = Some(body_size);
            return Ok(None);
        }
        self.tile.packets_read += 1;
        let body = body_start..body_start + body_size;
        Ok(Some(Packet { address: self.tile.address, start: data.start, header, body }))
    }
}
