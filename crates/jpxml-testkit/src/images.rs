//! Codestreams and JP2 files: 8-bit grey, with tiles of 16 by 16 in one row.

use crate::{Part, boxed, bytes, segment};

/// SOC, SIZ, COD and QCD for an image of `tiles` tiles.
pub fn main_header(tiles: u32) -> Vec<u8> {
    bytes![
        0xFF4F_u16,
        segment(0xFF51, bytes![0_u16, [16 * tiles, 16, 0, 0, 16, 16, 0, 0], 1_u16, [7_u8, 1, 1]]),
        segment(0xFF52, bytes![0_u8, 0_u8, 1_u16, 0_u8, [0_u8, 4, 4, 0, 1]]),
        segment(0xFF5C, [0x40_u8, 0x40]),
    ]
}

/// The only tile-part of a tile, with `markers` between SOT and SOD.
pub fn tile_part(tile: u16, markers: impl Part, data: impl Part) -> Vec<u8> {
    let rest = bytes![markers, 0xFF93_u16, data];
    bytes![segment(0xFF90, bytes![tile, rest.len() as u32 + 12, 0_u8, 1_u8]), rest]
}

/// The marker that ends a codestream.
pub const EOC: u16 = 0xFFD9;

/// A codestream of one tile with this coded data.
pub fn codestream(data: impl Part) -> Vec<u8> {
    bytes![main_header(1), tile_part(0, b"", data), EOC]
}

/// The signature box and a file type box that lists its own brand.
pub fn file_start(brand: &[u8; 4]) -> Vec<u8> {
    bytes![boxed(b"jP  ", b"\r\n\x87\n"), boxed(b"ftyp", bytes![brand, 0_u32, brand])]
}

/// The `jp2h` box for an image of one tile.
pub fn jp2_header() -> Vec<u8> {
    let ihdr = boxed(b"ihdr", bytes![16_u32, 16_u32, 1_u16, [7_u8, 7, 0, 0]]);
    boxed(b"jp2h", bytes![ihdr, boxed(b"colr", bytes![[1_u8, 0, 0], 17_u32])])
}

/// A JP2 file around a codestream of one tile.
pub fn jp2(codestream: impl Part) -> Vec<u8> {
    bytes![file_start(b"jp2 "), jp2_header(), boxed(b"jp2c", codestream)]
}

/// A DICOM file of only Pixel Data, with each frame padded to an even size and divided into items (PS3.5, A.4).
pub fn dicom(frames: &[Vec<u8>], item_size: usize) -> Vec<u8> {
    let item = |value: &[u8]| bytes![b"\xFE\xFF\x00\xE0", (value.len() as u32).to_le_bytes(), value];
    let mut file = bytes![[0_u8; 128], b"DICM\xE0\x7F\x10\0OB\0\0", u32::MAX, item(b"")];
    for frame in frames {
        let padded = bytes![frame, vec![0_u8; frame.len() % 2]];
        file.extend(padded.chunks(item_size).flat_map(item));
    }
    bytes![file, b"\xFE\xFF\xDD\xE0", 0_u32]
}
