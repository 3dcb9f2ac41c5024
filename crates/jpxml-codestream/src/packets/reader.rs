//! Follows the markers of a codestream, and reads each tile-part with the state of its tile.

use std::collections::BTreeMap;
use std::ops::Range;

use super::blocks::Contribution;
use super::framing::OpenTile;
use super::limits::Budget;
use super::packed::PackedSegments;
use super::tile::{Buffers, Tile};
use super::{Absent, Address, Fault, Packet, Stop, Unread};
use crate::marker::{EOC, Marker, PPM, PPT, SIZ, SOT};
use crate::{Coding, Component, Grid, Header, Parameters, Rectangle, Size, Sot, Stage};

/// Reads the packets of one codestream. It is given each marker, and the coded data of each tile-part, in order.
#[derive(Debug, Default)]
pub struct PacketReader {
    stage: Stage,
    /// `None` until a sound SIZ has come.
    grid: Option<Grid>,
    components: Vec<Component>,
    main: Header,
    /// The header of the current tile-part.
    own: Header,
    packed: PackedSegments,
    part: Option<CurrentTilePart>,
    /// The coded data of the current tile-part that has not been read.
    data: Range<u64>,
    /// The tiles that have been met, but for the current one, and the memory that they take.
    others: BTreeMap<u16, KnownTile>,
    memory: u64,
    budget: Budget,
    spare: Buffers,
    counts_passes: bool,
}

#[derive(Debug)]
struct CurrentTilePart {
    sot: Sot,
    offset: u64,
    /// `None` until its header has ended.
    state: Option<State>,
    /// Whether a POC applies to its tile, and where its data starts.
    has_changes: bool,
    data_start: u64,
    at_fault: Option<Address>,
}

#[derive(Debug)]
struct KnownTile {
    state: State,
    /// The offset and TPsot of its last SOT.
    offset: u64,
    index: u16,
    has_changes: bool,
}

#[derive(Debug)]
enum State {
    Open(Box<OpenTile>),
    Complete,
    Stopped(Stop),
}

impl PacketReader {
    /// A reader of one codestream that also gives [`PacketReader::contributions`].
    pub fn counting_passes() -> Self {
        Self { counts_passes: true, ..Self::default() }
    }

    /// What the last packet adds to its code-blocks.
    #[inline]
    pub fn contributions(&self) -> &[Contribution] {
        self.open_tile().map_or(&[], |open| &open.tile.buffers.forest.contributions)
    }

    /// The lengths in the header of the last packet, in their order.
    #[inline]
    pub fn segment_sizes(&self) -> impl Iterator<Item = u32> {
        let segments = self.open_tile().map_or(&[][..], |open| &open.tile.buffers.forest.segments);
        let mut start = 0;
        segments.iter().map(move |segment| (segment.end - std::mem::replace(&mut start, segment.end)) as u32)
    }

    /// The number of code-blocks in the precinct of the last packet.
    pub(crate) fn block_count(&self) -> u64 {
        self.open_tile().map_or(0, |open| open.tile.precinct().block_count())
    }

    /// Whether the current tile has packets to come.
    pub fn expects_packets(&self) -> bool {
        self.open_tile().is_some_and(|open| open.tile.packets_read < open.tile.packet_count)
    }

    /// Makes it ready for another codestream, for which it keeps its buffers.
    pub(crate) fn reset(&mut self) {
        self.end_part();
        *self = Self { spare: std::mem::take(&mut self.spare), counts_passes: self.counts_passes, ..Self::default() };
    }

    /// Takes in the next marker.
    pub fn note(&mut self, marker: &Marker<'_>) {
        self.budget.earn(marker.size());
        let component_count = self.components.len() as u16;
        match (marker.code, self.stage) {
            (SOT | EOC, _) => {
                self.packed.end_main_header();
                self.end_part();
                self.own = Header::default();
                self.part = Sot::parse(marker.body).map(|sot| CurrentTilePart {
                    sot,
                    offset: marker.offset,
                    state: None,
                    has_changes: false,
                    data_start: 0,
                    at_fault: None,
                });
            }
            (SIZ, Stage::MainHeader) if self.grid.is_none() => {
                if let Some(size) = Size::parse(marker.body).filter(Size::is_sound) {
                    self.grid = Some(size.grid);
                    self.components.extend(size.components());
                }
            }
            (PPM, Stage::MainHeader) => self.packed.ppm_segments.add(marker.body),
            (PPT, Stage::TileHeader) => self.packed.ppt_segments.add(marker.body),
            (_, Stage::MainHeader) => self.main.note(marker, component_count),
            (_, Stage::TileHeader) => self.own.note(marker, component_count),
            (_, Stage::TileData | Stage::Ended) => self.end_part(),
        }
        self.stage = self.stage.after(marker.code);
    }

