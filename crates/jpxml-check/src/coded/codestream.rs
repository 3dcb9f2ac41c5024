//! Reads the packets of one codestream, and words what is wrong with them.

use std::fmt::{self, Arguments};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use jpxml_codestream::{
    Absent, Address, Damage, DamageKind, Fault, PacketCursor, PacketReader, Rectangle, Sequence, Stop, Token, WrongSop,
    span,
};
use jpxml_walk::pictures::Contiguous;

use crate::checker::Options;
use crate::log::{Log, TilePlace};
use crate::rules::Rule;
use crate::rules::coded::*;

/// Damage to the markers is left to their own rules.
pub(super) fn check(stream: &Contiguous<'_>, options: Options<'_>, reader: &mut PacketReader, log: &mut Log) {
    log.apply(&SET);
    let mut counted_to = stream.range.start;
    let mut visit = |offset: u64| {
        stream.input.visit(offset);
        if let Some(done) = options.progress.filter(|_| offset > counted_to) {
            done.fetch_add(offset - counted_to, Relaxed);
            counted_to = offset;
        }
    };
    let cursor = PacketCursor::new(stream.input.bytes(), reader, &mut visit).checking_lengths();
    let starts = stream.joined_from.unwrap_or_default().iter();
    let fragments = starts.scan(0, |size, range| Some((std::mem::replace(size, *size + span(range)), range.start)));
    let mut codestream = PacketCheck { cursor, fragments: fragments.collect(), log };
    for token in stream.prefix_pieces() {
        if let Token::Marker(marker) = token {
            codestream.cursor.note(&marker);
        }
    }
    let mut sequence = stream.sequence();
    while codestream.cursor.next_tile_part(&mut sequence) {
        codestream.check_data(&sequence);
    }
    if codestream.cursor.first_break().is_none() {
        codestream.report_absent();
    }
    visit(stream.range.end);
}

struct PacketCheck<'c> {
    cursor: PacketCursor<'c>,
    /// If the bytes were joined from fragments, where each starts in them and in the file.
    fragments: Vec<(u64, u64)>,
    log: &'c mut Log,
}

impl PacketCheck<'_> {
    fn check_data(&mut self, sequence: &Sequence<'_>) {
        let mut lists = [Some("PLT"), Some("PLM")];
        while let Some(damage) = self.cursor.next_damage() {
            self.report_lengths(&mut lists);
            self.report_damage(damage);
        }
        self.report_lengths(&mut lists);
        match self.cursor.stop() {
            // After a fault, a wrong number is more likely to show that packets were misread.
            None => self.report_wrong_sop(),
            // Packets cannot fill a tile-part whose own length is wrong, and that has been reported.
            Some(Stop::Fault(_)) if !sequence.is_at_boundary() => {}
            Some(Stop::Fault(fault)) => self.report_fault(fault),
            Some(Stop::Unread(reason)) => self.log.note(format_args!("Some coded data was not read, as {reason}.")),
            Some(Stop::Lost) => self.scan_without_packets(),
        }
    }

    /// `lists` has the names of those that have not been reported for this tile-part.
    fn report_lengths(&mut self, lists: &mut [Option<&str>; 2]) {
        for (index, list) in lists.iter_mut().enumerate() {
            // A list that ends too soon does not add up, which the rules for the markers report.
            if let Some((packet, Some(length))) = self.cursor.listed()[index].mismatch.clone()
                && let Some(name) = list.take()
            {
                let size = span(&packet.range());
                let message =
                    format_args!("{} has {size} bytes by its header; {name} says {length}", named(packet.address));
                self.report_in_tile(&PACKET_LENGTH_MISMATCH, packet.start, Some(packet.address), message);
            }
        }
    }

    fn report_wrong_sop(&mut self) {
        if let Some(WrongSop { address, offset, found, expected }) = self.cursor.first_wrong_sop() {
            let message = format_args!("Nsop is {found} in {}; expected {expected}", named(address));
            self.report_in_tile(&WRONG_SOP_NUMBER, offset, Some(address), message);
        }
    }

    fn report_absent(&mut self) {
        let absent: Vec<_> = self.cursor.reader().absent().collect();
        for Absent { tile, offset, present, expected } in absent {
            let place = TilePlace { tile, resolution: None, area: self.cursor.reader().tile_area(tile) };
            let message = format_args!("the tile has {present} packets; expected {expected}");
            self.report(&PACKETS_ABSENT, offset, place, message);
        }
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
        let Range { start, end } = self.cursor.reader().rest();
        let address = self.cursor.reader().address_at_fault();
        // A packet with a packed header may have no byte of its own, and then SOD stands for it.
        let offset = start.min(end - 1);
        match address {
            Some(packet) => {
                self.report_in_tile(rule, offset, address, format_args!("in {}, {fault}; {HINT}", named(packet)))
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
        if let Some((offset, code)) = self.cursor.stray_marker() {
            let message =
                format_args!("found 0x{code:04X} in a tile-part whose packets are lost; expected no marker code");
            self.report_in_tile(&MARKER_IN_CODED_DATA, offset, None, message);
        }
    }

    fn report_damage(&mut self, damage: Damage) {
        let size = span(&damage.range);
        let Some(place) = self.place(Some(damage.resolution), Some(damage.area)) else { return };
        match damage.kind {
            DamageKind::MarkerCode(code) => {
                let more = if size > 2 { format!(", and more in the {size} bytes from there") } else { String::new() };
                let message = format_args!("found 0x{code:04X} in a codeword segment{more}; expected no marker code");
                self.report(&MARKER_IN_CODED_DATA, damage.range.start, place, message);
            }
            DamageKind::Suffix => {
                let more =
                    if size > 1 { format!(", as do more in the {size} bytes from there") } else { String::new() };
                let message = format_args!(
                    "an HT cleanup segment ends with an impossible Scup{more}; expected 2 to its own length"
                );
                self.report(&BAD_HT_SUFFIX, damage.range.start, place, message);
            }
            DamageKind::Zeros => {
                let rule = if damage.is_sure() { &CODED_DATA_ZEROED } else { &ZEROS_IN_CODED_DATA };
                let message = format_args!("found {size} zeros in a row; expected coded data");
                self.report(rule, damage.range.start, place, message);
            }
        }
    }

    /// A place in the current tile, or all of it.
    fn place(&self, resolution: Option<u8>, area: Option<Rectangle>) -> Option<TilePlace> {
        let tile = self.cursor.reader().tile_part()?.tile;
        Some(TilePlace { tile, resolution, area: area.or_else(|| self.cursor.reader().tile_area(tile)) })
    }

    fn report_in_tile(&mut self, rule: &'static Rule, offset: u64, packet: Option<Address>, message: Arguments<'_>) {
        if let Some(place) = self.place(packet.map(|packet| packet.resolution), None) {
            self.report(rule, offset, place, message);
        }
    }

    #[cold]
    fn report(&mut self, rule: &'static Rule, offset: u64, place: TilePlace, message: Arguments<'_>) {
        let earlier = &self.fragments[..self.fragments.partition_point(|(joined, _)| *joined <= offset)];
        let offset = earlier.last().map_or(offset, |(joined, in_file)| in_file + (offset - joined));
        self.log.place = Some(place);
        self.log.add(rule, offset, message);
        self.log.place = None;
    }
}

/// A packet, by what a finding's place does not say.
fn named(Address { component, layer, precinct, .. }: Address) -> impl fmt::Display {
    fmt::from_fn(move |f| write!(f, "the packet of component {component}, layer {layer} and precinct {precinct}"))
}
