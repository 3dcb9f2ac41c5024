//! The boxes of Motion JPEG 2000.

use jpxml_testkit::*;

use super::*;

#[test]
fn video_entry_holds_boxes() {
    let (body, fields) = visual_fields(24, -1);
    let children = bytes![boxed(b"jp2h", boxed(b"colr", bytes![[1_u8, 0, 0], 16_u32])), boxed(b"fiel", [2_u8, 6])];
    let boxes = "jp2h(colr(method=1 precedence=0 approx=0 colour(enum_colour=16))) fiel(field_count=2 field_order=6)";
    assert_entry(b"vide", b"mjp2", bytes![body, children], &format!("{fields} {boxes}"));
}

#[test]
fn boxes_of_the_video_entry() {
    assert_full_box(b"jp2p", b"mjp2mj2s", "compatibility='mjp2' compatibility='mj2s'");
    assert_box(boxed(b"jp2x", b"\xFF\x4F"), "jp2x(codestream[2])");
    assert_box(boxed(b"orfo", [2_u8, 1]), "orfo(original_field_count=2 original_field_order=1)");
    assert_box(boxed(b"jsub", [2_u8, 1, 3, 4]), "jsub(hori_sub=2 vert_sub=1 hori_offset=3 vert_offset=4)");
}

#[test]
fn raw_is_sound_or_video_by_its_track() {
    let sound = bytes![0_u64, [2_u16, 8, 0, 0], 8000_u32 << 16];
    let fields = "reserved=0 channel_count=2 sample_size=8 predefined=0 reserved=0 sample_rate=524288000";
    assert_entry(b"soun", b"raw ", &sound, fields);
    assert_entry(b"soun", b"twos", &sound, fields);
    let (body, fields) = visual_fields(24, -1);
    assert_entry(b"vide", b"raw ", body, &fields);
}