    /// Starts on the coded data after SOD. If not all its packets are taken, the rest of the tile is lost.
    pub fn start_data(&mut self, data: Range<u64>) {
        self.budget.earn(data.end - data.start);
        self.data = data;
        if let Some(mut part) = self.part.take() {
            part.state = Some(self.state_of(&mut part));
            part.data_start = self.data.start;
            self.part = Some(part);
        }
    }

    /// The next packet of the tile-part; `None` at its end. `bytes` are those that the offsets count in.
    #[inline]
    pub fn next_packet(&mut self, bytes: &[u8]) -> Result<Option<Packet>, Stop> {
        let open = match self.part.as_mut().and_then(|part| part.state.as_mut()) {
            Some(State::Open(open)) => open,
            _ if self.data.is_empty() => return Ok(None),
            Some(State::Complete) => return Err(self.stop(Fault::Leftover.into())),
            Some(State::Stopped(stop)) => return Err(*stop),
            None => return Err(Unread::BadHeader.into()),
        };
        let room = self.budget.room(self.memory);
        let outcome = open.next_packet(bytes, self.data.clone(), &self.main.volumes, &mut self.budget, room);
        match &outcome {
            Ok(Some(packet)) => self.data.start = packet.body.end,
            Ok(None) => {}
            Err(stop) => return Err(self.stop(*stop)),
        }
        outcome
    }

    /// The coded data of the tile-part that has not been read. After a fault, it starts with the packet at fault.
    pub fn rest(&self) -> Range<u64> {
        self.data.clone()
    }

    /// The SOT of the current tile-part.
    pub fn tile_part(&self) -> Option<Sot> {
        self.part.as_ref().map(|part| part.sot)
    }

    /// Whether any SOT has come.
    pub fn has_tiles(&self) -> bool {
        self.part.is_some() || !self.others.is_empty()
    }

