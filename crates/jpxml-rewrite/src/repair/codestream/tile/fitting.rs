//! Judges whether the bytes of a chunk can be what its packet header says that they are.

use std::ops::{Range, RangeInclusive};

use jpxml_codestream::search::occurrences;
use jpxml_codestream::{
    Chunk, FEWEST_ZEROS, SURE_ZEROS, Termination, Unread, find_marker_code, ht_suffix_size, pass_ends, slice, span,
};
use jpxml_walk::Input;

use super::{Found, Tile};
use crate::repair::codestream::parts::Part;

/// How many bytes more than it has a decoder may fetch from nearly any sound code-block, as measured on the corpus.
const SOUND_EXCESS: RangeInclusive<i64> = -4..=5;
/// Chunks that fit are believed once the odds against chance are this power of 2.
pub(super) const ENOUGH_WEIGHT: u32 = 12;
/// However long a damaged chunk is, one in a hundred fits.
const MOST_WEIGHT: u32 = 6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Misfit,
    /// Damaged bytes would fit once in 2 to the power of this weight.
    Fits(u32),
}

/// The passes of the last code-block that was decoded, which its other chunks in that packet need too.
#[derive(Default)]
pub(super) struct Decoded {
    chunks: Vec<Chunk>,
    pass_ends: Vec<u64>,
}

/// The long runs of zeros in the data of a part, and a shorter one that runs on over the marker after it.
pub(super) fn zero_runs(input: &Input<'_>, part: &Part<'_>) -> Vec<Range<u64>> {
    let mut data = part.data.clone();
    let bytes = &input.bytes()[..data.end as usize];
    let mut runs = Vec::new();
    while let Some(start) = occurrences(bytes, data.clone(), &[0; FEWEST_ZEROS as usize], Some(input)).next() {
        data.start = start + input.blocks(start..data.end).flatten().take_while(|byte| **byte == 0).count() as u64;
        runs.push(start..data.start);
    }
    let marker = part
        .old
        .stated_end()
        .filter(|end| (part.is_cut || part.precedes_remains) && (data.start..=data.end).contains(end));
    if let Some(end) = marker.filter(|end| input.bytes()[*end as usize..].starts_with(&[0; 2])) {
        let count = slice(bytes, data.start..end).iter().rev().take_while(|byte| **byte == 0).count() as u64;
        // One zero is often the last byte of a sound packet.
        runs.extend(Some(end - count..data.end).filter(|_| count > 1));
    }
    runs
}

