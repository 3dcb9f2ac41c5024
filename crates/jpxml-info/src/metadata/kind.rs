//! The kinds of metadata, and their names.

use std::fmt;
use std::str::FromStr;

/// What an [`Item`](crate::Item) is. It displays as its name.
///
/// ```
/// use jpxml_info::MetadataKind;
///
/// assert_eq!("IMAGE_CREATION".parse(), Ok(MetadataKind::ImageCreation));
/// assert_eq!(MetadataKind::ImageCreation.name(), "image-creation");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MetadataKind {
    /// An IMAGE_CREATION document (Part 2, N.6.1).
    ImageCreation,
    /// A CONTENT_DESCRIPTION document (N.6.2).
    ContentDescription,
    /// A HISTORY document (N.6.3).
    History,
    /// An IPR document (N.6.4), or whatever else an intellectual property box holds.
    Ipr,
    /// An IMAGE_ID document (N.6.5).
    ImageId,
    /// An XMP packet.
    Xmp,
    /// A GML document.
    Gml,
    /// A TIFF file with GeoTIFF tags.
    GeoTiff,
    /// Exif data, from its TIFF header on.
    Exif,
    /// IPTC records.
    Iptc,
    /// An ICC profile.
    Icc,
    /// A comment.
    Comment,
    /// Any other XML document.
    Xml,
}

impl MetadataKind {
    /// Every kind.
    pub const ALL: &'static [Self] = &[
        Self::ImageCreation,
        Self::ContentDescription,
        Self::History,
        Self::Ipr,
        Self::ImageId,
        Self::Xmp,
        Self::Gml,
        Self::GeoTiff,
        Self::Exif,
        Self::Iptc,
        Self::Icc,
        Self::Comment,
        Self::Xml,
    ];

    /// The kind of a document with this root element, if it is one of those in Annex N of Part 2.
    pub fn of_root(name: &str) -> Option<Self> {
        match name {
            "IMAGE_CREATION" | "CONTENT_DESCRIPTION" | "HISTORY" | "IPR" | "IMAGE_ID" => name.parse().ok(),
            _ => None,
        }
    }

    /// Its stable name, in lower case with hyphens.
    pub fn name(self) -> &'static str {
        match self {
            Self::ImageCreation => "image-creation",
            Self::ContentDescription => "content-description",
            Self::History => "history",
            Self::Ipr => "ipr",
            Self::ImageId => "image-id",
            Self::Xmp => "xmp",
            Self::Gml => "gml",
            Self::GeoTiff => "geotiff",
            Self::Exif => "exif",
            Self::Iptc => "iptc",
            Self::Icc => "icc",
            Self::Comment => "comment",
            Self::Xml => "xml",
        }
    }
}

impl fmt::Display for MetadataKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is not that of a [`MetadataKind`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not one of {names}", names = all_names())]
pub struct UnknownMetadataKind(String);

fn all_names() -> String {
    MetadataKind::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for MetadataKind {
    type Err = UnknownMetadataKind;

    /// Reads a name in any case, with `_` or `-` between its words.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let hyphenated = name.replace('_', "-");
        let kind = Self::ALL.iter().find(|kind| kind.name().eq_ignore_ascii_case(&hyphenated));
        kind.copied().ok_or_else(|| UnknownMetadataKind(name.into()))
    }
}
