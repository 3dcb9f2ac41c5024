//! Reads the packets of one codestream, and words what is wrong with them.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use jpxml_codestream::lengths::{Listed, Lists};
use jpxml_codestream::{
    Absent, Address, Damage, DamageKind, Fault, Packet, PacketReader, Piece, Rectangle, SURE_ZEROS, Scan, Sequence,
    Stop,
};
use jpxml_walk::Input;
use jpxml_walk::pictures::Contiguous;

use crate::checker::Reach;
use crate::log::{Log, Place};
use crate::rules::Rule;
use crate::rules::coded::*;

/// Where the bytes that are read lie in the file.
enum Placement {
    Here,
    /// Where each fragment starts in the joined bytes, and in the file.
    Joined(Vec<(u64, u64)>),
}

impl Placement {
    fn joined(fragments: &[Range<u64>]) -> Self {
        let starts = fragments
            .iter()
            .scan(0, |size, range| Some((std::mem::replace(size, *size + (range.end - range.start)), range.start)));
        Self::Joined(starts.collect())
    }

    fn in_file(&self, offset: u64) -> u64 {
        let Self::Joined(starts) = self else { return offset };
        let (joined, in_file) = starts[starts.partition_point(|(joined, _)| *joined <= offset) - 1];
        in_file + (offset - joined)
    }
}

/// Lets pages go behind the reader, and counts its progress.
struct Pace<'c> {
    input: &'c Input<'c>,
    reach: Reach<'c>,
    counted_to: u64,
}

impl Pace<'_> {
    #[inline]
    fn pass(&mut self, offset: u64) {
        if offset >= self.counted_to + (256 << 10) {
            self.arrive(offset);
        }
    }

    fn arrive(&mut self, offset: u64) {
        self.input.visit(offset);
        if let Some(done) = self.reach.progress {
            done.fetch_add(offset.saturating_sub(self.counted_to), Relaxed);
        }
        self.counted_to = offset;
    }
}

pub(super) struct Codestream<'c> {
    bytes: &'c [u8],
    placement: Placement,
    pace: Pace<'c>,
    reader: &'c mut PacketReader,
    lists: Lists,
    log: &'c mut Log,
}

impl<'c> Codestream<'c> {
    pub(super) fn new(
        stream: &Contiguous<'c>,
        reach: Reach<'c>,
        reader: &'c mut PacketReader,
        log: &'c mut Log,
    ) -> Self {
        reader.reset();
        let placement = stream.joined_from.map_or(Placement::Here, Placement::joined);
        let pace = Pace { input: stream.input, reach, counted_to: 0 };
        Self { bytes: stream.input.bytes(), placement, pace, reader, lists: Lists::default(), log }
    }

    /// Damage to the markers is left to their own rules.
    pub(super) fn check(mut self, stream: &Contiguous<'_>) {
        let range = stream.range.clone();
        self.log.apply(&SET);
        self.pace.counted_to = range.start;
        let mut is_whole = true;
        for piece in stream.prefix_pieces() {
            if let Piece::Marker(marker) = piece {
                self.reader.note(&marker);
                self.lists.note(&marker);
            }
        }
        let mut sequence = stream.sequence();
        while let Some(piece) = sequence.next() {
            match piece {
                Piece::Marker(marker) => {
                    self.pace.pass(marker.offset);
                    self.reader.note(&marker);
                    self.lists.note(&marker);
                }
                Piece::Data(data) => self.check_data(data, &sequence),
                Piece::Rest(_) | Piece::Break(_) => is_whole = false,
            }
        }
        self.pace.arrive(range.end);
        let absent: Vec<_> = self.reader.absent().filter(|_| is_whole).collect();
        for Absent { tile, offset, present, expected } in absent {
            let place = Place { tile, resolution: None, area: self.reader.tile_area(tile) };
            self.report(
                &PACKETS_ABSENT,
                offset,
                place,
                format_args!("the tile has {present} packets; expected {expected}"),
            );
        }
    }

    fn check_data(&mut self, data: Range<u64>, sequence: &Sequence<'_>) {
        let [from_plt, from_plm] = self.lists.take(data.end - data.start);
        let mut lists = vec![("PLT", from_plt), ("PLM", from_plm)];
        lists.retain(|(_, listed)| !listed.is_absent());
        let mut scan = Scan::new(&data);
        self.reader.start_data(data);
        let stop = loop {
            let packet = match self.reader.next_packet(self.bytes) {
                Ok(Some(packet)) => packet,
                Ok(None) => break None,
                Err(stop) => break Some(stop),
            };
            self.pace.pass(packet.start);
            scan.add(self.bytes, self.reader, &packet, |offset| self.pace.pass(offset));
            while let Some(damage) = scan.take() {
                self.report_damage(damage);
            }
            if !lists.is_empty() {
                lists.retain_mut(|(name, listed)| self.has_listed_length(&packet, name, listed));
            }
        };
        scan.finish();
        while let Some(damage) = scan.take() {
            self.report_damage(damage);
        }
        match stop {
            None => {}
            // Packets cannot fill a tile-part whose own length is wrong, and that has been reported.
            Some(Stop::Fault(_)) if !sequence.is_at_boundary() => {}
            Some(Stop::Fault(fault)) => self.report_fault(fault),
            Some(Stop::Unread(reason)) => self.log.note(format_args!("Some coded data was not read, as {reason}.")),
            Some(Stop::Lost) => self.scan_without_packets(),
        }
    }

