//! TIFF files, which are big-endian unless they say otherwise.

use crate::{Part, bytes};

/// A directory entry. `slot` is its last four bytes.
pub fn tiff_entry(tag: u16, value_type: u16, count: u32, slot: impl Part) -> Vec<u8> {
    bytes![tag, value_type, count, slot]
}

/// A directory.
pub fn tiff_directory(entries: &[Vec<u8>], next: u32) -> Vec<u8> {
    bytes![entries.len() as u16, entries, next]
}

/// A grey image of 2 by 2: the header, the description with its NUL, two strips, their offsets and the directory.
pub fn tiff(description: &str) -> Vec<u8> {
    let count = description.len() as u32 + 1;
    let strips = 8 + count.next_multiple_of(2);
    let short = |tag, value: u16| tiff_entry(tag, 3, 1, [value, 0]);
    let entries = [
        short(0x100, 2),
        short(0x101, 2),
        short(0x102, 8),
        short(0x106, 1),
        tiff_entry(0x10E, 2, count, 8_u32),
        tiff_entry(0x111, 4, 2, strips + 4),
        short(0x116, 1),
        tiff_entry(0x117, 3, 2, [2_u16, 2]),
    ];
    let padding = vec![0_u8; 1 + count as usize % 2];
    bytes![
        b"MM\0*",
        strips + 12,
        description,
        padding,
        [1_u8, 2, 3, 4],
        strips,
        strips + 2,
        tiff_directory(&entries, 0)
    ]
}

/// A little-endian image of one row of 16 by 16 tiles with this compression, which lie before the directory.
pub fn tiled_tiff(compression: u16, tiles: &[Vec<u8>]) -> Vec<u8> {
    assert!(tiles.len() > 1, "one tile would have its offset in the entry");
    let long = |number: usize| (number as u32).to_le_bytes();
    let entry = |tag: u16, count, value| bytes![tag.to_le_bytes(), [4_u8, 0], long(count), long(value)];
    let mut file = bytes![b"II*\0", 0_u32];
    let mut offsets = Vec::new();
    for tile in tiles {
        offsets.push(long(file.len()));
        file.extend(bytes![tile, vec![0_u8; tile.len() % 2]]);
    }
    let count = tiles.len();
    let table = file.len();
    file.extend(bytes![offsets, tiles.iter().map(|tile| long(tile.len())).collect::<Vec<_>>()]);
    let directory = long(file.len());
    file[4..8].copy_from_slice(&directory);
    let sizes = [(0x100, 16 * count), (0x101, 16), (0x103, compression.into()), (0x142, 16), (0x143, 16)];
    let entries = [entry(0x144, count, table), entry(0x145, count, table + 4 * count)];
    bytes![file, [7_u8, 0], sizes.map(|(tag, value)| entry(tag, 1, value)), entries, 0_u32]
}
