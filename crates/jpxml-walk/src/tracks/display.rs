//! How the pictures of a track are shown.

use super::{Container, Description, Track};
use crate::Element;

/// How the pictures of a track are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DisplayFormat {
    /// The width and the height before any rotation: in a movie in square pixels, and in MXF in samples.
    pub size: [u64; 2],
    /// The width over the height on the screen, before any rotation.
    pub aspect_ratio: f64,
    /// Whether a frame has two fields.
    pub is_interlaced: bool,
    /// Degrees clockwise, from 0 to under 360. `None` if its matrix leaves no picture.
    pub rotation: Option<f64>,
    /// Whether top and bottom are swapped before the rotation.
    pub is_mirrored: bool,
}

/// The cells a, b, c and d of a matrix, which turn and scale a picture (Part 12, 6.2.2).
#[derive(Clone, Copy)]
pub struct Matrix([f64; 4]);

impl Matrix {
    const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0]);

    /// That of `mvhd` or `tkhd`.
    pub fn of(header: &Element<'_>) -> Option<Self> {
        let [a, b, _, c, d] = header.numbers().named(["cell"; 5])?;
        Some(Self([a, b, c, d].map(|cell| f64::from(cell.value as i32) / 65_536.0)))
    }

    /// The factor by which it scales an area; negative if it mirrors.
    pub fn determinant(self) -> f64 {
        let [a, b, c, d] = self.0;
        a * d - b * c
    }

    fn then(self, Self([e, f, g, h]): Self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h])
    }
}

impl Track<'_> {
    /// For a track of pictures, by its first description of JPEG 2000, or else its first.
    pub fn display(&self) -> Option<DisplayFormat> {
        let description = self.main_description()?;
        match self.container {
            Container::Movie(trak) => {
                let mvhd = self.walker.movie().header(self.walker);
                let tkhd = trak.element(self.walker)?.find("tkhd");
                of_movie(description, tkhd, mvhd)
            }
            Container::Mxf(_) => {
                let size @ [width, height] = description.size.filter(|size| !size.contains(&0))?;
                Some(DisplayFormat {
                    size,
                    aspect_ratio: description.aspect_ratio.unwrap_or(width as f64 / height as f64),
                    is_interlaced: description.is_interlaced,
                    rotation: Some(0.0),
                    is_mirrored: false,
                })
            }
        }
    }
}

fn of_movie(description: &Description, tkhd: Option<Element<'_>>, mvhd: Option<Element<'_>>) -> Option<DisplayFormat> {
    let matrix_of = |header: Option<Element<'_>>| header.and_then(|own| Matrix::of(&own)).unwrap_or(Matrix::IDENTITY);
    let matrix = matrix_of(tkhd).then(matrix_of(mvhd));
    let [a, b, c, d] = matrix.0;
    let has_area = matrix.determinant() != 0.0;
    let in_header = tkhd.and_then(|tkhd| tkhd.numbers().named(["width", "height"]));
    let in_header = in_header.map(|sides| sides.map(|side| side.value as f64 / 65_536.0));
    let clean = description.clean_aperture.or(description.size.map(|size| size.map(|side| side as f64)));
    let [width, height] = match (description.pixel_aspect, clean, in_header.filter(|size| !size.contains(&0.0))) {
        // Players go by `pasp`, as writers differ on whether `tkhd` has the stretched size.
        (Some(stretch), Some([width, height]), _) => [width * stretch, height],
        (None, Some(size), _) if description.clean_aperture.is_some() => size,
        (.., Some([width, height])) if has_area => [width * a.hypot(b), height * c.hypot(d)],
        (_, clean, in_header) => in_header.or(clean)?,
    };
    let degrees = (b.atan2(a).to_degrees() * 1000.0).round() / 1000.0;
    (width > 0.0 && height > 0.0).then(|| DisplayFormat {
        size: [width.round() as u64, height.round() as u64],
        aspect_ratio: width / height,
        is_interlaced: description.is_interlaced,
        rotation: has_area.then(|| (degrees + 360.0) % 360.0),
        is_mirrored: matrix.determinant() < 0.0,
    })
}
