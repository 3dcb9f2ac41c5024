//! The boxes of JPX.

use jpxml_testkit::*;

use super::*;

#[test]
fn containers() {
    assert_containers(&[b"ftbl", b"jpch", b"jplh", b"cgrp", b"drep", b"comp", b"asoc", b"jclx", b"j2cx", b"grp "]);
}

#[test]
fn reader_requirement_masks_have_the_stated_length() {
    assert_box(
        boxed(b"rreq", bytes![[1_u8, 0xC0, 0x80], 2_u16, 5_u16, 0x80_u8, 45_u16, 0x40_u8, 0_u16]),
        "rreq(length=1 fua_mask=#c0 dc_mask=#80 num_std_flags=2 std_flag=5 std_mask=#80 std_flag=45 std_mask=#40 \
         num_vender_features=0)",
    );
    assert_box(
        boxed(b"rreq", bytes![2_u8, [1_u16, 2, 0, 1], [0x11_u8; 16], 3_u16]),
        &format!(
            "rreq(length=2 fua_mask=#0001 dc_mask=#0002 num_std_flags=0 num_vender_features=1 vender_feature=#{} \
             vender_mask=#0003)",
            "11".repeat(16)
        ),
    );
}

#[test]
fn fragments_and_where_they_lie() {
    let list = boxed(b"flst", bytes![2_u16, 1_u64 << 33, 20_u32, 0_u16, 7_u64, 8_u32, 1_u16]);
    let fields = "flst(num_entries=2 offset=8589934592 length=20 data_reference=0 offset=7 length=8 data_reference=1)";
    assert_box(boxed(b"cref", bytes![b"xml ", list]), &format!("cref(type='xml ' {fields})"));
    assert_eq!(pointers_in(list), [(1 << 33, Some(20), 0), (7, Some(8), 1)]);
    assert_box(
        boxed(b"dtbl", bytes![1_u16, full_box(b"url ", 0, 0, b"b.jp2\0")]),
        r#"dtbl(num_entries=1 url_(version=0 flag=0 location="b.jp2"))"#,
    );
}

#[test]
fn colour_by_method() {
    let colour = |method: u8, body: Vec<u8>, fields: &str| {
        let expected = format!("colr(method={method} precedence=0 approx=1 colour{fields})");
        assert_box(boxed(b"colr", bytes![method, 0_u8, 1_u8, body]), &expected);
    };
    let chroma = "range_a=3 offset_a=4 range_b=5 offset_b=6";
    colour(1, bytes![14_u32], "(enum_colour=14)");
    colour(
        1,
        bytes![[14_u32, 1, 2, 3, 4, 5, 6], b"\0D50"],
        &format!("(enum_colour=14 enum_param(range_L=1 offset_L=2 {chroma} illuminant=4470064))"),
    );
    colour(
        1,
        bytes![[19_u32, 1, 2, 3, 4, 5, 6]],
        &format!("(enum_colour=19 enum_param(range_J=1 offset_J=2 {chroma}))"),
    );
    colour(1, bytes![99_u32, 258_u16], "(enum_colour=99 enum_param=#0102)");
    colour(3, vec![0; 140], "[140]");
    colour(4, bytes![[0x22_u8; 16], 7_u8], &format!("(vender_colour=#{} vender_param=#07)", "22".repeat(16)));
    colour(
        5,
        bytes![[9_u16, 16, 1], 0x80_u8],
        "(colour_primaries=9 transfer_characteristics=16 matrix_coefficients=1 full_range=1 reserved=0)",
    );
}

#[test]
fn only_a_chroma_key_has_values() {
    assert_box(boxed(b"opct", 1_u8), "opct(type=1)");
    assert_box(boxed(b"opct", [2_u8, 2, 8, 9]), "opct(type=2 num_entries=2 data=8 data=9)");
    assert_box(boxed(b"opct", bytes![[2_u8, 2], [300_u16, 9]]), "opct(type=2 num_entries=2 data=300 data=9)");
    assert_box(boxed(b"opct", [2_u8, 2, 1, 2, 3]), "opct(type=2 num_entries=2 data=1 data=2 data=3)");
}

