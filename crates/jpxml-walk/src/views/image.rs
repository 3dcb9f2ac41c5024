//! The boxes that describe an image (Part 1, I.5.3).

use super::{Number, Numbers};

/// The fields of `ihdr`.
#[derive(Clone, Copy)]
#[expect(missing_docs)]
pub struct ImageHeader {
    pub height: Number,
    pub width: Number,
    pub components: Number,
    pub depth: Number,
    pub compression: Number,
    pub colour_unknown: Number,
    pub rights: Number,
}

impl ImageHeader {
    /// The `depth` that leaves the depths to `bpcc`.
    pub const VARYING_DEPTH: u64 = 255;
    /// The `compression` of a JPEG 2000 codestream.
    pub const JPEG_2000: u64 = 7;

    /// From the [numbers](crate::Element::numbers) of the box. `None` if it is too short.
    pub fn of(mut numbers: Numbers<'_>) -> Option<Self> {
        let names = ["height", "width", "num_components", "depth", "compression", "colour_unknown", "ipr"];
        let [height, width, components, depth, compression, colour_unknown, rights] = numbers.named(names)?;
        Some(Self { height, width, components, depth, compression, colour_unknown, rights })
    }

    /// Its `compression`, unless that is JPEG 2000.
    pub fn other_coder(&self) -> Option<u64> {
        Some(self.compression.value).filter(|coder| *coder != Self::JPEG_2000)
    }
}
