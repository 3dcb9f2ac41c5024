//! A short hash of a few blocks of a file, which tells it from another file of the same shape.
//!
//! Stored documents carry it, so its value may never change. `docs/format.md` defines it.

use std::fmt;
use std::num::ParseIntError;
use std::ops::Range;
use std::str::FromStr;

use xxhash_rust::xxh3::Xxh3Default;

pub(super) const BLOCK: u64 = 4096;
/// The most blocks that are a stride apart. The file's last block comes on top.
const MOST_STRIDES: u64 = 9;

/// Tells a file from another of the same shape. It is no proof that a file is unchanged.
///
/// It displays as the 16 hex digits of the root's `fingerprint`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub(super) fn of<'a>(length: u64, blocks: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut hash = Xxh3Default::new();
        hash.update(&length.to_be_bytes());
        blocks.for_each(|block| hash.update(block));
        Self(hash.digest())
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl FromStr for Fingerprint {
    type Err = ParseIntError;

    fn from_str(digits: &str) -> Result<Self, ParseIntError> {
        u64::from_str_radix(digits, 16).map(Self)
    }
}

/// A power of two, so that a stream which grows only has to drop every other block.
fn stride(length: u64) -> u64 {
    length.div_ceil(MOST_STRIDES).next_power_of_two().max(BLOCK)
}

/// The blocks that are hashed in a file of this length.
pub(super) fn blocks(length: u64) -> impl Iterator<Item = Range<u64>> {
    let stride = stride(length);
    let starts = (0..length.div_ceil(stride)).map(move |index| index * stride).chain([length.saturating_sub(BLOCK)]);
    starts.map(move |start| start..length.min(start + BLOCK))
}

/// Collects the blocks from a stream, whose length is not known until it ends.
#[derive(Default)]
pub(super) struct Sampler {
    length: u64,
    /// Each block with its offset.
    blocks: Vec<(u64, Vec<u8>)>,
    last_block: Vec<u8>,
}

impl Sampler {
    /// Takes in the next bytes of the stream.
    pub(super) fn read(&mut self, bytes: &[u8]) {
        let start = self.length;
        self.length += bytes.len() as u64;
        let stride = stride(self.length);
        self.blocks.retain(|(offset, _)| offset.is_multiple_of(stride));
        for index in start.div_ceil(stride)..self.length.div_ceil(stride) {
            self.blocks.push((index * stride, Vec::new()));
        }
        for (offset, block) in &mut self.blocks {
            let missing = *offset + block.len() as u64..self.length.min(*offset + BLOCK);
            if !missing.is_empty() {
                block.extend(&bytes[(missing.start - start) as usize..(missing.end - start) as usize]);
            }
        }
        self.last_block.extend(&bytes[bytes.len().saturating_sub(BLOCK as usize)..]);
        self.last_block.drain(..self.last_block.len().saturating_sub(BLOCK as usize));
    }

    /// How many of the next bytes it can do without, provided that a whole block follows them.
    #[cfg(target_os = "linux")]
    pub(super) fn unwanted(&self) -> u64 {
        let stride = stride(self.length);
        let into_stride = self.length % stride;
        if into_stride < BLOCK { 0 } else { stride - into_stride }
    }

    /// Passes bytes that are [`Sampler::unwanted`].
    #[cfg(target_os = "linux")]
    pub(super) fn skip(&mut self, count: u64) {
        self.length += count;
    }

    pub(super) fn finish(&self) -> Fingerprint {
        let blocks = self.blocks.iter().map(|(_, block)| block).chain([&self.last_block]);
        Fingerprint::of(self.length, blocks.map(Vec::as_slice))
    }
}
