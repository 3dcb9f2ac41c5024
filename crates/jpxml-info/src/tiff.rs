//! The directories of TIFF and JPEG XR that are images.

use std::collections::BTreeMap;

use jpxml_codestream::Rectangle;
use jpxml_walk::meaning::tiff_meaning;
use jpxml_walk::tiff::{COMPRESSION, CodedSegment, Dialect, Entry, coded_segments};
use jpxml_walk::{Event, Walker, pictures};

use crate::reading::Reading;
use crate::series::{EXAMINED_BYTES, Series};
use crate::words::short_text;
use crate::{Info, Other, Picture};

const SIZE: [u16; 2] = [256, 257];
const SIZE_IN_JPEG_XR: [u16; 2] = [0xBC80, 0xBC81];
const BITS_PER_SAMPLE: u16 = 258;
const INTERPRETATION: u16 = 262;
const SAMPLES_PER_PIXEL: u16 = 277;
const ROWS_PER_STRIP: u16 = 278;
const RESOLUTION: [u16; 2] = [282, 283];
const PLANAR_CONFIGURATION: u16 = 284;
const RESOLUTION_UNIT: u16 = 296;
const SOFTWARE: u16 = 305;
const TILE_SIZE: [u16; 2] = [322, 323];

struct Directory<'a> {
    dialect: Dialect,
    bytes: &'a [u8],
    entries: BTreeMap<u16, Entry>,
}

pub(crate) fn describe<'a>(walker: &'a Walker<'a>, reading: &mut Reading<'a>, info: &mut Info) {
    let bytes = reading.input.bytes();
    let Some(dialect) = Dialect::of(bytes) else { return };
    for event in walker.root().events() {
        if let Event::Defect(defect) = event {
            reading.note_damage(&defect);
        }
    }
    let by_directory = coded_segments(walker).chunk_by(|segment, next| segment.directory == next.directory);
    let segments: BTreeMap<_, _> = by_directory.map(|own| (own[0].directory, own)).collect();
    for (number, ifd) in (1..).zip(walker.root().children().filter(|part| part.name() == "ifd")) {
        let Some(stored) = dialect.directory(bytes, ifd.offset()) else { continue };
        let entries = dialect.entries(bytes, &stored).map(|entry| (entry.tag, entry)).collect();
        let directory = Directory { dialect, bytes, entries };
        info.writer = info.writer.take().or_else(|| directory.text(SOFTWARE));
        let name = format!("directory {number}");
        if let Some(segments) = segments.get(&number) {
            info.pictures.push(directory.picture(walker, name, segments, reading));
        } else if let Some(size) = directory.pair(if dialect.jpeg_xr { SIZE_IN_JPEG_XR } else { SIZE }) {
            info.others.push(directory.other(name, size));
        }
    }
}

