//! The size that the data of an ICC tag must have, by its type and its own counts (ICC.1, clause 10).

use jpxml_walk::integer::big_endian;

/// The big-endian number of `size` bytes at an offset. It is 0 past the end, where the fixed part already is too short.
fn number(data: &[u8], offset: u64, size: u64) -> u64 {
    data.get(offset as usize..(offset + size) as usize).map_or(0, big_endian)
}

/// `None` for a type that is not known, or that may have any size.
pub(super) fn least_size(data: &[u8]) -> Option<u64> {
    let number = |offset, size| number(data, offset, size);
    Some(match data.first_chunk()? {
        b"curv" | b"para" => curve_size(data)?,
        b"sig " => 12,
        b"XYZ " | b"dtim" => 20,
        b"meas" | b"view" => 36,
        // Only the ASCII text counts, as many profiles cut short the Unicode and the ScriptCode after it.
        b"desc" | b"clro" => 12 + number(8, 4),
        b"chrm" => 12 + 8 * number(8, 2),
        b"clrt" => 12 + 38 * number(8, 4),
        b"ncl2" => number(12, 4).saturating_mul(38 + 2 * number(16, 4)).saturating_add(84),
        b"mluc" => texts_size(data),
        b"mft1" => table_entries(data, [256, 256]).saturating_add(48),
        b"mft2" => table_entries(data, [number(48, 2), number(50, 2)]).saturating_mul(2).saturating_add(52),
        b"mAB " => stages_size(data, number(8, 1), number(9, 1)),
        b"mBA " => stages_size(data, number(9, 1), number(8, 1)),
        _ => return None,
    })
}

fn curve_size(data: &[u8]) -> Option<u64> {
    const PARAMETERS_OF_FUNCTION: [u64; 5] = [1, 3, 4, 5, 7];
    match data.first_chunk()? {
        b"curv" => Some(12 + 2 * number(data, 8, 4)),
        b"para" => Some(12 + 4 * PARAMETERS_OF_FUNCTION.get(number(data, 8, 2) as usize)?),
        _ => None,
    }
}

/// That of `mluc`: a record for each language, which points to its text.
fn texts_size(data: &[u8]) -> u64 {
    /// Any number of tags can share one long list.
    const MOST_READ: u64 = 64;
    let (count, record_size) = (number(data, 8, 4), number(data, 12, 4));
    let records = (0..count.min(MOST_READ)).map(|index| 16 + index * record_size);
    let text_ends = records.map(|record| number(data, record + 4, 4) + number(data, record + 8, 4));
    text_ends.fold(16 + count * record_size, u64::max)
}

/// Those of `mft1` or `mft2`: a curve for each input, a grid, and a curve for each output.
fn table_entries(data: &[u8], [input_points, output_points]: [u64; 2]) -> u64 {
    let [inputs, outputs, grid_points] = [8, 9, 10].map(|offset| number(data, offset, 1));
    let grid = grid_points.saturating_pow(inputs as u32).saturating_mul(outputs);
    grid.saturating_add(inputs * input_points + outputs * output_points)
}

/// That of `mAB ` or `mBA `, which point to each stage that they have. A is the device's side, and B the other.
fn stages_size(data: &[u8], a_channels: u64, b_channels: u64) -> u64 {
    const MOST_CHANNELS: u64 = 16;
    let curves_end = |start: u64, count: u64| {
        (0..count.min(MOST_CHANNELS)).fold(start, |end, _| {
            let start = end.next_multiple_of(4);
            start + data.get(start as usize..).and_then(curve_size).unwrap_or(12)
        })
    };
    let grid_end = |start: u64| {
        let [inputs, outputs] = [8, 9].map(|offset| number(data, offset, 1));
        let points = (0..inputs.min(MOST_CHANNELS)).map(|axis| number(data, start + axis, 1));
        let entry_size = number(data, start + MOST_CHANNELS, 1);
        points.fold(outputs * entry_size, u64::saturating_mul).saturating_add(start + 20)
    };
    let [b_curves, matrix, m_curves, grid, a_curves] =
        [12, 16, 20, 24, 28].map(|offset| Some(number(data, offset, 4)).filter(|start| *start > 0));
    let ends = [
        b_curves.map(|start| curves_end(start, b_channels)),
        matrix.map(|start| start + 48),
        m_curves.map(|start| curves_end(start, b_channels)),
        grid.map(grid_end),
        a_curves.map(|start| curves_end(start, a_channels)),
    ];
    ends.into_iter().flatten().fold(32, u64::max)
}