#[test]
fn registration_and_pixel_format() {
    assert_box(
        boxed(b"creg", bytes![[1_u16, 2, 3], [4_u8, 5, 6, 7]]),
        "creg(hori_size=1 vert_size=2 cds_num=3 hori_resolution=4 vert_resolution=5 hori_offset=6 vert_offset=7)",
    );
    assert_box(boxed(b"pxfm", [1_u16, 2, 0x4017]), "pxfm(num_entries=1 index=2 format=16407)");
}

#[test]
fn instructions_have_the_parameters_that_their_type_names() {
    assert_box(boxed(b"copt", bytes![480_u32, 640_u32, 255_u8]), "copt(height=480 width=640 loop=255)");
    let cases: [(u16, &[u32], &str); 7] = [
        (0, &[], ""),
        (1, &[1, 2, 3, 4], " instruction(hori_offset=1 vert_offset=2) instruction(hori_offset=3 vert_offset=4)"),
        (2, &[1, 2], " instruction(width=1 height=2)"),
        (4, &[0x8000_0005, 2], " instruction(persist=1 life=5 next_use=2)"),
        (32, &[1, 2, 3, 4], " instruction(hori_crop_offset=1 vert_crop_offset=2 crop_width=3 crop_height=4)"),
        (64, &[3], " instruction(rotation=3)"),
        (6, &[1, 2, 3, 4], " instruction(width=1 height=2 persist=0 life=3 next_use=4)"),
    ];
    for (kind, parameters, fields) in cases {
        let expected = format!("inst(type={kind} repetition=2 duration=70000{fields})");
        assert_box(boxed(b"inst", bytes![kind, 2_u16, 70_000_u32, parameters]), &expected);
    }
}

#[test]
fn associations() {
    assert_box(boxed(b"lbl ", "gml.data"), r#"lbl_(label="gml.data")"#);
    assert_box(boxed(b"nlst", [0_u32, 0x0100_0002]), "nlst(asoc_num=0 asoc_num=16777218)");
    assert_box(
        boxed(b"roid", bytes![[1_u8, 0, 1, 200], [5_u32, 6, 7, 8]]),
        "roid(num_entries=1 contained=0 type=1 priority=200 left=5 top=6 width=7 height=8)",
    );
    assert_box(boxed(b"dxml", bytes![2_u16, "id<?xml?>"]), r#"dxml(id_length=2 id="id" text="<?xml?>")"#);
    assert_box(boxed(b"hxml", bytes![0_u16, "<a>"]), r#"hxml(id_length=0 text="<a>")"#);
}

#[test]
fn opaque_contents() {
    assert_box(boxed(b"mp7b", b"abc"), "mp7b(mpeg7[3])");
    assert_box(boxed(b"gtso", b"abc"), "gtso(profile[3])");
    assert_box(boxed(b"bfil", bytes![[0xEC_u8; 16], b"abc"]), &format!("bfil(type=#{} data[3])", "ec".repeat(16)));
}

#[test]
fn only_a_signature_of_a_range_has_a_pointer() {
    assert_box(boxed(b"chck", [1_u8, 0, 0xAB, 0xCD]), "chck(signature_type=1 source_type=0 data=#abcd)");
    let ranged = boxed(b"chck", bytes![[0_u8, 1], [32_u64, 45], 0xAB_u8]);
    assert_box(&ranged, "chck(signature_type=0 source_type=1 offset=32 length=45 data=#ab)");
    assert_eq!(pointers_in(ranged), [(32, Some(45), 0)]);
}

#[test]
fn extension_info() {
    let start = "jlxi(repetition=1 num_codestreams=2 num_layers=3";
    assert_box(boxed(b"jlxi", [1_u32, 2, 3, 0, 0]), &format!("{start} num_threads=0 num_frames=0)"));
    assert_box(boxed(b"jlxi", [1_u32, 2, 3, 4, 5, 6]), &format!("{start} num_threads=4 num_frames=5 life_start=6)"));
    assert_box(boxed(b"j2ci", [9_u32, 24]), "j2ci(num_codestreams=9 box_info=24)");
}
