//! The strips or tiles of an image against its size (TIFF 6.0, sections 3, 15 and 21).

use jpxml_walk::Budget;
use jpxml_walk::tiff::tag::*;
use jpxml_walk::tiff::{Entry, SegmentGrid, Tags};

use crate::log::Log;
use crate::rules::tiff::*;

const UNCOMPRESSED: u64 = 1;
const OLD_JPEG: u64 = 6;
const YCBCR: u64 = 6;

/// The smallest group of pixels that is stored whole.
struct Unit {
    width: u64,
    length: u64,
    bits: u64,
}

/// Checks the data that these entries point to, if it is that of the image.
pub(super) fn check(tags: &Tags<'_>, offsets: &Entry, counts: Option<&Entry>, budget: &mut Budget, log: &mut Log) {
    let compression = tags.positive_or(COMPRESSION, UNCOMPRESSED);
    // The first JPEG scheme has tags of its own for the data, and readers ignore its strips.
    if !matches!(offsets.tag, STRIP_OFFSETS | TILE_OFFSETS) || compression == Some(OLD_JPEG) {
        return;
    }
    if counts.is_none() {
        report!(log, BYTE_COUNTS_MISSING, offsets.offset, "the offsets have no byte counts; expected one for each");
    }
    for tag in [IMAGE_WIDTH, IMAGE_LENGTH, ROWS_PER_STRIP, TILE_WIDTH, TILE_LENGTH] {
        let is_used = tag != ROWS_PER_STRIP || offsets.tag == STRIP_OFFSETS;
        if let Some((offset, 0)) = tags.values(tag).next().filter(|_| is_used) {
            report!(log, EMPTY_IMAGE_SIZE, offset, "tag 0x{tag:04X} is 0; expected at least 1");
        }
    }
    let Some(SegmentGrid { image: [_, image_length], segment: [width, length], per_plane, planes }) = tags.grid()
    else {
        return;
    };
    let kind = tags.segment_name();
    let found = offsets.count;
    let needed = per_plane.saturating_mul(planes);
    if found < needed {
        report!(log, IMAGE_DATA_SHORT, offsets.offset, "the number of {kind}s is {found}; the image needs {needed}");
    }
    let Some(counts) = counts.filter(|_| compression == Some(UNCOMPRESSED)) else { return };
    let Some(units) = units(tags, planes) else { return };
    if !budget.spend(counts.size().min(tags.bytes.len() as u64)) {
        return log.note("Many images share their byte counts. Those of the later ones were not checked.");
    }
    let is_tiled = tags.is_tiled();
    for (index, ((_, offset), (count_at, size))) in
        (0..needed).zip(tags.values(offsets.tag).zip(tags.values(counts.tag)))
    {
        // A sparse file leaves out empty strips and tiles in this way.
        let is_left_out = offset == 0 && size == 0;
        let unit = &units[((index / per_plane) as usize).min(units.len() - 1)];
        // Tiles are padded, and the last strip of a plane is not.
        let rows = if is_tiled { length } else { length.min(image_length - index % per_plane * length) };
        let row_size = width.div_ceil(unit.width).saturating_mul(unit.bits).div_ceil(8);
        let expected = row_size.saturating_mul(rows.div_ceil(unit.length));
        if size < expected && !is_left_out {
            let message = format_args!("{kind} {} has {size} bytes; its pixels take {expected}", index + 1);
            return log.add(&IMAGE_DATA_SHORT, count_at, message);
        }
    }
}

/// The unit of each of the first planes. The last serves for any further ones.
fn units(tags: &Tags<'_>, planes: u64) -> Option<Vec<Unit>> {
    const MOST_DEPTHS: usize = 16;
    const MOST_BITS: u64 = 128;
    let numbers = |tag| tags.values(tag).map(|(_, number)| number);
    let samples = tags.positive_or(SAMPLES_PER_PIXEL, 1)?;
    let mut depths: Vec<u64> = numbers(BITS_PER_SAMPLE).take(MOST_DEPTHS).collect();
    if tags.entry(BITS_PER_SAMPLE).is_none() {
        depths.push(1);
    }
    // Zeiss LSM stores an offset where two depths belong.
    if depths.iter().any(|bits| !(1..=MOST_BITS).contains(bits)) {
        return None;
    }
    let least = *depths.iter().min()?;
    let pixel = |bits| Unit { width: 1, length: 1, bits };
    if tags.number(PHOTOMETRIC_INTERPRETATION) == Some(YCBCR) && samples == 3 {
        let mut steps = numbers(YCBCR_SUBSAMPLING);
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
