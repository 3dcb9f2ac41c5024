//! The strips or tiles of an image against its size (TIFF 6.0, sections 3, 15 and 21).

use std::collections::BTreeMap;

use jpxml_walk::tiff::{COMPRESSION, Dialect, Directory, Entry, STRIP_OFFSETS, TILE_OFFSETS};

use super::{IMAGE_LENGTH, IMAGE_WIDTH};
use crate::budget::Budget;
use crate::log::Log;
use crate::rules::tiff::*;

const BITS_PER_SAMPLE: u16 = 0x0102;
const PHOTOMETRIC: u16 = 0x0106;
const SAMPLES_PER_PIXEL: u16 = 0x0115;
const ROWS_PER_STRIP: u16 = 0x0116;
const PLANAR_CONFIGURATION: u16 = 0x011C;
const TILE_WIDTH: u16 = 0x0142;
const TILE_LENGTH: u16 = 0x0143;
const YCBCR_SUBSAMPLING: u16 = 0x0212;

const UNCOMPRESSED: u64 = 1;
const OLD_JPEG: u64 = 6;
const YCBCR: u64 = 6;
const SEPARATE_PLANES: u64 = 2;

/// The entries of one directory.
pub(super) struct Image<'a> {
    bytes: &'a [u8],
    dialect: Dialect,
    entries: BTreeMap<u16, Entry>,
}

/// How an image is divided into strips or tiles.
struct Grid {
    is_tiled: bool,
    image_length: u64,
    /// The size of one, in pixels.
    width: u64,
    length: u64,
    per_plane: u64,
    planes: u64,
}

/// The smallest group of pixels that is stored whole.
struct Unit {
    width: u64,
    length: u64,
    bits: u64,
}

impl<'a> Image<'a> {
    pub(super) fn read(bytes: &'a [u8], dialect: Dialect, directory: &Directory) -> Self {
        let mut entries = BTreeMap::new();
        for entry in dialect.entries(bytes, directory) {
            entries.entry(entry.tag).or_insert(entry);
        }
        Self { bytes, dialect, entries }
    }

    pub(super) fn entry(&self, tag: u16) -> Option<&Entry> {
        self.entries.get(&tag)
    }

