//! Which member of the family a file of boxes claims to be.

use crate::{Element, Format, FourCc, Walker};

/// The format of a file of boxes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Part 1.
    Jp2,
    /// Part 15.
    Jph,
    /// Part 2.
    Jpx,
    /// Part 6.
    Jpm,
    /// Part 3.
    Mj2,
    /// Any other ISO base media file.
    IsoBmff,
}

impl Family {
    /// Its name in a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Jp2 => "jp2",
            Self::Jph => "jph",
            Self::Jpx => "jpx",
            Self::Jpm => "jpm",
            Self::Mj2 => "mj2",
            Self::IsoBmff => "iso-bmff",
        }
    }

    /// The brand that stands for it.
    pub fn brand(self) -> FourCc {
        FourCc(match self {
            Self::Jp2 => *b"jp2 ",
            Self::Jph => *b"jph ",
            Self::Jpx => *b"jpx ",
            Self::Jpm => *b"jpm ",
            Self::Mj2 => *b"mjp2",
            Self::IsoBmff => *b"isom",
        })
    }

    /// `None` for a brand outside the JPEG 2000 family.
    pub fn of_brand(brand: FourCc) -> Option<Self> {
        match &brand.0 {
            b"jp2 " => Some(Self::Jp2),
            b"jph " => Some(Self::Jph),
            b"jpx " | b"jpxb" => Some(Self::Jpx),
            b"jpm " => Some(Self::Jpm),
            b"mjp2" | b"mj2s" => Some(Self::Mj2),
            _ => None,
        }
    }

    /// Whether it is bound by JP2's own narrow rules, which the other members widen.
    pub fn is_plain(self) -> bool {
        matches!(self, Self::Jp2 | Self::Jph)
    }

    /// Whether its boxes are those of Part 12.
    pub fn is_movie(self) -> bool {
        matches!(self, Self::Mj2 | Self::IsoBmff)
    }
}

/// What one pass over the top level of a file shows.
#[derive(Default)]
pub struct TopLevel<'a> {
    /// The first `ftyp`.
    pub file_type: Option<Element<'a>>,
    has_signature: bool,
    /// Whether there is a `jp2h` or a `jp2c`.
    pub has_still_image: bool,
    /// Whether there is a `moov` or a `moof`.
    pub has_movie: bool,
    /// Whether there is a box that only JPX has.
    pub has_jpx_boxes: bool,
    has_pages: bool,
}

impl<'a> TopLevel<'a> {
    /// Reads the boxes of a root.
    pub fn of(root: &Element<'a>) -> Self {
        let mut top = Self::default();
        for (code, child) in root.typed_boxes() {
            match &code {
                b"jP  " => top.has_signature = true,
                b"ftyp" => top.file_type = top.file_type.or(Some(child)),
                b"jp2h" | b"jp2c" => top.has_still_image = true,
                b"moov" | b"moof" => top.has_movie = true,
                b"mhdr" => top.has_pages = true,
                b"rreq" | b"asoc" | b"ftbl" | b"jpch" | b"jplh" | b"comp" | b"chck" | b"bfil" => {
                    top.has_jpx_boxes = true;
                }
                _ => {}
            }
        }
        top
    }

    /// The brand in `ftyp`.
    pub fn brand(&self) -> Option<FourCc> {
        Some(self.file_type?.field_at("brand")?.code())
    }

    /// The compatibility list in `ftyp`.
    pub fn compatible_brands(&self) -> impl Iterator<Item = FourCc> {
        self.file_type
            .iter()
            .flat_map(Element::numbers)
            .filter(|field| field.name == "compatibility")
            .map(|field| field.code())
    }

    /// Whether the compatibility list has a brand of this member.
    pub fn lists(&self, family: Family) -> bool {
        self.compatible_brands().any(|brand| Family::of_brand(brand) == Some(family))
    }

    /// The brand decides. Where it is damaged or foreign, the other boxes do.
    pub fn family(&self) -> Family {
        match self.brand().and_then(Family::of_brand) {
            Some(family) => family,
            None if self.has_movie && self.has_signature => Family::Mj2,
            None if self.has_movie || !(self.has_signature || self.has_still_image) => Family::IsoBmff,
            None if self.has_pages => Family::Jpm,
            None => self.compatible_brands().find_map(Family::of_brand).unwrap_or(Family::Jp2),
        }
    }
}

/// What a report calls the format of a file.
pub fn format_name<'a>(walker: &'a Walker<'a>) -> &'static str {
    match walker.format() {
        Format::Codestream => "codestream",
        Format::Tiff => "tiff",
        Format::JpegXr => "jpeg-xr",
        Format::Mxf => "mxf",
        Format::Scanned => "scan",
        Format::Boxes => TopLevel::of(&walker.root()).family().name(),
    }
}
