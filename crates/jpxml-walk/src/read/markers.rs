//! The flat list of markers in a codestream (Part 1, Annex A). Coded data is stepped over by Psot.

use std::ops::Range;

use super::packets::{PacketSources, Packets};
use super::runs::Runs;
use super::{Event, big_endian};
use crate::element::Shape;
use crate::layout::Context;
use crate::{Defect, DefectKind, Element, Name, Walker};

const SOC: u16 = 0xFF4F;
const CAP: u16 = 0xFF50;
const SIZ: u16 = 0xFF51;
const NSI: u16 = 0xFF54;
pub(super) const COD: u16 = 0xFF52;
pub(super) const PLM: u16 = 0xFF57;
pub(super) const PLT: u16 = 0xFF58;
pub(super) const PPM: u16 = 0xFF60;
pub(crate) const SOT: u16 = 0xFF90;
pub(super) const SOP: u16 = 0xFF91;
pub(super) const EPH: u16 = 0xFF92;
pub(crate) const SOD: u16 = 0xFF93;
const EOC: u16 = 0xFFD9;

/// How far from the end of a codestream EOC is sought when Psot does not lead to it.
pub(crate) const EOC_SEARCH: usize = 256 << 10;

/// Whether a length and parameters follow this marker code.
pub fn marker_has_segment(code: u16) -> bool {
    !matches!(code, SOC | SOD | EOC | EPH | 0xFF30..=0xFF3F)
}

/// Reads the markers of one codestream.
///
/// Where one tile-part is followed by another, its elements add up to exactly Psot. The inverse converter relies on
/// that to recompute Psot, so anything that would break it becomes `content`.
pub(crate) struct Markers<'a> {
    walker: &'a Walker<'a>,
    start: u64,
    position: u64,
    end: u64,
    context: Context,
    state: State,
    ppm_runs: Runs,
    plm_runs: Runs,
    /// Damage has been reported that also explains a missing EOC.
    is_damaged: bool,
    pending: Option<Defect>,
    packet_sources: Option<Box<PacketSources>>,
    packets: Option<Box<Packets<'a>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// In the main header or between tile-parts.
    Outside,
    TileHeader(TilePart),
    TileData(TilePart),
    AfterEoc,
    Finished,
}

#[derive(Clone, Copy, PartialEq)]
struct TilePart {
    start: u64,
    /// Psot; zero runs to EOC.
    length: u64,
}

impl<'a> Markers<'a> {
    pub(crate) fn new(walker: &'a Walker<'a>, range: Range<u64>, context: Context) -> Self {
        Self {
            walker,
            start: range.start,
            position: range.start,
            end: range.end,
            context,
            state: State::Outside,
            ppm_runs: Runs::default(),
            plm_runs: Runs::default(),
            is_damaged: context.is_cut,
            pending: None,
            packet_sources: walker.expand.packets.then(Box::default),
            packets: None,
        }
    }

    fn report(&mut self, kind: DefectKind, offset: u64, found: u64, expected: u64) {
        self.pending = Some(Defect::new(kind, offset, found, expected));
    }

