//! The markers of three-dimensional codestreams.

use jpxml_testkit::*;

use super::*;

fn nsi() -> Vec<u8> {
    segment(0xFF54, bytes![3_u8, [40_u32, 1, 20, 2], [1_u8, 2]])
}

/// Asserts the outline of markers in a codestream that announces Part 10 by NSI, and in one that does so by CAP.
#[track_caller]
fn assert_in_volume(markers: Vec<u8>, expected: &str) {
    for announcement in [nsi(), segment(0xFF50, bytes![0x0040_0000_u32, 0_u16])] {
        assert_markers_after(bytes![header_with(0x4000, 2), announcement], &markers, expected);
    }
}

#[test]
fn third_dimension() {
    assert_markers(nsi(), "NSI(Ndim=3 Zsiz=40 ZOsiz=1 ZTsiz=20 ZTOsiz=2 ZRsiz=1 ZRsiz=2)");
}

#[test]
fn coding_styles() {
    let style = [0_u8, 1, 0, 4, 5, 6, 8, 1, 2, 3];
    let fields = "num_xlevels=0 num_ylevels=1 num_zlevels=0 xcb=4 ycb=5 zcb=6 style=8 xkernel=1 ykernel=2 zkernel=3";
    let (sizes, precincts) = ([0x0123_u16, 0x0456], "reserved=0 ppz=1 ppy=2 ppx=3 reserved=0 ppz=4 ppy=5 ppx=6");
    assert_in_volume(
        segment(0xFF52, bytes![[0_u8, 0, 0, 1, 0], style]),
        &format!("COD(Scod=#00 SGcod(progression=0 num_layers=1 colour_conv=0) SPcod({fields}))"),
    );
    assert_in_volume(
        segment(0xFF53, bytes![[1_u8, 1], style, sizes]),
        &format!("COC(Ccoc=1 Scoc=#01 SPcoc({fields} {precincts}))"),
    );
    assert_in_volume(
        segment(0xFF53, bytes![[1_u8, 1], style, 9_u16, sizes]),
        &format!("COC(Ccoc=1 Scoc=#01 SPcoc({fields} sso=9 {precincts}))"),
    );
}

#[test]
fn regions_and_registration() {
    assert_in_volume(segment(0xFF5E, [1_u8, 0, 7]), "RGN(Crgn=1 Srgn=0 SPrgn=7)");
    assert_in_volume(
        segment(0xFF5E, bytes![1_u16, [3_u8, 7], [1_u32, 2, 3, 4, 5, 6]]),
        "RGN(Crgn=1 Srgn=3 SPrgn(shift=7 XArgn=1 YArgn=2 ZArgn=3 XBrgn=4 YBrgn=5 ZBrgn=6))",
    );
    assert_in_volume(segment(0xFF63, [1_u16, 2, 3, 4, 5, 6]), "CRG(Xcrg=1 Ycrg=2 Zcrg=3 Xcrg=4 Ycrg=5 Zcrg=6)");
}

#[test]
fn quantization_is_that_of_part_1() {
    assert_in_volume(
        bytes![segment(0xFF5C, [0x20_u8, 8]), segment(0xFF5D, [1_u8, 0x22, 1, 2])],
        "QCD(Sqcd=32 SPqcd=8) QCC(Cqcc=1 Sqcc=34 SPqcc=258)",
    );
}
