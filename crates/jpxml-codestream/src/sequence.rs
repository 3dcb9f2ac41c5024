//! The order of markers and coded data in a codestream (Part 1, A.3 and A.4). Coded data is stepped over by Psot.

use std::ops::Range;

use crate::marker::{EOC, Marker, SOC, SOD, SOP_START, SOT, has_segment};
use crate::slice;

/// How far from the end of a codestream EOC is sought when Psot does not lead to it.
pub const EOC_SEARCH: usize = 256 << 10;

/// The part of a codestream that a marker is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// Before the first SOT.
    #[default]
    MainHeader,
    /// After SOT.
    TileHeader,
    /// After SOD, where only coded data, SOT and EOC can come.
    TileData,
    /// After EOC.
    Ended,
}

impl Stage {
    /// The stage that follows a marker.
    #[inline]
    #[must_use]
    pub fn after(self, code: u16) -> Self {
        match code {
            SOT => Self::TileHeader,
            SOD => Self::TileData,
            EOC => Self::Ended,
            _ => self,
        }
    }
}

/// SOT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TilePart {
    /// Isot.
    pub tile: u16,
    /// Psot, which counts from the start of SOT. Zero runs to EOC.
    pub length: u32,
    /// TPsot.
    pub index: u16,
    /// TNsot; zero if it is not stated.
    pub count: u16,
    /// Whether TPsot and TNsot have two bytes each, as Part 2 allows.
    pub is_wide: bool,
}

impl TilePart {
    /// Reads the body of SOT.
    #[inline]
    pub fn parse(body: &[u8]) -> Option<Self> {
        let (tile, rest) = body.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let [index, count] = match *rest {
            [a, b, c, d] => [[a, b], [c, d]].map(u16::from_be_bytes),
            [index, count, ..] => [index, count].map(u16::from),
            _ => return None,
        };
        let is_wide = rest.len() == 4;
        Some(Self { tile: u16::from_be_bytes(*tile), length: u32::from_be_bytes(*length), index, count, is_wide })
    }
}

/// What comes next in a codestream. Markers, data and the rest cover its bytes exactly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    /// A marker.
    Marker(Marker<'a>),
    /// The coded data of a tile-part. It follows each SOD, and may be empty.
    Data(Range<u64>),
    /// Bytes that could not be divided.
    Rest(Range<u64>),
    /// What is wrong with the piece before.
    Break(Break),
}

/// Damage to the order of a codestream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Break {
    /// What is wrong.
    pub kind: BreakKind,
    /// Where.
    pub offset: u64,
    /// The number that was found.
    pub found: u64,
    /// The number that it is held against.
    pub expected: u64,
}

/// The kinds of [`Break`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BreakKind {
    /// It does not start with SOC.
    NoSoc,
    /// A marker is missing or out of place.
    MarkerExpected,
    /// A segment's length is under 2 or runs past the end.
    MarkerLength,
    /// Psot runs past the end.
    TilePartCut,
    /// Psot is smaller than the tile-part's header.
    TilePartLength,
    /// It does not end with EOC.
    NoEoc,
    /// Bytes follow EOC.
    AfterEoc,
}

/// The pieces of one codestream.
///
/// Where one tile-part is followed by another, its pieces add up to exactly Psot. Anything that would break that
/// becomes [`Piece::Rest`].
#[derive(Clone, Debug)]
pub struct Sequence<'a> {
    bytes: &'a [u8],
    rest: Range<u64>,
    stage: Stage,
    /// The offset of the last SOT, and its Psot.
    part_start: u64,
    part_length: u64,
    needs_soc: bool,
    awaits_data: bool,
    is_cut: bool,
    is_finished: bool,
    pending: Option<Break>,
}

impl<'a> Sequence<'a> {
    /// Reads the codestream that lies in `range` of `bytes`.
    #[inline]
    pub fn new(bytes: &'a [u8], range: Range<u64>) -> Self {
        Self {
            bytes,
            part_start: range.start,
            part_length: 0,
            rest: range,
            stage: Stage::MainHeader,
            needs_soc: true,
            awaits_data: false,
            is_cut: false,
            is_finished: false,
            pending: None,
        }
    }

    /// Says whether its first markers may be stored elsewhere, so that it need not start with SOC.
    #[inline]
    #[must_use]
    pub fn with_prefix(self, has_prefix: bool) -> Self {
        Self { needs_soc: !has_prefix, ..self }
    }

    /// Says whether it is known to be cut short, so that what follows from that is no further break.
    #[inline]
    #[must_use]
    pub fn known_as_cut(self, is_cut: bool) -> Self {
        Self { is_cut, ..self }
    }

    /// The offset of the next piece.
    #[inline]
    pub fn position(&self) -> u64 {
        self.rest.start
    }

