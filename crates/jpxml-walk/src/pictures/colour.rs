//! What a container says about the colours of its pictures, and what a codestream leaves of that.

use std::ops::Range;

use jpxml_codestream::{Profile, Size};

use super::CodePoints;
use super::code_points::UNSPECIFIED;
use crate::Element;

/// The colours of a picture, by its container.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Colour {
    /// What its components are.
    pub space: Space,
    /// Whether that is sRGB or sYCC exactly, and does not only look much the same.
    pub is_exact: bool,
    /// Its primaries, transfer characteristic and matrix.
    pub points: CodePoints,
    /// Which of those JP2 has no word for, in words that follow "it has".
    pub beyond_jp2: Option<&'static str>,
    /// Where its ICC profile is in the file.
    pub profile: Option<Range<u64>>,
}

/// What the components of a picture are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Space {
    /// The container does not say.
    #[default]
    Unstated,
    /// The first is grey, with black at zero.
    Grey,
    /// Red, green and blue.
    Rgb,
    /// Luma and two colour differences.
    LumaAndChroma,
    /// One of those two, as writers use the same description for both.
    RgbOrLumaAndChroma,
    /// The X'Y'Z' of digital cinema.
    CinemaXyz,
    /// Something that JP2 cannot say, in words that follow "it has".
    Other(&'static str),
}

impl Space {
    /// The spaces that plain JP2 has numbers for (Part 1, I.5.3.3): sRGB, greyscale and sYCC.
    const ENUMERATED: [(u64, Self); 3] = [(16, Self::Rgb), (17, Self::Grey), (18, Self::LumaAndChroma)];

    /// The one with this number in a `colr` box.
    pub fn of_enumerated(code: u64) -> Option<Self> {
        Self::ENUMERATED.into_iter().find(|(own, _)| *own == code).map(|(_, space)| space)
    }

    /// Its number there, or else that of sRGB.
    pub fn enumerated(self) -> u64 {
        Self::ENUMERATED.into_iter().find(|(_, own)| *own == self).unwrap_or(Self::ENUMERATED[0]).0
    }
}

/// What a codestream shows of its colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColourClues {
    is_grey: bool,
    is_subsampled: bool,
    has_transform: bool,
    /// The profiles of digital cinema are for X'Y'Z'.
    is_cinema: bool,
}

impl ColourClues {
    /// `has_transform` says whether COD announces a transform of the components.
    pub fn of(size: &Size<'_>, has_transform: bool) -> Self {
        let mut steps = size.components().take(3).map(|component| [component.step_across, component.step_down]);
        let first = steps.next();
        Self {
            is_grey: size.component_count < 3,
            is_subsampled: steps.any(|other| Some(other) != first),
            has_transform,
            is_cinema: matches!(Profile::of(size.capabilities), Profile::Cinema2K | Profile::Cinema4K),
        }
    }

    /// The space of the decoded components, which is the stated one unless the codestream contradicts it.
    pub fn space(self, stated: Space, is_exact: bool) -> Space {
        match stated {
            Space::Other(_) => stated,
            _ if self.is_grey => Space::Grey,
            Space::Unstated | Space::Rgb if self.is_cinema && !is_exact => Space::CinemaXyz,
            // A decoder undoes the transform of the components, and so gives RGB.
            Space::Unstated | Space::LumaAndChroma | Space::RgbOrLumaAndChroma if self.has_transform => Space::Rgb,
            Space::Unstated | Space::Rgb | Space::RgbOrLumaAndChroma if self.is_subsampled => Space::LumaAndChroma,
            _ => stated,
        }
    }
}

impl Colour {
    /// `is_rgb` says that the container knows the components to be RGB or XYZ, whatever matrix it names.
    pub(crate) fn of_code_points(points: CodePoints, is_rgb: bool, is_full_range: bool) -> Self {
        const IDENTITY: u64 = 0;
        let [primaries, transfer, matrix] =
            [points.primaries, points.transfer, points.matrix].map(|point| point.map_or(UNSPECIFIED, |own| own.code));
        let matrix = if is_rgb { IDENTITY } else { matrix };
        let space = match (primaries, transfer, matrix) {
            (10, _, IDENTITY | UNSPECIFIED) | (UNSPECIFIED, 17, IDENTITY | UNSPECIFIED) => Space::CinemaXyz,
            (.., IDENTITY) => Space::Rgb,
            (.., UNSPECIFIED) => Space::Unstated,
            _ => Space::LumaAndChroma,
        };
        let beyond_jp2 = match (primaries, transfer, matrix) {
            (_, UNSPECIFIED | 17, _) if space == Space::CinemaXyz => None,
            (_, 8..=10 | 16.., _) => Some("a linear, logarithmic, cinema or HDR transfer function"),
            (8..=21 | 23.., ..) => Some("primaries of a wide gamut"),
            (.., 8..) => Some("a matrix that is far from that of sYCC"),
            _ => None,
        };
        let is_exact = (primaries, transfer) == (1, 13) && matches!(matrix, IDENTITY | 5 | 6) && is_full_range;
        Self { space, is_exact, points, beyond_jp2, profile: None }
    }

    /// From the `colr` boxes among the children of a sample entry, or the properties of an item.
    pub(crate) fn of_boxes<'a>(boxes: impl Iterator<Item = Element<'a>>) -> Self {
        let mut colour = Self::default();
        for colr in boxes.filter(|child| child.is_box(b"colr")) {
            if let Some(stated) = Self::of_code_points_in(&colr) {
                colour = Self { profile: colour.profile, ..stated };
            } else if colr.body().starts_with(b"prof") || colr.body().starts_with(b"rICC") {
                colour.profile = Some(colr.body_range().start + 4..colr.body_range().end);
            }
        }
        colour
    }

    /// From one `colr` box, if it is of the kind that has code points.
    pub fn of_code_points_in(colr: &Element<'_>) -> Option<Self> {
        Some(Self::of_code_points(CodePoints::of_box(colr)?, false, colr.number_at("full_range") == Some(1)))
    }
}