    /// After one wrong length, those that follow say nothing more.
    fn has_listed_length(&mut self, packet: &Packet, name: &str, listed: &mut Listed) -> bool {
        let size = packet.body.end - packet.start;
        if size == 0 {
            return true;
        }
        // A list that ends too soon does not add up, which the rules for the markers report.
        let Some(length) = listed.next() else { return false };
        if length != size {
            let message =
                format_args!("{} has {size} bytes by its header; {name} says {length}", Named(packet.address));
            self.report_in_tile(&PACKET_LENGTH_MISMATCH, packet.start, Some(packet.address), message);
        }
        length == size
    }

    fn report_fault(&mut self, fault: Fault) {
        const HINT: &str = "the damage is here or earlier, and the tile's later packets cannot be found";
        let rule = match fault {
            Fault::Stuffing | Fault::LengthBits | Fault::BitPlanes | Fault::Placeholder => &BAD_PACKET_HEADER,
            Fault::NoEph => &MISSING_EPH,
            Fault::HeaderCut | Fault::BodyCut => &PACKET_OVERRUN,
            Fault::Leftover => &BYTES_AFTER_PACKETS,
            Fault::SurplusPart => &SURPLUS_TILE_PART,
        };
        let Range { start, end } = self.reader.rest();
        let address = self.reader.address_at_fault();
        // A packet with a packed header may have no byte of its own, and then SOD stands for it.
        let offset = start.min(end - 1);
        match address {
            Some(packet) => {
                self.report_in_tile(rule, offset, address, format_args!("in {}, {fault}; {HINT}", Named(packet)))
            }
            None => {
                let message =
                    format_args!("the number of bytes after the tile's last packet is {}; expected 0", end - start);
                self.report_in_tile(rule, offset, None, message);
            }
        }
    }

    /// In a tile that is known to be damaged, this still shows which of its later parts are.
    fn scan_without_packets(&mut self) {
        if let Some((offset, code)) =
            Scan::stray_marker(self.bytes, self.reader.rest(), |offset| self.pace.pass(offset))
        {
            let message =
                format_args!("found 0x{code:04X} in a tile-part whose packets are lost; expected no marker code");
            self.report_in_tile(&MARKER_IN_CODED_DATA, offset, None, message);
        }
    }

    fn report_damage(&mut self, Damage { kind, range, resolution, area }: Damage) {
        let size = range.end - range.start;
        let Some(place) = self.place(Some(resolution), Some(area)) else { return };
        match kind {
            DamageKind::MarkerCode(code) => {
                let more = if size > 2 { format!(", and more in the {size} bytes from there") } else { String::new() };
                let message = format_args!("found 0x{code:04X} in a codeword segment{more}; expected no marker code");
                self.report(&MARKER_IN_CODED_DATA, range.start, place, message);
            }
            DamageKind::Zeros => {
                let rule = if size >= SURE_ZEROS { &CODED_DATA_ZEROED } else { &ZEROS_IN_CODED_DATA };
                self.report(rule, range.start, place, format_args!("found {size} zeros in a row; expected coded data"));
            }
        }
    }

    /// A place in the current tile, or all of it.
    fn place(&self, resolution: Option<u8>, area: Option<Rectangle>) -> Option<Place> {
        let tile = self.reader.tile_part()?.tile;
        Some(Place { tile, resolution, area: area.or_else(|| self.reader.tile_area(tile)) })
    }

    fn report_in_tile(
        &mut self,
        rule: &'static Rule,
        offset: u64,
        packet: Option<Address>,
        message: fmt::Arguments<'_>,
    ) {
        if let Some(place) = self.place(packet.map(|packet| packet.resolution), None) {
            self.report(rule, offset, place, message);
        }
    }

    #[cold]
    fn report(&mut self, rule: &'static Rule, offset: u64, place: Place, message: fmt::Arguments<'_>) {
        self.log.place = Some(place);
        self.log.add(rule, self.placement.in_file(offset), message);
        self.log.place = None;
    }
}

/// A packet, by what a finding's place does not say.
struct Named(Address);

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Address { component, layer, precinct, .. } = self.0;
        write!(f, "the packet of component {component}, layer {layer} and precinct {precinct}")
    }
}
