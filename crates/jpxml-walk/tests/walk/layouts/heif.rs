//! The properties of image items.

use jpxml_testkit::*;

use super::*;

#[test]
fn containers() {
    assert_containers(&[b"iprp", b"ipco", b"j2kH"]);
}

#[test]
fn associations_by_version_and_flag() {
    let fields =
        "num_entries=1 item_id=7 association_count=2 essential=1 property_index=3 essential=0 property_index=4";
    assert_full_box(b"ipma", bytes![1_u32, 7_u16, [2_u8, 0x83, 4]], fields);
    assert_version(b"ipma", 1, 1, bytes![[1_u32, 7], 2_u8, [0x8003_u16, 4]], fields);
}

#[test]
fn geometry() {
    assert_full_box(b"ispe", [640_u32, 480], "width=640 height=480");
    assert_full_box(b"rloc", [5_u32, 6], "hori_offset=5 vert_offset=6");
    assert_box(boxed(b"irot", 3_u8), "irot(reserved=0 angle=3)");
    assert_box(boxed(b"imir", 1_u8), "imir(reserved=0 axis=1)");
    assert_box(boxed(b"lsel", 258_u16), "lsel(layer_id=258)");
}

#[test]
fn pixels_and_colour() {
    assert_full_box(b"pixi", [2_u8, 8, 10], "num_channels=2 bits_per_channel=8 bits_per_channel=10");
    assert_version(b"pixi", 0, 1, [1_u8, 8, 0], "num_channels=1 bits_per_channel=8 data[1]");
    assert_inside(b"ipco", boxed(b"colr", b"rICCabc"), "colr(type='rICC' colour[3])");
    assert_box(boxed(b"clli", [1000_u16, 400]), "clli(max_content_level=1000 max_average_level=400)");
    assert_box(
        boxed(b"mdcv", bytes![[1_u16, 2, 3, 4, 5, 6, 7, 8], [9_u32, 10]]),
        "mdcv(primary_x=1 primary_y=2 primary_x=3 primary_y=4 primary_x=5 primary_y=6 white_point_x=7 white_point_y=8 \
         max_luminance=9 min_luminance=10)",
    );
}

#[test]
fn descriptions() {
    assert_full_box(b"auxC", b"urn:alpha\0\x07", r#"type="urn:alpha" subtype=#07"#);
    assert_full_box(b"auxi", b"urn:alpha\0", r#"type="urn:alpha""#);
    assert_full_box(b"udes", b"en\0a\0b\0c,d\0", r#"language="en" name="a" description="b" tags="c,d""#);
    assert_full_box(
        b"ccst",
        0x7C00_0000_u32,
        "all_references_intra=0 intra_prediction_used=1 max_references=15 reserved=0",
    );
}
