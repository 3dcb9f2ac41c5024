//! The way from a `trak` box to what is read in it (Part 12, 8.3 to 8.6).

use super::Number;
use crate::Element;

/// The ID in its `tkhd`.
pub fn track_id(trak: &Element<'_>) -> Option<Number> {
    trak.field_at("tkhd/track_id")
}

/// Its `stbl` box.
pub fn sample_table<'a>(trak: &Element<'a>) -> Option<Element<'a>> {
    trak.find("mdia/minf/stbl")
}

/// The rows of `stts` in a sample table: a number of samples, and the duration of each.
pub fn sample_durations<'a>(stbl: &Element<'a>) -> Option<impl Iterator<Item = [Number; 2]> + use<'a>> {
    Some(stbl.find("stts")?.numbers().rows(["sample_count", "sample_delta"]))
}

/// Those of `ctts`: a number of samples, and the composition offset of each.
pub fn composition_offsets<'a>(stbl: &Element<'a>) -> impl Iterator<Item = [Number; 2]> + use<'a> {
    stbl.find("ctts").into_iter().flat_map(|ctts| ctts.numbers().rows(["sample_count", "sample_offset"]))
}
