//! What a packet header says about the code-blocks of its precinct (Part 1, B.10; Part 15, B.3).
//!
//! The two tag trees of a sub-band have the same shape, and are kept as one. A node gets its children only when the
//! header includes it, and what lies under the other nodes is stepped over. So the number of code-blocks costs nothing.

use std::ops::Range;

use super::bits::Bits;
use super::limits::Budget;
use super::{Fault, Stop, Unread};
use crate::Termination;
use crate::geometry::Block;

/// A sub-band of a precinct has at most 2^15 code-blocks on a side.
const MOST_DEPTH: usize = 15;
/// Those of the deepest sub-band, and the highest shift for a region of interest.
const MOST_BIT_PLANES: u32 = 38 + 255;
/// Lblock, before it grows.
pub(crate) const FIRST_LENGTH_BITS: u32 = 3;

/// The tag trees of one sub-band in one precinct.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tree {
    columns: u16,
    rows: u16,
    root: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// While it is excluded: the first layer that may include a code-block under it.
    first_layer: u16,
    state: State,
    /// How far Lblock has grown, in a leaf.
    added_bits: u8,
    /// The index of the first of its four children or, in a leaf, the number of passes so far.
    link: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    #[default]
    Excluded,
    Included,
    /// Its number of missing bit-planes has been read too.
    Measured,
    /// An HT code-block whose placeholder passes are over.
    Coded,
}

/// The bytes that one packet has of one codeword segment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CodewordSegment {
    /// Where they end in the body. They start where the segment before ends.
    pub(crate) end: u64,
    pub(crate) block: Block,
}

/// What one packet adds to one code-block.
#[derive(Clone, Debug)]
pub struct Contribution {
    /// The code-block.
    pub block: Block,
    /// The highest bit-planes, which it does without.
    pub missing_planes: u32,
    /// Counted from the code-block's first pass.
    pub passes: Range<u32>,
    /// The number of lengths that the header gives for them.
    pub segment_count: u32,
}

/// The tag trees of a tile, and the segments of its last packet.
#[derive(Debug, Default)]
pub(super) struct Forest {
    nodes: Vec<Node>,
    pub(super) segments: Vec<CodewordSegment>,
    /// The indexes of those that are the first cleanup segment of an HT code-block.
    pub(super) cleanups: Vec<u32>,
    /// Only if so are the next two kept: the missing bit-planes of each node, and what the last packet adds.
    pub(super) counts_passes: bool,
    missing_planes: Vec<u16>,
    pub(super) contributions: Vec<Contribution>,
}

impl Forest {
    pub(super) fn plant(&mut self, [columns, rows]: [u16; 2]) -> Tree {
        self.nodes.push(Node::default());
        Tree { columns, rows, root: self.nodes.len() as u32 - 1 }
    }

    /// Forgets this tree and all that has grown since it was planted.
    pub(super) fn fell(&mut self, tree: Tree) {
        self.nodes.truncate(tree.root as usize);
    }

    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.start_packet();
    }

    /// Forgets what the last packet had.
    #[inline]
    pub(super) fn start_packet(&mut self) {
        self.segments.clear();
        self.cleanups.clear();
        self.contributions.clear();
    }

    #[inline]
    pub(super) fn memory(&self) -> u64 {
        (size_of_val(&self.nodes[..]) + size_of_val(&self.segments[..])) as u64
    }
}

/// What it takes to read the header of one packet.
pub(super) struct HeaderContext<'a> {
    pub(super) trees: &'a [Tree; 3],
    pub(super) layer: u32,
    pub(super) termination: Termination,
    /// The memory that the forest may take.
    pub(super) room: u64,
}

/// Reads the header of a packet that is not empty, and gives its size. Its segments are added to the forest.
#[inline(never)]
pub(super) fn read_header<const COUNTS_PASSES: bool>(
    bytes: &[u8],
    context: &HeaderContext<'_>,
    forest: &mut Forest,
    budget: &mut Budget,
) -> Result<usize, Stop> {
    let mut reader = HeaderReader::<COUNTS_PASSES> { bits: Bits::new(bytes), forest, context, body_size: 0 };
    reader.bits.take(1);
    let mut outcome = Ok(());
    for (band, tree) in (0..).zip(context.trees) {
        outcome = match (tree.columns, tree.rows) {
            (0, _) | (_, 0) => Ok(()),
            (1, 1) => reader.read_block(&[tree.root], Block { band, column: 0, row: 0 }).map_err(Stop::from),
            _ => reader.read_band(band, *tree, budget),
        };
        if outcome.is_err() {
            break;
        }
    }
    // What is wrong with the bytes explains what is wrong with their meaning.
    let size = reader.bits.finish()?;
    outcome?;
    if forest.memory() > context.room { Err(Unread::Limit.into()) } else { Ok(size) }
}

