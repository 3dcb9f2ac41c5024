//! The order of markers and coded data in a codestream (Part 1, A.3 and A.4). Coded data is stepped over by Psot.

use std::ops::Range;

use crate::marker::{EOC, Marker, SOC, SOD, SOT, SOT_START, has_segment};
use crate::search::{Pages, find_eoc, find_tile_part, nearly_starts_with};
use crate::{Size, Sot, slice};

/// The size of SOT and SOD.
pub const SHORTEST_TILE_PART: u64 = 14;

/// How often a reader tells its [`Pages`] how far it has come. A frame of digital cinema has fewer.
pub const TILE_PARTS_BETWEEN_NOTES: u64 = 8;

/// When coded data is searched for the next tile-part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Never, so that all after the first damage is one token.
    Never,
    /// When Psot leads to neither SOT nor EOC, or a marker is damaged.
    WhenLost,
    /// Also when Psot leads to one, as it may have stepped over others. An SOT or SOD with one wrong bit is taken as
    /// what it nearly is, where one is due.
    Always,
}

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

/// What comes next in a codestream. Markers, data and the rest cover its bytes exactly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// A marker.
    Marker(Marker<'a>),
    /// The coded data of a tile-part. It follows each SOD, and may be empty.
    Data(Range<u64>),
    /// Bytes that could not be divided. Where Psot passes the next SOT, there is an empty one before that.
    Rest(Range<u64>),
    /// What is wrong with the token before.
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
    /// Psot does not lead to the next SOT or to EOC, which is at the expected distance.
    TilePartEnd,
    /// It does not end with EOC.
    NoEoc,
    /// Bytes follow EOC.
    AfterEoc,
}

