//! Columns of sample tables, read in place so that no count sizes an allocation.

use crate::integer::big_endian;
use crate::packed::Pack;
use crate::{Element, Input};

/// Evenly spaced numbers in a file. Only entries that are really there are counted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Column {
    /// In bits, as `stz2` has entries of half a byte.
    start: u64,
    stride: u16,
    width: u8,
    count: u64,
}

impl Column {
    /// The numbers of `width` bits that start `skip` bytes into the body of `table` and lie `stride` bits apart.
    pub(super) fn new(table: &Element<'_>, skip: u64, stride: u16, width: u8, count: u64) -> Self {
        let body = table.body_range();
        let start = (body.start + skip) * 8;
        let room = (body.end * 8).checked_sub(start + u64::from(width)).map_or(0, |room| room / u64::from(stride) + 1);
        table.walker.input.prefetch(body);
        Self { start, stride, width, count: count.min(room) }
    }

    /// The number of entries.
    pub fn len(&self) -> u64 {
        self.count
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The position of an entry and its width, both in bits.
    #[inline]
    pub fn place(&self, index: u64) -> (u64, u8) {
        (self.start + index * u64::from(self.stride), self.width)
    }

    /// An entry, which must exist.
    // Finding a late frame takes a few calls for every frame before it.
    #[inline(always)]
    pub fn get(&self, input: &Input<'_>, index: u64) -> u64 {
        let (bit, width) = self.place(index);
        if index.is_multiple_of(4096) {
            input.visit(bit / 8);
        }
        let bytes = &input.bytes()[(bit / 8) as usize..];
        match width {
            32 => big_endian(&bytes[..4]),
            4 => u64::from(bytes[0] >> (4 - bit % 8) & 0xF),
            _ => big_endian(&bytes[..usize::from(width / 8)]),
        }
    }

    /// At most `count` entries, from entry `first` on.
    #[inline]
    fn slice(self, first: u64, count: u64) -> Self {
        let first = first.min(self.count);
        Self { start: self.place(first).0, count: count.min(self.count - first), ..self }
    }
}

/// The sizes of a run of samples.
#[derive(Clone, Copy, Debug)]
pub enum Sizes {
    /// All are this many bytes.
    Same(u64),
    /// Each has its entry.
    Listed(Column),
}

impl Default for Sizes {
    fn default() -> Self {
        Self::Same(0)
    }
}

impl Pack for Sizes {
    type Numbers = [u64; 3];

    fn pack(&self) -> [u64; 3] {
        match *self {
            Self::Same(size) => [0, size, 0],
            Self::Listed(Column { start, stride, width, count }) => {
                [start, count, 1 << 24 | u64::from(stride) << 8 | u64::from(width)]
            }
        }
    }

    fn unpack([start, number, form]: [u64; 3]) -> Self {
        match form {
            0 => Self::Same(number),
            _ => Self::Listed(Column { start, stride: (form >> 8) as u16, width: form as u8, count: number }),
        }
    }
}

impl Sizes {
    /// The sizes of `count` samples, from sample `first` on.
    #[inline]
    pub(super) fn slice(self, first: u64, count: u64) -> Self {
        match self {
            Self::Listed(column) => Self::Listed(column.slice(first, count)),
            same => same,
        }
    }

    /// The size of one sample of the run.
    #[inline]
    pub fn get(&self, input: &Input<'_>, index: u64) -> u64 {
        match self {
            Self::Same(size) => *size,
            Self::Listed(column) => column.get(input, index),
        }
    }

    /// The size of the first `count` samples together.
    #[inline(always)]
    pub fn total(&self, input: &Input<'_>, count: u64) -> u64 {
        match self {
            Self::Same(size) => size.saturating_mul(count),
            // Most chunks of video have one frame.
            Self::Listed(column) if count == 1 => column.get(input, 0),
            Self::Listed(column) => (0..count).map(|index| column.get(input, index)).sum(),
        }
    }
}