struct HeaderReader<'a, const COUNTS_PASSES: bool> {
    bits: Bits<'a>,
    forest: &'a mut Forest,
    context: &'a HeaderContext<'a>,
    body_size: u64,
}

impl<const COUNTS_PASSES: bool> HeaderReader<'_, COUNTS_PASSES> {
    #[inline(always)]
    fn read_band(&mut self, band: u8, tree: Tree, budget: &mut Budget) -> Result<(), Stop> {
        let columns = u32::from(tree.columns);
        let rows = u32::from(tree.rows);
        let depth = (u32::BITS - (columns.max(rows) - 1).leading_zeros()) as usize;
        // The nodes above the current code-block, by their height.
        let mut path = [tree.root; MOST_DEPTH + 1];
        let mut row = 0;
        while row < rows {
            let mut column = 0;
            let mut height = depth;
            let mut lowest = depth;
            let mut steps = 0;
            loop {
                while height > 0
                    && let Some(children) = self.children(path[height])
                {
                    height -= 1;
                    path[height] = children + (row >> height & 1) * 2 + (column >> height & 1);
                    steps += 1;
                }
                if height == 0 {
                    self.read_block(&path[..=depth], Block { band, column: column as u16, row: row as u16 })?;
                }
                lowest = lowest.min(height);
                column = ((column >> height) + 1) << height;
                if column >= columns {
                    break;
                }
                // The lowest node that is above the last code-block too.
                height = column.trailing_zeros() as usize + 1;
            }
            row = ((row >> lowest) + 1) << lowest;
            budget.spend(steps)?;
            if self.forest.memory() > self.context.room {
                return Err(Unread::Limit.into());
            }
        }
        Ok(())
    }

    /// Reads on in the inclusion tree, and says whether this layer or an earlier one includes an excluded node.
    #[inline(always)]
    fn includes(&mut self, index: u32) -> bool {
        let node = &mut self.forest.nodes[index as usize];
        let open_layers = self.context.layer + 1 - u32::from(node.first_layer);
        let zeros = self.bits.zeros(open_layers);
        node.first_layer += zeros as u16;
        let is_included = zeros < open_layers;
        if is_included {
            node.state = State::Included;
        }
        is_included
    }

    /// The index of the first child of a node, if it is included.
    #[inline(always)]
    fn children(&mut self, index: u32) -> Option<u32> {
        if self.forest.nodes[index as usize].state == State::Excluded {
            if !self.includes(index) {
                return None;
            }
            let nodes = &mut self.forest.nodes;
            nodes[index as usize].link = nodes.len() as u32;
            nodes.extend([Node { first_layer: nodes[index as usize].first_layer, ..Node::default() }; 4]);
        }
        Some(self.forest.nodes[index as usize].link)
    }

    /// `path` leads from its leaf to the root.
    #[inline(always)]
    fn read_block(&mut self, path: &[u32], block: Block) -> Result<(), Fault> {
        let index = path[0] as usize;
        let layer = self.context.layer as u16;
        let node = &mut self.forest.nodes[index];
        // One bit nearly always tells, whether or not the block has come before. The same branch for both is faster.
        let has_one_bit = (node.state != State::Excluded) | (node.first_layer == layer);
        if has_one_bit {
            if self.bits.take(1) == 0 {
                node.first_layer = layer + 1;
                return Ok(());
            }
        } else if !self.includes(path[0]) {
            return Ok(());
        }
        if self.forest.nodes[index].state < State::Measured {
            self.skip_missing_planes(path)?;
        }
        self.bits.fill();
        let mut leaf = self.forest.nodes[index];
        let new_passes = self.pass_count();
        let added_bits = self.bits.peek().leading_ones();
        leaf.added_bits += added_bits as u8;
        let length_bits = FIRST_LENGTH_BITS + u32::from(leaf.added_bits);
        if length_bits > 32 {
            return Err(Fault::LengthBits);
        }
        self.bits.skip(added_bits + 1);
        let end = leaf.link + new_passes;
        let passes = leaf.link..end;
        let earlier_segments = self.forest.segments.len();
        match self.context.termination {
            Termination::AtEnd => _ = self.read_segment(length_bits, new_passes, block)?,
            Termination::EachPass => {
                for _ in 0..new_passes {
                    self.read_segment(length_bits, 1, block)?;
                }
            }
            termination @ (Termination::Bypass | Termination::HighThroughput) => {
                if termination == Termination::HighThroughput && leaf.state != State::Coded {
                    self.read_first_ht_segment(&mut leaf, length_bits, new_passes, block)?;
                }
                while leaf.link < end {
                    let passes = termination.passes_in_segment(leaf.link).min(end - leaf.link);
                    self.read_segment(length_bits, passes, block)?;
                    leaf.link += passes;
                }
            }
        }
        if COUNTS_PASSES {
            let missing_planes = self.forest.missing_planes[index].into();
            let segment_count = (self.forest.segments.len() - earlier_segments) as u32;
            self.forest.contributions.push(Contribution { block, missing_planes, passes, segment_count });
        }
        self.forest.nodes[index] = Node { link: end, ..leaf };
        Ok(())
    }

    #[inline(always)]
    fn skip_missing_planes(&mut self, path: &[u32]) -> Result<(), Fault> {
        if COUNTS_PASSES {
            self.forest.missing_planes.resize(self.forest.nodes.len(), 0);
        }
        let mut above = 0;
        for index in path.iter().rev().map(|index| *index as usize) {
            let node = &mut self.forest.nodes[index];
            if node.state < State::Measured {
                node.state = State::Measured;
                let more = self.bits.zeros(MOST_BIT_PLANES);
                if more == MOST_BIT_PLANES {
                    return Err(Fault::BitPlanes);
                }
                if COUNTS_PASSES {
                    self.forest.missing_planes[index] = above + more as u16;
                }
            }
            if COUNTS_PASSES {
                above = self.forest.missing_planes[index];
            }
        }
        Ok(())
    }

    /// Table B.4.
    #[inline(always)]
    fn pass_count(&mut self) -> u32 {
        /// The count and the size of the code, by its first four bits.
        #[rustfmt::skip]
        const SHORT_CODES: [(u8, u8); 15] = [
            (1, 1), (1, 1), (1, 1), (1, 1), (1, 1), (1, 1), (1, 1), (1, 1),
            (2, 2), (2, 2), (2, 2), (2, 2), (3, 4), (4, 4), (5, 4),
        ];
        let next = self.bits.peek();
        let (count, size) = match SHORT_CODES.get(next as usize >> 28) {
            Some(&(count, size)) => (count.into(), size.into()),
            None if next >> 23 != 0x1FF => (6 + (next >> 23 & 0x1F), 9),
            None => (37 + (next >> 16 & 0x7F), 16),
        };
        self.bits.skip(size);
        count
    }

    /// Reads the length of some passes, and gives it.
    #[inline(always)]
    fn read_segment(&mut self, length_bits: u32, passes: u32, block: Block) -> Result<u32, Fault> {
        let width = length_bits + passes.ilog2();
        if width > 32 {
            return Err(Fault::LengthBits);
        }
        let size = self.bits.take(width);
        self.body_size += u64::from(size);
        self.forest.segments.push(CodewordSegment { end: self.body_size, block });
        Ok(size)
    }

    /// The first segment with bytes holds the placeholder passes and one cleanup pass. Until it comes, each packet
    /// gives all its passes one length of zero.
    #[inline(always)]
    fn read_first_ht_segment(
        &mut self,
        leaf: &mut Node,
        length_bits: u32,
        new_passes: u32,
        block: Block,
    ) -> Result<(), Fault> {
        let after_last_cleanup = (leaf.link + new_passes - 1) % 3;
        let up_to_cleanup = new_passes.saturating_sub(after_last_cleanup);
        let rest_of_zero = if up_to_cleanup == 0 {
            self.read_segment(length_bits, new_passes, block)?
        } else if self.read_segment(length_bits, up_to_cleanup, block)? > 0 {
            self.forest.cleanups.push(self.forest.segments.len() as u32 - 1);
            leaf.state = State::Coded;
            leaf.link += up_to_cleanup;
            return Ok(());
        } else if new_passes.ilog2() > up_to_cleanup.ilog2() {
            self.bits.take(1)
        } else {
            0
        };
        leaf.link += new_passes;
        if rest_of_zero == 0 { Ok(()) } else { Err(Fault::Placeholder) }
    }
}
