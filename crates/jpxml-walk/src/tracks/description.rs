//! What a sample entry of a movie, or a descriptor of MXF, says about its frames.

use std::ops::Range;

use crate::element::Detached;
use crate::layout::Context;
use crate::media::Packing;
use crate::pictures::Colour;
use crate::{Element, Walker};

/// A sample entry or a descriptor.
#[derive(Clone, Default)]
pub struct Description {
    pub(crate) element: Detached,
    /// The type of a sample entry, or what the label or the name of a descriptor stands for.
    pub codec: String,
    /// Whether its frames are JPEG 2000.
    pub is_jpeg2000: bool,
    /// Whether its frames are in another file.
    pub is_external: bool,
    /// Where that file is, if a URL says so.
    pub location: Option<String>,
    /// The width and the height of a picture: in MXF, of the part that is shown.
    pub size: Option<[u64; 2]>,
    /// The same for the part that is shown, by a movie's `clap`.
    pub clean_aperture: Option<[f64; 2]>,
    /// The width of a pixel over its height, as a movie states it.
    pub(crate) pixel_aspect: Option<f64>,
    /// The same for the picture, as MXF states it.
    pub(crate) aspect_ratio: Option<f64>,
    /// Whether a picture has two fields.
    pub is_interlaced: bool,
    /// The bits of one sample of sound, or of one component.
    pub bits: Option<u64>,
    /// The colours of its pictures.
    pub colour: Colour,
    /// The body of its `jp2h` or `j2kH`.
    pub header: Option<Range<u64>>,
    /// The body of its `jp2x`, which goes before the codestream data of each frame.
    pub prefix: Option<Range<u64>>,
    /// What it says of sound.
    pub sound: Sound,
    pub(crate) packing: Option<Packing>,
    /// What the markers of the prefix mean for those of a frame.
    pub(crate) context: Context,
}

/// The format of sound.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sound {
    /// The number of its channels.
    pub channels: Option<u64>,
    /// Samples a second.
    pub sample_rate: Option<f64>,
}

impl Description {
    /// Its box, or its set.
    pub fn element<'a>(&self, walker: &'a Walker<'a>) -> Element<'a> {
        self.element.attach(walker)
    }

    /// Its offset, which tells it from the others of its file.
    pub fn offset(&self) -> u64 {
        self.element.offset
    }

    /// Whether its frames are JPEG 2000, are in this file, and each start with their own main header.
    pub fn has_whole_codestreams(&self) -> bool {
        self.is_jpeg2000 && !self.is_external && self.prefix.is_none()
    }

    /// The size that each sample is a multiple of: that of a timecode, or of one instant of uncompressed sound.
    pub fn sample_unit(&self) -> Option<u64> {
        match self.codec.as_str() {
            "tmcd" => Some(4),
            "tc64" => Some(8),
            _ => self.packing?.instant_size(),
        }
    }
}
