//! Writes the packet headers of one precinct from its chunks (Part 1, B.10).

use super::data::EMPTY_HEADER;
use crate::geometry::{Block, Precinct};
use crate::packets::FIRST_LENGTH_BITS;
use crate::packets::limits::spend;
use crate::{Chunk, Unread};

/// A header for each layer. The chunks of a layer are in the order of their code-blocks, and each code-block has its
/// passes from the first on. `steps` is reduced by the code-blocks of each layer.
pub fn packet_headers(precinct: &Precinct<'_>, layers: &[Vec<Chunk>], steps: &mut u64) -> Result<Vec<Vec<u8>>, Unread> {
    /// Its nodes take memory too.
    const STEPS_PER_BLOCK: u64 = 64;
    let filled = layers.iter().filter(|chunks| !chunks.is_empty()).count() as u64;
    spend(steps, precinct.block_count() * (STEPS_PER_BLOCK + filled))?;
    let mut bands: Vec<Band> = precinct.block_counts().map(Band::new).collect();
    for (layer, chunks) in (0..).zip(layers) {
        for Chunk { block, missing_planes, .. } in chunks {
            let band = &mut bands[usize::from(block.band)];
            band.first_layers.lower(*block, layer);
            band.missing_planes.lower(*block, (*missing_planes).into());
        }
    }
    Ok((0..).zip(layers).map(|(layer, chunks)| header(&mut bands, layer, chunks)).collect())
}

fn header(bands: &mut [Band], layer: u32, chunks: &[Chunk]) -> Vec<u8> {
    if chunks.is_empty() {
        return EMPTY_HEADER.into();
    }
    let mut bits = Bits::default();
    bits.put(1, 1);
    let mut by_block = chunks.chunk_by(|one, next| one.block == next.block).peekable();
    for (index, band) in (0..).zip(bands) {
        let [columns, rows] = band.first_layers.size;
        for row in 0..rows {
            for column in 0..columns {
                let block = Block { band: index, row, column };
                let own = by_block.next_if(|own| own[0].block == block);
                band.write_block(block, layer, own.unwrap_or_default(), &mut bits);
            }
        }
    }
    bits.finish()
}

struct Band {
    first_layers: TagTree,
    missing_planes: TagTree,
    /// Lblock of each code-block, once it has been included.
    length_bits: Vec<Option<u32>>,
}

impl Band {
    fn new(size: [u16; 2]) -> Self {
        let length_bits = vec![None; usize::from(size[0]) * usize::from(size[1])];
        Self { first_layers: TagTree::new(size), missing_planes: TagTree::new(size), length_bits }
    }

    fn write_block(&mut self, block: Block, layer: u32, chunks: &[Chunk], bits: &mut Bits) {
        let length_bits = &mut self.length_bits[self.first_layers.index(block, 0)];
        match length_bits {
            Some(_) => bits.put((!chunks.is_empty()).into(), 1),
            None => self.first_layers.write(block, layer + 1, bits),
        }
        if chunks.is_empty() {
            return;
        }
        if length_bits.is_none() {
            self.missing_planes.write(block, u32::MAX, bits);
        }
        // Table B.4.
        match chunks.iter().map(|chunk| chunk.passes.len() as u32).sum() {
            1 => bits.put(0, 1),
            2 => bits.put(0b10, 2),
            count @ ..6 => bits.put(0b1100 + count - 3, 4),
            count @ ..37 => bits.put((0b1111 << 5) + count - 6, 9),
            count => bits.put((0x1FF << 7) + count - 37, 16),
        }
        let length_bits = length_bits.get_or_insert(FIRST_LENGTH_BITS);
        let width = |length_bits: u32, chunk: &Chunk| length_bits + chunk.passes.len().ilog2();
        while chunks.iter().any(|chunk| u64::from(chunk.size) >> width(*length_bits, chunk) != 0) {
            *length_bits += 1;
            bits.put(1, 1);
        }
        bits.put(0, 1);
        chunks.iter().for_each(|chunk| bits.put(chunk.size, width(*length_bits, chunk)));
    }
}

/// B.10.2.
struct TagTree {
    /// The columns and rows of its leaves.
    size: [u16; 2],
    /// The nodes by their height, from the leaves up.
    levels: Vec<Vec<Node>>,
}

#[derive(Clone, Copy)]
struct Node {
    value: u32,
    /// What the reader knows: that the value is at least this, and whether it is exactly this.
    at_least: u32,
    is_known: bool,
}

impl TagTree {
    fn new(size: [u16; 2]) -> Self {
        let [columns, rows] = size.map(usize::from);
        let depth = columns.max(rows).next_power_of_two().ilog2();
        let unset = Node { value: u32::MAX, at_least: 0, is_known: false };
        let level = |height: u32| vec![unset; columns.div_ceil(1_usize << height) * rows.div_ceil(1_usize << height)];
        Self { size, levels: (0..=depth).map(level).collect() }
    }

    /// That of the node at this height above a code-block, in its level.
    fn index(&self, block: Block, height: usize) -> usize {
        let columns = usize::from(self.size[0]).div_ceil(1 << height);
        (usize::from(block.row) >> height) * columns + (usize::from(block.column) >> height)
    }

    fn lower(&mut self, block: Block, value: u32) {
        for height in 0..self.levels.len() {
            let index = self.index(block, height);
            let node = &mut self.levels[height][index];
            node.value = node.value.min(value);
        }
    }

    /// Tells the value of a leaf, or else that it is not below `limit`.
    fn write(&mut self, block: Block, limit: u32, bits: &mut Bits) {
        let mut above = 0;
        for height in (0..self.levels.len()).rev() {
            let index = self.index(block, height);
            let node = &mut self.levels[height][index];
            node.at_least = node.at_least.max(above);
            while !node.is_known && node.at_least < limit {
                node.is_known = node.at_least == node.value;
                node.at_least += u32::from(!node.is_known);
                bits.put(node.is_known.into(), 1);
            }
            above = node.at_least;
        }
    }
}

/// A byte that follows FF has only seven bits (B.10.1).
#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    /// The bits that are free in the last byte.
    room: u32,
}

impl Bits {
    fn put(&mut self, value: u32, width: u32) {
        for place in (0..width).rev() {
            if self.room == 0 {
                self.room = if self.bytes.ends_with(&[0xFF]) { 7 } else { 8 };
                self.bytes.push(0);
            }
            self.room -= 1;
            let last = self.bytes.len() - 1;
            self.bytes[last] |= ((u64::from(value) >> place & 1) as u8) << self.room;
        }
    }

    fn finish(mut self) -> Vec<u8> {
        if self.bytes.ends_with(&[0xFF]) {
            self.bytes.push(0);
        }
        self.bytes
    }
}