impl Tile<'_> {
    /// Whether the passes of a code-block show where it is damaged.
    pub(super) fn passes_can_tell(&self) -> bool {
        self.source.trusts_passes && !self.is_high_throughput
    }

    /// Whether a chunk has what a check reports: a marker code, a long run of zeros, or an impossible HT suffix.
    pub(super) fn has_sign(&self, index: usize) -> bool {
        let Range { start, end } = self.chunks[index].range();
        let data_end = self.parts[self.found[self.packet_of(index)].at.part].data.end;
        let there = start.min(data_end)..end.min(data_end);
        let has_bad_suffix = || {
            let precinct = self.precinct(self.found[self.packet_of(index)].at.number);
            precinct.termination() == Termination::HighThroughput
                && fit_of_ht(&self.chunks[index], slice(self.bytes(), there.clone()), u32::MAX) == Fit::Misfit
        };
        self.first_sign(there.clone()).is_some() || self.is_high_throughput && has_bad_suffix()
    }

    /// The run of zeros that overlaps a range first.
    pub(super) fn zeros_in(&self, range: &Range<u64>) -> Option<&Range<u64>> {
        self.zeros.get(self.zeros.partition_point(|run| run.end <= range.start)).filter(|run| run.start < range.end)
    }

    /// The offset of the first marker code or long run of zeros in a range.
    pub(super) fn first_sign(&self, range: Range<u64>) -> Option<u64> {
        let zeros = self.zeros_in(&range).map(|run| run.start.max(range.start));
        let code = find_marker_code(slice(self.bytes(), range.clone())).map(|index| range.start + index as u64);
        zeros.into_iter().chain(code).min()
    }

    /// A decoder refuses a code-block that has passes, and misses all the bit-planes of its sub-band.
    pub(super) fn has_possible_planes(&self, index: usize) -> bool {
        let chunk = &self.chunks[index];
        let precinct = self.precinct(self.found[self.packet_of(index)].at.number);
        let quantization = self.parameters.quantization(precinct.component());
        let planes = quantization.and_then(|own| own.bit_planes(precinct.resolution(), chunk.block.band));
        let shift = u32::from(self.parameters.shift(precinct.component()));
        planes.is_none_or(|planes| u32::from(chunk.missing_planes) < planes + shift)
    }

    /// Judges a chunk as if the bytes of its code-block in its packet were `shift` further on.
    pub(super) fn fit(&mut self, index: usize, shift: i64) -> Result<Fit, Unread> {
        let packet = self.found[self.packet_of(index)].clone();
        let chunk = self.chunks[index].clone();
        self.spend(1 + chunk.size as usize / 64)?;
        let data = &self.parts[packet.at.part].data;
        let moved = |chunk: &Chunk| Chunk { offset: chunk.offset.saturating_add_signed(shift), ..chunk.clone() };
        let is_there = |chunk: &Chunk| chunk.offset >= packet.body.start && chunk.range().end <= data.end;
        let range = moved(&chunk).range();
        if !is_there(&moved(&chunk)) || !self.has_possible_planes(index) {
            return Ok(Fit::Misfit);
        }
        let part = self.parts[packet.at.part];
        let takes_marker = |run: &Range<u64>| run.end == data.end && (part.is_cut || part.precedes_remains);
        let is_sure = |run: &Range<u64>| span(run) >= SURE_ZEROS || takes_marker(run) || !self.passes_can_tell();
        let is_zeroed = self.zeros_in(&range).is_some_and(is_sure);
        let bytes = slice(self.bytes(), range);
        if is_zeroed || find_marker_code(bytes).is_some() {
            return Ok(Fit::Misfit);
        }
        let precinct = self.precinct(packet.at.number);
        let shape = precinct.block_shape(chunk.block);
        if precinct.termination() == Termination::HighThroughput {
            return Ok(fit_of_ht(&chunk, bytes, shape.sample_count()));
        }
        if !self.source.trusts_passes {
            return Ok(Fit::Fits(0));
        }
        let earlier = self.earlier_chunks(packet.at.number, index);
        let own = self.of_block(&packet, index);
        // After damage to its earlier passes, nothing can be told of it, and it is lost anyway.
        if earlier.iter().any(|earlier| self.hits.contains_key(earlier)) {
            return Ok(Fit::Fits(0));
        }
        let mut chunks: Vec<Chunk> = earlier.iter().map(|earlier| self.chunks[*earlier].clone()).collect();
        chunks.extend(self.chunks[own.clone()].iter().map(moved).take_while(is_there));
        let Some(so_far) = chunks.get(..=earlier.len() + index - own.start) else { return Ok(Fit::Misfit) };
        let size: u64 = so_far.iter().map(|chunk| u64::from(chunk.size)).sum();
        if self.last_decoded.chunks != chunks {
            let pass_ends = pass_ends(self.bytes(), &shape, &chunks, self.steps)?;
            self.last_decoded = Decoded { chunks, pass_ends };
        }
        let excess = self.last_decoded.pass_ends[chunk.passes.end as usize - 1] as i64 - size as i64;
        // Raw passes take about as many bytes whatever those are.
        let weight = if shape.is_raw(chunk.passes.start) { 0 } else { weight_of(&chunk) };
        // Writers leave out the bytes at the end that a decoder supplies itself, which may be all of them.
        Ok(if SOUND_EXCESS.contains(&excess) || chunk.size == 0 { Fit::Fits(weight) } else { Fit::Misfit })
    }

    /// The indexes of the chunks that a packet has for the code-block of the chunk with this index.
    pub(super) fn of_block(&self, packet: &Found, index: usize) -> Range<usize> {
        let block = self.chunks[index].block;
        let chunks = &self.chunks[packet.chunks.clone()];
        let first = packet.chunks.start;
        first + chunks.partition_point(|chunk| chunk.block < block)
            ..first + chunks.partition_point(|chunk| chunk.block <= block)
    }

    /// The same for the packets of its precinct before this one.
    fn earlier_chunks(&self, number: usize, index: usize) -> Vec<usize> {
        self.earlier_layers(number).flat_map(|packet| self.of_block(packet, index)).collect()
    }
}

/// As measured: noise of 8 bytes fits half the time, and each doubling halves that. In first passes, it quarters it.
pub(super) fn weight_of(chunk: &Chunk) -> u32 {
    let doublings = (chunk.size.saturating_add(2) / 4).max(1).ilog2();
    MOST_WEIGHT.min(if chunk.passes.start == 0 { 2 * doublings } else { doublings })
}

/// Only a cleanup segment has something to go by, which is the length of its suffix.
fn fit_of_ht(chunk: &Chunk, bytes: &[u8], sample_count: u32) -> Fit {
    const SUFFIX_VALUES: u32 = 1 << 12;
    let is_cleanup = (chunk.passes.end - 1).is_multiple_of(3);
    if !is_cleanup || bytes.is_empty() {
        return Fit::Fits(0);
    }
    // The suffix codes four samples at a time, in less than two bytes.
    let longest = chunk.size.min(sample_count / 2 + 16);
    match ht_suffix_size(bytes) {
        Some(size) if size <= longest => Fit::Fits((SUFFIX_VALUES / longest).ilog2()),
        _ => Fit::Misfit,
    }
}
