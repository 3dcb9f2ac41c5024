//! Sample descriptions.

use jpxml_testkit::*;

use super::*;

#[test]
fn any_type_in_a_video_track_has_the_visual_fields() {
    let (body, fields) = visual_fields(24, -1);
    for (handler, code) in [(b"vide", b"avc1"), (b"vide", b"wxyz"), (b"pict", b"j2ki"), (b"auxv", b"encv")] {
        assert_entry(handler, code, bytes![body, boxed(b"avcC", b"ab")], &format!("{fields} avcC(content[2])"));
    }
}

#[test]
fn any_type_in_a_sound_track_has_the_sound_fields() {
    let format = bytes![[2_u16, 16, 0, 0], 1_u32 << 16];
    let fields = "channel_count=2 sample_size=16 predefined=0 reserved=0 sample_rate=65536";
    for code in [b"mp4a", b"wxyz"] {
        assert_entry(
            b"soun",
            code,
            bytes![0_u64, format, boxed(b"esds", 0_u8)],
            &format!("reserved=0 {fields} esds(content[1])"),
        );
    }
    assert_at(
        media_with_entry(b"soun", 1, boxed(b"ipcm", bytes![1_u64, 1_u64 << 48, format])),
        "mdia/stsd",
        &format!(
            "stsd(version=1 flag=0 num_entries=1 ipcm(reserved=0 data_reference=1 reserved={} {fields}))",
            1_u64 << 48
        ),
    );
}

#[test]
fn other_entries_have_only_the_common_fields() {
    assert_entry(b"text", b"tx3g", b"abc", "content[3]");
    assert_entry(b"text", b"enct", b"abc", "content[3]");
    assert_entry(b"sdsm", b"mp4s", boxed(b"esds", 0_u8), "esds(content[1])");
}

#[test]
fn metadata_and_subtitle_entries() {
    let (rates, btrt) = (boxed(b"btrt", [1_u32, 2, 3]), "btrt(buffer_size=1 max_bitrate=2 avg_bitrate=3)");
    assert_entry(
        b"meta",
        b"metx",
        bytes![b"\0urn:a\0a.xsd\0", rates],
        &format!(r#"content_encoding="" namespace="urn:a" location="a.xsd" {btrt}"#),
    );
    assert_entry(
        b"meta",
        b"metx",
        bytes![b"zip\0urn:a\0", rates],
        &format!(r#"content_encoding="zip" namespace="urn:a" {btrt}"#),
    );
    assert_entry(
        b"meta",
        b"mett",
        bytes![b"\0text/plain\0", rates],
        &format!(r#"content_encoding="" mime_format="text/plain" {btrt}"#),
    );
    assert_entry(b"subt", b"stpp", b"urn:a\0\0image/png\0", r#"namespace="urn:a" location="" mime_format="image/png""#);
}

#[test]
fn geometry() {
    assert_box(boxed(b"pasp", [4_u32, 3]), "pasp(hori_spacing=4 vert_spacing=3)");
    assert_box(
        boxed(b"clap", [1_i32, 2, 3, 4, -5, 6, -7, 8]),
        "clap(width_num=1 width_den=2 height_num=3 height_den=4 hori_offset_num=-5 hori_offset_den=6 \
         vert_offset_num=-7 vert_offset_den=8)",
    );
    assert_full_box(
        b"stsl",
        bytes![[1_u8, 3], [-4_i16, 5]],
        "constant_flag=1 scale_method=3 display_center_x=-4 display_center_y=5",
    );
}

#[test]
fn colour_in_a_video_entry_has_a_type() {
    let (body, fields) = visual_fields(24, -1);
    let colour = |colr: Vec<u8>, expected: &str| {
        assert_entry(b"vide", b"mjp2", bytes![body, boxed(b"colr", colr)], &format!("{fields} colr({expected})"));
    };
    let points = "colour_primaries=9 transfer_characteristics=16 matrix_coefficients=1";
    colour(bytes![b"nclc", [9_u16, 16, 1]], &format!("type='nclc' {points}"));
    colour(bytes![b"nclx", [9_u16, 16, 1]], &format!("type='nclx' {points}"));
    colour(bytes![b"nclx", [9_u16, 16, 1], 0x80_u8], &format!("type='nclx' {points} full_range=1 reserved=0"));
    colour(bytes![b"prof", [0_u8; 130]], "type='prof' colour[130]");
}