    /// The parameters of the current tile, while its first part is being read.
    pub fn parameters(&self) -> Parameters<'_> {
        Parameters { main: &self.main, tile: &self.own }
    }

    /// What COD says for the current tile, while that has packets to come.
    pub fn coding(&self) -> Option<Coding> {
        Some(self.open_tile()?.tile.coding)
    }

    /// The header of the last packet, without EPH, if it is in PPM or PPT.
    #[inline]
    pub fn packed_header(&self) -> Option<&[u8]> {
        self.open_tile()?.packed.as_ref().map(|packed| &packed.bytes[packed.last.clone()])
    }

    /// The number of the last packet in its tile, from 0.
    #[inline]
    pub(crate) fn packet_number(&self) -> Option<u64> {
        self.open_tile()?.tile.packets_read.checked_sub(1)
    }

    /// The address of the packet that had a fault in this tile-part, unless the fault is that there is none.
    pub fn address_at_fault(&self) -> Option<Address> {
        self.part.as_ref()?.at_fault
    }

    /// The part of the picture that a tile covers.
    pub fn tile_area(&self, tile: u16) -> Option<Rectangle> {
        let grid = self.grid.as_ref()?;
        Some(Rectangle::on(grid, grid.tile(tile)?))
    }

    /// The codeword segments of the last packet from the one that holds a byte of its body on: where each ends in
    /// the body, and the part of the picture that its code-block stands for.
    pub fn segments_from(&self, byte: u64) -> impl Iterator<Item = (u64, Rectangle)> {
        self.open_tile().zip(self.grid.as_ref()).into_iter().flat_map(move |(OpenTile { tile, .. }, grid)| {
            let segments = &tile.buffers.forest.segments;
            let later = &segments[segments.partition_point(|segment| segment.end <= byte)..];
            later.iter().map(|segment| (segment.end, Rectangle::on(grid, tile.block_area(segment.block))))
        })
    }

    /// Whether the current tile has HT code-blocks.
    pub(crate) fn has_ht_blocks(&self) -> bool {
        self.open_tile().is_some_and(|open| open.tile.has_ht_blocks)
    }

    /// Where the first cleanup segments of HT code-blocks are in the body of the last packet.
    #[inline]
    pub(crate) fn ht_cleanups(&self) -> impl Iterator<Item = Range<u64>> {
        let forest = self.open_tile().map(|open| &open.tile.buffers.forest);
        let (segments, cleanups) = forest.map_or((&[][..], &[][..]), |forest| (&forest.segments, &forest.cleanups));
        cleanups.iter().map(|index| {
            let before = &segments[..*index as usize];
            before.last().map_or(0, |last| last.end)..segments[before.len()].end
        })
    }

    /// After EOC: the tiles that lack packets, and have had no fault.
    pub fn absent(&self) -> impl Iterator<Item = Absent> {
        self.others.iter().filter_map(|(tile, known)| {
            let State::Open(open) = &known.state else { return None };
            let Tile { packets_read: present, packet_count: expected, .. } = open.tile;
            Some(Absent { tile: *tile, offset: known.offset, present, expected })
        })
    }

    #[inline]
    fn open_tile(&self) -> Option<&OpenTile> {
        if let Some(State::Open(open)) = &self.part.as_ref()?.state { Some(open) } else { None }
    }

    /// Ends the tile, and gives the cause to report.
    #[cold]
    fn stop(&mut self, stop: Stop) -> Stop {
        let address = self.open_tile().map(|open| open.tile.address);
        let Some(part) = &mut self.part else { return stop };
        let is_whole_later_part = part.sot.index > 0 && self.data.start == part.data_start;
        match stop {
            Stop::Fault(Fault::Leftover) if part.has_changes && is_whole_later_part => {
                part.state = Some(State::Complete);
                return Fault::SurplusPart.into();
            }
            Stop::Fault(fault) => {
                part.at_fault = address.filter(|_| fault != Fault::Leftover);
                part.state = Some(State::Stopped(Stop::Lost));
            }
            Stop::Unread(_) | Stop::Lost => part.state = Some(State::Stopped(stop)),
        }
        stop
    }

    /// Takes the state of its tile from a tile-part whose header has ended.
    fn state_of(&mut self, part: &mut CurrentTilePart) -> State {
        if let Some(state) = part.state.take() {
            return state;
        }
        let had_changes = self.others.get(&part.sot.tile).is_some_and(|known| known.has_changes);
        part.has_changes = had_changes || !self.parameters().volumes().is_empty();
        let mut state = self.resume(part.sot).unwrap_or_else(|reason| State::Stopped(reason.into()));
        match &mut state {
            State::Open(open) => self.packed.deal(&mut open.packed),
            State::Complete | State::Stopped(_) => self.packed.deal(&mut None),
        }
        state
    }

    fn resume(&mut self, sot: Sot) -> Result<State, Unread> {
        let Some(KnownTile { mut state, index, .. }) = self.others.remove(&sot.tile) else { return self.open(sot) };
        if let State::Open(open) = &mut state {
            self.memory -= open.tile.memory();
            if index.checked_add(1) != Some(sot.index) {
                return Err(Unread::BadHeader);
            }
            if let Some(obstacle) = self.own.obstacle {
                return Err(obstacle);
            }
            open.tile.add_volumes(&self.own.volumes)?;
        }
        Ok(state)
    }

    fn open(&mut self, sot: Sot) -> Result<State, Unread> {
        let area = self.grid.and_then(|grid| grid.tile(sot.tile)).filter(|_| sot.index == 0);
        let area = area.ok_or(self.main.obstacle.unwrap_or(Unread::BadHeader))?;
        if self.budget.room(self.memory) == 0 {
            return Err(Unread::Limit);
        }
        let parameters = Parameters { main: &self.main, tile: &self.own };
        let mut buffers = std::mem::take(&mut self.spare);
        buffers.forest.counts_passes = self.counts_passes;
        let tile = Tile::new((sot.tile, area), &self.components, parameters, buffers, &mut self.budget)?;
        Ok(State::Open(Box::new(OpenTile::new(tile))))
    }

    fn end_part(&mut self) {
        let has_unread_data = !std::mem::take(&mut self.data).is_empty();
        let Some(mut part) = self.part.take() else { return };
        let state = match self.state_of(&mut part) {
            State::Open(_) if has_unread_data => State::Stopped(Stop::Lost),
            State::Open(open) if open.tile.packets_read == open.tile.packet_count => {
                self.spare = open.tile.buffers;
                State::Complete
            }
            State::Open(open) => {
                self.memory += open.tile.memory();
                State::Open(open)
            }
            state => state,
        };
        let known = KnownTile { state, offset: part.offset, index: part.sot.index, has_changes: part.has_changes };
        self.others.insert(part.sot.tile, known);
    }
}
