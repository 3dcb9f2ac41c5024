//! Finds the one bit of a packet header that makes the rest of the tile fit.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::marker::{SOP_SIZE, SOP_START};
use jpxml_codestream::{Chunk, Unread, slice, span};

use super::damage::Edge;
use super::fitting::Fit;
use super::reading::{Halt, Manner, Run};
use super::{Position, Tile};

/// The bit is sought in this many packets before the damage shows.
const MOST_PACKETS: usize = 16;
/// The time grows with the square of this.
const LONGEST_HEADER: u64 = 2 << 10;

/// The bytes that are read as the header of one packet, in place of those of the source.
#[derive(Clone)]
pub(super) struct MendedHeader {
    pub(super) at: Position,
    pub(super) bytes: Vec<u8>,
}

/// The packets whose header may have the wrong bit, by their index among those found.
type Suspects = BTreeMap<usize, (Position, Range<u64>)>;

impl Tile<'_> {
    /// If there is such a bit, forgets the packets from its own on, and gives the start of that. If there are several,
    /// the chunks on which they disagree count as hit, though none of their bytes is known to be bad.
    pub(super) fn flip_header_bit(&mut self, run: &Run, edge: Edge) -> Result<Option<Position>, Unread> {
        let has_other_damage =
            !self.has_unexplained_fault || !self.hits.is_empty() || self.parts.iter().any(|part| part.is_cut);
        if has_other_damage || self.mended.is_some() || self.framing.is_packed {
            return Ok(None);
        }
        let mut suspects = self.suspects(run, edge);
        self.spend(self.found.len() + self.chunks.len())?;
        let saved = self.save(0);
        let sound_chunks = &saved.chunks[..edge.misfit.unwrap_or(saved.chunks.len())];
        let mut first: Option<(usize, MendedHeader, Vec<Chunk>)> = None;
        let mut disputed = BTreeMap::new();
        let mut fewest_misfits = usize::MAX;
        while let Some((index, (at, header))) = suspects.pop_last() {
            let room = header.start..self.parts[at.part].data.end.min(header.start + LONGEST_HEADER);
            let stored = slice(self.bytes(), room);
            let bit_count = if span(&header) <= LONGEST_HEADER { 8 * span(&header) as usize } else { 0 };
            for bit in 0..bit_count {
                let mut mended = MendedHeader { at, bytes: stored.to_vec() };
                mended.bytes[bit / 8] ^= 0x80 >> (bit % 8);
                let misfits = self.misfits_with(index, &mended, sound_chunks)?;
                let Some(misfits) = misfits.filter(|misfits| *misfits <= fewest_misfits) else { continue };
                if misfits < fewest_misfits {
                    fewest_misfits = misfits;
                    first = None;
                    disputed.clear();
                }
                self.spend(self.chunks.len())?;
                let (.., chunks) = first.get_or_insert_with(|| (index, mended, self.chunks.clone()));
                let differing =
                    chunks.iter().enumerate().filter(|(index, chunk)| self.chunks.get(*index) != Some(chunk));
                disputed.extend(differing.map(|(index, chunk)| (index, chunk.size)));
                // The flip may only make up for a wrong bit in an earlier header of the precinct.
                for earlier in self.earlier_layers(at.number) {
                    let index = self.found.partition_point(|packet| packet.at.number < earlier.at.number);
                    suspects.insert(index, (earlier.at, earlier.header.clone()));
                }
            }
        }
        self.mended = None;
        self.restore(saved);
        let Some((index, mended, _)) = first else { return Ok(None) };
        let at = mended.at;
        self.roll_back(index, at.part);
        self.mended = Some(mended);
        self.hits = disputed;
        Ok(Some(at))
    }

    /// From the last packet with a chunk that is shown to be sound, as the bit may lie at the end of its header.
    fn suspects(&self, run: &Run, Edge { misfit, doubtful }: Edge) -> Suspects {
        let last_sound = doubtful.unwrap_or(self.chunks.len()).checked_sub(1);
        let end = misfit.map_or(self.found.len(), |misfit| self.packet_of(misfit) + 1);
        let first =
            last_sound.map_or(0, |chunk| self.packet_of(chunk)).max(run.suspects).max(end.saturating_sub(MOST_PACKETS));
        let mut suspects: Suspects =
            (first..end).map(|index| (index, (self.found[index].at, self.found[index].header.clone()))).collect();
        let at = run.end;
        if misfit.is_none() && at.number == self.next_number() && at.number < self.places.len() {
            let has_sop = self.bytes()[at.offset as usize..].starts_with(SOP_START);
            let end_of_data = self.parts[at.part].data.end;
            let start = end_of_data.min(at.offset + if has_sop { SOP_SIZE } else { 0 });
            suspects.insert(end, (at, start..end_of_data.min(start + LONGEST_HEADER)));
        }
        // No pass shows a wrong number of bit-planes, so this is not risked where the damage costs only one code-block.
        suspects.retain(|_, (at, _)| !run.has_witness || self.precinct(at.number).block_count() > 1);
        suspects
    }

    /// Reads on from the packet with this index, and counts its chunks that do not fit. `None` if those are more than a
    /// sound packet has, or if the tile is not complete then.
    fn misfits_with(
        &mut self,
        packet: usize,
        header: &MendedHeader,
        sound_chunks: &[Chunk],
    ) -> Result<Option<usize>, Unread> {
        const CHUNKS_PER_MISFIT: usize = 32;
        self.roll_back(packet, header.at.part);
        self.mended = Some(header.clone());
        if self.run(header.at, Manner::Wary)?.halt != Halt::Complete || packet == self.found.len() {
            return Ok(None);
        }
        let mut misfits = 0;
        for (count, index) in self.found[packet].chunks.clone().enumerate() {
            if sound_chunks.get(index) != Some(&self.chunks[index]) && self.fit(index, 0)? == Fit::Misfit {
                misfits += 1;
            }
            if misfits > count / CHUNKS_PER_MISFIT {
                return Ok(None);
            }
        }
        let has_sound_end = self.first_with_stray_bits(packet).is_none() && !self.ends_with_misfit()?;
        Ok(has_sound_end.then_some(misfits))
    }
}
