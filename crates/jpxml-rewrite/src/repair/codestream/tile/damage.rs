//! Finds the edges of damage among the chunks, and marks those that it has hit.

use std::ops::Range;

use jpxml_codestream::marker::EOC;
use jpxml_codestream::search::nearly_starts_with;
use jpxml_codestream::{Unread, stray_marker};

use super::fitting::{ENOUGH_WEIGHT, Fit};
use super::reading::Run;
use super::{Found, Position, Tile};
use crate::repair::codestream::parts::Part;

/// Noise has a marker code in this many bytes as often as not.
const BYTES_PER_CODE: u64 = 400;

/// What a walk away from damage has found.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    /// The farthest chunk that does not fit.
    pub(super) misfit: Option<usize>,
    /// The farthest one that is not shown to be sound, as too little beyond the damage fits before it.
    pub(super) doubtful: Option<usize>,
}

fn earliest(one: Option<usize>, other: Option<usize>) -> Option<usize> {
    one.into_iter().chain(other).min()
}

impl Tile<'_> {
    /// Goes through chunks, away from damage, until enough of them in a row fit.
    ///
    /// If it is noise, bytes without a marker code count as well, and `clean_bytes` has those before the first chunk.
    pub(super) fn walk(
        &mut self,
        chunks: impl Iterator<Item = usize>,
        shift: i64,
        mut clean_bytes: Option<u64>,
    ) -> Result<Edge, Unread> {
        let mut edge = Edge::default();
        let mut weight = 0;
        for index in chunks {
            if self.hits.contains_key(&index) {
                break;
            }
            match self.fit(index, shift)? {
                Fit::Misfit => {
                    edge.misfit = Some(index);
                    weight = 0;
                    clean_bytes = clean_bytes.and(Some(0));
                }
                Fit::Fits(own) => weight += own,
            }
            if weight + (clean_bytes.unwrap_or(0) / BYTES_PER_CODE) as u32 >= ENOUGH_WEIGHT {
                break;
            }
            edge.doubtful = Some(index);
            if edge.misfit != Some(index) {
                clean_bytes = clean_bytes.map(|count| count + u64::from(self.chunks[index].size));
            }
        }
        Ok(edge)
    }

    /// The last chunk of a walk that must go. A decoder refuses a damaged HT code-block, where it would decode another
    /// to noise, so with HT that is the last one in doubt.
    fn last_to_drop(&self, edge: Edge) -> Option<usize> {
        if self.is_high_throughput { edge.doubtful } else { edge.misfit }
    }

    fn drop_chunks(&mut self, chunks: Range<usize>) {
        self.hits.extend(chunks.map(|index| (index, 0)));
    }

    /// Marks the chunk in which damage begins. Its bytes count as good up to the first sign of that, or up to `limit`.
    fn mark_first_hit(&mut self, index: usize, limit: u64) {
        let range = self.chunks[index].range();
        let there = range.start.min(limit)..range.end.min(limit);
        let good = self.first_sign(there.clone()).unwrap_or(there.end) - there.start;
        self.hits.insert(index, if self.has_possible_planes(index) { good as u32 } else { 0 });
    }

    /// Marks the chunks of the last packet that pass the end of the codestream.
    pub(super) fn mark_cut(&mut self) {
        let Some(last) = self.found.last().cloned() else { return };
        let end = self.parts[last.at.part].data.end;
        for index in last.chunks {
            if self.chunks[index].range().end > end {
                self.mark_first_hit(index, end);
            }
        }
    }

    /// After a run has broken down: forgets what it has misread, and gives the start of the next.
    pub(super) fn recover(&mut self, start: Position, mut run: Run) -> Result<Option<Position>, Unread> {
        if !self.has_recovered {
            let input = self.source.input;
            let has_noise = |part: &&Part<'_>| {
                stray_marker(input.bytes(), part.data.clone(), |offset| input.visit(offset)).is_some()
            };
            let has_all_bytes = self.parts.iter().all(|part| part.surplus() == 0 && !part.has_lost_header);
            self.has_unexplained_fault = has_all_bytes && self.zeros.is_empty() && !self.parts.iter().any(has_noise);
            self.has_recovered = true;
        }
        let mut edge = self.walk_back(&run)?;
        let first_doubtful = edge.doubtful.map_or(0, |chunk| self.packet_of(chunk.saturating_sub(1)));
        if let Some(index) = self.first_with_stray_bits(first_doubtful.max(run.suspects + 1)) {
            run.end = self.found[index].at;
            self.roll_back(index, run.end.part);
            edge = self.walk_back(&run)?;
        }
        if let Some(again) = self.flip_header_bit(&run, edge)? {
            return Ok(Some(again));
        }
        let suspect_chunks = self.first_chunk(run.suspects)..self.chunks.len();
        let is_blind = !self.passes_can_tell() && !self.is_high_throughput;
        if is_blind && run.has_witness {
            edge.misfit = suspect_chunks.clone().next();
        }
        self.has_unlocated_damage |= is_blind && !run.has_witness && edge.misfit.is_none();

        // Nothing bears out the empty packets after the last chunk.
        let last_chunk = edge.misfit.or(suspect_chunks.last());
        let last_index = last_chunk.map_or(run.suspects, |chunk| self.packet_of(chunk));
        let Some(last) = self.found.get(last_index).map(|last| last.at) else {
            return self.resume_after(if run.end.offset > start.offset { run.end } else { start });
        };
        self.roll_back(last_index + 1, last.part);
        let mut next = self.located_after(last);
        if next.is_none() {
            next = self.after_shortened_body(run.suspects)?;
        }
        if self.found.len() <= last_index {
            edge = self.walk_back(&run)?;
        }
        if next.is_none() {
            next = self.resume_in_part(last.part + 1)?;
        }
        self.mark_last_packet(edge, next)?;
        Ok(next)
    }

    /// From the last chunk that a run has read to the first that it may have misread.
    fn walk_back(&mut self, run: &Run) -> Result<Edge, Unread> {
        self.walk((self.first_chunk(run.suspects)..self.chunks.len()).rev(), 0, None)
    }

    /// Keeps of the last packet the chunks before the damage, and those after it if its end is known.
    fn mark_last_packet(&mut self, edge: Edge, next: Option<Position>) -> Result<(), Unread> {
        let index = self.found.len() - 1;
        let packet = self.found[index].clone();
        let part = self.parts[packet.at.part];
        // Its bytes end here at the latest. If no other packet comes between, it is known how far its end has moved.
        let limit = next.filter(|next| next.part == packet.at.part).map_or(part.data.end, |next| next.offset);
        let is_last_of_tile = packet.at.number + 1 == self.places.len();
        let ends_there = next.map_or(is_last_of_tile && !part.is_cut, |next| next.number == packet.at.number + 1);
        let shift = if ends_there { Some(limit as i64 - packet.body.end as i64) } else { None };

        let first_beyond = packet.chunks.clone().find(|chunk| self.chunks[*chunk].range().end > limit);
        let mut first_hit = earliest(edge.misfit, first_beyond);
        let is_sound = first_hit.is_none() && is_last_of_tile || self.is_header_borne_out(&packet, first_hit, shift);
        self.found[index].is_header_sound &= is_sound;
        let has_unlocated_gap = !self.passes_can_tell() && edge.misfit.is_none() && shift.is_some_and(i64::is_negative);
        if has_unlocated_gap || self.is_high_throughput && !is_sound {
            first_hit = earliest(first_hit, packet.chunks.clone().next());
        }
        let Some(first_dropped) = earliest(self.last_to_drop(edge), first_hit) else { return Ok(()) };

        let mut first_kept = packet.chunks.end;
        if let (true, Some(shift), Some(first_hit)) = (is_sound, shift, first_hit)
            && (self.passes_can_tell() || self.is_high_throughput)
        {
            let after = self.walk(first_hit + 1..packet.chunks.end, shift, None)?;
            first_kept = self.last_to_drop(after).unwrap_or(first_hit) + 1;
        }
        let kept_after = &mut self.chunks[first_kept..packet.chunks.end];
        kept_after.iter_mut().for_each(|chunk| chunk.offset = chunk.offset.saturating_add_signed(shift.unwrap_or(0)));
        let end_of_damage = kept_after.first().map_or(limit, |chunk| chunk.offset);
        self.drop_chunks(first_dropped..first_kept);
        // A length that passes the next packet shows that the header is wrong about this very chunk.
        if self.passes_can_tell() && (is_sound || first_beyond != Some(first_dropped)) {
            self.mark_first_hit(first_dropped, end_of_damage);
        }
        Ok(())
    }

    /// Whether it is the body of a packet that is hit, and not its header. `shift` is how far its end has moved.
    fn is_header_borne_out(&self, packet: &Found, first_hit: Option<usize>, shift: Option<i64>) -> bool {
        let part = self.parts[packet.at.part];
        if let Some(length) = self.listed_length(packet.at) {
            return packet.at.offset + length == packet.body.end;
        }
        if let Some(shift) = shift {
            return shift == 0 || shift == part.surplus();
        }
        let first_sign = self.first_sign(packet.body.start - 1..packet.body.end.min(part.data.end));
        self.framing.has_eph
            || self.framing.is_packed
            || !packet.chunks.is_empty() && first_hit != Some(packet.chunks.start)
            || first_sign.map_or(part.surplus() != 0, |sign| sign >= packet.body.start)
    }

    /// Whether noise stands where SOT or EOC should follow the last packet of a part. Zeros would show their own edge.
    fn precedes_noise(&self, last: &Found, part: usize) -> bool {
        let own = self.parts[part];
        let next = self.bytes().get(last.body.end as usize..).unwrap_or_default();
        let is_marker = next.starts_with(&[0xFF]) || nearly_starts_with(next, &EOC.to_be_bytes());
        let has_lost_eoc =
            own.is_cut && last.at.number + 1 == self.places.len() && last.body.end < own.data.end && !is_marker;
        last.at.part == part && (own.precedes_remains || has_lost_eoc) && !next.starts_with(&[0; 2])
    }

    /// Whether a chunk does not fit, or a later one of its code-block in that packet. Zeros in raw passes show only there.
    fn misfits_from(&mut self, index: usize) -> Result<bool, Unread> {
        for chunk in index..self.of_block(&self.found[self.packet_of(index)], index).end {
            if self.fit(chunk, 0)? == Fit::Misfit {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Marks the damage that no header has shown: around marker codes and zeros, and before a marker that is gone.
    pub(super) fn mark_hidden_damage(&mut self) -> Result<(), Unread> {
        for index in 0..self.chunks.len() {
            let range = self.chunks[index].range();
            self.source.input.visit(range.start);
            if let Some(good @ 1..) = self.hits.get(&index).copied() {
                self.mark_first_hit(index, range.start + u64::from(good));
            }
            if self.hits.contains_key(&index) || !self.has_sign(index) || !self.misfits_from(index)? {
                continue;
            }
            // Zeros show their own edges.
            let is_noise = self.zeros_in(&range).is_none();
            let mut hit = index..index + 1;
            if is_noise {
                let before = self.walk(
                    (0..index).rev(),
                    0,
                    Some(self.first_sign(range.clone()).unwrap_or(range.end) - range.start),
                )?;
                // A decoder of HT refuses damage to the suffix of a chunk, so the first half of the next one counts.
                let half = self.chunks.get(index + 1).map_or(0, |next| u64::from(next.size / 2));
                let after = self.walk(index + 1..self.chunks.len(), 0, Some(half))?;
                hit = self.last_to_drop(before).unwrap_or(index)..self.last_to_drop(after).unwrap_or(index) + 1;
            }
            self.drop_chunks(hit.clone());
            self.mark_first_hit(hit.start, u64::MAX);
        }
        for part in 0..self.parts.len() {
            let packets = self.found.partition_point(|packet| packet.at.part <= part);
            if !self.found[..packets].last().is_some_and(|last| self.precedes_noise(last, part)) {
                continue;
            }
            let end = self.first_chunk(packets);
            let edge = self.walk((0..end).rev(), 0, Some(0))?;
            if let Some(first) = self.last_to_drop(edge) {
                self.drop_chunks(first..end);
                self.mark_first_hit(first, u64::MAX);
            }
        }
        Ok(())
    }
}
