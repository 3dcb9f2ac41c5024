//! Reads where the packets of a codestream are, and refuses any damage that shows.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::Range;

use jpxml_codestream::limits::{SPARE_STEPS, STEPS_PER_BYTE};
use jpxml_codestream::{
    Damage, DamageKind, ErrorKind, Fault, Header, Index, PacketCursor, PacketReader, Parameters, Schedule, Search,
    Size, Stop, StoredPacket, Unread, span,
};
use jpxml_walk::Input;
use jpxml_walk::packed::PackedVec;

use super::markers::Editor;
use super::tile::{Codestream, KeptPacket, Tile};
use crate::Error;
use crate::repack::options::Repack;
use crate::repack::verdicts::TRY_REPAIR;

/// How far the pages are asked for ahead, when not all of them will be read.
const READ_AHEAD: u64 = 64 << 10;

/// Packing would slow down the few packets of an ordinary picture. Its tile-parts share this many.
const PLAIN_PACKETS: usize = 1 << 17;

struct TileReader<'r> {
    input: &'r Input<'r>,
    options: &'r Repack<'r>,
    reads_all: bool,
    cursor: PacketCursor<'r>,
    packed: Vec<u8>,
    /// What is left of the codestream before pages are next asked for.
    unfetched: Range<u64>,
}

pub(super) fn read<'a>(
    input: &'a Input<'a>,
    range: Range<u64>,
    options: &'a Repack<'a>,
    reads_all: bool,
    reader: &mut PacketReader,
) -> Result<Codestream<'a>, Error> {
    let Index { size: old_size, mut main, tile_parts, end: eoc, first_break, .. } =
        Index::read(input.bytes(), range.clone(), Search::Never, input)?;
    let without_sod = tile_parts.iter().find(|part| part.data_start.is_none());
    if let Some(offset) = first_break.or(without_sod.map(|part| part.range.end)) {
        return Err(damage_at(offset, "the markers are out of order"));
    }
    let mut visit = |offset| input.visit(offset);
    let mut cursor = PacketCursor::new(input.bytes(), reader, &mut visit).checking_lengths();
    main.markers().for_each(|marker| cursor.note(&marker));
    let mut editor = Editor::new(options, old_size.component_count);
    editor.edit(&mut main)?;
    // SOC comes first.
    let size = Size::parse(main[1].marker().body).filter(Size::is_sound).ok_or(ErrorKind::NoSize.at(range.start))?;
    let main_header = options.needs_schedule().then(|| Header::of(main.markers(), size.component_count));
    let mut steps = span(&range).saturating_mul(STEPS_PER_BYTE).saturating_add(SPARE_STEPS).min(u32::MAX.into());
    let reads_all = reads_all || !options.drops_packets();
    let mut reading = TileReader { input, options, reads_all, cursor, packed: Vec::new(), unfetched: range };
    let mut tiles = BTreeMap::new();
    let most_plain = PLAIN_PACKETS / tile_parts.len().max(1);
    for mut part in tile_parts {
        let number = part.sot.tile;
        input.visit(part.range.start);
        reading.cursor.enter(&part, part.sot, Some(part.data()));
        editor.edit(&mut part.markers)?;
        let tile = match tiles.entry(number) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(vacant) => {
                let mut tile = reading.new_tile(most_plain)?;
                if let Some(main) = &main_header {
                    let own = &Header::of(part.markers.markers(), size.component_count);
                    tile.schedule = Some(Schedule::new(&size, number, Parameters { main, tile: own }, &mut steps)?);
                }
                vacant.insert(tile)
            }
        };
        if tile.parts.len() >= part.sot.most_parts() {
            return Err(ErrorKind::TooManyTileParts(number).at(part.range.start).into());
        }
        let count_before = tile.packets.len();
        if reads_all || !tile.has_all_packets() {
            reading.add_packets(tile)?;
            reading.refuse_damage(number)?;
        } else {
            tile.is_intact = false;
        }
        tile.counts.push(tile.packets.len() - count_before);
        tile.parts.push(part);
    }
    Ok(Codestream { old_size, editor, grid: size.grid, main, tiles, packed: reading.packed, eoc, steps })
}

