//! The entries of a directory by their tags, and the strips or tiles that they call for (TIFF 6.0, sections 3 and 15).

use std::collections::BTreeMap;

use super::tag::*;
use super::{Dialect, Directory, Entry};

/// The first entry of each tag in a directory.
pub struct Tags<'a> {
    /// The file.
    pub bytes: &'a [u8],
    /// How its numbers are stored.
    pub dialect: Dialect,
    entries: BTreeMap<u16, Entry>,
}

/// How an image is divided into strips or tiles. No number is 0.
#[derive(Debug, PartialEq)]
pub struct SegmentGrid {
    /// The width and the length of the image.
    pub image: [u64; 2],
    /// Those of one strip or tile.
    pub segment: [u64; 2],
    /// The strips or tiles of each plane.
    pub per_plane: u64,
    /// More than 1 if the components are stored apart.
    pub planes: u64,
}

impl<'a> Tags<'a> {
    /// Reads a directory of a file.
    pub fn of(bytes: &'a [u8], dialect: Dialect, directory: &Directory) -> Self {
        let mut entries = BTreeMap::new();
        for entry in dialect.entries(bytes, directory) {
            entries.entry(entry.tag).or_insert(entry);
        }
        Self { bytes, dialect, entries }
    }

    /// The entry with this tag.
    pub fn entry(&self, tag: u16) -> Option<&Entry> {
        self.entries.get(&tag)
    }

    /// The offset and the number of each value of a tag.
    pub fn values(&self, tag: u16) -> impl Iterator<Item = (u64, u64)> {
        self.entry(tag).into_iter().flat_map(|entry| entry.numbers(self.dialect, self.bytes, entry.values_at()))
    }

    /// The first value of a tag.
    pub fn number(&self, tag: u16) -> Option<u64> {
        Some(self.values(tag).next()?.1)
    }

    /// The same, or `default` if there is no such tag. `None` if it is 0 or cannot be read.
    pub fn positive_or(&self, tag: u16, default: u64) -> Option<u64> {
        if self.entry(tag).is_some() { self.number(tag) } else { Some(default) }.filter(|number| *number > 0)
    }

    /// `tile` or `strip`.
    pub fn segment_name(&self) -> &'static str {
        if self.is_tiled() { "tile" } else { "strip" }
    }

    /// Whether the image has tiles, and not strips.
    pub fn is_tiled(&self) -> bool {
        self.entry(TILE_WIDTH).is_some()
    }

    /// `None` if a size is missing or 0.
    pub fn grid(&self) -> Option<SegmentGrid> {
        const SEPARATE_PLANES: u64 = 2;
        let size = |tag| self.positive_or(tag, 0);
        let image = [size(IMAGE_WIDTH)?, size(IMAGE_LENGTH)?];
        let length = if self.is_tiled() { size(TILE_LENGTH)? } else { self.positive_or(ROWS_PER_STRIP, image[1])? };
        let width = self.positive_or(TILE_WIDTH, image[0])?;
        let per_plane = image[0].div_ceil(width).saturating_mul(image[1].div_ceil(length));
        let is_planar = self.number(PLANAR_CONFIGURATION) == Some(SEPARATE_PLANES);
        let planes = if is_planar { self.positive_or(SAMPLES_PER_PIXEL, 1)? } else { 1 };
        Some(SegmentGrid { image, segment: [width, length], per_plane, planes })
    }
}
