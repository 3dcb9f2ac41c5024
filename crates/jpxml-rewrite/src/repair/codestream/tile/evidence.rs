//! What the chunks of a tile say, taken together, for or against the way that it has been read.

use std::hash::{DefaultHasher, Hash, Hasher};

use jpxml_codestream::{Chunk, Unread, is_empty_header};

use super::fitting::{ENOUGH_WEIGHT, Fit, weight_of};
use super::{Found, Position, Tile};

/// The chunks of a tile that are tried to learn whether sound ones fit.
const MOST_SAMPLES: usize = 256;

/// What some chunks show, taken from the first on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    Misfit,
    Fits,
    TooLittle,
}

impl Tile<'_> {
    /// Whether some code-blocks in a row fit too well for chance, which shows that sound ones do.
    pub(crate) fn has_fitting_passes(&mut self) -> Result<bool, Unread> {
        let is_telling = |index: &usize| weight_of(&self.chunks[*index]) > 0 && !self.hits.contains_key(index);
        let samples: Vec<usize> = (0..self.chunks.len()).filter(is_telling).take(MOST_SAMPLES).collect();
        let mut weight = 0;
        for index in samples {
            weight = if let Fit::Fits(own) = self.fit(index, 0)? { weight + own } else { 0 };
            if weight >= ENOUGH_WEIGHT {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a code-block does not fit, though nothing else is wrong with it.
    pub(crate) fn has_unexplained_misfit(&mut self) -> Result<bool, Unread> {
        for index in 0..self.chunks.len().min(MOST_SAMPLES) {
            // After chunks that fit, it is the reason why the packets could not be read on.
            let is_explained = index > 0 && self.is_broken && self.hits.contains_key(&index) || self.has_sign(index);
            if !is_explained && self.fit(index, 0)? == Fit::Misfit {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A hash of which bytes stand for which part of the picture.
    pub(crate) fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for packet in &self.found {
            let precinct = self.precinct(packet.at.number);
            for Chunk { block, missing_planes, passes, offset, .. } in &self.chunks[packet.chunks.clone()] {
                let place = (precinct.component(), precinct.resolution(), block.band, precinct.block_area(*block));
                (place, missing_planes, passes, offset).hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    /// The first empty packet from this one on that has other bits than zeros, as bytes that are misread have.
    pub(crate) fn first_with_stray_bits(&self, first: usize) -> Option<usize> {
        let is_stray = |header: &[u8]| matches!(header, [byte] if *byte != 0 && is_empty_header(*byte));
        (first..self.found.len()).find(|index| is_stray(self.header_of(&self.found[*index])))
    }

    /// Whether its packets are misread though they fill it. What looks like a wrong length in PLT or PLM may be a wrong
    /// bit in a packet header.
    pub(super) fn is_filled_by_chance(&mut self) -> Result<bool, Unread> {
        let is_mislisted = |packet: &&Found| {
            self.listed_length(packet.at).is_some_and(|length| packet.at.offset + length != packet.body.end)
        };
        let Some(first) = self.found.iter().find(is_mislisted).map(|packet| packet.chunks.start) else {
            return Ok(false);
        };
        Ok(self.evidence_of(first..self.chunks.len())? == Evidence::Misfit)
    }

    /// Whether the bytes after the last packet of a part are its true end, which added bytes or a wrong bit have pushed out.
    pub(super) fn is_pushed_out(&mut self, at: Position) -> Result<bool, Unread> {
        let part = self.parts[at.part];
        if at.offset == part.data.end || part.is_cut || self.is_surplus_part(at.part) {
            return Ok(false);
        }
        let last_chunks = (0..self.chunks.len()).rev();
        if self.is_padding(at) {
            return Ok(self.evidence_of(last_chunks)? == Evidence::Misfit);
        }
        Ok(self.walk(last_chunks, 0, None)?.misfit.is_some())
    }

    /// Whether one of its last chunks does not fit.
    pub(crate) fn ends_with_misfit(&mut self) -> Result<bool, Unread> {
        Ok(self.evidence_of((0..self.chunks.len()).rev())? == Evidence::Misfit)
    }

    /// Counts the chunks at the edges of the tile that do not fit. A small error in the size of the image changes no other.
    pub(crate) fn count_misfits_at_edges(&mut self) -> Result<u64, Unread> {
        let Some(tile) = self.source.size.grid.tile(self.parts[0].tile) else { return Ok(0) };
        let mut misfits = 0;
        for index in 0..self.chunks.len() {
            let area = self.precinct(self.found[self.packet_of(index)].at.number).block_area(self.chunks[index].block);
            let is_at_edge =
                area.iter().zip(&tile).any(|(block, tile)| block.start == tile.start || block.end == tile.end);
            if is_at_edge && !self.hits.contains_key(&index) && self.fit(index, 0)? == Fit::Misfit {
                misfits += 1;
            }
        }
        Ok(misfits)
    }

    /// Goes through chunks until enough have fitted, or not. OpenJPEG cuts one in 200 too short, so one that does not fit
    /// is forgiven if three times as many of the others do.
    pub(super) fn evidence_of(&mut self, chunks: impl Iterator<Item = usize>) -> Result<Evidence, Unread> {
        let mut weight = 0;
        let mut misfits = 0;
        for index in chunks {
            match self.fit(index, 0)? {
                Fit::Fits(own) => weight += own,
                Fit::Misfit if misfits > 0 => return Ok(Evidence::Misfit),
                Fit::Misfit => misfits += 1,
            }
            if weight >= ENOUGH_WEIGHT * (1 + 2 * misfits) {
                return Ok(Evidence::Fits);
            }
        }
        Ok(if misfits > 0 { Evidence::Misfit } else { Evidence::TooLittle })
    }
}
