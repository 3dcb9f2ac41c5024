//! The main header and the tile-parts of a codestream, which may be damaged.

use std::ops::Range;

use crate::marker::{EOC, Marker, SOD, SOT, SOT_START};
use crate::search::Pages;
use crate::{Error, ErrorKind, Search, Segments, Sequence, Size, Sot, Token, slice};

/// The headers of a codestream, by where they are found and not by Psot. A [`PacketCursor`](crate::PacketCursor) reads
/// the packets of its tile-parts on demand.
#[derive(Clone, Debug)]
pub struct Index<'a> {
    /// Its SIZ, which is sound.
    pub size: Size<'a>,
    /// The main header, from SOC on.
    pub main: Segments<'a>,
    /// In the order of the source.
    pub tile_parts: Vec<TilePart<'a>>,
    /// Where they end, which is at EOC if it has one.
    pub end: u64,
    /// Whether it has.
    pub has_eoc: bool,
    /// The offset of the first damage to the order of the markers.
    pub first_break: Option<u64>,
}

/// A tile-part of an [`Index`], or one for a [`Writer`](crate::Writer).
#[derive(Clone, Debug)]
pub struct TilePart<'a> {
    /// Its SOT.
    pub sot: Sot,
    /// The markers between SOT and SOD.
    pub markers: Segments<'a>,
    /// From its SOT to the next, or to the end of them all.
    pub range: Range<u64>,
    /// Where its coded data starts; `None` if its header does not lead to SOD.
    pub data_start: Option<u64>,
    /// The SOT that the source has there; `None` if its SOT and its SOD must be written anew.
    pub stored_sot: Option<Sot>,
}

impl TilePart<'_> {
    /// One that is not in the source, and is to go at an offset of it.
    pub fn new(sot: Sot, offset: u64) -> Self {
        Self { sot, markers: Segments::default(), range: offset..offset, data_start: None, stored_sot: None }
    }

    /// Its coded data, with any stray bytes after that.
    pub fn data(&self) -> Range<u64> {
        self.data_start.unwrap_or(self.range.end)..self.range.end
    }

    /// Where Psot says that it ends, unless that is 0.
    pub fn stated_end(&self) -> Option<u64> {
        if self.sot.length == 0 { None } else { Some(self.range.start + u64::from(self.sot.length)) }
    }
}

impl<'a> Index<'a> {
    /// Reads the codestream that lies in `range` of `bytes`. It fails only if the main header is lost.
    pub fn read(bytes: &'a [u8], range: Range<u64>, search: Search, pages: &'a dyn Pages) -> Result<Self, Error> {
        let size = Size::at_start(slice(bytes, range.clone())).filter(Size::is_sound);
        let size = size.ok_or(ErrorKind::NoSize.at(range.start))?;
        let main = Segments::default();
        let index = Self { size, main, tile_parts: Vec::new(), end: range.end, has_eoc: false, first_break: None };
        index.reading(bytes, range, search, pages)
    }

    /// Gives an index that has only a main header the tile-parts in `range` of other bytes.
    pub fn with_tile_parts(self, bytes: &'a [u8], range: Range<u64>, pages: &'a dyn Pages) -> Result<Self, Error> {
        Self { end: range.end, first_break: None, ..self }.reading(bytes, range, Search::Never, pages)
    }

    fn reading(self, bytes: &'a [u8], range: Range<u64>, search: Search, pages: &'a dyn Pages) -> Result<Self, Error> {
        let mut index = self;
        let end = range.end;
        let mut is_in_header = false;
        let mut sequence = Sequence::new(bytes, range).with_prefix(true).searching(search, pages);
        while let Some(token) = sequence.next() {
            let offset = match token {
                Token::Marker(Marker { code: EOC, offset, .. }) => {
                    let is_stray = slice(bytes, offset + 2..end).starts_with(SOT_START);
                    if !is_stray || search == Search::Never || index.tile_parts.is_empty() {
                        index.end = offset;
                        index.has_eoc = true;
                        break;
                    }
                    sequence = Sequence::new(bytes, offset + 2..end).with_prefix(true).searching(search, pages);
                    offset
                }
                Token::Marker(Marker { code: SOT, offset, body })
                    if let (8 | 10, Some(sot)) = (body.len(), Sot::parse(body)) =>
                {
                    pages.will_read(offset..offset);
                    let is_intact = slice(bytes, offset..end).starts_with(&[0xFF, 0x90, 0, body.len() as u8 + 2]);
                    index
                        .tile_parts
                        .push(TilePart { stored_sot: is_intact.then_some(sot), ..TilePart::new(sot, offset) });
                    is_in_header = true;
                    continue;
                }
                Token::Marker(marker) if index.add_marker(bytes, marker, &mut is_in_header)? => continue,
                Token::Marker(marker) => marker.offset,
                Token::Data(_) => continue,
                Token::Rest(rest) => {
                    let is_cut_sot = slice(bytes, rest.clone()).iter().zip(&SOT_START[..2]).all(|(a, b)| a == b);
                    if index.tile_parts.is_empty() && (rest.end < end || !is_cut_sot) {
                        return Err(ErrorKind::MainHeader.at(rest.start));
                    }
                    rest.start
                }
                Token::Break(damage) => damage.offset,
            };
            // Only what breaks the order comes this far.
            index.first_break.get_or_insert(offset);
            is_in_header = false;
        }
        let mut next_start = index.end;
        for part in index.tile_parts.iter_mut().rev() {
            part.range.end = std::mem::replace(&mut next_start, part.range.start);
        }
        Ok(index)
    }

    /// Adds a marker to the header that is open, and says whether there is one.
    fn add_marker(&mut self, bytes: &[u8], marker: Marker<'a>, is_in_header: &mut bool) -> Result<bool, Error> {
        match (self.tile_parts.last_mut(), marker.code) {
            (None, SOT | SOD) => return Err(ErrorKind::FirstSot.at(marker.offset)),
            (None, _) => self.main.push(marker.into()),
            (Some(_), code) if code == SOT || !*is_in_header => return Ok(false),
            (Some(part), SOD) => {
                part.data_start = Some(marker.offset + marker.size());
                part.stored_sot.take_if(|_| !bytes[marker.offset as usize..].starts_with(&SOD.to_be_bytes()));
                *is_in_header = false;
            }
            (Some(part), _) => part.markers.push(marker.into()),
        }
        Ok(true)
    }

    /// Where the main header ends in the source.
    pub fn main_end(&self) -> u64 {
        self.main.markers().last().map_or(self.end, |last| last.offset + last.size())
    }
}
