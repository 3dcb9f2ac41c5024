//! Reads a codestream into its index, and refuses any damage that shows.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt::Display;
use std::ops::Range;

use jpxml_codestream::lengths::{Listed, Lists};
use jpxml_codestream::limits::{SPARE_STEPS, STEPS_PER_BYTE};
use jpxml_codestream::marker::{EOC, Marker, PLT, SOC, SOD, SOT};
use jpxml_codestream::{
    Damage, DamageKind, Fault, Header, PacketReader, Parameters, Piece, SURE_ZEROS, Scan, Schedule, Search, Sequence,
    Size, Stop, TilePart, Unread,
};
use jpxml_walk::Input;

use super::index::{Home, Index, Packet, Part, Tile};
use super::markers::{Editor, has, header_of, size_in};
use crate::repack::Refusal;
use crate::repack::options::Options;
use crate::repack::verdicts::TRY_REPAIR;
use crate::splice::span;

/// How far the pages are asked for ahead, when not all of them will be read.
const READ_AHEAD: u64 = 64 << 10;

struct Reading<'a, 'r> {
    input: &'a Input<'a>,
    options: &'a Options,
    reads_all: bool,
    reader: &'r mut PacketReader,
    lists: Lists,
    index: Index<'a>,
    /// What the new main header says, once a schedule has needed it.
    main: Option<Header>,
    /// The part whose header is being read.
    part: Option<Part<'a>>,
    /// The offset at which the input is next told of the reading.
    next_visit: u64,
}

pub(super) fn read<'a>(
    input: &'a Input<'a>,
    range: Range<u64>,
    options: &'a Options,
    reads_all: bool,
    reader: &mut PacketReader,
) -> Result<Index<'a>, Refusal> {
    let bytes = input.bytes();
    let old_size = Size::at_start(&bytes[range.start as usize..range.end as usize]).filter(Size::is_sound);
    let old_size = old_size.ok_or_else(|| damaged(range.start, "there is no SOC with a sound SIZ"))?;
    reader.reset();
    let index = Index {
        range: range.clone(),
        old_size,
        editor: Editor::new(options, old_size.component_count),
        main: Vec::new(),
        tiles: BTreeMap::new(),
        packed: Vec::new(),
        eoc: range.end,
        steps: span(&range).saturating_mul(STEPS_PER_BYTE).saturating_add(SPARE_STEPS).min(u32::MAX.into()),
    };
    let reads_all = reads_all || !options.drops_packets();
    let lists = Lists::default();
    let mut reading =
        Reading { input, options, reads_all, reader, lists, index, main: None, part: None, next_visit: 0 };
    for piece in Sequence::new(bytes, range.clone()).searching(Search::Never, input) {
        match piece {
            Piece::Marker(marker) if marker.code == EOC && reading.part.is_none() => {
                reading.index.eoc = marker.offset;
                return Ok(reading.index);
            }
            Piece::Marker(marker) => reading.marker(&marker)?,
            Piece::Data(data) => reading.data(data)?,
            Piece::Rest(rest) => return Err(damaged(rest.start, "a marker is damaged")),
            Piece::Break(damage) => return Err(damaged(damage.offset, "the markers are out of order")),
        }
    }
    Err(damaged(range.end, "there is no EOC"))
}

fn damaged(offset: u64, cause: impl Display) -> Refusal {
    format!("its coded data is damaged at offset {offset}: {cause}; {TRY_REPAIR}")
}

pub(super) fn unread(reason: Unread) -> Refusal {
    format!("its packets cannot be read, as {reason}")
}