impl TileReader<'_> {
    fn new_tile<'a>(&self, most_plain: usize) -> Result<Tile<'a>, Unread> {
        let reader = self.cursor.reader();
        Ok(Tile {
            // Most tiles have one part, and a picture can have 65,535 of them.
            parts: Vec::with_capacity(1),
            counts: Vec::new(),
            packets: PackedVec::plain_up_to(most_plain),
            most_plain,
            old_coding: reader.coding().ok_or(reader.parameters().obstacle().unwrap_or(Unread::Limit))?,
            has_packed_headers: false,
            schedule: None,
            is_intact: true,
        })
    }

    fn add_packets(&mut self, tile: &mut Tile<'_>) -> Result<(), Unread> {
        let is_listed = self.cursor.listed().iter().any(|listed| !listed.is_absent());
        self.fetch_ahead(self.cursor.reader().rest().start);
        while let Some(packet) = self.cursor.next_packet() {
            self.fetch_ahead(packet.start);
            let place = tile.schedule.as_ref().map_or(Some(0), |schedule| schedule.place(&packet.address));
            if self.reads_all || place.is_some() {
                self.cursor.scan(&packet);
            }
            if self.options.sop && self.cursor.wrong_sop(&packet).is_some() {
                tile.is_intact = false;
            }
            if let Some(place) = place {
                let stored = StoredPacket::new(&packet, self.cursor.reader(), &mut self.packed)?;
                tile.has_packed_headers |= stored.is_packed();
                tile.packets.push(KeptPacket {
                    stored,
                    place: place as u32,
                    part: tile.parts.len() as u16,
                    key: self.options.division.map_or(0, |division| division.key(&packet.address)),
                });
                continue;
            }
            tile.is_intact = false;
            // A header that was misread shows only later, unless PLT, PLM, SOP or EPH confirms where this packet is.
            let is_confirmed = packet.has_sop() || is_listed || tile.old_coding.has_eph && !packet.header.is_empty();
            if !self.reads_all && is_confirmed && tile.has_all_packets() {
                break;
            }
        }
        Ok(())
    }

    #[inline]
    fn fetch_ahead(&mut self, offset: u64) {
        if !self.reads_all && offset >= self.unfetched.start {
            self.input.prefetch(offset..self.unfetched.end.min(offset + 2 * READ_AHEAD));
            self.unfetched.start = offset + READ_AHEAD;
        }
    }

    fn refuse_damage(&mut self, tile: u16) -> Result<(), Error> {
        let mismatches = self.cursor.listed().iter().filter_map(|listed| listed.mismatch.as_ref());
        if let Some(offset) = mismatches.map(|(packet, _)| packet.start).min() {
            return Err(damage_at(offset, "a packet has another length than PLT or PLM gives it"));
        }
        let rest = self.cursor.reader().rest().start;
        let (offset, cause) = match (self.cursor.stop(), self.cursor.finish_scan().find(Damage::is_sure)) {
            (Some(Stop::Unread(reason)), _) => return Err(reason.into()),
            (Some(Stop::Fault(Fault::SurplusPart)), _) => {
                return Err(Error::Unfit(format!("tile {tile} has a part after the last packet that POC calls for")));
            }
            (Some(Stop::Fault(fault)), _) => (rest, format!("in a packet of tile {tile}, {fault}")),
            (Some(Stop::Lost), _) => (rest, format!("the packets of tile {tile} are lost")),
            (None, Some(Damage { kind, range, .. })) => match kind {
                DamageKind::MarkerCode(code) => (range.start, format!("a codeword segment has 0x{code:04X}")),
                DamageKind::Suffix => (range.start, "an HT code-block has an impossible suffix".into()),
                DamageKind::Zeros => (range.start, format!("there are {} zeros in a row", span(&range))),
            },
            (None, None) => return Ok(()),
        };
        Err(damage_at(offset, &cause))
    }
}

fn damage_at(offset: u64, cause: &str) -> Error {
    Error::Unfit(format!("its coded data is damaged at offset {offset}: {cause}; {TRY_REPAIR}"))
}
