//! Judges whether the bytes of a chunk can be what its packet header says that they are.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::{Range, RangeInclusive};

use jpxml_codestream::search::occurrences;
use jpxml_codestream::{
    Chunk, FEWEST_ZEROS, SURE_ZEROS, Termination, Unread, find_marker_code, is_empty_header, pass_ends, slice, span,
};
use jpxml_walk::Input;

use super::super::parts::Part;
use super::Tile;

/// How many bytes more than it has a decoder may fetch from a sound code-block, as measured on the corpus.
const SOUND_EXCESS: RangeInclusive<i64> = -4..=5;
/// Chunks that fit are believed once the odds against chance are this power of 2.
pub(super) const ENOUGH_WEIGHT: u32 = 12;
/// However long a damaged chunk is, one in a hundred fits.
const MOST_WEIGHT: u32 = 6;
/// The chunks of a tile that are tried to learn whether sound ones fit.
const MOST_SAMPLES: usize = 256;
/// The most that the last two bytes of an HT cleanup segment can say (Part 15, 7.1.1).
const LONGEST_SUFFIX: u32 = 4079;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Misfit,
    /// Damaged bytes would fit once in 2 to the power of this weight.
    Fits(u32),
}

/// What some chunks show, taken from the first on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    Misfit,
    Fits,
    TooLittle,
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

    /// Whether some code-blocks in a row fit too well for chance, which shows that sound ones do.
    pub(in super::super) fn has_fitting_passes(&mut self) -> Result<bool, Unread> {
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
    pub(in super::super) fn has_unexplained_misfit(&mut self) -> Result<bool, Unread> {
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
    pub(in super::super) fn fingerprint(&self) -> u64 {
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
    pub(in super::super) fn first_with_stray_bits(&self, first: usize) -> Option<usize> {
        let is_stray = |header: &[u8]| matches!(header, [byte] if *byte != 0 && is_empty_header(*byte));
        (first..self.found.len()).find(|index| is_stray(self.header_of(&self.found[*index])))
    }

    /// Whether one of its last chunks does not fit.
    pub(in super::super) fn ends_with_misfit(&mut self) -> Result<bool, Unread> {
        Ok(self.evidence_of((0..self.chunks.len()).rev())? == Evidence::Misfit)
    }

    /// Whether a chunk has a marker code or a long run of zeros.
    pub(super) fn has_sign(&self, index: usize) -> bool {
        let Range { start, end } = self.chunks[index].range();
        let data_end = self.parts[self.found[self.packet_of(index)].at.part].data.end;
        self.first_sign(start.min(data_end)..end.min(data_end)).is_some()
    }

    /// Counts the chunks at the edges of the tile that do not fit. A small error in the size of the image changes no other.
    pub(in super::super) fn count_misfits_at_edges(&mut self) -> Result<u64, Unread> {
        let Some(tile) = self.source.size.grid.tile(self.parts[0].tile) else { return Ok(0) };
        let mut misfits = 0;
        for index in 0..self.chunks.len() {
            let area = self.precinct(self.found[self.packet_of(index)].at.number).block_area(self.chunks[index].block);
            let is_at_edge =
                area.iter().zip(&tile).any(|(block, tile)| block.start == tile.start || block.end == tile.end);
            if is_at_edge && self.fit(index, 0)? == Fit::Misfit {
                misfits += 1;
            }
        }
        Ok(misfits)
    }

    pub(super) fn evidence_of(&mut self, chunks: impl Iterator<Item = usize>) -> Result<Evidence, Unread> {
        let mut weight = 0;
        for index in chunks {
            let Fit::Fits(own) = self.fit(index, 0)? else { return Ok(Evidence::Misfit) };
            weight += own;
            if weight >= ENOUGH_WEIGHT {
                return Ok(Evidence::Fits);
            }
        }
        Ok(Evidence::TooLittle)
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

    /// A decoder refuses a code-block that misses more bit-planes than its sub-band has.
    pub(super) fn has_possible_planes(&self, index: usize) -> bool {
        let chunk = &self.chunks[index];
        let precinct = self.precinct(self.found[self.packet_of(index)].at.number);
        let quantization = self.parameters.quantization(precinct.component());
        let planes = quantization.and_then(|own| own.bit_planes(precinct.resolution(), chunk.block.band));
        let shift = u32::from(self.parameters.shift(precinct.component()));
        planes.is_none_or(|planes| u32::from(chunk.missing_planes) <= planes + shift)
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
        let is_zeroed = self.zeros_in(&range).is_some_and(|run| span(run) >= SURE_ZEROS || !self.passes_can_tell());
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
        // Writers leave out the bytes at the end that a decoder supplies itself, which may be all of them.
        Ok(if SOUND_EXCESS.contains(&excess) || chunk.size == 0 { Fit::Fits(weight_of(&chunk)) } else { Fit::Misfit })
    }

    /// The indexes of the chunks that a packet has for the code-block of the chunk with this index.
    fn of_block(&self, packet: &super::Found, index: usize) -> Range<usize> {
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
fn weight_of(chunk: &Chunk) -> u32 {
    let doublings = (chunk.size.saturating_add(2) / 4).max(1).ilog2();
    MOST_WEIGHT.min(if chunk.passes.start == 0 { 2 * doublings } else { doublings })
}

/// An HT cleanup segment ends with the length of its suffix, which must lie within it (Part 15, 7.1.1).
fn fit_of_ht(chunk: &Chunk, bytes: &[u8], sample_count: u32) -> Fit {
    let is_cleanup = (chunk.passes.end - 1).is_multiple_of(3);
    match bytes {
        _ if !is_cleanup => Fit::Fits(0),
        [] => Fit::Fits(0),
        [_] => Fit::Misfit,
        [.., low, high] => {
            // The suffix codes four samples at a time, in less than two bytes.
            let longest = chunk.size.min(LONGEST_SUFFIX).min(sample_count / 2 + 16);
            let suffix = u32::from(*high) << 4 | u32::from(low & 0x0F);
            if (2..=longest).contains(&suffix) { Fit::Fits((4096 / longest).ilog2()) } else { Fit::Misfit }
        }
    }
}
