//! The boxes of JPM.

use jpxml_testkit::*;

use super::*;

#[test]
fn containers() {
    assert_containers(&[b"pcol", b"page", b"lobj", b"objc", b"bclr", b"htxb"]);
}

#[test]
fn compound_image_header() {
    let mhdr = boxed(b"mhdr", bytes![9_u32, [1_u8, 0], 61_u64, 35_u32, [2_u8, 16, 1]]);
    assert_box(
        &mhdr,
        "mhdr(num_pages=9 profile=1 self_contained=0 offset=61 length=35 mask_coder=2 image_coder=16 ipr=1)",
    );
    assert_eq!(pointers_in(mhdr), [(61, Some(35), 0)]);
}

#[test]
fn page_locators_are_pointers() {
    let ppcl = boxed(b"ppcl", bytes![61_u64, 35_u32, 2_u16, 4_u32]);
    assert_box(&ppcl, "ppcl(offset=61 length=35 data_reference=2 index=4)");
    assert_eq!(pointers_in(ppcl), [(61, Some(35), 2)]);
    let pagt = boxed(b"pagt", bytes![2_u32, 96_u64, 490_u32, 0_u16, 3_u8, 12_u64, 50_u32, 1_u16, 1_u8]);
    assert_box(
        &pagt,
        "pagt(num_entries=2 offset=96 length=490 data_reference=0 flag=#03 offset=12 length=50 \
         data_reference=1 flag=#01)",
    );
    assert_eq!(pointers_in(pagt), [(96, Some(490), 0), (12, Some(50), 1)]);
}

#[test]
fn page_and_layout_headers() {
    assert_box(
        boxed(b"phdr", bytes![3_u16, [3701_u32, 2717], [1_u16, 255]]),
        "phdr(num_lobjs=3 height=3701 width=2717 orientation=1 colour=255)",
    );
    assert_box(
        boxed(b"lhdr", bytes![2_u16, [10_u32, 20, 30, 40], 3_u8]),
        "lhdr(id=2 height=10 width=20 top=30 left=40 style=3)",
    );
}

#[test]
fn objects() {
    let ohdr = boxed(b"ohdr", bytes![[1_u8, 0], [5_u32, 6], 586_u64, 94_278_u32, 1_u16]);
    assert_box(&ohdr, "ohdr(type=1 no_codestream=0 top=5 left=6 offset=586 length=94278 data_reference=1)");
    assert_eq!(pointers_in(ohdr), [(586, Some(94_278), 1)]);
    assert_box(boxed(b"ohdr", bytes![[0_u8, 1], [5_u32, 6]]), "ohdr(type=0 no_codestream=1 top=5 left=6)");
    assert_box(
        boxed(b"ohdr", bytes![[0_u8, 1], [0_u8; 22]]),
        "ohdr(type=0 no_codestream=1 top=0 left=0 offset=0 length=0 data_reference=0)",
    );
    assert_inside(b"objc", boxed(b"scal", [4_u16, 1, 3, 2]), "scal(vert_num=4 vert_den=1 hori_num=3 hori_den=2)");
}

#[test]
fn base_colour_values_are_as_wide_as_their_depth() {
    assert_box(boxed(b"bcvl", [0_u8, 2, 7, 8, 9]), "bcvl(num_components=2 depth=7 data=8 data=9)");
    assert_box(boxed(b"bcvl", [0_u8, 1, 8, 1, 2]), "bcvl(num_components=1 depth=8 data=258)");
    assert_box(boxed(b"bcvl", [0_u8, 2, 255, 1, 2, 3]), "bcvl(num_components=2 depth=255 data=#010203)");
}

#[test]
fn shared_data_and_hidden_text() {
    assert_box(boxed(b"sdat", bytes![7_u16, b"abc"]), "sdat(id=7 data[3])");
    assert_box(boxed(b"sref", 7_u16), "sref(id=7)");
    assert_box(boxed(b"phtx", bytes![b"htxb", boxed(b"flst", 0_u16)]), "phtx(type='htxb' flst(num_entries=0))");
}
