//! The directories of TIFF and JPEG XR that are images.

use jpxml_codestream::Rectangle;
use jpxml_walk::meaning::tiff_meaning;
use jpxml_walk::tiff::tag::*;
use jpxml_walk::tiff::{CodedSegment, Dialect, SegmentGrid, Tags, coded_segments, directories, with_lookahead};
use jpxml_walk::{Walker, pictures};

use crate::reading::Reading;
use crate::series::{EXAMINED_BYTES, Series};
use crate::words::short_text;
use crate::{Info, Other, Picture};

pub(crate) fn describe<'a>(
    walker: &'a Walker<'a>,
    reading: &mut Reading<'a>,
    info: &mut Info,
    added: &mut dyn FnMut(&mut Info),
) {
    let bytes = reading.input.bytes();
    let Some(dialect) = Dialect::of(bytes) else { return };
    walker.root().defects().for_each(|defect| reading.note_damage(&defect));
    let size_tags = if dialect.jpeg_xr { [JPEG_XR_WIDTH, JPEG_XR_HEIGHT] } else { [IMAGE_WIDTH, IMAGE_LENGTH] };
    let mut by_directory =
        coded_segments(walker).chunk_by(|segment, next| segment.directory == next.directory).peekable();
    for (number, directory) in (1..).zip(directories(walker)) {
        let tags = Tags::of(bytes, dialect, &directory);
        info.writer = info.writer.take().or_else(|| software(&tags));
        let name = format!("directory {number}");
        if let Some(segments) = by_directory.next_if(|segments| segments[0].directory == number) {
            info.pictures.push(picture(walker, &tags, name, segments, reading));
        } else if let [Some(width), Some(height)] = size_tags.map(|tag| tags.number(tag)) {
            info.others.push(Other { name, kind: "image", size: Some([width, height]), ..other_coding(&tags) });
        }
        added(info);
    }
}

fn meaning(tags: &Tags<'_>, tag: u16) -> Option<&'static str> {
    tiff_meaning(tag, "value", tags.number(tag)?)
}

fn software(tags: &Tags<'_>) -> Option<String> {
    let entry = tags.entry(SOFTWARE)?;
    let stored = tags.bytes.get(entry.values_at() as usize..)?.iter().take(entry.size() as usize);
    Some(short_text(stored.copied().map(char::from))).filter(|text| !text.is_empty())
}

fn ppi(tags: &Tags<'_>, tag: u16) -> Option<f64> {
    const RATIONAL: u16 = 5;
    const NO_UNIT: u64 = 1;
    const CENTIMETRE: u64 = 3;
    let start = tags.entry(tag).filter(|entry| entry.value_type == RATIONAL)?.values_at();
    let numerator = tags.dialect.number(tags.bytes, start, 4)?;
    let denominator = tags.dialect.number(tags.bytes, start + 4, 4).filter(|own| *own > 0)?;
    // Whole numbers up to one division, so that 300 is not 299.99999999999994.
    let units_per_100_inches = match tags.number(RESOLUTION_UNIT) {
        Some(NO_UNIT) => return None,
        Some(CENTIMETRE) => 254,
        _ => 100,
    };
    Some((numerator * units_per_100_inches) as f64 / (denominator * 100) as f64)
}

fn other_coding(tags: &Tags<'_>) -> Other {
    let codec = match tags.number(COMPRESSION) {
        _ if tags.dialect.jpeg_xr => return Other { codec: "JPEG XR".into(), ..Other::default() },
        None | Some(1) => "uncompressed".into(),
        Some(code) => meaning(tags, COMPRESSION).map_or_else(|| format!("compression {code}"), String::from),
    };
    let [channels, bits] = [SAMPLES_PER_PIXEL, BITS_PER_SAMPLE].map(|tag| tags.number(tag).or(Some(1)));
    Other { codec, channels, bits, ..Other::default() }
}

fn picture<'a>(
    walker: &'a Walker<'a>,
    tags: &Tags<'_>,
    name: String,
    segments: &[CodedSegment],
    reading: &mut Reading<'a>,
) -> Picture {
    let size = segments.iter().map(|segment| segment.range.end - segment.range.start).fold(0, u64::saturating_add);
    let mut series = Series::new(name, None, size <= EXAMINED_BYTES);
    for segment in with_lookahead(walker, segments) {
        let is_here = segment.range.end <= tags.bytes.len() as u64;
        let size = segment.range.end - segment.range.start;
        if !reading.may_read(if is_here { size } else { 0 }) {
            break;
        }
        series.add(series.count() + 1, size, pictures::in_range(walker, segment.range.clone()), reading);
    }
    let grid = tags.grid();
    let stated = grid.as_ref().map_or(0, |grid| grid.per_plane.saturating_mul(grid.planes));
    series.expect(stated.max(segments.len() as u64), tags.segment_name());
    let mut picture = Picture { frames: 1, ..series.finish(reading) };
    let is_ycbcr = segments[0].colour().space == pictures::Space::LumaAndChroma;
    let colour = if is_ycbcr { Some("YCbCr") } else { meaning(tags, PHOTOMETRIC_INTERPRETATION) };
    picture.colour = colour.map(String::from);
    picture.display_ppi = ppi(tags, X_RESOLUTION).zip(ppi(tags, Y_RESOLUTION)).map(Into::into);
    if let [width @ Some(_), height @ Some(_)] = [IMAGE_WIDTH, IMAGE_LENGTH].map(|tag| tags.number(tag)) {
        picture.width = width;
        picture.height = height;
    }
    if let Some(SegmentGrid { image: size, segment: tile, .. }) = grid {
        picture.charts.tiling = Some((tile, [0, 0]));
        picture.charts.places = segments.iter().map(|own| (own.range.clone(), area(own.number, tile, size))).collect();
    }
    picture
}

/// That of the strip or tile with this number. Those of a further plane start again at the top.
fn area(number: u32, tile: [u64; 2], size: [u64; 2]) -> Rectangle {
    let [columns, rows] = [0, 1].map(|axis| size[axis].div_ceil(tile[axis]));
    let index = u64::from(number) - 1;
    let start = [index % columns * tile[0], index / columns % rows * tile[1]];
    let [width, height] = [0, 1].map(|axis| tile[axis].min(size[axis] - start[axis]) as u32);
    Rectangle { x: start[0] as u32, y: start[1] as u32, width, height }
}
