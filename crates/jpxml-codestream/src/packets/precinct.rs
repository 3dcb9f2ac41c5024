//! Reads the headers of one precinct by themselves, for a caller that finds its packets in any way it can.

use std::ops::Range;

use super::blocks::{Forest, HeaderContext, Tree, read_header};
use super::limits::{Budget, SPARE_MEMORY};
use super::{Fault, Stop};
use crate::Termination;
use crate::geometry::{Block, Precinct};

/// The bytes that one packet has of one codeword segment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    /// Its code-block.
    pub block: Block,
    /// The highest bit-planes, which the code-block does without.
    pub missing_planes: u16,
    /// Counted from the code-block's first pass.
    pub passes: Range<u32>,
    /// Where its bytes start.
    pub offset: u64,
    /// Their number.
    pub size: u32,
}

impl Chunk {
    /// Its bytes.
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + u64::from(self.size)
    }
}

/// What the headers of a precinct have said so far. After an error it is of no more use.
#[derive(Debug)]
pub struct PrecinctReader {
    forest: Forest,
    trees: [Tree; 3],
    termination: Termination,
}

impl PrecinctReader {
    /// One that has read no header.
    pub fn new(precinct: &Precinct<'_>) -> Self {
        let mut forest = Forest::default();
        forest.counts_passes = true;
        let mut trees = [Tree::default(); 3];
        for (tree, counts) in trees.iter_mut().zip(precinct.block_counts()) {
            *tree = forest.plant(counts);
        }
        Self { forest, trees, termination: precinct.termination() }
    }

    /// Reads the header of a layer from the start of `bytes`, and gives its size. It must have read the earlier ones,
    /// but for those that are [empty](is_empty_header). `steps` is reduced by the work.
    pub fn read(&mut self, layer: u16, bytes: &[u8], steps: &mut u64) -> Result<usize, Stop> {
        self.forest.start_packet();
        let room = SPARE_MEMORY + bytes.len() as u64;
        let context = HeaderContext { trees: &self.trees, layer: layer.into(), termination: self.termination, room };
        if is_empty_header(*bytes.first().ok_or(Fault::HeaderCut)?) {
            return Ok(1);
        }
        Budget::lent(steps, |budget| {
            let size = read_header::<true>(bytes, &context, &mut self.forest, budget);
            budget.spend(self.forest.segments.len() as u64)?;
            size
        })
    }

    /// Adds the chunks of the last packet, whose body starts at `offset`, and gives the end of that.
    pub fn add_chunks(&self, mut offset: u64, chunks: &mut Vec<Chunk>) -> u64 {
        let body_start = offset;
        let by_block = self.forest.segments.chunk_by(|one, next| one.block == next.block);
        for (segments, added) in by_block.zip(&self.forest.contributions) {
            // Counted from the last, as the first segment of an HT code-block may also hold placeholder passes.
            let starts = added.passes.clone().rev().filter(|pass| self.termination.starts_segment(*pass));
            let later_starts: Vec<u32> = starts.take(segments.len() - 1).collect();
            let ends = later_starts.into_iter().rev().chain([added.passes.end]);
            let mut first_pass = added.passes.start;
            for (segment, end) in segments.iter().zip(ends) {
                let size = (body_start + segment.end - offset) as u32;
                let missing_planes = added.missing_planes as u16;
                chunks.push(Chunk { block: segment.block, missing_planes, passes: first_pass..end, offset, size });
                first_pass = end;
                offset += u64::from(size);
            }
        }
        offset
    }
}

/// Whether a header that starts with this byte says nothing about any code-block, and so has no other byte.
#[inline]
pub fn is_empty_header(first: u8) -> bool {
    first < 0x80
}
