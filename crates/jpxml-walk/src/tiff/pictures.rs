//! The strips and tiles that hold JPEG 2000, as in whole-slide images.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::tag::{ICC_PROFILE, PHOTOMETRIC_INTERPRETATION, YCBCR_COEFFICIENTS};
use super::{Entry, Tags};
use crate::Walker;
use crate::pictures::{Colour, Space};

const APERIO_YCBCR: u64 = 33003;
const APERIO_RGB: u64 = 33005;
/// Those two compressions, Matrox's, and the general code.
pub(super) const JPEG_2000: [u64; 4] = [APERIO_YCBCR, 33004, APERIO_RGB, 34712];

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
    /// The segments of a directory share it.
    pub(super) colour: Arc<Colour>,
}

impl CodedSegment {
    /// What its directory says about its colours.
    pub fn colour(&self) -> &Colour {
        &self.colour
    }
}

/// By PhotometricInterpretation (TIFF 6.0, sections 3 to 6, 16, 21 and 23), unless the compression overrules that.
pub(super) fn colour_of(tags: &Tags<'_>, compression: u64) -> Colour {
    let space = match (compression, tags.number(PHOTOMETRIC_INTERPRETATION)) {
        (_, Some(0)) => Space::Other("white at zero"),
        (_, Some(1)) => Space::Grey,
        (APERIO_YCBCR, _) => Space::LumaAndChroma,
        (APERIO_RGB, Some(6)) | (_, Some(2)) => Space::Rgb,
        (_, Some(6)) => Space::LumaAndChroma,
        (_, Some(3)) => Space::Other("a palette in its directory"),
        (_, Some(5)) => Space::Other("inks for components, such as CMYK"),
        (_, Some(8..=10)) => Space::Other("L*a*b* components"),
        (_, Some(_)) => Space::Other("a PhotometricInterpretation that is not grey, RGB or YCbCr"),
        (_, None) => Space::Unstated,
    };
    let profile = tags.entry(ICC_PROFILE).map(Entry::values_range);
    Colour {
        space,
        is_exact: space != Space::Unstated && tags.entry(YCBCR_COEFFICIENTS).is_none(),
        profile,
        ..Colour::default()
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
