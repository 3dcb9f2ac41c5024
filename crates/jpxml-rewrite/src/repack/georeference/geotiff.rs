//! Gives GeoJP2 the pixels of a reduced picture, so that it covers the same ground (GeoTIFF 1.0, 2.5 and 2.6).

use jpxml_edit::Splice;
use jpxml_walk::tiff::{Dialect, Entry};

use crate::Error;

const PIXEL_SCALE: u16 = 33_550;
const TIEPOINTS: u16 = 33_922;
const TRANSFORMATION: u16 = 34_264;
const KEYS: u16 = 34_735;
/// Intergraph's matrix, and rational polynomial coefficients.
const OTHER_MODELS: [u16; 2] = [33_920, 50_844];
const DOUBLE: u16 = 12;

/// `tiff` is at `offset` in the file. `factors` are the old pixels in a new one, across and down.
pub(super) fn rescale(tiff: &[u8], offset: u64, factors: [f64; 2]) -> Result<Vec<Splice>, Error> {
    let damaged = || Error::Unfit("its GeoJP2 box is damaged, and cannot be rescaled".into());
    let dialect = Dialect::of(tiff).ok_or_else(damaged)?;
    let first = dialect.number(tiff, dialect.offset_size(), dialect.offset_size());
    let directory = first.and_then(|first| dialect.directory(tiff, first)).ok_or_else(damaged)?;
    let keys = dialect.entries(tiff, &directory).find(|entry| entry.tag == KEYS);
    // Positions then count from the middle of the first pixel, which moves.
    let is_point = keys.is_some_and(|keys| is_pixel_a_point(dialect, tiff, &keys));
    let shifts = factors.map(|factor| if is_point { (factor - 1.0) / 2.0 } else { 0.0 });
    let mut splices: Vec<Splice> = Vec::new();
    for entry in dialect.entries(tiff, &directory) {
        if OTHER_MODELS.contains(&entry.tag) {
            return Err(Error::Unfit(format!("its GeoJP2 box has the tag {}, which cannot be rescaled", entry.tag)));
        }
        if !matches!(entry.tag, PIXEL_SCALE | TIEPOINTS | TRANSFORMATION) {
            continue;
        }
        let mut values = doubles(dialect, tiff, &entry).ok_or_else(damaged)?;
        match (entry.tag, &mut values[..]) {
            (PIXEL_SCALE, [across, down, ..]) => {
                *across *= factors[0];
                *down *= factors[1];
            }
            (TIEPOINTS, points) => {
                for [column, row, ..] in points.as_chunks_mut::<6>().0 {
                    *column = (*column - shifts[0]) / factors[0];
                    *row = (*row - shifts[1]) / factors[1];
                }
            }
            (TRANSFORMATION, matrix) if matrix.len() == 16 => {
                for [by_column, by_row, _, origin] in matrix.as_chunks_mut().0 {
                    *origin += *by_column * shifts[0] + *by_row * shifts[1];
                    *by_column *= factors[0];
                    *by_row *= factors[1];
                }
            }
            _ => return Err(damaged()),
        }
        let encode = if dialect.little_endian { f64::to_le_bytes } else { f64::to_be_bytes };
        let splice = Splice::patch(offset + entry.values_at(), values.into_iter().flat_map(encode).collect::<Vec<_>>());
        if splices.iter().any(|other| other.range.start < splice.range.end && splice.range.start < other.range.end) {
            return Err(damaged());
        }
        splices.push(splice);
    }
    Ok(splices)
}

/// `None` if it has no values of that type, or they are not all there.
fn doubles(dialect: Dialect, tiff: &[u8], entry: &Entry) -> Option<Vec<f64>> {
    if entry.value_type != DOUBLE || entry.count == 0 {
        return None;
    }
    let value = |index: u64| dialect.number(tiff, entry.values_at().checked_add(8 * index)?, 8).map(f64::from_bits);
    (0..entry.count).map(value).collect()
}

fn is_pixel_a_point(dialect: Dialect, tiff: &[u8], keys: &Entry) -> bool {
    const RASTER_TYPE: u64 = 1025;
    const PIXEL_IS_POINT: u64 = 2;
    let numbers: Vec<u64> = keys.numbers(dialect, tiff, keys.values_at()).map(|(_, number)| number).collect();
    numbers.as_chunks().0.contains(&[RASTER_TYPE, 0, 1, PIXEL_IS_POINT])
}
