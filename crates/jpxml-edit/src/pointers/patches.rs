//! Small changes to a file that has been written.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use crate::output::write_at;

/// Patches that lie this close together are written at once.
const WINDOW: u64 = 256 << 10;

/// A big-endian number of at most 64 bits, at any bit of the file.
#[derive(Clone)]
struct Patch {
    bit: u64,
    width: u8,
    value: u64,
}

/// The changes to make.
#[derive(Clone, Default)]
pub struct Patches {
    patches: Vec<Patch>,
    /// The keys of the boxes that must be rewritten first.
    pub(super) rewritten: HashSet<usize>,
}

impl Patches {
    /// Adds a patch, unless the value does not fit.
    pub(super) fn set_bits(&mut self, bit: u64, width: u8, value: u64) -> bool {
        let fits = value.checked_shr(width.into()).unwrap_or(0) == 0;
        if fits {
            self.patches.push(Patch { bit, width, value });
        }
        fits
    }

    /// Whether the edit must be planned again before any patch is of use.
    pub fn needs_rewrites(&self) -> bool {
        !self.rewritten.is_empty()
    }

    /// Each way to leave out one patch, for the test of the proof.
    pub fn each_without_one(&self) -> impl Iterator<Item = Self> {
        (0..self.patches.len()).map(|index| {
            let mut fewer = self.clone();
            fewer.patches.remove(index);
            fewer
        })
    }

    /// Writes them into the file.
    pub fn apply(mut self, mut file: &File) -> io::Result<()> {
        self.patches.sort_by_key(|patch| patch.bit);
        let mut rest = &self.patches[..];
        let mut window = Vec::new();
        while let Some(first) = rest.first() {
            let start = first.bit / 8;
            let (near, later) = rest.split_at(rest.partition_point(|patch| patch.bit / 8 < start + WINDOW));
            let end = near.iter().map(|patch| (patch.bit + u64::from(patch.width)).div_ceil(8)).max().unwrap_or(start);
            window.resize((end - start) as usize, 0);
            file.seek(SeekFrom::Start(start))?;
            file.read_exact(&mut window)?;
            for patch in near {
                for index in 0..patch.width {
                    let bit = (patch.bit - start * 8) as usize + usize::from(index);
                    let value = (patch.value >> (patch.width - 1 - index) & 1) as u8;
                    window[bit / 8] = window[bit / 8] & !(0x80 >> (bit % 8)) | value << (7 - bit % 8);
                }
            }
            write_at(file, start, &window)?;
            rest = later;
        }
        Ok(())
    }
}
