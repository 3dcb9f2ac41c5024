//! What QuickTime adds to Part 12.

use jpxml_testkit::*;

use super::*;

#[test]
fn sound_entries_of_versions_1_and_2() {
    let format = bytes![0_u16, b"appl", [2_u16, 16, 0xFFFE, 0], 65_536_u32];
    let fields =
        "revision=0 vendor='appl' channel_count=2 sample_size=16 predefined=65534 reserved=0 sample_rate=65536";
    let wave =
        boxed(b"wave", [boxed(b"mp4a", 0_u32), boxed(b"twos", 0_u32), boxed(b"enda", 1_u16), boxed(&[0; 4], b"")]);
    assert_entry(
        b"soun",
        b"mp4a",
        bytes![1_u16, format, [1024_u32, 2, 4, 3], wave],
        &format!(
            "version=1 {fields} samples_per_packet=1024 bytes_per_packet=2 bytes_per_frame=4 bytes_per_sample=3 \
             wave(mp4a(content[4]) twos(content[4]) enda(little_endian=1) _.00.00.00.00)"
        ),
    );
    assert_entry(
        b"soun",
        b"lpcm",
        bytes![2_u16, format, 72_u32, 48_000_f64.to_bits(), [6_u32, 0x7F00_0000, 24, 12, 18, 1]],
        &format!(
            "version=2 {fields} struct_size=72 float_sample_rate=#40e7700000000000 num_channels=6 reserved=2130706432 \
             bits_per_channel=24 format_flags=12 bytes_per_packet=18 frames_per_packet=1"
        ),
    );
}

#[test]
fn a_palette_may_follow_a_visual_entry() {
    let (body, fields) = visual_fields(8, 0);
    assert_entry(
        b"vide",
        b"raw ",
        bytes![body, 0_u32, [0x8000_u16, 0], [0_u16, 1, 2, 3], boxed(b"gama", 144_179_u32)],
        &format!(
            "{fields} colour_table(seed=0 flag=32768 last_index=0 index=0 red=1 green=2 blue=3) gama(gamma=144179)"
        ),
    );
    assert_entry(
        b"vide",
        b"raw ",
        bytes![body, boxed(b"fiel", [1_u8, 0])],
        &format!("{fields} fiel(field_count=1 field_order=0)"),
    );
}

#[test]
fn apertures_and_aliases() {
    for code in [b"clef", b"prof", b"enof"] {
        let expected = format!("{}(version=0 flag=0 width=4 height=3)", code.escape_ascii());
        assert_inside(b"tapt", full_box(code, 0, 0, [4_u32, 3]), &expected);
    }
    assert_full_box(
        b"dref",
        bytes![1_u32, full_box(b"alis", 0, 0, b"ab")],
        "num_entries=1 alis(version=0 flag=0 data[2])",
    );
    assert_box(boxed(b"wide", b"ab"), "wide(data[2])");
}

#[test]
fn timecode_tracks() {
    assert_inside(
        b"gmhd",
        [full_box(b"gmin", 0, 0, [64_i16, 1, 2, 3, -4, 0]), boxed(b"tmcd", boxed(b"tcmi", 0_u8))],
        "gmin(version=0 flag=0 graphic_mode=64 op_code=1 op_code=2 op_code=3 balance=-4 reserved=0) \
         tmcd(tcmi(content[1]))",
    );
    let body = bytes![[0_u32, 2, 24_000, 1001], [24_u8, 0]];
    let fields = "reserved=0 flag=2 time_scale=24000 frame_duration=1001 num_frames=24 reserved=0";
    assert_entry(b"tmcd", b"tmcd", &body, fields);
    assert_entry(b"tmcd", b"tmcd", bytes![body, 0_u16], &format!("{fields} reserved=#0000"));
    assert_entry(b"tmcd", b"tmcd", bytes![body, boxed(b"name", b"")], &format!("{fields} name"));
}

#[test]
fn meta_has_no_version() {
    let keys = full_box(b"keys", 0, 0, bytes![1_u32, boxed(b"mdta", b"com.a.b")]);
    assert_inside(
        b"meta",
        [full_box(b"mhdr", 0, 0, 2_u32), keys],
        r#"mhdr(version=0 flag=0 next_item_id=2) keys(version=0 flag=0 num_entries=1 mdta(key="com.a.b"))"#,
    );
}

#[test]
fn item_values_by_their_type() {
    let item = |code, name: &str, kind: u32, value: &[u8], field: &str| {
        let expected = format!("{name}(data(type={kind} locale=0 {field}))");
        assert_inside(b"ilst", boxed(code, boxed(b"data", bytes![kind, 0_u32, value])), &expected);
    };
    item(b"\xA9nam", "_.A9nam", 1, "é".as_bytes(), r#"text="é""#);
    item(b"cprt", "cprt", 1, b"me", r#"text="me""#);
    item(b"tmpo", "tmpo", 21, &[0xFF, 0xFE], "value=-2");
    item(&[0, 0, 0, 1], "_.00.00.00.01", 22, &[0xFF], "value=255");
    assert_inside(b"ilst", boxed(b"wxyz", full_box(b"itif", 0, 0, 7_u32)), "wxyz(itif(version=0 flag=0 item_id=7))");
    item(b"covr", "covr", 13, b"abc", "data[3]");
    assert_inside(
        b"ilst",
        boxed(b"----", [full_box(b"mean", 0, 0, b"com.a"), full_box(b"name", 0, 0, b"b")]),
        r#"_.2D.2D.2D.2D(mean(version=0 flag=0 text="com.a") name(version=0 flag=0 text="b"))"#,
    );
}

#[test]
fn user_data_texts() {
    assert_inside(
        b"udta",
        boxed(b"\xA9nam", bytes![[2_u16, 0], b"ab", [1_u16, 0x55C4], b"c"]),
        r#"_.A9nam(size=2 language=0 text="ab" size=1 language=21956 text="c")"#,
    );
    assert_inside(b"udta", boxed(b"\xA9mak", b"A camera"), "_.A9mak(content[8])");
    assert_inside(b"udta", [boxed(b"name", b"a"), boxed(b"XMP_", b"<x/>")], r#"name(text="a") XMP.5F(text="<x/>")"#);
    assert_inside(
        b"udta",
        full_box(b"auth", 0, 0, bytes![0x15C7_u16, b"me\0"]),
        r#"auth(version=0 flag=0 language=5575 text="me")"#,
    );
}
