//! The boxes of the secure file format.

use jpxml_testkit::*;

use super::*;

#[test]
fn protected_boxes_have_the_fields_that_their_flags_name() {
    let protected = |[kind, size, place]: [u8; 3], body: Vec<u8>, fields: &str| {
        let expected = format!("gprt(type_flag={kind} size_flag={size} location_flag={place} reserved=0 {fields})");
        assert_box(boxed(b"gprt", bytes![kind << 7 | size << 6 | place << 5, body]), &expected);
    };
    protected([0, 0, 0], bytes![90_u32], "total_length=90");
    protected([0, 0, 0], bytes![1_u32, 90_u64], "total_length=1 total_ext_length=90");
    protected([1, 0, 0], bytes![1_u32, b"udta"], "num_entries=1 box_type='udta'");
    protected(
        [0, 1, 0],
        bytes![2_u32, 1_u32, 9_u64, 8_u32],
        "num_entries=2 box_length=1 box_ext_length=9 box_length=8",
    );
    protected(
        [1, 1, 1],
        bytes![[1_u32, 2, 30], b"udta", 500_u16],
        "num_entries=1 offset_size=2 box_length=30 box_type='udta' offset=500",
    );
}

#[test]
fn scalable_sample_entries_have_fields_after_their_boxes() {
    let (body, fields) = visual_fields(24, -1);
    assert_entry(
        b"vide",
        b"sces",
        bytes![body, [2_u8, 3], [0_u32, 0]],
        &format!("{fields} res=2 layer=3 cropped_width=0 cropped_height=0"),
    );
    assert_entry(
        b"vide",
        b"dces",
        bytes![body, boxed(b"pasp", [4_u32, 3]), [2_u8, 3], [5_u32, 6, 7, 8]],
        &format!(
            "{fields} pasp(hori_spacing=4 vert_spacing=3) res=2 layer=3 cropped_width=5 cropped_height=6 \
             startx=7 starty=8"
        ),
    );
}

#[test]
fn scalable_sample_groups() {
    assert_full_box(
        b"sgpd",
        bytes![b"attr", 1_u32, boxed(b"attr", bytes![[1_u8, 2], [0_u32, 0]])],
        "type='attr' num_entries=1 attr(resolution=1 layer=2 cropped_width=0 cropped_height=0)",
    );
    assert_full_box(
        b"sgpd",
        bytes![b"prot", 1_u32, boxed(b"prot", bytes![[1_u8, 2], [3_u32, 4, 5, 6]])],
        "type='prot' num_entries=1 prot(resolution=1 layer=2 cropped_width=3 cropped_height=4 startx=5 starty=6)",
    );
}

#[test]
fn keys_and_values() {
    let values = boxed(b"vall", bytes![3_u8, [2_u16, 7, 8], [0_u8, 1, 0, 0, 0, 9]]);
    assert_box(
        boxed(b"keyt", bytes![128_u16, 2_u8, boxed(b"gran", 4_u8), values]),
        "keyt(size=128 key_info=2 gran(granularity=4) vall(size=3 num_entries=2 count=7 count=8 value=256 value=9))",
    );
}

#[test]
fn scheme_information_has_a_prefix_by_its_first_box() {
    let (key, keyt) = (boxed(b"keyt", [0_u8, 64, 1]), "keyt(size=64 key_info=1)");
    assert_box(
        boxed(b"schi", bytes![[1_u8, 0], boxed(b"bcip", bytes![5_u16, 0b1001_u8, 16_u8, key])]),
        &format!("schi(type=1 box_protected=0 bcip(cipher_id=5 cipher_mode=2 padding_mode=1 size=16 {keyt}))"),
    );
    assert_box(
        boxed(b"schi", bytes![[2_u8, 1], boxed(b"scip", bytes![3_u8, 0x6000_u16, key])]),
        &format!("schi(type=2 box_protected=1 scip(type=3 cipher_id=24576 {keyt}))"),
    );
    assert_box(
        boxed(b"schi", bytes![4_u8, boxed(b"auth", bytes![[0_u8, 1, 2], 160_u16, key])]),
        &format!("schi(type=4 auth(type=0 method_id=1 hash_id=2 size=160 {keyt}))"),
    );
}

#[test]
fn item_descriptions() {
    let visual = boxed(b"vide", [1_u16, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]);
    let vide = "vide(layer_start=1 layer_count=2 res_start=3 res_count=4 hori_offset=5 hori_length=6 vert_offset=7 \
                vert_length=8 colour=9 time_start=10 time_length=11)";
    let ranges = "tile_start=1 tile_count=2 precinct_start=3 precinct_count=4 j2k_packet_start=5 j2k_packet_count=6";
    assert_box(
        boxed(
            b"ides",
            bytes![1_u32, boxed(b"dest", bytes![b"vide", 1_u32, b"urn:a\0"]), 7_u32, boxed(b"desd", &visual)],
        ),
        &format!(r#"ides(num_entries=1 dest(type='vide' version=1 location="urn:a") item_id=7 desd({vide}))"#),
    );
    assert_box(boxed(b"j2ke", [1_u16, 2, 3, 4, 5, 6]), &format!("j2ke({ranges})"));
    assert_box(boxed(b"j2ke", bytes![visual, [1_u16, 2, 3, 4, 5, 6]]), &format!("j2ke({vide} {ranges})"));
    assert_box(boxed(b"icor", [7_u16, 8]), "icor(item_id=7 desc_id=8)");
}