    /// Reports damage unless it follows from damage already reported, and keeps the rest as `content`.
    #[cold]
    fn give_up(&mut self, kind: DefectKind, found: u64, expected: u64) -> Element<'a> {
        if !(self.is_damaged && kind == DefectKind::MarkerLength) {
            self.report(kind, self.position, found, expected);
        }
        self.state = State::Finished;
        Element::payload(self.walker, "content", self.position..self.end)
    }

    #[inline]
    fn read_marker(&mut self) -> Element<'a> {
        self.walker.input.visit(self.position);
        let rest = self.walker.slice(self.position..self.end);
        let Some(code) = rest.first_chunk().copied().map(u16::from_be_bytes) else {
            return self.give_up(DefectKind::MarkerLength, 0, 0);
        };
        if self.position == self.start && code != SOC && !self.context.has_prefix {
            return self.give_up(DefectKind::NoSoc, 0, 0);
        }
        if let State::TileHeader(tile_part) = self.state
            && self.position == tile_part.start + tile_part.length
            && matches!(code, SOT | EOC)
        {
            // A tile-part may be empty, with no SOD.
            self.state = State::Outside;
        }
        if !(0xFF30..0xFFFF).contains(&code) || code == SOT && self.state != State::Outside {
            return self.give_up(DefectKind::MarkerExpected, code.into(), 0);
        }
        let size = match rest.get(2..4).map(big_endian) {
            _ if !marker_has_segment(code) => 2,
            Some(length) if length >= 2 && length + 2 <= rest.len() as u64 => length + 2,
            Some(length) => return self.give_up(DefectKind::MarkerLength, length, rest.len() as u64 - 2),
            None => return self.give_up(DefectKind::MarkerLength, 0, 0),
        };
        let body = &rest[size.min(4) as usize..size as usize];
        let given = self.note(code, body);
        let shape = Shape::Marker { given, context: Context { is_cut: false, ..self.context } };
        let element = Element { walker: self.walker, name: Name::Marker(code), offset: self.position, size, shape };
        self.position += size;
        element
    }

    /// Takes from a marker what the later ones depend on. Returns the number to hand to its layout.
    #[inline]
    fn note(&mut self, code: u16, body: &[u8]) -> u64 {
        let mut given = 0;
        match code {
            SIZ => note_size(&mut self.context, body),
            // Pcap has one bit for each part of the standard, from the top.
            CAP => self.context.is_volume |= body.get(1).is_some_and(|parts_9_to_16| parts_9_to_16 & 0x40 != 0),
            NSI => self.context.is_volume = true,
            SOT => {
                let length = body.get(2..6).map_or(0, big_endian);
                self.state = State::TileHeader(TilePart { start: self.position, length });
            }
            SOD => {
                let unbounded = TilePart { start: self.position, length: 0 };
                self.state = State::TileData(if let State::TileHeader(part) = self.state { part } else { unbounded });
            }
            EOC => self.state = State::AfterEoc,
            PPM => given = self.ppm_runs.carry_into(self.walker, self.start..self.end, self.position, code, body),
            PLM => given = self.plm_runs.carry_into(self.walker, self.start..self.end, self.position, code, body),
            _ => {}
        }
        if let Some(sources) = &mut self.packet_sources {
            sources.note(code, body);
        }
        given
    }

    /// Where the coded data of a tile-part ends.
    fn data_end(&mut self, tile_part: TilePart) -> u64 {
        let stated_end = tile_part.start + tile_part.length;
        if tile_part.length != 0 && (self.position..=self.end).contains(&stated_end) {
            return stated_end;
        }
        let rest = self.walker.slice(self.position..self.end);
        self.walker.input.visit(self.end.saturating_sub(1));
        if stated_end > self.end {
            if !self.is_damaged {
                self.report(DefectKind::TilePartCut, tile_part.start, self.end - tile_part.start, tile_part.length);
            }
            self.is_damaged = true;
            return self.end - if rest.ends_with(&EOC.to_be_bytes()) { 2 } else { 0 };
        }
        if tile_part.length != 0 {
            self.report(DefectKind::TilePartLength, tile_part.start, tile_part.length, self.position - tile_part.start);
        }
        self.position + find_eoc(rest) as u64
    }

    fn read_data(&mut self, tile_part: TilePart) -> Option<Element<'a>> {
        let data = self.position..self.data_end(tile_part);
        self.position = data.end;
        self.state = State::Outside;
        if let Some(sources) = &mut self.packet_sources {
            let is_whole = !self.is_damaged;
            self.packets = sources.packets(self.walker, data.clone(), self.context, is_whole).map(Box::new);
        }
        (self.packets.is_none() && !data.is_empty()).then(|| Element::payload(self.walker, "data", data))
    }
}

impl<'a> Iterator for Markers<'a> {
    type Item = Event<'a>;

    #[inline]
    fn next(&mut self) -> Option<Event<'a>> {
        loop {
            if self.pending.is_some() {
                return self.pending.take().map(Event::Defect);
            }
            if let Some(packets) = &mut self.packets {
                match packets.next() {
                    None => self.packets = None,
                    event => return event,
                }
            }
            let element = match self.state {
                State::Finished => return None,
                State::TileData(tile_part) => self.read_data(tile_part),
                State::AfterEoc if self.position == self.end => return None,
                State::AfterEoc => Some(self.give_up(DefectKind::AfterEoc, self.end - self.position, 0)),
                _ if self.position < self.end => Some(self.read_marker()),
                _ => {
                    self.state = State::Finished;
                    if !self.is_damaged {
                        let kind = if self.start == self.end { DefectKind::NoSoc } else { DefectKind::NoEoc };
                        self.report(kind, self.end.saturating_sub(1), 0, 0);
                    }
                    None
                }
            };
            if let Some(element) = element {
                return Some(Event::Element(element));
            }
        }
    }
}

fn note_size(context: &mut Context, siz: &[u8]) {
    context.capabilities = siz.get(..2).map_or(0, big_endian) as u16;
    context.components = siz.get(34..36).map_or(0, big_endian) as u16;
}

/// The context in which the samples of a track are read when this `jp2x` prefix comes before each.
pub(crate) fn prefix_context(prefix: &[u8]) -> Context {
    let mut context = Context { has_prefix: true, ..Context::default() };
    if let [0xFF, 0x4F, 0xFF, 0x51, _, _, siz @ ..] = prefix {
        note_size(&mut context, siz);
    }
    context
}

/// The position of EOC in data that runs up to it, or the length of the data if there is none near the end.
fn find_eoc(data: &[u8]) -> usize {
    let eoc = EOC.to_be_bytes();
    let window = data.len().saturating_sub(EOC_SEARCH);
    // The counter of an SOP marker is the one place where coded data can hold these bytes.
    let is_in_sop = |at: usize| {
        let sop = b"\xFF\x91\0\x04";
        data[..at].ends_with(sop) || at > 0 && data[..at - 1].ends_with(sop)
    };
    if let Some(mut before) = data.strip_suffix(&eoc) {
        while let Some(shorter) = before.strip_suffix(&eoc).filter(|rest| rest.len() > window && !is_in_sop(rest.len()))
        {
            before = shorter;
        }
        return before.len();
    }
    let mut found = memchr::memmem::find_iter(&data[window..], &eoc).map(|at| window + at);
    found.find(|at| !is_in_sop(*at)).unwrap_or(data.len())
}
