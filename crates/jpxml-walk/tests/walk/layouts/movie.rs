//! The file, movie, track and media structure of Part 12.

use jpxml_testkit::*;

use super::*;

const CELLS: [i32; 9] = [1, 2, 3, -4, 5, 6, 7, 8, 9];
const MATRIX: &str = "matrix(cell=1 cell=2 cell=3 cell=-4 cell=5 cell=6 cell=7 cell=8 cell=9)";

/// A time in the width of each version.
fn time(version: u8, value: u32) -> Vec<u8> {
    if version == 1 { bytes![u64::from(value)] } else { bytes![value] }
}

#[test]
fn containers() {
    assert_containers(&[b"moov", b"trak", b"edts", b"mdia", b"minf", b"dinf", b"stbl", b"udta", b"etyp"]);
}

#[test]
fn file_level_boxes() {
    assert_box(boxed(b"mdat", b"abc"), "mdat(data[3])");
    assert_box(boxed(b"free", b"ab"), "free(data[2])");
    assert_box(boxed(b"skip", b"a"), "skip(data[1])");
    assert_box(boxed(b"tyco", b"predheic"), "tyco(compatibility='pred' compatibility='heic')");
    assert_full_box(b"pdin", [1_u32, 2, 3, 4], "rate=1 inital_delay=2 rate=3 inital_delay=4");
}

#[test]
fn headers_in_both_versions() {
    for version in [0, 1] {
        let (times, duration) = (bytes![time(version, 11), time(version, 12)], time(version, 99));
        let start = "creation_time=11 modification_time=12";
        assert_version(
            b"mvhd",
            version,
            0,
            bytes![times, 600_u32, duration, -65_536_i32, 256_i16, [0_u8; 10], CELLS, [0_u8; 24], 3_u32],
            &format!(
                "{start} time_scale=600 duration=99 rate=-65536 volume=256 reserved=#{} {MATRIX} predefined=#{} \
                 next_track_id=3",
                "00".repeat(10),
                "00".repeat(24)
            ),
        );
        assert_version(
            b"tkhd",
            version,
            7,
            bytes![times, [2_u32, 0], duration, 0_u64, [-1_i16, 4, 256, 0], CELLS, [640_u32, 480]],
            &format!(
                "{start} track_id=2 reserved=0 duration=99 reserved=0 layer=-1 alternate_group=4 volume=256 reserved=0 \
                 {MATRIX} width=640 height=480"
            ),
        );
        assert_version(
            b"mdhd",
            version,
            0,
            bytes![times, 24_u32, duration, [0x55C4_u16, 0]],
            &format!("{start} time_scale=24 duration=99 language=21956 predefined=0"),
        );
    }
}

#[test]
fn edit_lists_in_both_versions() {
    let fields = "num_entries=1 segment_duration=50 media_time=-1 media_rate_integer=1 media_rate_fraction=0";
    assert_full_box(b"elst", bytes![[1_i32, 50, -1], [1_i16, 0]], fields);
    assert_version(b"elst", 1, 0, bytes![1_u32, [50_i64, -1], [1_i16, 0]], fields);
}

#[test]
fn any_child_of_tref_lists_tracks() {
    let references = [boxed(b"hint", [1_u32, 2]), boxed(b"tmcd", 3_u32), boxed(b"wxyz", 4_u32)];
    assert_inside(b"tref", references, "hint(track_id=1 track_id=2) tmcd(track_id=3) wxyz(track_id=4)");
    assert_inside(b"tref", boxed(b"scal", 1_u32), "scal(track_id=1)");
    assert_inside(b"trgr", full_box(b"msrc", 0, 0, 5_u32), "msrc(version=0 flag=0 track_group_id=5)");
}

#[test]
fn handler_names_end_with_a_nul_or_are_counted() {
    let zeros = "00".repeat(12);
    let handler = |component: u32, name: &[u8]| {
        let fields = format!(r#"predefined={component} type='vide' reserved=#{zeros} name="Video""#);
        assert_full_box(b"hdlr", bytes![component, b"vide", [0_u8; 12], name], &fields);
    };
    handler(0, b"Video\0");
    handler(0, b"\x05Video");
    handler(u32::from_be_bytes(*b"mhlr"), b"\x05Video\0\0");
}

#[test]
fn media_headers() {
    assert_version(b"vmhd", 0, 1, [64_u16, 1, 2, 3], "graphic_mode=64 op_code=1 op_code=2 op_code=3");
    assert_full_box(b"smhd", [-256_i16, 0], "balance=-256 reserved=0");
    assert_full_box(
        b"hmhd",
        bytes![[1_u16, 2], [3_u32, 4, 0]],
        "max_pdu_size=1 avg_pdu_size=2 max_bitrate=3 avg_bitrate=4 reserved=0",
    );
    assert_full_box(b"nmhd", b"", "");
    assert_full_box(b"sthd", b"", "");
    assert_full_box(b"elng", b"en-GB\0", r#"language="en-GB""#);
}

#[test]
fn data_references() {
    assert_full_box(
        b"dref",
        bytes![2_u32, full_box(b"url ", 0, 1, b""), full_box(b"urn ", 0, 0, b"urn:a\0b.mj2\0")],
        r#"num_entries=2 url_(version=0 flag=1) urn_(version=0 flag=0 name="urn:a" location="b.mj2")"#,
    );
}

#[test]
fn user_data() {
    assert_full_box(b"cprt", bytes![0x15C7_u16, "© me\0"], r#"language=5575 notice="© me""#);
    assert_full_box(b"tsel", bytes![-2_i32, b"bitrlang"], "switch_group=-2 attributes='bitr' attributes='lang'");
    assert_inside(
        b"udta",
        full_box(b"kind", 0, 0, b"urn:a\0main\0"),
        r#"kind(version=0 flag=0 scheme="urn:a" value="main")"#,
    );
}
