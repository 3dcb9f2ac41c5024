//! The figures that are drawn for a picture.

use std::ops::Range;

use jpxml_codestream::Rectangle;
use jpxml_walk::tracks::Rate;

/// What the page shows of one picture.
#[derive(Clone, Debug, Default)]
pub struct Charts {
    /// The sizes of its frames.
    pub sizes: FrameSizes,
    /// The number of the first of the largest.
    pub largest_frame: u64,
    /// How fast they come, unless that varies.
    pub rate: Option<Rate>,
    /// The bytes of the packets that were examined, by resolution.
    pub by_resolution: Vec<u64>,
    /// The same by layer.
    pub by_layer: Vec<u64>,
    /// The size of its tiles, and how far the first one starts before the picture.
    pub tiling: Option<([u64; 2], [u64; 2])>,
    /// For a still: where each codestream is in the file, and which part of the picture it is.
    pub places: Vec<(Range<u64>, Rectangle)>,
}

/// The least and the greatest size in each run of frames. The runs grow as the frames come, so no peak is lost.
#[derive(Clone, Debug, Default)]
pub struct FrameSizes {
    /// A run has 2 to this power frames.
    exponent: u32,
    /// `None` where the track has no JPEG 2000.
    pub runs: Vec<Option<[u64; 2]>>,
}

impl FrameSizes {
    const MOST_RUNS: u64 = 2048;

    /// The number of frames in each run.
    pub fn frames_per_run(&self) -> u64 {
        1 << self.exponent
    }

    /// `number` counts from 1.
    pub(crate) fn add(&mut self, number: u64, size: u64) {
        while (number - 1) >> self.exponent >= Self::MOST_RUNS {
            self.runs = self.runs.chunks(2).map(|pair| pair.iter().flatten().copied().reduce(merged)).collect();
            self.exponent += 1;
        }
        let index = ((number - 1) >> self.exponent) as usize;
        if self.runs.len() <= index {
            self.runs.resize(index + 1, None);
        }
        self.runs[index] = Some(merged(self.runs[index].unwrap_or([size; 2]), [size; 2]));
    }
}

fn merged([least, greatest]: [u64; 2], other: [u64; 2]) -> [u64; 2] {
    [least.min(other[0]), greatest.max(other[1])]
}
