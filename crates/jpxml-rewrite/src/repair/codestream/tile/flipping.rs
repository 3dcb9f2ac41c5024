//! Finds the one bit of a packet header that makes the rest of the tile fit.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::marker::{SOP_SIZE, SOP_START};
use jpxml_codestream::{Chunk, Unread, slice, span};

use super::damage::Edge;
use super::fitting::Fit;
use super::reading::{Halt, Manner, Run};
use super::{Position, Saved, Tile};

/// The bit is sought in this many packets before the damage shows. The time grows with the square of a header's size.
const MOST_PACKETS: usize = 16;
const LONGEST_HEADER: u64 = 2 << 10;

/// The bytes that are read as the header of one packet, in place of those of the source.
#[derive(Clone)]
pub(super) struct MendedHeader {
    pub(super) number: usize,
    pub(super) bytes: Vec<u8>,
}

/// A packet whose header may have the wrong bit.
struct Suspect {
    /// Its index among those found.
    index: usize,
    at: Position,
    header: Range<u64>,
}

/// A flip after which the tile fits.
struct Reading {
    index: usize,
    at: Position,
    header: Option<MendedHeader>,
    /// All the chunks from the first suspect on.
    chunks: Vec<Chunk>,
}

impl Tile<'_> {
    /// If there is such a bit, forgets the packets from its own on, and gives the start of that. If there are several,
    /// the chunks on which they disagree count as hit, though none of their bytes is known to be bad.
    pub(super) fn flip_header_bit(&mut self, run: &Run, edge: Edge) -> Result<Option<Position>, Unread> {
        let has_other_damage =
            !self.has_unexplained_fault || self.parts.iter().any(|part| part.surplus() != 0 || part.is_cut);
        let suspects = self.suspects(run, edge);
        if has_other_damage || self.mended.is_some() || self.framing.is_packed || suspects.is_empty() {
            return Ok(None);
        }
        let saved = self.save(suspects[0].index);
        let mut first: Option<Reading> = None;
        let mut disputed = BTreeMap::new();
        for Suspect { index, at, header } in suspects.into_iter().rev() {
            let room = header.start..self.parts[at.part].data.end.min(header.start + LONGEST_HEADER);
            self.mended = Some(MendedHeader { number: at.number, bytes: slice(self.bytes(), room.clone()).to_vec() });
            for bit in 0..8 * span(&header) as usize {
                self.roll_back(index, at.part);
                self.flip(bit);
                if self.run(at, Manner::Wary)?.halt == Halt::Complete
                    && self.has_only_fits(index, &saved, edge.misfit)?
                {
                    let chunks = &self.chunks[saved.first_chunk..];
                    let new = || Reading { index, at, header: self.mended.clone(), chunks: chunks.to_vec() };
                    let first = first.get_or_insert_with(new);
                    let differing =
                        (0..first.chunks.len()).filter(|chunk| first.chunks.get(*chunk) != chunks.get(*chunk));
                    disputed.extend(differing.map(|chunk| (saved.first_chunk + chunk, first.chunks[chunk].size)));
                }
                self.flip(bit);
            }
        }
        self.mended = None;
        self.restore(saved);
        let Some(Reading { index, at, header, .. }) = first else { return Ok(None) };
        self.roll_back(index, at.part);
        self.mended = header;
        self.hits.extend(disputed);
        Ok(Some(at))
    }

    /// From the last packet with a chunk that is shown to be sound, as the bit may lie at the end of its header.
    fn suspects(&self, run: &Run, Edge { misfit, doubtful }: Edge) -> Vec<Suspect> {
        let last_sound = doubtful.unwrap_or(self.chunks.len()).checked_sub(1);
        let first = last_sound.map_or(0, |chunk| self.packet_of(chunk)).max(run.suspects);
        let end = misfit.map_or(self.found.len(), |misfit| self.packet_of(misfit) + 1);
        let read = |index: usize| Suspect { index, at: self.found[index].at, header: self.found[index].header.clone() };
        let mut suspects: Vec<Suspect> = (first.max(end.saturating_sub(MOST_PACKETS))..end).map(read).collect();
        let at = run.end;
        if misfit.is_none() && at.number == self.next_number() && at.number < self.places.len() {
            let has_sop = self.bytes()[at.offset as usize..].starts_with(SOP_START);
            let end_of_data = self.parts[at.part].data.end;
            let start = end_of_data.min(at.offset + if has_sop { SOP_SIZE } else { 0 });
            suspects.push(Suspect { index: end, at, header: start..end_of_data.min(start + LONGEST_HEADER) });
        }
        // No pass shows a wrong number of bit-planes, so this is not risked where the damage costs only one code-block.
        let is_worth_it = |suspect: &Suspect| !run.has_witness || self.precinct(suspect.at.number).block_count() > 1;
        suspects.retain(|suspect| span(&suspect.header) <= LONGEST_HEADER && is_worth_it(suspect));
        suspects
    }

    fn flip(&mut self, bit: usize) {
        if let Some(header) = &mut self.mended {
            header.bytes[bit / 8] ^= 0x80 >> (bit % 8);
        }
    }

    /// Whether the chunks of a packet fit, and those at the end of the tile. Those before `misfit` are known to.
    fn has_only_fits(&mut self, packet: usize, saved: &Saved, misfit: Option<usize>) -> Result<bool, Unread> {
        let Some(chunks) = self.found.get(packet).map(|packet| packet.chunks.clone()) else { return Ok(false) };
        for index in chunks {
            let is_unchanged = saved.chunks.get(index - saved.first_chunk) == Some(&self.chunks[index]);
            let is_known = is_unchanged && misfit.is_none_or(|misfit| index < misfit);
            if !is_known && self.fit(index, 0)? == Fit::Misfit {
                return Ok(false);
            }
        }
        Ok(self.first_with_stray_bits(packet).is_none() && !self.ends_with_misfit()?)
    }
}
