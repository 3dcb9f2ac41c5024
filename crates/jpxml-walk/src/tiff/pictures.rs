//! The strips and tiles that hold JPEG 2000, as in whole-slide images.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::tag::{ICC_PROFILE, PHOTOMETRIC_INTERPRETATION, YCBCR_COEFFICIENTS};
use super::{Entry, SegmentGrid, Tags};
use crate::Walker;
use crate::lookahead::{Lookahead, Opened};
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
    /// The value that holds its offset.
    pub offset_field: Range<u64>,
    /// The value that holds its byte count.
    pub count_field: Range<u64>,
    /// The place of its directory in the file, as in `ifd[n]`.
    pub directory: u64,
    /// Its place among the strips or tiles of that, from 1.
    pub number: u32,
    /// Whether it is a tile, and not a strip.
    pub is_tile: bool,
    /// The segments of a directory share it.
    pub(super) image: Arc<CodedImage>,
}

/// What a directory says about all of its strips or tiles.
#[derive(Debug, PartialEq)]
pub(super) struct CodedImage {
    colour: Arc<Colour>,
    /// `None` if it does not give the size of each.
    grid: Option<SegmentGrid>,
}

impl CodedImage {
    /// It shares what it can with the `previous` one, as a file may have very many pages.
    pub(super) fn of(tags: &Tags<'_>, compression: u64, previous: Option<&Arc<Self>>) -> Arc<Self> {
        let colour = shared(colour_of(tags, compression), previous.map(|image| &image.colour));
        // Planes of chroma may be subsampled.
        let grid = tags.grid().filter(|grid| grid.planes == 1 || colour.space != Space::LumaAndChroma);
        shared(Self { colour, grid }, previous)
    }
}

fn shared<T: PartialEq>(value: T, other: Option<&Arc<T>>) -> Arc<T> {
    other.filter(|other| ***other == value).map_or_else(|| Arc::new(value), Arc::clone)
}

impl CodedSegment {
    /// What its directory says about its colours.
    pub fn colour(&self) -> &Colour {
        &self.image.colour
    }

    /// The width and the height that its directory gives it.
    ///
    /// Writers pad or crop the segments at the edges of an image. Either size is right, if it is the one `found`.
    pub fn extent(&self, found: Option<[u32; 2]>) -> Option<[u32; 2]> {
        let SegmentGrid { image, segment, per_plane, .. } = self.image.grid.as_ref()?;
        let index = u64::from(self.number - 1) % per_plane;
        let columns = image[0].div_ceil(segment[0]);
        let place = [index % columns, index / columns];
        let side = |axis: usize| {
            let padded = segment[axis];
            let cropped = padded.min(image[axis] - place[axis] * padded);
            let usual = if self.is_tile { padded } else { cropped };
            let found = found.map(|found| u64::from(found[axis]));
            u32::try_from(found.filter(|side| [padded, cropped].contains(side)).unwrap_or(usual)).ok()
        };
        Some([side(0)?, side(1)?])
    }
}

/// By PhotometricInterpretation (TIFF 6.0, sections 3 to 6, 16, 21 and 23), unless the compression overrules that.
fn colour_of(tags: &Tags<'_>, compression: u64) -> Colour {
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

/// For a reader that opens each of these in turn.
pub fn with_lookahead<'a>(
    walker: &'a Walker<'a>,
    segments: &'a [CodedSegment],
) -> impl Iterator<Item = &'a CodedSegment> {
    Lookahead::new(walker, segments.iter(), Opened::All, |segment| Some(segment.range.clone()))
}

/// Those of a TIFF file, directory by directory. The empty ones of a sparse image are left out.
pub fn coded_segments<'a>(walker: &'a Walker<'a>) -> &'a [CodedSegment] {
    &walker.survey().coded_segments
}
