//! The one loop over the packets of a codestream, with the checks that go along with it.

use std::ops::Range;

use crate::lengths::{Listed, Lists};
use crate::marker::{Marker, SOD, SOP_START, SOT};
use crate::{Address, Break, Damage, Packet, PacketReader, Scan, Sot, Stop, TilePart, Token, span, stray_marker};

/// The caller is told of the reading each time that it has come this much further.
const VISIT_STEP: u64 = 256 << 10;

struct Progress<'c> {
    visit: &'c mut dyn FnMut(u64),
    next_visit: u64,
}

impl Progress<'_> {
    #[inline]
    fn pass(&mut self, offset: u64) {
        if offset >= self.next_visit {
            self.next_visit = offset + VISIT_STEP;
            (self.visit)(offset);
        }
    }
}

/// An SOP that does not have the number of its packet (Part 1, A.8.1).
#[derive(Clone, Copy, Debug)]
pub struct WrongSop {
    /// The packet.
    pub address: Address,
    /// The offset of Nsop.
    pub offset: u64,
    /// Its value.
    pub found: u16,
    /// The packets before it in its tile, with or without SOP. The count wraps.
    pub expected: u16,
}

/// Steps through the tile-parts of one codestream, and the packets of each. It keeps nothing about a packet.
pub struct PacketCursor<'c> {
    bytes: &'c [u8],
    reader: &'c mut PacketReader,
    progress: Progress<'c>,
    lists: Option<Lists>,
    listed: [Listed; 2],
    scan: Scan,
    stop: Option<Stop>,
    first_wrong_sop: Option<WrongSop>,
    first_break: Option<Break>,
}

impl<'c> PacketCursor<'c> {
    /// The reader lends its buffers. `visit` learns how far the reading has come, so that pages can be released.
    pub fn new(bytes: &'c [u8], reader: &'c mut PacketReader, visit: &'c mut dyn FnMut(u64)) -> Self {
        reader.reset();
        let scan = Scan::new(&(0..0), false);
        let progress = Progress { visit, next_visit: 0 };
        Self {
            bytes,
            reader,
            progress,
            lists: None,
            listed: Default::default(),
            scan,
            stop: None,
            first_wrong_sop: None,
            first_break: None,
        }
    }

    /// Also compares each packet with PLT and PLM: see [`PacketCursor::listed`].
    #[must_use]
    pub fn checking_lengths(self) -> Self {
        Self { lists: Some(Lists::default()), ..self }
    }

    /// Takes in a marker that is stored apart: one of a prefix, or of the main header of an [`Index`](crate::Index).
    pub fn note(&mut self, marker: &Marker<'_>) {
        self.reader.note(marker);
        if let Some(lists) = &mut self.lists {
            lists.note(marker);
        }
    }

    /// Goes on to the next tile-part of a [`Sequence`](crate::Sequence), and says whether there is one.
    pub fn next_tile_part<'t>(&mut self, tokens: &mut impl Iterator<Item = Token<'t>>) -> bool {
        for token in tokens {
            match token {
                Token::Marker(marker) => {
                    self.progress.pass(marker.offset);
                    self.note(&marker);
                }
                Token::Data(data) => {
                    self.start_data(data);
                    return true;
                }
                Token::Break(damage) => self.first_break = self.first_break.or(Some(damage)),
                Token::Rest(_) => {}
            }
        }
        false
    }

    /// Goes on to a tile-part of an [`Index`](crate::Index), as if it had this SOT and this data.
    pub fn enter(&mut self, part: &TilePart<'_>, sot: Sot, data: Option<Range<u64>>) {
        let offset = part.range.start;
        self.note(&Marker { code: SOT, offset, body: &sot.to_bytes() });
        part.markers.markers().for_each(|marker| self.note(&marker));
        if let Some(data) = data {
            self.note(&Marker { code: SOD, offset, body: &[] });
            self.start_data(data);
        }
    }

    fn start_data(&mut self, data: Range<u64>) {
        if let Some(lists) = &mut self.lists {
            self.listed = lists.take(span(&data));
        }
        self.stop = None;
        self.first_wrong_sop = None;
        self.reader.start_data(data.clone());
        self.scan = Scan::new(&data, self.reader.has_ht_blocks());
    }

    /// The next packet of the tile-part; `None` at its end, or at a [`PacketCursor::stop`].
    #[inline(always)]
    pub fn next_packet(&mut self) -> Option<Packet> {
        let packet = self.reader.next_packet(self.bytes).unwrap_or_else(|stop| {
            self.stop.get_or_insert(stop);
            None
        })?;
        self.progress.pass(packet.start);
        for listed in &mut self.listed {
            listed.compare(&packet);
        }
        Some(packet)
    }

    /// Looks for damage in the body of the packet that was just given.
    #[inline]
    pub fn scan(&mut self, packet: &Packet) {
        self.scan.add(self.bytes, self.reader, packet, |offset| self.progress.pass(offset));
    }

    /// Gives the damage that [`PacketCursor::scan`] has found in the tile-part, the last first.
    pub fn finish_scan(&mut self) -> impl Iterator<Item = Damage> {
        self.scan.finish();
        std::iter::from_fn(|| self.scan.take())
    }

    /// Reads and scans packets up to the next damage; `None` at the end of the tile-part.
    #[inline]
    pub fn next_damage(&mut self) -> Option<Damage> {
        loop {
            if let Some(damage) = self.scan.take() {
                return Some(damage);
            }
            let Some(packet) = self.next_packet() else { return self.finish_scan().next() };
            self.scan(&packet);
            if let Some(wrong) = self.wrong_sop(&packet) {
                self.first_wrong_sop.get_or_insert(wrong);
            }
        }
    }

    /// The SOP of the packet that was just given, if it has one with another number.
    #[inline]
    pub fn wrong_sop(&self, packet: &Packet) -> Option<WrongSop> {
        if !packet.has_sop() {
            return None;
        }
        let offset = packet.start + SOP_START.len() as u64;
        let found = u16::from_be_bytes(*self.bytes[offset as usize..].first_chunk()?);
        let expected = self.reader.packet_number()? as u16;
        (found != expected).then_some(WrongSop { address: packet.address, offset, found, expected })
    }

    /// The first one that [`PacketCursor::next_damage`] has passed in the tile-part.
    pub fn first_wrong_sop(&self) -> Option<WrongSop> {
        self.first_wrong_sop
    }

    /// The offset and the code of the first marker other than SOP and EPH, in the data that was not read as packets.
    pub fn stray_marker(&mut self) -> Option<(u64, u16)> {
        stray_marker(self.bytes, self.reader.rest(), |offset| self.progress.pass(offset))
    }

    /// Why the packets of the tile-part have ended early.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// What PLT and PLM list for the tile-part, and how the packets so far compare with that.
    pub fn listed(&self) -> &[Listed; 2] {
        &self.listed
    }

    /// The first damage to the order of the markers that [`PacketCursor::next_tile_part`] has passed.
    pub fn first_break(&self) -> Option<Break> {
        self.first_break
    }

    /// What is known about the current tile and packet.
    #[inline]
    pub fn reader(&self) -> &PacketReader {
        self.reader
    }
}
