//! The markers and tile-parts of a codestream, gathered without reading its coded data.

use crate::marker::{COC, COD, COM, EOC, LOSS_COMMENT, Marker, POC, QCC, QCD, RGN, SIZ, SOC, SOD, SOT};
use crate::{Size, Sot, Stage, StoredCoding, StoredStyle, Token};

const MOST_MARKERS: usize = 256;
const MOST_PARTS: usize = 64;

/// What the headers of one codestream say.
#[derive(Debug)]
pub struct HeaderSummary<'a> {
    /// Its SIZ, which is sound.
    pub size: Size<'a>,
    /// The offset of that.
    pub size_offset: u64,
    /// The markers of the main header. One that repeats another is left out, as are further lengths and packed headers.
    pub main: Vec<Marker<'a>>,
    /// The same for all tile-part headers together.
    pub in_tiles: Vec<Marker<'a>>,
    /// Whether there are more such markers than are kept.
    pub has_more_markers: bool,
    /// Whether a repair has recorded that packets were lost.
    pub records_loss: bool,
    /// Its first tile-parts.
    pub parts: Vec<TilePartSize>,
    /// The number of all of them.
    pub part_count: u64,
    /// The number of those that have a COD.
    pub parts_with_coding: u64,
    /// The offset of a tile's first part that comes after another tile's second.
    pub late_first_part: Option<u64>,
}

/// One tile-part.
#[derive(Clone, Copy, Debug)]
pub struct TilePartSize {
    /// The offset of its SOT.
    pub offset: u64,
    /// The bytes of its coded data.
    pub data_size: u64,
}

impl<'a> HeaderSummary<'a> {
    /// `None` unless the tokens start with SOC and a sound SIZ.
    pub fn read(mut tokens: impl Iterator<Item = Token<'a>>) -> Option<Self> {
        let (Token::Marker(Marker { code: SOC, .. }), Token::Marker(siz @ Marker { code: SIZ, .. })) =
            (tokens.next()?, tokens.next()?)
        else {
            return None;
        };
        let mut summary = Self {
            size: Size::parse(siz.body).filter(Size::is_sound)?,
            size_offset: siz.offset,
            main: Vec::new(),
            in_tiles: Vec::new(),
            has_more_markers: false,
            records_loss: false,
            parts: Vec::new(),
            part_count: 0,
            parts_with_coding: 0,
            late_first_part: None,
        };
        let mut stage = Stage::MainHeader;
        let mut part_offset = 0;
        let mut has_later_parts = false;
        for token in tokens {
            match token {
                Token::Marker(marker) if marker.code == SOT => {
                    stage = Stage::TileHeader;
                    part_offset = marker.offset;
                    let is_first = Sot::parse(marker.body).is_some_and(|part| part.index == 0);
                    if is_first && has_later_parts {
                        summary.late_first_part.get_or_insert(marker.offset);
                    }
                    has_later_parts |= !is_first;
                }
                Token::Marker(marker) if !matches!(marker.code, SOD | EOC) => summary.add_marker(marker, stage),
                Token::Data(data) => {
                    summary.part_count += 1;
                    if summary.parts.len() < MOST_PARTS {
                        summary.parts.push(TilePartSize { offset: part_offset, data_size: data.end - data.start });
                    }
                }
                Token::Marker(_) | Token::Rest(_) | Token::Break(_) => {}
            }
        }
        Some(summary)
    }

    fn add_marker(&mut self, marker: Marker<'a>, stage: Stage) {
        let is_main = stage == Stage::MainHeader;
        self.parts_with_coding += u64::from(!is_main && marker.code == COD);
        self.records_loss |= marker.code == COM && marker.body == LOSS_COMMENT;
        let kept = if is_main { &mut self.main } else { &mut self.in_tiles };
        let has_own_values =
            matches!(marker.code, COD | COC | POC | RGN) || is_main && matches!(marker.code, QCD | QCC | COM);
        let mut alike = kept.iter().filter(|other| other.code == marker.code).peekable();
        let is_first = alike.peek().is_none();
        if !is_first && (!has_own_values || alike.any(|other| other.body == marker.body)) {
            return;
        }
        // There are only so many codes.
        if is_first || kept.len() < MOST_MARKERS {
            kept.push(marker);
        } else {
            self.has_more_markers |= matches!(marker.code, COD | COC | RGN);
        }
    }

    /// The markers of all headers.
    pub fn markers(&self) -> impl Iterator<Item = &Marker<'a>> {
        self.main.iter().chain(&self.in_tiles)
    }

    /// The first marker with this code.
    pub fn find(&self, code: u16) -> Option<&Marker<'a>> {
        self.markers().find(|marker| marker.code == code)
    }

    /// What each COD says for all components, with its offset.
    pub fn codings(&self) -> impl Iterator<Item = (u64, StoredCoding)> {
        self.markers().filter_map(|marker| Some((marker.offset, StoredCoding::of(marker)?)))
    }

    /// The style of each COD and COC that some tile and component has, with its offset.
    pub fn styles(&self) -> impl Iterator<Item = (u64, StoredStyle<'a>)> {
        let count = self.size.component_count;
        let is_main_used = self.parts_with_coding < self.size.grid.tile_count();
        let is_default_used = self.main.iter().filter(|marker| marker.code == COC).count() < count.into();
        let main = self.main.iter().filter(move |marker| is_main_used && (is_default_used || marker.code != COD));
        main.chain(&self.in_tiles).filter_map(move |marker| Some((marker.offset, StoredStyle::of(marker, count)?)))
    }
}