/// The tokens of one codestream.
///
/// Where one tile-part is followed at once by another, its tokens add up to exactly Psot. Otherwise a [`Token::Rest`]
/// stands between them.
#[derive(Clone, Debug)]
pub struct Sequence<'a> {
    bytes: &'a [u8],
    start: u64,
    rest: Range<u64>,
    stage: Stage,
    search: Search,
    pages: Option<&'a dyn Pages>,
    part_count: u64,
    /// Where the next marker is, after damage.
    resumes_at: Option<u64>,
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
            start: range.start,
            search: Search::WhenLost,
            pages: None,
            part_count: 0,
            resumes_at: None,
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

    /// Says when to search, and whom to tell of the bytes that a search reads.
    #[inline]
    #[must_use]
    pub fn searching(self, search: Search, pages: &'a dyn Pages) -> Self {
        Self { search, pages: Some(pages), ..self }
    }

    /// The offset of the next token.
    #[inline]
    pub fn position(&self) -> u64 {
        self.rest.start
    }

    /// Whether it is known to be cut short.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Whether the token before has a wrong Psot that a search has shown.
    pub fn has_break(&self) -> bool {
        self.pending.is_some_and(|damage| damage.kind == BreakKind::TilePartEnd)
    }

    /// Whether SOT or EOC comes next, which shows that the data before has its true length.
    pub fn is_at_boundary(&self) -> bool {
        !self.is_cut && self.pending.is_none() && self.has_boundary_at(self.rest.start)
    }

    #[inline]
    fn has_boundary_at(&self, offset: u64) -> bool {
        let next = slice(self.bytes, offset..self.rest.end).first_chunk().copied().map(u16::from_be_bytes);
        matches!(next, Some(SOT | EOC))
            || self.search == Search::Always && nearly_starts_with(slice(self.bytes, offset..self.rest.end), SOT_START)
    }

    fn tile_count(&self) -> Option<u64> {
        let size = Size::at_start(slice(self.bytes, self.start..self.rest.end)).filter(Size::is_sound)?;
        Some(size.grid.tile_count())
    }

    /// The next SOT that fits, if it starts before `limit`.
    fn next_tile_part(&self, limit: u64) -> Option<u64> {
        find_tile_part(&self.bytes[..self.rest.end as usize], self.rest.start..limit, self.tile_count(), self.pages)
    }

    /// The offset of EOC, if that ends the codestream.
    fn final_eoc(&self) -> Option<u64> {
        let rest = slice(self.bytes, self.rest.clone());
        if rest.ends_with(&EOC.to_be_bytes()) { Some(self.rest.start + find_eoc(rest)? as u64) } else { None }
    }

    fn report(&mut self, kind: BreakKind, offset: u64, found: u64, expected: u64) {
        self.pending = Some(Break { kind, offset, found, expected });
    }

    #[cold]
    fn give_up(&mut self, kind: BreakKind, found: u64, expected: u64) -> Token<'a> {
        if !(self.is_cut && kind == BreakKind::MarkerLength) {
            self.report(kind, self.rest.start, found, expected);
        }
        let mut next = None;
        if self.search != Search::Never && matches!(kind, BreakKind::MarkerExpected | BreakKind::MarkerLength) {
            next = self.next_tile_part(self.rest.end);
            if next.is_none() && self.stage != Stage::MainHeader {
                next = self.final_eoc();
            }
        }
        self.is_finished = next.is_none();
        self.skip_to(next.unwrap_or(self.rest.end))
    }

    fn skip_to(&mut self, offset: u64) -> Token<'a> {
        self.stage = Stage::TileData;
        Token::Rest(std::mem::replace(&mut self.rest.start, offset)..offset)
    }

    #[inline]
    fn read_marker(&mut self) -> Token<'a> {
        let offset = self.rest.start;
        let Some((code, rest)) = slice(self.bytes, self.rest.clone()).split_first_chunk() else {
            return self.give_up(BreakKind::MarkerLength, 0, 0);
        };
        let mut code = u16::from_be_bytes(*code);
        let mut length = rest.first_chunk().copied().map(u16::from_be_bytes);
        if self.search == Search::Always {
            (code, length) = self.corrected(code, length);
        }
        if std::mem::take(&mut self.needs_soc) && code != SOC {
            return self.give_up(BreakKind::NoSoc, 0, 0);
        }
        // A tile-part may be empty, with no SOD.
        let is_inside_header = self.stage == Stage::TileHeader && offset != self.part_start + self.part_length;
        if !(0xFF30..0xFFFF).contains(&code) || code == SOT && is_inside_header {
            return self.give_up(BreakKind::MarkerExpected, code.into(), 0);
        }
        let body = match length {
            _ if !has_segment(code) => &[][..],
            Some(length) if let Some(body) = rest.get(2..length.into()) => body,
            Some(length) => return self.give_up(BreakKind::MarkerLength, length.into(), rest.len() as u64),
            None => return self.give_up(BreakKind::MarkerLength, 0, 0),
        };
        if code == SOT {
            self.part_start = offset;
            self.part_count += 1;
            if let Some(pages) = self.pages.filter(|_| self.part_count.is_multiple_of(TILE_PARTS_BETWEEN_NOTES)) {
                pages.passed_tile_parts(self.start..offset, self.part_count);
            }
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
        Token::Marker(marker)
    }

    /// The code and the length that the next marker must have had. The code is 0 if it is beyond correcting.
    #[cold]
    fn corrected(&self, code: u16, length: Option<u16>) -> (u16, Option<u16>) {
        let next = slice(self.bytes, self.rest.clone());
        if self.stage != Stage::TileHeader {
            return if nearly_starts_with(next, SOT_START) { (SOT, Some(SOT_START[3].into())) } else { (code, length) };
        }
        if nearly_starts_with(next, &SOD.to_be_bytes()) {
            return (SOD, None);
        }
        let end = self.rest.end.min(self.rest.start + 2 + u64::from(length.unwrap_or(0)));
        let swallows_tile_part = code != SOT && has_segment(code) && self.next_tile_part(end).is_some();
        (if swallows_tile_part { 0 } else { code }, length)
    }

    /// Where Psot says that the current tile-part ends, if it can end there.
    #[inline]
    fn stated_end(&self) -> Option<u64> {
        let end = self.part_start + self.part_length;
        if self.part_length != 0 && (self.rest.start..=self.rest.end).contains(&end) { Some(end) } else { None }
    }

    /// Where the coded data of the current tile-part ends.
    #[inline]
    fn data_end(&mut self) -> u64 {
        match self.stated_end() {
            Some(end) if self.search == Search::WhenLost && self.has_boundary_at(end) => end,
            _ => self.data_end_by_search().unwrap_or_else(|| self.data_end_by_psot()),
        }
    }

    #[cold]
    fn data_end_by_search(&mut self) -> Option<u64> {
        if self.search == Search::Never || self.search == Search::WhenLost && self.is_open_last_part() {
            return None;
        }
        let stated_end = self.stated_end();
        let sound_end = stated_end.filter(|end| self.has_boundary_at(*end));
        let next_part = self.next_tile_part(sound_end.unwrap_or(self.rest.end));
        let next = match (next_part, stated_end) {
            (Some(offset), _) => offset,
            _ if sound_end.is_some() || self.part_length == 0 => return None,
            // Coded data can hold these two bytes by chance, so in what is cut short only the last two count.
            (None, Some(end)) if end < self.rest.end => {
                self.rest.start + find_eoc(slice(self.bytes, self.rest.clone()))? as u64
            }
            (None, _) => self.final_eoc()?,
        };
        self.report(BreakKind::TilePartEnd, self.part_start, self.part_length, next - self.part_start);
        let end = stated_end.map_or(next, |end| end.min(next));
        if end < next || next_part.is_some() {
            self.resumes_at = Some(next);
        }
        Some(end)
    }

    /// Whether Psot is 0, and no tile or part of this tile is known to be missing.
    fn is_open_last_part(&self) -> bool {
        if self.part_length != 0 {
            return false;
        }
        let header = slice(self.bytes, self.part_start..self.rest.start);
        let sot = if let [0xFF, 0x90, 0, 10, body @ ..] = header { body.get(..8) } else { None };
        let lacks_parts = sot.and_then(Sot::parse).is_some_and(|part| part.index + 1 < part.count);
        !lacks_parts && self.tile_count().is_none_or(|tiles| self.part_count >= tiles)
    }

    fn data_end_by_psot(&mut self) -> u64 {
        if let Some(end) = self.stated_end() {
            return end;
        }
        let Range { start, end } = self.rest;
        let stated_end = self.part_start + self.part_length;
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
        start + find_eoc(rest).unwrap_or(rest.len()) as u64
    }
}

impl<'a> Iterator for Sequence<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        if self.pending.is_some() || self.is_finished {
            if let Some(offset) = self.resumes_at.take() {
                return Some(self.skip_to(offset));
            }
            return self.pending.take().map(Token::Break);
        }
        if std::mem::take(&mut self.awaits_data) {
            let data = self.rest.start..self.data_end();
            self.rest.start = data.end;
            return Some(Token::Data(data));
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
        Some(Token::Break(Break { kind, offset: self.rest.end.saturating_sub(1), found: 0, expected: 0 }))
    }
}
