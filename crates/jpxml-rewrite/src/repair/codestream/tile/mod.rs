//! Finds the packets of one tile around its damage, and the code-blocks that the damage has hit.
//!
//! Packets are read in runs, one after another from a known start. Where a run breaks down, its last code-blocks show
//! where the damage began, and the next run starts at the first packet that something locates.

mod damage;
mod evidence;
mod fitting;
mod flipping;
mod output;
mod reading;
mod resuming;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use jpxml_codestream::limits::spend;
use jpxml_codestream::{
    Chunk, Framing, Parameters, Precinct, PrecinctReader, Schedule, Size, Termination, Unread, Volume,
};
use jpxml_walk::Input;

pub(super) use self::output::{NewPart, Output};
use self::reading::{Halt, Manner};
use super::parts::Part;

/// Markers can announce billions of packets in a few bytes, and each takes memory here and bytes in the result.
const STEPS_PER_PACKET: u64 = 256;

/// What holds for all the tiles of a codestream.
#[derive(Clone, Copy)]
pub(super) struct Source<'t> {
    pub(super) input: &'t Input<'t>,
    pub(super) size: &'t Size<'t>,
    /// Whether sound code-blocks take the bytes that their headers give them, so that one which does not is damaged.
    pub(super) trusts_passes: bool,
}

/// A place where a packet starts.
#[derive(Clone, Copy, Debug)]
struct Position {
    /// The number of the packet in its tile.
    number: usize,
    /// The index of the tile-part among those of the tile.
    part: usize,
    offset: u64,
}

/// A packet whose header has been read.
#[derive(Clone, Debug)]
struct Found {
    at: Position,
    has_sop: bool,
    /// In the source, or among the packed headers.
    header: Range<u64>,
    /// As the header has it, whether or not the bytes are there.
    body: Range<u64>,
    /// Its part of [`Tile::chunks`].
    chunks: Range<usize>,
    /// Whether the later headers of its precinct can be read after this one.
    is_header_sound: bool,
}

/// The last of what has been found, kept while other readings are tried.
struct Saved {
    first_packet: usize,
    packets: Vec<Found>,
    chunks: Vec<Chunk>,
    first_numbers: Vec<Option<usize>>,
}

pub(super) struct Tile<'t> {
    source: Source<'t>,
    parameters: Parameters<'t>,
    parts: &'t [&'t Part<'t>],
    steps: &'t mut u64,
    schedule: Schedule,
    framing: Framing,
    is_high_throughput: bool,
    /// The place in the schedule of each packet, and the number of the packet in each place.
    places: Vec<u64>,
    numbers: Vec<usize>,
    packed: reading::PackedHeaders,
    /// Each of these readers has read all the packets of its precinct that have been found. The key is its first place.
    readers: HashMap<u64, PrecinctReader>,
    /// The long runs of zeros in its data.
    zeros: Vec<Range<u64>>,
    /// The SOP markers that can be believed, once they have been sought.
    sop_positions: Option<Vec<Position>>,
    last_decoded: fitting::Decoded,

    /// In ascending order.
    found: Vec<Found>,
    chunks: Vec<Chunk>,
    /// For each part, the number of its first packet if that is known.
    first_numbers: Vec<Option<usize>>,
    /// For each chunk that damage has hit, the bytes at its start that are not known to be bad.
    hits: BTreeMap<usize, u32>,
    mended: Option<flipping::MendedHeader>,
    /// Whether the packets that were not found are lost, and were not left out by the writer.
    is_broken: bool,
    may_lack_parts: bool,
    /// Whether a run has broken down.
    has_recovered: bool,
    /// Whether it did with no lost bytes, zeros or marker codes to explain that, as it would under a wrong main header.
    pub(super) has_unexplained_fault: bool,
    /// Whether a run broke down, and nothing showed where its damage began.
    pub(super) has_unlocated_damage: bool,
}

impl<'t> Tile<'t> {
    /// `volumes` are the entries of POC that apply to it. `steps` is reduced by all work on it.
    pub(super) fn new(
        source: Source<'t>,
        parts: &'t [&'t Part<'t>],
        parameters: Parameters<'t>,
        volumes: &[Volume],
        steps: &'t mut u64,
    ) -> Result<Self, Unread> {
        let schedule = Schedule::new(source.size, parts[0].tile, parameters, steps)?;
        spend(steps, schedule.count().saturating_mul(STEPS_PER_PACKET))?;
        let mut places = Vec::new();
        let mut numbers = vec![usize::MAX; schedule.count() as usize];
        schedule.each(volumes, steps, |_, place| {
            numbers[place as usize] = places.len();
            places.push(place);
        })?;
        let is_packed = parts.iter().any(|part| part.packed_headers.is_some());
        let mut styles = (0..source.size.component_count).filter_map(|component| parameters.style(component));
        let mut tile = Self {
            source,
            parameters,
            parts,
            steps,
            framing: Framing { has_eph: schedule.coding().has_eph, is_packed },
            is_high_throughput: styles.any(|style| style.termination == Termination::HighThroughput),
            schedule,
            places,
            numbers,
            packed: Default::default(),
            readers: HashMap::new(),
            zeros: parts.iter().flat_map(|part| fitting::zero_runs(source.input, part)).collect(),
            sop_positions: None,
            last_decoded: Default::default(),
            found: Vec::new(),
            chunks: Vec::new(),
            first_numbers: vec![None; parts.len()],
            hits: BTreeMap::new(),
            mended: None,
            is_broken: false,
            may_lack_parts: false,
            has_unlocated_damage: false,
            has_recovered: false,
            has_unexplained_fault: false,
        };
        tile.read_packed_headers()?;
        Ok(tile)
    }