    /// The offset and the number of each value.
    fn values(&self, entry: &Entry) -> impl Iterator<Item = (u64, u64)> + use<'a> {
        entry.numbers(self.dialect, self.bytes, entry.values_at())
    }

    fn numbers(&self, tag: u16) -> impl Iterator<Item = u64> {
        self.entry(tag).into_iter().flat_map(|entry| self.values(entry)).map(|(_, number)| number)
    }

    /// The first value of a tag, or `default` if there is no such tag. `None` if it is 0 or cannot be read.
    fn number_or(&self, tag: u16, default: u64) -> Option<u64> {
        if self.entry(tag).is_some() { self.number(tag) } else { Some(default) }
    }

    fn number(&self, tag: u16) -> Option<u64> {
        self.numbers(tag).next().filter(|number| *number > 0)
    }

    /// Checks the data that these entries point to, if it is that of the image.
    pub(super) fn check_data(&self, offsets: &Entry, counts: Option<&Entry>, budget: &mut Budget, log: &mut Log) {
        let compression = self.number_or(COMPRESSION, UNCOMPRESSED);
        // The first JPEG scheme has tags of its own for the data, and readers ignore its strips.
        if !matches!(offsets.tag, STRIP_OFFSETS | TILE_OFFSETS) || compression == Some(OLD_JPEG) {
            return;
        }
        if counts.is_none() {
            report!(log, BYTE_COUNTS_MISSING, offsets.offset, "the offsets have no byte counts; expected one for each");
        }
        for tag in [IMAGE_WIDTH, IMAGE_LENGTH, ROWS_PER_STRIP, TILE_WIDTH, TILE_LENGTH] {
            let is_used = tag != ROWS_PER_STRIP || offsets.tag == STRIP_OFFSETS;
            if let Some((offset, 0)) = self.entry(tag).and_then(|entry| self.values(entry).next()).filter(|_| is_used) {
                report!(log, EMPTY_IMAGE_SIZE, offset, "tag 0x{tag:04X} is 0; expected at least 1");
            }
        }
        let Some(grid) = self.grid() else { return };
        let kind = if grid.is_tiled { "tile" } else { "strip" };
        let found = offsets.count;
        let needed = grid.per_plane.saturating_mul(grid.planes);
        if found < needed {
            report!(
                log,
                IMAGE_DATA_SHORT,
                offsets.offset,
                "the number of {kind}s is {found}; the image needs {needed}"
            );
        }
        let Some(counts) = counts.filter(|_| compression == Some(UNCOMPRESSED)) else { return };
        let Some(units) = self.units(grid.planes) else { return };
        if !budget.spend(counts.size().min(self.bytes.len() as u64)) {
            return log.note("Many images share their byte counts. Those of the later ones were not checked.");
        }
        for (index, ((_, offset), (count_at, size))) in (0..needed).zip(self.values(offsets).zip(self.values(counts))) {
            // A sparse file leaves out empty strips and tiles in this way.
            let is_left_out = offset == 0 && size == 0;
            let plane = (index / grid.per_plane) as usize;
            let expected = grid.size_of(index, &units[plane.min(units.len() - 1)]);
            if size < expected && !is_left_out {
                let number = index + 1;
                return report!(
                    log,
                    IMAGE_DATA_SHORT,
                    count_at,
                    "{kind} {number} has {size} bytes; its pixels take {expected}"
                );
            }
        }
    }

    fn grid(&self) -> Option<Grid> {
        let image_width = self.number(IMAGE_WIDTH)?;
        let image_length = self.number(IMAGE_LENGTH)?;
        let is_tiled = self.entry(TILE_WIDTH).is_some();
        let width = self.number_or(TILE_WIDTH, image_width)?;
        let length = if is_tiled { self.number(TILE_LENGTH)? } else { self.number_or(ROWS_PER_STRIP, image_length)? };
        let per_plane = image_width.div_ceil(width).saturating_mul(image_length.div_ceil(length));
        let is_planar = self.number(PLANAR_CONFIGURATION) == Some(SEPARATE_PLANES);
        let planes = if is_planar { self.number_or(SAMPLES_PER_PIXEL, 1)? } else { 1 };
        Some(Grid { is_tiled, image_length, width, length, per_plane, planes })
    }

    /// The unit of each of the first planes. The last serves for any further ones.
    fn units(&self, planes: u64) -> Option<Vec<Unit>> {
        const MOST_DEPTHS: usize = 16;
        const MOST_BITS: u64 = 128;
        let samples = self.number_or(SAMPLES_PER_PIXEL, 1)?;
        let mut depths: Vec<u64> = self.numbers(BITS_PER_SAMPLE).take(MOST_DEPTHS).collect();
        if self.entry(BITS_PER_SAMPLE).is_none() {
            depths.push(1);
        }
        // Zeiss LSM stores an offset where two depths belong.
        if depths.iter().any(|bits| !(1..=MOST_BITS).contains(bits)) {
            return None;
        }
        let least = *depths.iter().min()?;
        let pixel = |bits| Unit { width: 1, length: 1, bits };
        if self.number(PHOTOMETRIC) == Some(YCBCR) && samples == 3 {
            let mut steps = self.numbers(YCBCR_SUBSAMPLING);
            let [width, length] = [steps.next(), steps.next()].map(|step| step.unwrap_or(2).clamp(1, 4));
            if planes == 1 {
                return Some(vec![Unit { width, length, bits: (width * length + 2) * least }]);
            }
            return Some(vec![pixel(least), Unit { width, length, bits: least }]);
        }
        let has_each_depth = depths.len() as u64 == samples;
        Some(match (planes, has_each_depth) {
            (1, true) => vec![pixel(depths.iter().sum())],
            (1, false) => vec![pixel(least.saturating_mul(samples))],
            (_, true) => depths.into_iter().map(pixel).collect(),
            (_, false) => vec![pixel(least)],
        })
    }
}

impl Grid {
    /// The bytes of an uncompressed strip or tile. Tiles are padded, and the last strip of a plane is not.
    fn size_of(&self, index: u64, unit: &Unit) -> u64 {
        let rows = if self.is_tiled {
            self.length
        } else {
            self.length.min(self.image_length - index % self.per_plane * self.length)
        };
        let row_size = self.width.div_ceil(unit.width).saturating_mul(unit.bits).div_ceil(8);
        row_size.saturating_mul(rows.div_ceil(unit.length))
    }
}
