//! The tile-part lengths of TLM (Part 1, A.7.1).

use crate::marker::LONGEST_BODY;

/// So many entries of any width fit in a segment.
pub const SAFE_COUNT: usize = 10_000;
/// The Stlm of digital cinema, which suits any reader: Ttlm is there, and Ptlm has 32 bits.
pub const USUAL_STYLE: u8 = 0x50;

/// The sizes of Ttlm and Ptlm, by Stlm.
fn field_sizes(style: u8) -> (usize, usize) {
    (usize::from(style >> 4 & 3), if style & 0x40 == 0 { 2 } else { 4 })
}

/// The tile, where there is one, and the length in each entry of a body.
pub fn entries(body: &[u8]) -> impl Iterator<Item = (Option<u64>, u64)> {
    let (tile_size, length_size) = field_sizes(body.get(1).copied().unwrap_or(0));
    let number = |bytes: &[u8]| bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte));
    body.get(2..).unwrap_or_default().chunks_exact(tile_size + length_size).map(move |entry| {
        let (tile, length) = entry.split_at(tile_size);
        (if tile.is_empty() { None } else { Some(number(tile)) }, number(length))
    })
}

/// A body for these tiles and lengths, with fields no narrower than those of `style`, if it fits in a marker segment.
pub fn body(index: u8, style: u8, entries: &[(u64, u64)], is_in_tile_order: bool) -> Option<Vec<u8>> {
    let highest_tile = entries.iter().map(|(tile, _)| *tile).max().unwrap_or(0);
    let (stated_tile_size, length_size) = field_sizes(style);
    let tile_size = match (stated_tile_size, highest_tile) {
        (0, _) if is_in_tile_order => 0,
        (0 | 1, ..255) => 1,
        _ => 2,
    };
    let is_wide = length_size == 4 || entries.iter().any(|(_, length)| *length > u16::MAX.into());
    let mut body = vec![index, (tile_size as u8) << 4 | u8::from(is_wide) << 6];
    for (tile, length) in entries {
        body.extend(&tile.to_be_bytes()[8 - tile_size..]);
        body.extend(&length.to_be_bytes()[if is_wide { 4 } else { 6 }..]);
    }
    if body.len() <= LONGEST_BODY { Some(body) } else { None }
}