    /// Finds all the packets that can be found. `may_lack_parts` says that whole tile-parts at its end may be gone.
    pub(super) fn salvage(&mut self, may_lack_parts: bool) -> Result<(), Unread> {
        self.may_lack_parts = may_lack_parts;
        let start = Position { number: 0, part: 0, offset: self.parts[0].data.start };
        let is_suspect = |part: &&Part<'_>| part.surplus() != 0 || part.is_cut || part.follows_gap;
        let may_end_early = !may_lack_parts && !self.parts.iter().any(is_suspect);
        let halt = if self.parts[0].has_start { self.run(start, Manner::Plain)?.halt } else { Halt::Blocked };
        let is_filled = halt == Halt::Complete || halt == Halt::DataEnds && may_end_early;
        if !is_filled || self.is_filled_by_chance()? {
            self.is_broken = true;
            self.roll_back(0, 0);
            self.first_numbers[0] = None;
            let can_start = self.parts[0].has_start && !self.parts[0].follows_gap;
            let mut next = if can_start { Some(start) } else { self.resume_in_part(0)? };
            while let Some(position) = next {
                next = self.run_to_next(position)?;
            }
        }
        self.mark_hidden_damage()
    }

    /// Reads one run, and gives the start of the next.
    fn run_to_next(&mut self, start: Position) -> Result<Option<Position>, Unread> {
        let run = self.run(start, Manner::Wary)?;
        match run.halt {
            Halt::Complete => Ok(None),
            Halt::Cut => {
                self.mark_cut();
                Ok(None)
            }
            Halt::DataEnds if self.parts.iter().all(|part| part.surplus() == 0) && self.zeros.is_empty() => Ok(None),
            Halt::Blocked => self.resume_after(run.end),
            Halt::DataEnds | Halt::Fault => self.recover(start, run),
        }
    }

    pub(super) fn is_damaged(&self) -> bool {
        self.is_broken || !self.hits.is_empty()
    }

    /// Whether a bit of a packet header has been changed.
    pub(super) fn has_mended_header(&self) -> bool {
        self.mended.is_some()
    }

    /// Forgets all but `count` packets, and where the parts after this one start.
    fn roll_back(&mut self, count: usize, part: usize) {
        while let Some(packet) = self.found.get(count..).and_then(<[Found]>::last).cloned() {
            self.readers.remove(&self.first_place(packet.at.number));
            self.chunks.truncate(packet.chunks.start);
            self.found.pop();
        }
        self.first_numbers[part + 1..].fill(None);
        self.last_decoded = Default::default();
    }

    fn save(&self, first_packet: usize) -> Saved {
        let packets = self.found[first_packet..].to_vec();
        let chunks = self.chunks[self.first_chunk(first_packet)..].to_vec();
        Saved { first_packet, packets, chunks, first_numbers: self.first_numbers.clone() }
    }

    fn restore(&mut self, saved: Saved) {
        self.roll_back(saved.first_packet, 0);
        for packet in &saved.packets {
            self.readers.remove(&self.first_place(packet.at.number));
        }
        self.found.extend(saved.packets);
        self.chunks.extend(saved.chunks);
        self.first_numbers = saved.first_numbers;
    }

    fn next_number(&self) -> usize {
        self.found.last().map_or(0, |last| last.at.number + 1)
    }

    fn spend(&mut self, steps: usize) -> Result<(), Unread> {
        spend(self.steps, steps as u64)
    }

    fn bytes(&self) -> &'t [u8] {
        self.source.input.bytes()
    }

    fn precinct(&self, number: usize) -> Precinct<'_> {
        self.schedule.precinct(self.places[number])
    }

    fn layer(&self, number: usize) -> u16 {
        (self.places[number] % u64::from(self.schedule.coding().layers)) as u16
    }

    /// The place of the first layer of a packet's precinct.
    fn first_place(&self, number: usize) -> u64 {
        self.places[number] - u64::from(self.layer(number))
    }

    fn found_in(&self, place: u64) -> Option<&Found> {
        let number = self.numbers[place as usize];
        self.found.binary_search_by_key(&number, |packet| packet.at.number).ok().map(|index| &self.found[index])
    }

    /// The packets of the same precinct that come before this one, as far as they were found.
    fn earlier_layers(&self, number: usize) -> impl Iterator<Item = &Found> {
        (self.first_place(number)..self.places[number]).filter_map(|place| self.found_in(place))
    }

    /// The index of the packet that has a chunk.
    fn packet_of(&self, chunk: usize) -> usize {
        self.found.partition_point(|packet| packet.chunks.end <= chunk)
    }

    /// The index of the first chunk from this packet on.
    fn first_chunk(&self, packet: usize) -> usize {
        self.found.get(packet).map_or(self.chunks.len(), |packet| packet.chunks.start)
    }
}
