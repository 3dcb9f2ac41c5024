//! What a container says about the colours of its pictures, in the terms that JP2 has.

use std::ops::Range;

use crate::Element;
use crate::views::code_points;

/// The colours of a picture, by its container.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Colour {
    /// What its components are.
    pub space: Space,
    /// Whether that is sRGB or sYCC exactly, and does not only look much the same.
    pub is_exact: bool,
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

impl Colour {
    pub(crate) fn new(space: Space, is_exact: bool) -> Self {
        Self { space, is_exact, profile: None }
    }

    /// From the primaries, the transfer characteristics and the matrix of ITU-T H.273, where 2 is "unspecified".
    pub(crate) fn of_code_points([primaries, transfer, matrix]: [u64; 3], is_full_range: bool) -> Self {
        let space = match (primaries, transfer, matrix) {
            (10, 2 | 17, 0 | 2) | (2, 17, 0 | 2) => Space::CinemaXyz,
            (_, 8..=10 | 16.., _) => Space::Other("a linear, logarithmic, cinema or HDR transfer function"),
            (8..=21 | 23.., _, _) => Space::Other("primaries of a wide gamut"),
            (_, _, 0) => Space::Rgb,
            (_, _, 2 | 3) => Space::Unstated,
            (_, _, 1 | 4..=7) => Space::LumaAndChroma,
            _ => Space::Other("a matrix that is far from that of sYCC"),
        };
        Self::new(space, (primaries, transfer) == (1, 13) && matches!(matrix, 0 | 5 | 6) && is_full_range)
    }

    /// From the `colr` boxes among the children of a sample entry, or the properties of an item.
    pub(crate) fn of_boxes<'a>(boxes: impl Iterator<Item = Element<'a>>) -> Self {
        let mut colour = Self::default();
        for colr in boxes.filter(|child| child.is_box(b"colr")) {
            if let Some(points) = code_points(&colr) {
                let stated = Self::of_code_points(points, colr.number_at("full_range") == Some(1));
                colour = Self { profile: colour.profile, ..stated };
            } else if colr.body().starts_with(b"prof") || colr.body().starts_with(b"rICC") {
                colour.profile = Some(colr.body_range().start + 4..colr.body_range().end);
            }
        }
        colour
    }
}