    /// Whether it is known to be cut short.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Whether SOT or EOC comes next, which shows that the data before has its true length.
    pub fn is_at_boundary(&self) -> bool {
        let next = slice(self.bytes, self.rest.clone()).first_chunk().copied().map(u16::from_be_bytes);
        !self.is_cut && self.pending.is_none() && matches!(next, Some(SOT | EOC))
    }

    fn report(&mut self, kind: BreakKind, offset: u64, found: u64, expected: u64) {
        self.pending = Some(Break { kind, offset, found, expected });
    }

    #[cold]
    fn give_up(&mut self, kind: BreakKind, found: u64, expected: u64) -> Piece<'a> {
        if !(self.is_cut && kind == BreakKind::MarkerLength) {
            self.report(kind, self.rest.start, found, expected);
        }
        self.is_finished = true;
        Piece::Rest(self.rest.clone())
    }

    #[inline]
    fn read_marker(&mut self) -> Piece<'a> {
        let offset = self.rest.start;
        let Some((code, rest)) = slice(self.bytes, self.rest.clone()).split_first_chunk() else {
            return self.give_up(BreakKind::MarkerLength, 0, 0);
        };
        let code = u16::from_be_bytes(*code);
        if std::mem::take(&mut self.needs_soc) && code != SOC {
            return self.give_up(BreakKind::NoSoc, 0, 0);
        }
        // A tile-part may be empty, with no SOD.
        let is_inside_header = self.stage == Stage::TileHeader && offset != self.part_start + self.part_length;
        if !(0xFF30..0xFFFF).contains(&code) || code == SOT && is_inside_header {
            return self.give_up(BreakKind::MarkerExpected, code.into(), 0);
        }
        let body = match rest.first_chunk().copied().map(u16::from_be_bytes) {
            _ if !has_segment(code) => &[][..],
            Some(length) if let Some(body) = rest.get(2..length.into()) => body,
            Some(length) => return self.give_up(BreakKind::MarkerLength, length.into(), rest.len() as u64),
            None => return self.give_up(BreakKind::MarkerLength, 0, 0),
        };
        if code == SOT {
            self.part_start = offset;
            // Even an SOT that is too short for its last fields says where the next one is.
            self.part_length =
                body.get(2..).and_then(<[u8]>::first_chunk).map_or(0, |psot| u32::from_be_bytes(*psot).into());
        } else if code == SOD && self.stage != Stage::TileHeader {
            self.part_start = offset;
            self.part_length = 0;
        }
        self.awaits_data = code == SOD;
        self.stage = self.stage.after(code);
        let marker = Marker { code, offset, body };
        self.rest.start += marker.size();
        Piece::Marker(marker)
    }

    /// Where the coded data of the current tile-part ends.
    fn data_end(&mut self) -> u64 {
        let Range { start, end } = self.rest;
        let stated_end = self.part_start + self.part_length;
        if self.part_length != 0 && (start..=end).contains(&stated_end) {
            return stated_end;
        }
        let rest = slice(self.bytes, start..end);
        if stated_end > end {
            if !self.is_cut {
                self.report(BreakKind::TilePartCut, self.part_start, end - self.part_start, self.part_length);
            }
            self.is_cut = true;
            return if rest.ends_with(&EOC.to_be_bytes()) { end - 2 } else { end };
        }
        if self.part_length != 0 {
            self.report(BreakKind::TilePartLength, self.part_start, self.part_length, start - self.part_start);
        }
        start + find_eoc(rest) as u64
    }
}

impl<'a> Iterator for Sequence<'a> {
    type Item = Piece<'a>;

    #[inline]
    fn next(&mut self) -> Option<Piece<'a>> {
        if self.pending.is_some() || self.is_finished {
            return self.pending.take().map(Piece::Break);
        }
        if std::mem::take(&mut self.awaits_data) {
            let data = self.rest.start..self.data_end();
            self.rest.start = data.end;
            return Some(Piece::Data(data));
        }
        let left = self.rest.end - self.rest.start;
        if left > 0 {
            let is_ended = self.stage == Stage::Ended;
            return Some(if is_ended { self.give_up(BreakKind::AfterEoc, left, 0) } else { self.read_marker() });
        }
        self.is_finished = true;
        if self.stage == Stage::Ended || self.is_cut {
            return None;
        }
        let is_empty = self.stage == Stage::MainHeader && self.part_start == self.rest.end;
        let kind = if is_empty { BreakKind::NoSoc } else { BreakKind::NoEoc };
        Some(Piece::Break(Break { kind, offset: self.rest.end.saturating_sub(1), found: 0, expected: 0 }))
    }
}

/// The position of EOC in data that runs up to it, or the length of the data if there is none near the end.
fn find_eoc(data: &[u8]) -> usize {
    let eoc = EOC.to_be_bytes();
    let window = data.len().saturating_sub(EOC_SEARCH);
    // The counter of an SOP marker is the one place where coded data can hold these bytes.
    let is_in_sop = |at: usize| data[..at].ends_with(SOP_START) || at > 0 && data[..at - 1].ends_with(SOP_START);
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
