//! Small changes to a file that has been written.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use jpxml_walk::packed::{Pack, PackedVec};

use crate::output::write_at;

/// Patches that lie this close together are written at once.
const WINDOW: u64 = 256 << 10;
/// So many patches are sorted before they are packed, as those of different tables come in turn.
const BATCH: usize = 4096;

/// A big-endian number of at most 64 bits, at any bit of the file.
#[derive(Clone)]
struct Patch {
    bit: u64,
    width: u8,
    value: u64,
}

impl Pack for Patch {
    type Numbers = [u64; 4];

    fn pack(&self) -> [u64; 4] {
        [self.bit / 8, self.bit % 8, self.width.into(), self.value]
    }

    fn unpack([byte, bit, width, value]: [u64; 4]) -> Self {
        Self { bit: byte * 8 + bit, width: width as u8, value }
    }
}

/// The changes to make.
#[derive(Clone, Default)]
pub struct Patches {
    earlier: PackedVec<Patch>,
    batch: Vec<Patch>,
    /// The keys of the boxes that must be rewritten first.
    pub(super) rewritten: HashSet<usize>,
}

impl Patches {
    /// Adds a patch, unless the value does not fit.
    pub(super) fn set_bits(&mut self, bit: u64, width: u8, value: u64) -> bool {
        let fits = value.checked_shr(width.into()).unwrap_or(0) == 0;
        if fits {
            self.batch.push(Patch { bit, width, value });
        }
        if self.batch.len() == BATCH {
            self.pack_batch();
        }
        fits
    }

    fn pack_batch(&mut self) {
        self.batch.sort_by_key(|patch| patch.bit);
        self.earlier.extend(self.batch.drain(..));
    }

    /// Whether the edit must be planned again before any patch is of use.
    pub fn needs_rewrites(&self) -> bool {
        !self.rewritten.is_empty()
    }

    /// Each way to leave out one of a few patches, for the test of the proof.
    pub fn each_without_one(&self) -> impl Iterator<Item = Self> {
        (0..self.batch.len()).map(|index| {
            let mut fewer = self.clone();
            fewer.batch.remove(index);
            fewer
        })
    }

    /// Writes them into the file.
    pub fn apply(mut self, mut file: &File) -> io::Result<()> {
        self.pack_batch();
        self.earlier.sort_by_key(|patch| patch.bit);
        let mut rest = self.earlier.into_items().peekable();
        let mut near = Vec::new();
        let mut window = Vec::new();
        while let Some(start) = rest.peek().map(|first| first.bit / 8) {
            near.extend(std::iter::from_fn(|| rest.next_if(|patch| patch.bit / 8 < start + WINDOW)));
            let end = near.iter().map(|patch| (patch.bit + u64::from(patch.width)).div_ceil(8)).max().unwrap_or(start);
            window.resize((end - start) as usize, 0);
            file.seek(SeekFrom::Start(start))?;
            file.read_exact(&mut window)?;
            for patch in near.drain(..) {
                let (first, skipped) = ((patch.bit / 8 - start) as usize, (patch.bit % 8) as u8);
                let bytes = &mut window[first..][..usize::from((skipped + patch.width).div_ceil(8))];
                let placed = |value: u64| (u128::from(value) << 64 << (64 - patch.width) >> skipped).to_be_bytes();
                let mask = ((1_u128 << patch.width) - 1) as u64;
                for ((byte, mask), value) in bytes.iter_mut().zip(placed(mask)).zip(placed(patch.value)) {
                    *byte = *byte & !mask | value;
                }
            }
            write_at(file, start, &window)?;
        }
        Ok(())
    }
}
