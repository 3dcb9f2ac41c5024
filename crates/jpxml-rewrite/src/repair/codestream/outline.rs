//! The markers and tile-parts of a damaged codestream, by where they are found and not by Psot.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::marker::{COD, EOC, Marker, QCD, SOD, SOT, SOT_START};
use jpxml_codestream::{Header, Piece, Search, Sequence, Size, TilePart};
use jpxml_walk::Input;

use super::Refusal;

pub(super) struct Outline<'a> {
    pub(super) size: Size<'a>,
    /// The markers of the main header, and what they say.
    pub(super) markers: Vec<Marker<'a>>,
    pub(super) main: Header,
    pub(super) parts: Vec<Found<'a>>,
    /// What follows the main header and is too short to be a tile-part.
    pub(super) stub: Range<u64>,
    pub(super) eoc: Option<u64>,
    /// Where the last tile-part ends.
    pub(super) end: u64,
}

/// A tile-part, from its SOT to the next or to the end of them all.
pub(super) struct Found<'a> {
    pub(super) sot: TilePart,
    pub(super) range: Range<u64>,
    /// The markers between SOT and SOD.
    pub(super) markers: Vec<Marker<'a>>,
    /// `None` if its header does not lead to SOD.
    pub(super) data_start: Option<u64>,
}

impl Found<'_> {
    /// Where Psot says that it ends, unless that is 0.
    pub(super) fn stated_end(&self) -> Option<u64> {
        if self.sot.length == 0 { None } else { Some(self.range.start + u64::from(self.sot.length)) }
    }

    /// Whether it has fewer bytes than Psot says.
    pub(super) fn is_short(&self) -> bool {
        self.stated_end().is_some_and(|end| end > self.range.end)
    }

    /// The end of its data if Psot is right and stray bytes follow.
    pub(super) fn early_end(&self) -> Option<u64> {
        let start = self.data_start?;
        self.stated_end().filter(|end| (start..self.range.end).contains(end))
    }

    pub(super) fn has(&self, code: u16) -> bool {
        self.markers.iter().any(|marker| marker.code == code)
    }
}

impl<'a> Outline<'a> {
    pub(super) fn read(input: &'a Input<'a>, range: Range<u64>) -> Result<Self, Refusal> {
        let bytes = input.bytes();
        let size = Size::at_start(&bytes[range.start as usize..range.end as usize]).filter(Size::is_sound);
        let size = size
            .filter(|size| size.grid.tile_count() <= u16::MAX.into())
            .ok_or("it does not start with SOC and a sound SIZ")?;
        let end = range.end;
        let mut outline = Self {
            size,
            markers: Vec::new(),
            main: Header::default(),
            parts: Vec::new(),
            stub: end..end,
            eoc: None,
            end,
        };
        // Whether the markers that come belong to the last tile-part's header.
        let mut is_in_header = false;
        let mut sequence = Sequence::new(bytes, range).searching(Search::Always, input);
        while let Some(piece) = sequence.next() {
            match piece {
                // An EOC that a tile-part follows is stray.
                Piece::Marker(marker)
                    if marker.code == EOC
                        && !outline.parts.is_empty()
                        && bytes[marker.offset as usize + 2..end as usize].starts_with(SOT_START) =>
                {
                    sequence =
                        Sequence::new(bytes, marker.offset + 2..end).with_prefix(true).searching(Search::Always, input);
                    is_in_header = false;
                }
                Piece::Marker(marker) if marker.code == EOC => {
                    outline.eoc = Some(marker.offset);
                    outline.end = marker.offset;
                    outline.stub = marker.offset..marker.offset;
                    break;
                }
                Piece::Marker(marker) if marker.code == SOT && matches!(marker.body.len(), 8 | 10) => {
                    input.visit(marker.offset);
                    let range = marker.offset..end;
                    let found = TilePart::parse(marker.body).map(|sot| Found {
                        sot,
                        range,
                        markers: Vec::new(),
                        data_start: None,
                    });
                    outline.parts.extend(found);
                    is_in_header = true;
                }
                Piece::Marker(marker) => match outline.parts.last_mut() {
                    None if matches!(marker.code, SOT | SOD) => return Err("its first SOT is damaged".into()),
                    None => outline.markers.push(marker),
                    Some(_) if !is_in_header || marker.code == SOT => is_in_header = false,
                    Some(part) if marker.code == SOD => {
                        part.data_start = Some(marker.offset + marker.size());
                        is_in_header = false;
                    }
                    Some(part) => part.markers.push(marker),
                },
                Piece::Rest(rest) if outline.parts.is_empty() => {
                    let is_cut_sot = SOT
                        .to_be_bytes()
                        .starts_with(&bytes[rest.start as usize..rest.end.min(rest.start + 2) as usize]);
                    if rest.end < end || !is_cut_sot {
                        return Err("its main header is damaged or cut short".into());
                    }
                    outline.stub = rest;
                }
                Piece::Rest(_) => is_in_header = false,
                Piece::Data(_) | Piece::Break(_) => {}
            }
        }
        if [COD, QCD].iter().any(|code| !outline.has(*code)) {
            return Err("its main header lacks COD or QCD".into());
        }
        let mut next_start = outline.end;
        for part in outline.parts.iter_mut().rev() {
            part.range.end = std::mem::replace(&mut next_start, part.range.start);
        }
        for marker in &outline.markers {
            outline.main.note(marker, size.component_count);
        }
        Ok(outline)
    }

    pub(super) fn has(&self, code: u16) -> bool {
        self.markers.iter().any(|marker| marker.code == code)
    }

    /// Whether a tile has no part, or fewer than TNsot says.
    pub(super) fn lacks_parts(&self) -> bool {
        let mut counts = BTreeMap::<u16, (u16, u16)>::new();
        for part in &self.parts {
            let (found, stated) = counts.entry(part.sot.tile).or_default();
            *found = found.saturating_add(1);
            *stated = part.sot.count.max(*stated);
        }
        (counts.len() as u64) < self.size.grid.tile_count() || counts.values().any(|(found, stated)| found < stated)
    }

    /// Whether a tile-part is the last, and ends with the bytes before it was meant to.
    pub(super) fn is_cut_in(&self, part: &Found<'_>) -> bool {
        self.eoc.is_none() && part.range.end == self.end && part.stated_end().is_none_or(|end| end > self.end)
    }
}
