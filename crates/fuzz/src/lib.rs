//! What the fuzz targets share.

use std::sync::LazyLock;

use jpxml::{Expand, Input, Level, Offsets, ToXml};
use jpxml_testkit::*;

/// Sound files with every kind of pointer between them.
pub static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let frames = vec![frame(5, 1), frame(9, 2)];
    let tlm = segment(0xFF55, bytes![0_u8, 0x10_u8, 0_u8, 26_u16, 1_u8, 17_u16]);
    let first = tile_part(0, segment(0xFF58, [0_u8, 2, 3]), b"abcde");
    let tiled = bytes![main_header(2), tlm, first, tile_part(1, b"", b"fgh"), EOC];
    let iloc = full_box(b"iloc", 1, 0, bytes![0x4440_u16, [1_u16, 1, 0, 0], 4_u32, 1_u16, [4_u32, 9]]);
    let sidx = full_box(b"sidx", 0, 0, [1_u32, 24, 0, 0, 1, 20, 1, 0]);
    let pointers = bytes![
        boxed(b"mdat", &tiled),
        boxed(b"ftbl", boxed(b"flst", bytes![1_u16, 8_u64, tiled.len() as u32, 0_u16])),
        full_box(b"meta", 0, 0, iloc),
        sidx,
        full_box(b"saio", 0, 0, [1_u32, 10]),
    ];
    vec![
        jp2(&tiled),
        movie_with_sound(&frames),
        fragmented_movie(&[frames.clone(), frames]),
        tiff("text"),
        pointers,
        Mxf::of(&pictures(2)).bytes(),
    ]
});

/// The document of a file, with settings taken from the bits of `choice`; `None` if the file is not recognised.
pub fn document(file: &Input<'_>, choice: u8) -> Option<Vec<u8>> {
    let choice = usize::from(choice);
    let converter = ToXml::new()
        .level([Level::Fat, Level::FatSkeleton, Level::Skeleton, Level::Fat][choice & 3])
        .expand([Expand::ALL, Expand::CODESTREAM, Expand::NONE, Expand::FRAMES][choice >> 2 & 3])
        .offsets([Offsets::Absolute, Offsets::None, Offsets::Path, Offsets::Absolute][choice >> 4 & 3])
        .annotate(choice & 64 != 0);
    let mut document = Vec::new();
    converter.write(file, &mut document).ok().map(|_| document)
}
