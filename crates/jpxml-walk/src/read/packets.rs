//! Divides the coded data of each tile-part into packets: by their headers, or else by PLT, PLM or SOP.

use std::ops::Range;

use jpxml_codestream::lengths::{Listed, Lists};
use jpxml_codestream::marker::{COD, Marker, SOC, SOP_SIZE, SOP_START};
use jpxml_codestream::{Coding, PacketReader, Sequence, Token};

use super::Event;
use super::packet::{PacketFraming, find};
use crate::element::Shape;
use crate::layout::Context;
use crate::{Defect, DefectKind, Element, Walker};

/// The packets of one codestream. What no packet accounts for stays `data`.
pub(super) struct TilePartPackets<'a> {
    walker: &'a Walker<'a>,
    lists: Lists,
    may_have_sop: bool,
    may_have_eph: bool,
    /// A damaged header shows only some packets later, so the scout reads each tile-part to its end first.
    scout: PacketReader,
    reader: PacketReader,
    /// What is left of the current tile-part, and how it is divided.
    data: Range<u64>,
    boundaries: Boundaries,
    mismatch: Option<Defect>,
}

enum Boundaries {
    Unknown,
    Headers { shows_empty: bool },
    Listed(Listed),
    Sop,
}

impl<'a> TilePartPackets<'a> {
    pub(super) fn new(walker: &'a Walker<'a>, codestream: Range<u64>, context: &Context) -> Box<Self> {
        let mut packets = Box::new(Self {
            walker,
            lists: Lists::default(),
            may_have_sop: false,
            may_have_eph: false,
            scout: PacketReader::default(),
            reader: PacketReader::default(),
            data: 0..0,
            boundaries: Boundaries::Unknown,
            mismatch: None,
        });
        if context.has_prefix() && !walker.expand.only_listed_packets {
            packets.read_prefix(codestream, context.prefix);
        }
        packets
    }

    fn read_prefix(&mut self, codestream: Range<u64>, number: u8) {
        let walker = self.walker;
        let Some(prefix) = walker.movie().prefix(number) else { return };
        // It is read again for each frame, so it must not dwarf them.
        let is_in_proportion = prefix.end - prefix.start <= 4096 + 16 * (codestream.end - codestream.start);
        if is_in_proportion && !walker.slice(codestream).starts_with(&SOC.to_be_bytes()) {
            for piece in Sequence::new(walker.bytes, prefix) {
                if let Token::Marker(marker) = piece {
                    self.note(&marker);
                }
            }
        }
    }

    pub(super) fn note(&mut self, marker: &Marker<'_>) {
        if marker.code == COD {
            let [sop, eph] = Coding::packet_markers(marker.body);
            self.may_have_sop |= sop;
            self.may_have_eph |= eph;
        }
        self.lists.note(marker);
        if !self.walker.expand.only_listed_packets {
            self.scout.note(marker);
            self.reader.note(marker);
        }
    }

    /// Starts on the coded data of a tile-part.
    pub(super) fn start(&mut self, data: Range<u64>, is_whole: bool) {
        let size = data.end - data.start;
        let [from_plt, from_plm] = self.lists.take(size);
        let listed = if from_plt.is_absent() { from_plm } else { from_plt };
        if is_whole && !listed.is_absent() && listed.total() != size {
            self.mismatch = Some(Defect::new(DefectKind::PacketLengths, data.start - 2, listed.total(), size));
        }
        let read_to = self.scout(data.clone());
        self.reader.start_data(data.clone());
        // Where lengths are listed, paths do not count the packets that have no bytes.
        let headers = Boundaries::Headers { shows_empty: listed.is_absent() };
        self.boundaries = if read_to == data.end || !is_whole && read_to > data.start {
            headers
        } else if !listed.is_absent() {
            Boundaries::Listed(listed)
        } else if self.may_have_sop && self.walker.slice(data.clone()).starts_with(SOP_START) {
            Boundaries::Sop
        } else {
            headers
        };
        self.data = data;
    }

    /// The offset up to which the headers can be read.
    fn scout(&mut self, data: Range<u64>) -> u64 {
        self.walker.input.prefetch_onward(data.clone());
        self.scout.start_data(data);
        while let Ok(Some(packet)) = self.scout.next_packet(self.walker.bytes) {
            self.walker.input.visit(packet.body.end);
        }
        self.scout.rest().start
    }

    /// The size and the framing of the next packet.
    fn next_packet(&mut self) -> Option<(u64, PacketFraming)> {
        let Range { start, end } = self.data;
        let size = match &mut self.boundaries {
            Boundaries::Unknown => return None,
            Boundaries::Headers { shows_empty } => loop {
                self.walker.input.visit(start);
                let packet = self.reader.next_packet(self.walker.bytes).ok()??;
                if *shows_empty || packet.body.end > start {
                    return Some((packet.body.end - start, PacketFraming::of(&packet)));
                }
            },
            Boundaries::Listed(lengths) => lengths.next()?,
            Boundaries::Sop => find(self.walker, (start + SOP_SIZE).min(end)..end, SOP_START).unwrap_or(end) - start,
        };
        if size == 0 || size > end - start {
            return None;
        }
        Some((size, PacketFraming::Unread { may_have_eph: self.may_have_eph }))
    }
}

impl<'a> Iterator for TilePartPackets<'a> {
    type Item = Event<'a>;

    fn next(&mut self) -> Option<Event<'a>> {
        let start = self.data.start;
        let element = if let Some((size, framing)) = self.next_packet() {
            Element::new(self.walker, "packet", start..start + size, Shape::Packet(framing))
        } else {
            self.boundaries = Boundaries::Unknown;
            if self.data.is_empty() {
                return self.mismatch.take().map(Event::Defect);
            }
            Element::payload(self.walker, "data", self.data.clone())
        };
        self.data.start += element.size;
        Some(Event::Element(element))
    }
}
