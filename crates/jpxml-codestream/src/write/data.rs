//! The coded data of a tile-part that is being written: its packets with SOP and EPH (Part 1, A.8 and B.9).

use std::ops::Range;

use crate::marker::{EPH, SOP_SIZE, sop};
use crate::{Packet, PacketReader, Pieces, Unread, lengths, slice, span};

/// A header that says nothing about any code-block (Part 1, B.10.3).
pub const EMPTY_HEADER: &[u8] = &[0];
const EPH_BYTES: [u8; 2] = EPH.to_be_bytes();

/// Where the header and the body of a packet are, so that it can be written in another place.
#[derive(Clone, Copy, Debug, Default)]
pub struct StoredPacket {
    store: HeaderStore,
    header_start: u64,
    header_size: u32,
    body_start: u64,
    body_size: u64,
    /// Whether SOP is to come before it.
    pub has_sop: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum HeaderStore {
    Source,
    Packed,
    #[default]
    EmptyHeader,
}

impl StoredPacket {
    /// One with no data for any code-block.
    pub fn empty(has_sop: bool) -> Self {
        Self { header_size: EMPTY_HEADER.len() as u32, has_sop, ..Self::default() }
    }

    /// The packet that `reader` has just given. A header from PPM or PPT is added to `packed`.
    #[inline]
    pub fn new(packet: &Packet, reader: &PacketReader, packed: &mut Vec<u8>) -> Result<Self, Unread> {
        let (store, header) = match reader.packed_header() {
            Some(header) => {
                packed.extend(header);
                (HeaderStore::Packed, (packed.len() - header.len()) as u64..packed.len() as u64)
            }
            None => (HeaderStore::Source, packet.header.clone()),
        };
        Ok(Self {
            store,
            header_start: header.start,
            header_size: span(&header).try_into().map_err(|_| Unread::Limit)?,
            body_start: packet.body.start,
            body_size: span(&packet.body),
            has_sop: packet.has_sop(),
        })
    }

    /// Its fields, as numbers that differ little from packet to packet.
    #[inline]
    pub fn to_numbers(&self) -> [u64; 5] {
        let gap = self.body_start.wrapping_sub(self.header().end);
        let flags = (self.store as u64) << 1 | u64::from(self.has_sop);
        [self.header_start, self.header_size.into(), gap, self.body_size, flags]
    }

    /// The packet that gave these numbers.
    #[inline]
    pub fn from_numbers([header_start, header_size, gap, body_size, flags]: [u64; 5]) -> Self {
        let store = match flags >> 1 {
            0 => HeaderStore::Source,
            1 => HeaderStore::Packed,
            _ => HeaderStore::EmptyHeader,
        };
        let body_start = (header_start + header_size).wrapping_add(gap);
        Self { store, header_start, header_size: header_size as u32, body_start, body_size, has_sop: flags & 1 == 1 }
    }

    fn header(&self) -> Range<u64> {
        self.header_start..self.header_start + u64::from(self.header_size)
    }

    /// Whether its header was in PPM or PPT.
    pub fn is_packed(&self) -> bool {
        self.store == HeaderStore::Packed
    }

    /// Whether any code-block has bytes in it.
    pub fn has_body(&self) -> bool {
        self.body_size > 0
    }
}

/// How the packet headers of a tile are written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Framing {
    /// Whether EPH ends each.
    pub has_eph: bool,
    /// Whether they go in PPM or PPT.
    pub is_packed: bool,
}

impl Framing {
    /// What follows each header.
    #[inline]
    pub fn eph(&self) -> &'static [u8] {
        if self.has_eph { &EPH_BYTES } else { &[] }
    }
}

/// The coded data of one tile-part, and what the lists of packets say about it.
#[derive(Debug, Default)]
pub struct CodedData<'a> {
    source: &'a [u8],
    packed: &'a [u8],
    framing: Framing,
    /// What follows SOD.
    pub pieces: Pieces,
    /// The length of each packet, as PLT and PLM code it.
    pub lengths: Vec<u8>,
    /// The headers for PPM or PPT.
    pub packed_headers: Vec<u8>,
}

impl<'a> CodedData<'a> {
    /// For packets of `source`, whose headers from PPM or PPT are in `packed`.
    pub fn new(source: &'a [u8], packed: &'a [u8], framing: Framing) -> Self {
        Self { source, packed, framing, ..Self::default() }
    }

    /// Writes and lists a packet, which has this number in its tile.
    #[inline]
    pub fn add(&mut self, packet: &StoredPacket, number: u64) {
        self.list(packet);
        if packet.has_sop {
            self.pieces.push(&sop(number));
        }
        let body = packet.body_start..packet.body_start + packet.body_size;
        if !self.framing.is_packed {
            let header = packet.header();
            let had_eph = packet.store == HeaderStore::Source && header.end < body.start;
            match packet.store {
                HeaderStore::Source if had_eph == self.framing.has_eph => {
                    return self.pieces.copy(header.start..body.end);
                }
                HeaderStore::Source => self.pieces.copy(header),
                HeaderStore::Packed | HeaderStore::EmptyHeader => self.pieces.push(self.header_of(packet)),
            }
            if self.framing.has_eph {
                self.pieces.push(&EPH_BYTES);
            }
        }
        self.pieces.copy(body);
    }

    /// Writes and lists a packet that has this header and these ranges of the source. With a number, it has SOP.
    pub fn add_joined(&mut self, number: Option<u64>, header: &[u8], body: impl Iterator<Item = Range<u64>>) {
        let size_before = self.pieces.size();
        if let Some(number) = number {
            self.pieces.push(&sop(number));
        }
        let header = [header, self.framing.eph()].concat();
        if self.framing.is_packed {
            self.packed_headers.extend(header);
        } else {
            self.pieces.push(&header);
        }
        body.for_each(|range| self.pieces.copy(range));
        lengths::encode(self.pieces.size() - size_before, &mut self.lengths);
    }

    /// Copies and lists a packet that stays as it is. `header` counts only if that is packed.
    pub fn add_unchanged(&mut self, packet: Range<u64>, header: &[u8]) {
        if self.framing.is_packed {
            self.packed_headers.extend(header.iter().chain(self.framing.eph()));
        }
        lengths::encode(span(&packet), &mut self.lengths);
        self.pieces.copy(packet);
    }

    /// Only lists a packet, whose bytes the caller adds to [`CodedData::pieces`].
    #[inline]
    pub fn list(&mut self, packet: &StoredPacket) {
        let eph = self.framing.eph();
        let mut size = packet.body_size + if packet.has_sop { SOP_SIZE } else { 0 };
        if self.framing.is_packed {
            self.packed_headers.extend(self.header_of(packet));
            self.packed_headers.extend(eph);
        } else {
            size += u64::from(packet.header_size) + eph.len() as u64;
        }
        lengths::encode(size, &mut self.lengths);
    }

    fn header_of(&self, packet: &StoredPacket) -> &'a [u8] {
        let store = match packet.store {
            HeaderStore::Source => self.source,
            HeaderStore::Packed => self.packed,
            HeaderStore::EmptyHeader => EMPTY_HEADER,
        };
        slice(store, packet.header())
    }
}