impl Directory<'_> {
    fn number(&self, tag: u16) -> Option<u64> {
        let entry = self.entries.get(&tag)?;
        Some(entry.numbers(self.dialect, self.bytes, entry.values_at()).next()?.1)
    }

    fn pair(&self, [first, second]: [u16; 2]) -> Option<[u64; 2]> {
        Some([self.number(first)?, self.number(second)?])
    }

    fn meaning(&self, tag: u16) -> Option<&'static str> {
        tiff_meaning(tag, "value", self.number(tag)?)
    }

    fn text(&self, tag: u16) -> Option<String> {
        let entry = self.entries.get(&tag)?;
        let stored = self.bytes.get(entry.values_at() as usize..)?.iter().take(entry.size() as usize);
        Some(short_text(stored.copied().map(char::from))).filter(|text| !text.is_empty())
    }

    fn ppi(&self, tag: u16) -> Option<f64> {
        const RATIONAL: u16 = 5;
        let start = self.entries.get(&tag).filter(|entry| entry.value_type == RATIONAL)?.values_at();
        let numerator = self.dialect.number(self.bytes, start, 4)?;
        let denominator = self.dialect.number(self.bytes, start + 4, 4).filter(|own| *own > 0)?;
        let units_per_inch = match self.meaning(RESOLUTION_UNIT) {
            Some("none") => return None,
            Some("centimetre") => 2.54,
            _ => 1.0,
        };
        Some(numerator as f64 / denominator as f64 * units_per_inch)
    }

    fn other(&self, name: String, size: [u64; 2]) -> Other {
        if self.dialect.jpeg_xr {
            return Other { name, kind: "image", codec: "JPEG XR".into(), size: Some(size), ..Other::default() };
        }
        let codec = match (self.number(COMPRESSION), self.meaning(COMPRESSION)) {
            (None, _) | (_, Some("none")) => "uncompressed".into(),
            (_, Some(name)) => name.into(),
            (Some(code), None) => format!("compression {code}"),
        };
        let [channels, bits] = [SAMPLES_PER_PIXEL, BITS_PER_SAMPLE].map(|tag| self.number(tag).or(Some(1)));
        Other { name, kind: "image", codec, size: Some(size), channels, bits, ..Other::default() }
    }

    /// The size of the image, and that of a strip or a tile.
    fn grid(&self) -> Option<([u64; 2], [u64; 2])> {
        let size @ [width, height] = self.pair(SIZE)?;
        let strip = [width, self.number(ROWS_PER_STRIP).unwrap_or(height)];
        Some((size, self.pair(TILE_SIZE).unwrap_or(strip).map(|side| side.max(1))))
    }

    /// The number of strips or tiles that the image needs.
    fn segment_count(&self, size: [u64; 2], tile: [u64; 2]) -> u64 {
        const SEPARATE_PLANES: u64 = 2;
        let is_planar = self.number(PLANAR_CONFIGURATION) == Some(SEPARATE_PLANES);
        let planes = if is_planar { self.number(SAMPLES_PER_PIXEL).unwrap_or(1) } else { 1 };
        size[0].div_ceil(tile[0]).saturating_mul(size[1].div_ceil(tile[1])).saturating_mul(planes)
    }

    fn picture<'a>(
        &self,
        walker: &'a Walker<'a>,
        name: String,
        segments: &[CodedSegment],
        reading: &mut Reading<'a>,
    ) -> Picture {
        let size = segments.iter().map(|segment| segment.range.end - segment.range.start).fold(0, u64::saturating_add);
        let mut series = Series::new(name, None, size <= EXAMINED_BYTES);
        for segment in segments {
            let is_here = segment.range.end <= self.bytes.len() as u64;
            let size = segment.range.end - segment.range.start;
            if !reading.may_read(if is_here { size } else { 0 }) {
                break;
            }
            series.add(series.count() + 1, size, pictures::in_range(walker, segment.range.clone()), reading);
        }
        let grid = self.grid();
        let stated = grid.map_or(0, |(size, tile)| self.segment_count(size, tile));
        series.expect(stated.max(segments.len() as u64), if self.pair(TILE_SIZE).is_some() { "tile" } else { "strip" });
        let mut picture = Picture { frames: 1, ..series.finish(reading) };
        let is_ycbcr = segments[0].colour().space == pictures::Space::LumaAndChroma;
        let colour = if is_ycbcr { Some("YCbCr") } else { self.meaning(INTERPRETATION) };
        picture.colour = colour.map(String::from);
        picture.display_ppi = self.ppi(RESOLUTION[0]).zip(self.ppi(RESOLUTION[1])).map(Into::into);
        if let Some((size @ [width, height], tile)) = grid {
            picture.width = Some(width);
            picture.height = Some(height);
            picture.charts.tiling = Some((tile, [0, 0]));
            picture.charts.places =
                segments.iter().map(|own| (own.range.clone(), area(own.number, tile, size))).collect();
        }
        picture
    }
}

/// That of the strip or tile with this number. Those of a further plane start again at the top.
fn area(number: u32, tile: [u64; 2], size: [u64; 2]) -> Rectangle {
    let [columns, rows] = [0, 1].map(|axis| size[axis].div_ceil(tile[axis]).max(1));
    let index = u64::from(number) - 1;
    let start = [index % columns * tile[0], index / columns % rows * tile[1]];
    let [width, height] = [0, 1].map(|axis| tile[axis].min(size[axis] - start[axis]) as u32);
    Rectangle { x: start[0] as u32, y: start[1] as u32, width, height }
}
