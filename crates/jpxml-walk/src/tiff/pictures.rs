//! The strips and tiles that hold JPEG 2000, as in whole-slide images.

use std::fmt;
use std::ops::Range;

use crate::Walker;

/// Aperio's YCbCr.
const YCBCR: u64 = 33003;
/// That, Matrox's, Aperio's RGB, and the general code.
pub(super) const JPEG_2000: [u64; 4] = [YCBCR, 33004, 33005, 34712];

/// A strip or a tile that holds a codestream or a JP2 file. It displays as its place, counted from 1.
#[derive(Clone, Debug)]
pub struct CodedSegment {
    /// As the directory states it, which may pass the end of the file.
    pub range: Range<u64>,
    /// The value that holds its byte count.
    pub count_field: Range<u64>,
    /// The place of its directory in the file, as in `ifd[n]`.
    pub directory: u64,
    /// Its place among the strips or tiles of that, from 1.
    pub number: u32,
    pub(super) is_tile: bool,
    pub(super) compression: u16,
}

impl CodedSegment {
    /// Whether its components are Y, Cb and Cr, which only the directory says.
    pub fn is_ycbcr(&self) -> bool {
        u64::from(self.compression) == YCBCR
    }
}

impl fmt::Display for CodedSegment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} of directory {}", if self.is_tile { "tile" } else { "strip" }, self.number, self.directory)
    }
}

/// Those of a TIFF file, directory by directory. The empty ones of a sparse image are left out.
pub fn coded_segments<'a>(walker: &'a Walker<'a>) -> &'a [CodedSegment] {
    &walker.survey().coded_segments
}
