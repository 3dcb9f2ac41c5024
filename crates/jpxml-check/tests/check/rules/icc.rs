//! ICC profiles, with the layouts of ICC.1.

use crate::support::*;

/// A display profile with one tag.
fn profile(space: &[u8; 4], data: impl Part) -> Vec<u8> {
    let data = bytes![data];
    let header = bytes![144 + data.len() as u32, [0_u8; 8], b"mntr", space, b"XYZ ", [0_u8; 12], b"acsp", [0_u8; 88]];
    bytes![header, 1_u32, b"kTRC", 144_u32, data.len() as u32, data]
}

fn of_space(space: &[u8; 4]) -> Vec<u8> {
    profile(space, bytes![b"curv", 0_u64])
}

fn short_curve() -> Vec<u8> {
    profile(b"GRAY", bytes![b"curv", 0_u32, 256_u32, [0_u16; 16]])
}

fn colr_of(approximation: u8, space: &[u8; 4]) -> Vec<u8> {
    boxed(b"colr", bytes![[2, 0, approximation], of_space(space)])
}

/// A JP2 file whose one component becomes so many channels, with entries for them in `cdef`.
fn with_channels(space: &[u8; 4], count: u8, entries: &[[u16; 3]]) -> Vec<u8> {
    let pclr = boxed(b"pclr", bytes![1_u16, count, vec![7_u8; count.into()], vec![0_u8; count.into()]]);
    let cmap = boxed(b"cmap", (0..count).map(|column| [0, 0, 1, column]).collect::<Vec<_>>());
    let cdef = if entries.is_empty() { Vec::new() } else { boxed(b"cdef", bytes![entries.len() as u16, entries]) };
    image_with_header(bytes![ihdr(), colr_of(0, space), pclr, cmap, cdef])
}

fn in_layer(space: &[u8; 4]) -> Vec<u8> {
    bytes![jpx_start(&[5, 43]), boxed(b"jplh", boxed(b"cgrp", colr_of(1, space))), boxed(b"jp2c", bare())]
}

/// A grey image of one pixel.
fn in_tiff(profile: Vec<u8>) -> Vec<u8> {
    let long = |tag, value: u32| tiff_entry(tag, 4, 1, value);
    let icc = tiff_entry(0x8773, 7, profile.len() as u32, 10_u32);
    let entries = [long(0x100, 1), long(0x101, 1), long(0x106, 1), long(0x111, 8), long(0x117, 1), icc];
    bytes![b"MM\0*", 10 + profile.len() as u32, 0_u16, profile, tiff_directory(&entries, 0)]
}

fn in_movie(profile: Vec<u8>) -> Vec<u8> {
    movie_with(boxed(b"jp2c", bare()), boxed(b"colr", bytes![b"prof", profile]), b"")
}

fn in_heif(profile: Vec<u8>) -> Vec<u8> {
    let ipco = boxed(b"ipco", boxed(b"colr", bytes![b"prof", profile]));
    let ipma = full_box(b"ipma", 0, 0, bytes![1_u32, 1_u16, [1_u8, 1]]);
    heif(&[(b"j2k1\0", bare())], boxed(b"iprp", bytes![ipco, ipma]))
}

cases! {
    rgb_on_grey: "icc-channels-mismatch" at "/colour[1]" => image_with_header(bytes![ihdr(), colr_of(0, b"RGB ")]);
    in_second_box: "icc-channels-mismatch" at "/colr[2]/colour[1]" =>
        image_with_header(bytes![ihdr(), colr_of(0, b"GRAY"), colr_of(0, b"RGB ")]);
    grey_on_a_palette: "icc-channels-mismatch" at "/colour[1]" => with_channels(b"GRAY", 3, &[]);
    cmyk_on_rgba: "icc-channels-mismatch" at "/colour[1]" =>
        with_channels(b"CMYK", 4, &[[0, 0, 1], [1, 0, 2], [2, 0, 3], [3, 1, 0]]);
    rgb_layer: "icc-channels-mismatch" at "/cgrp[1]/colr[1]/colour[1]" => in_layer(b"RGB ");
    rgb_on_grey_tiff: "icc-channels-mismatch" at "" => in_tiff(of_space(b"RGB "));
    rgb_on_grey_movie: "icc-channels-mismatch" at "" => in_movie(of_space(b"RGB "));
    six_colours_on_grey_item: "icc-channels-mismatch" at "" => in_heif(of_space(b"6CLR"));
    short_curve_in_tiff: "icc-profile-unusable" at "" => in_tiff(short_curve());
    short_curve_in_movie: "icc-profile-unusable" at "" => in_movie(short_curve());
    no_header_in_tiff: "icc-profile-unusable" at "" => in_tiff(vec![0; 8]);
}