impl<'a> Reading<'a, '_> {
    fn marker(&mut self, marker: &Marker<'a>) -> Result<(), Refusal> {
        self.input.visit(marker.offset);
        self.reader.note(marker);
        self.lists.note(marker);
        let is_in_main_header = self.part.is_none() && self.index.tiles.is_empty();
        match (marker.code, &mut self.part) {
            (SOC, _) if marker.offset == self.index.range.start => {}
            (SOD, Some(_)) => {}
            (SOT, None) if let Some(sot) = TilePart::parse(marker.body) => {
                self.part = Some(Part { sot, rank: marker.offset, markers: Vec::new(), data: 0..0, packet_count: 0 });
            }
            (SOC | SOT | SOD | EOC, _) => return Err(damaged(marker.offset, "the markers are out of order")),
            (_, Some(part)) => part.markers.extend(self.index.editor.edit(marker)?),
            (_, None) if is_in_main_header => self.index.main.extend(self.index.editor.edit(marker)?),
            (_, None) => return Err(damaged(marker.offset, "a marker is outside the tile-parts")),
        }
        Ok(())
    }

    fn data(&mut self, data: Range<u64>) -> Result<(), Refusal> {
        let mut part = self.part.take().ok_or_else(|| damaged(data.start, "there is no SOT"))?;
        part.data = data.clone();
        let lists = self.lists.take(span(&data));
        self.reader.start_data(data);
        let number = part.sot.tile;
        let mut tile = match self.index.tiles.entry(number) {
            Entry::Occupied(known) => known.remove(),
            Entry::Vacant(_) => self.new_tile(&part)?,
        };
        if tile.parts.len() >= part.sot.most_parts() {
            return Err(damaged(part.rank, format_args!("tile {number} has too many parts")));
        }
        tile.had_plt |= has(&part.markers, PLT);
        let count_before = tile.packets.len();
        if self.reads_all || !tile.has_all_packets() {
            self.packets(&mut tile, &part, lists)?;
        } else {
            tile.is_intact = false;
        }
        part.packet_count = tile.packets.len() - count_before;
        tile.parts.push(part);
        self.index.tiles.insert(number, tile);
        Ok(())
    }

    fn new_tile(&mut self, first: &Part<'a>) -> Result<Tile<'a>, Refusal> {
        let parameters = self.reader.parameters();
        let obstacle = parameters.main.obstacle.or(parameters.tile.obstacle);
        let old_coding = self.reader.coding().ok_or_else(|| unread(obstacle.unwrap_or(Unread::Limit)))?;
        let mut schedule = None;
        if self.options.needs_schedule() {
            let size = size_in(&self.index.main)?;
            let main = self.main.get_or_insert_with(|| header_of(&self.index.main, size.component_count));
            let parameters = Parameters { main, tile: &header_of(&first.markers, size.component_count) };
            schedule = Some(Schedule::new(&size, first.sot.tile, parameters, &mut self.index.steps).map_err(unread)?);
        }
        Ok(Tile { parts: Vec::new(), packets: Vec::new(), old_coding, schedule, is_intact: true, had_plt: false })
    }

    fn packets(&mut self, tile: &mut Tile<'a>, part: &Part<'a>, lists: [Listed; 2]) -> Result<(), Refusal> {
        let bytes = self.input.bytes();
        let mut lists: Vec<_> = lists.into_iter().filter(|list| !list.is_absent()).collect();
        let mut scan = Scan::new(&part.data);
        self.pass(part.data.start);
        while let Some(packet) = self.reader.next_packet(bytes).map_err(|stop| self.explain(stop, part))? {
            let size = span(&packet.range());
            if size > 0 && lists.iter_mut().any(|list| list.next() != Some(size)) {
                return Err(damaged(packet.start, "a packet has another length than PLT or PLM gives it"));
            }
            self.pass(packet.start);
            let place = tile.schedule.as_ref().map_or(Some(0), |schedule| schedule.place(&packet.address));
            if self.reads_all || place.is_some() {
                scan.add(bytes, self.reader, &packet, |offset| self.input.visit(offset));
            }
            let has_sop = packet.header.start > packet.start;
            if let Some(place) = place {
                let (header, header_start, header_size) = match self.reader.packed_header() {
                    Some(packed) => {
                        self.index.packed.extend(packed);
                        (Home::Packed, (self.index.packed.len() - packed.len()) as u64, packed.len() as u64)
                    }
                    None => (Home::File, packet.header.start, span(&packet.header)),
                };
                tile.packets.push(Packet {
                    header_start,
                    body_start: packet.body.start,
                    body_size: span(&packet.body),
                    header_size: header_size.try_into().map_err(|_| unread(Unread::Limit))?,
                    place: place as u32,
                    part: tile.parts.len() as u16,
                    key: self.options.division.map_or(0, |division| division.key(&packet.address)),
                    header,
                    has_sop,
                });
                continue;
            }
            tile.is_intact = false;
            // A header that was misread shows only later, unless something else bears out where this packet is.
            let has_witness = has_sop || !lists.is_empty() || tile.old_coding.has_eph && !packet.header.is_empty();
            if !self.reads_all && has_witness && tile.has_all_packets() {
                break;
            }
        }
        scan.finish();
        std::iter::from_fn(|| scan.take()).try_for_each(refuse_sure_damage)
    }

    #[inline]
    fn pass(&mut self, offset: u64) {
        if offset >= self.next_visit {
            self.input.visit(offset);
            if !self.reads_all {
                self.input.prefetch(offset..self.index.range.end.min(offset + 2 * READ_AHEAD));
            }
            self.next_visit = offset + READ_AHEAD;
        }
    }

    fn explain(&self, stop: Stop, part: &Part<'_>) -> Refusal {
        let offset = self.reader.rest().start;
        let tile = part.sot.tile;
        match stop {
            Stop::Unread(reason) => unread(reason),
            Stop::Fault(Fault::SurplusPart) => {
                format!("tile {tile} has a part after the last packet that POC calls for")
            }
            Stop::Fault(fault) => damaged(offset, format_args!("in a packet of tile {tile}, {fault}")),
            Stop::Lost => damaged(offset, format_args!("the packets of tile {tile} are lost")),
        }
    }
}

impl Tile<'_> {
    fn has_all_packets(&self) -> bool {
        self.schedule.as_ref().is_some_and(|schedule| schedule.count() == self.packets.len() as u64)
    }
}

fn refuse_sure_damage(Damage { kind, range, .. }: Damage) -> Result<(), Refusal> {
    match kind {
        DamageKind::MarkerCode(code) => Err(damaged(range.start, format_args!("a codeword segment has 0x{code:04X}"))),
        DamageKind::Zeros if span(&range) >= SURE_ZEROS => {
            Err(damaged(range.start, format_args!("there are {} zeros in a row", span(&range))))
        }
        DamageKind::Zeros => Ok(()),
    }
}