#[test]
fn palettes_and_opacity_are_taken_into_account() {
    assert_sound(&with_channels(b"RGB ", 3, &[]));
    assert_sound(&with_channels(b"RGB ", 4, &[]));
    assert_sound(&with_channels(b"GRAY", 3, &[[0, 0, 1], [1, 1, 0], [2, 65_535, 65_535]]));
    // Red, two greens and blue.
    assert_sound(&with_channels(b"RGB ", 4, &[[0, 0, 1], [1, 0, 2], [2, 0, 2], [3, 0, 3]]));
    assert_sound(&in_layer(b"GRAY"));
    for hold in [in_tiff, in_movie, in_heif] {
        assert_sound(&hold(of_space(b"GRAY")));
    }
}

#[test]
fn each_type_needs_the_last_byte_that_it_counts() {
    let curve = bytes![b"curv", 0_u32, 1_u32, 256_u16];
    let grid = bytes![[2_u8, 3], [0_u8; 14], [2_u8, 0, 0, 0], [0_u16; 6]];
    let types: [(&[u8; 4], Vec<u8>); 15] = [
        (b"curv", bytes![3_u32, [0_u16; 3]]),
        (b"para", bytes![3_u16, 0_u16, [0_u32; 5]]),
        (b"XYZ ", bytes![[0_u32; 3]]),
        (b"meas", bytes![[0_u32; 7]]),
        (b"desc", bytes![3_u32, b"ab\0"]),
        (b"chrm", bytes![3_u16, 0_u16, [0_u32; 6]]),
        (b"clrt", bytes![2_u32, [0_u8; 76]]),
        (b"ncl2", bytes![0_u32, 1_u32, 4_u32, [0_u8; 64], [0_u8; 32], [0_u16; 7]]),
        (b"mluc", bytes![2_u32, 12_u32, b"enUS", 2_u32, 40_u32, b"deDE", 4_u32, 42_u32, [0_u16; 3]]),
        (b"mft1", bytes![[3_u8, 1, 2, 0], [0_u32; 9], [0_u8; 3 * 256 + 8 + 256]]),
        (b"mft2", bytes![[1_u8, 3, 4, 0], [0_u32; 9], 2_u16, 5_u16, [0_u16; 2 + 4 * 3 + 3 * 5]]),
        (b"mAB ", bytes![[1_u8, 2, 0, 0], [32_u32, 0, 0, 0, 0], curve, 0_u16, curve]),
        (b"mBA ", bytes![[1_u8, 2, 0, 0], [0_u32, 0, 0, 0, 32], curve, 0_u16, curve]),
        (b"mAB ", bytes![[3_u8, 3, 0, 0], [0_u32, 32, 0, 0, 0], [0_u32; 12]]),
        (b"mBA ", bytes![[2_u8, 1, 0, 0], [0_u32, 0, 0, 32, 0], grid]),
    ];
    let file = |data| image_with_header(bytes![ihdr(), boxed(b"colr", bytes![[2_u8, 0, 0], profile(b"GRAY", data)])]);
    for (code, body) in types {
        let data = bytes![code, 0_u32, body];
        assert_sound(&file(data.clone()));
        let findings = report(&file(cut(data.clone(), 1))).findings;
        let [finding] = &findings[..] else { panic!("{code:?}: {findings:#?}") };
        let words = format!("expected {} for its", data.len());
        assert!(finding.code == "icc-profile-damaged" && finding.message.contains(&words), "{finding:#?}");
        // Counts at their largest must not overflow.
        let endless = codes(&file(bytes![code, [0xFF_u8; 60]]));
        assert_eq!(endless.is_empty(), [b"para", b"XYZ ", b"meas"].contains(&code), "{code:?}");
    }
}
