//! Untimed metadata and its items.

use jpxml_testkit::*;

use super::*;

#[test]
fn xml_has_a_version_only_in_meta() {
    assert_full_box(b"meta", full_box(b"xml ", 0, 0, b"<a/>\0"), r#"_xml_(version=0 flag=0 text="<a/>")"#);
    assert_full_box(b"bxml", b"abc", "data[3]");
    assert_box(boxed(b"idat", b"abc"), "idat(data[3])");
}

#[test]
fn item_locations_in_each_version() {
    assert_full_box(
        b"iloc",
        bytes![0x4200_u16, [1_u16, 7, 0, 2], 100_u32, 10_u16, 200_u32, 20_u16],
        "offset_size=4 length_size=2 base_offset_size=0 reserved=0 num_entries=1 item_id=7 data_reference=0 \
         extent_count=2 extent_offset=100 extent_length=10 extent_offset=200 extent_length=20",
    );
    let fields = "offset_size=0 length_size=4 base_offset_size=8 index_size=4 num_entries=1 item_id=7 reserved=0 \
                  construction_method=2 data_reference=3 base_offset=900 extent_count=1 extent_index=5 extent_length=6";
    for (version, count_and_id) in [(1, bytes![[1_u16, 7]]), (2, bytes![[1_u32, 7]])] {
        let body = bytes![0x0484_u16, count_and_id, [2_u16, 3], 900_u64, 1_u16, [5_u32, 6]];
        assert_version(b"iloc", version, 0, body, fields);
    }
}

#[test]
fn a_reserved_nibble_is_no_index_size() {
    assert_full_box(
        b"iloc",
        bytes![0x1004_u16, [1_u16, 7, 0, 1], 9_u8],
        "offset_size=1 length_size=0 base_offset_size=0 reserved=4 num_entries=1 item_id=7 data_reference=0 \
         extent_count=1 extent_offset=9",
    );
}

#[test]
fn ids_and_counts_widen_after_version_0() {
    for (version, one) in [(0, bytes![1_u16]), (1, bytes![1_u32])] {
        assert_version(b"pitm", version, 0, &one, "item_id=1");
        assert_version(b"iinf", version, 0, bytes![one, boxed(b"abcd", b"")], "num_entries=1 abcd");
        let reference = |code| boxed(code, bytes![one, 2_u16, one, one]);
        let fields = "(from_item_id=1 num_entries=2 to_item_id=1 to_item_id=1)";
        assert_version(
            b"iref",
            version,
            0,
            [reference(b"cdsc"), reference(b"pred")],
            &format!("cdsc{fields} pred{fields}"),
        );
    }
    assert_full_box(b"ipro", bytes![1_u16, boxed(b"sinf", b"")], "num_entries=1 sinf");
}

#[test]
fn item_information_in_each_version() {
    let entry = |version, rest: &[u8], fields: &str| {
        let id = if version == 3 { bytes![7_u32] } else { bytes![7_u16] };
        assert_version(
            b"infe",
            version,
            0,
            bytes![id, 1_u16, rest],
            &format!("item_id=7 item_protection_index=1 {fields}"),
        );
    };
    entry(0, b"a\0text/xml\0", r#"item_name="a" content_type="text/xml""#);
    entry(1, b"a\0b\0gzip\0", r#"item_name="a" content_type="b" content_encoding="gzip""#);
    entry(1, b"a\0b\0\0fdelxyz", r#"item_name="a" content_type="b" content_encoding="" type='fdel' data[3]"#);
    entry(2, b"j2k1\0", r#"item_type='j2k1' item_name="""#);
    entry(2, b"mimeXMP\0b\0c\0", r#"item_type='mime' item_name="XMP" content_type="b" content_encoding="c""#);
    entry(3, b"uri a\0urn:b\0", r#"item_type='uri ' item_name="a" item_uri_type="urn:b""#);
}

#[test]
fn entity_groups() {
    let fields = "version=0 flag=0 group_id=9 num_entries=2 entity_id=1 entity_id=2";
    let groups = [full_box(b"altr", 0, 0, [9_u32, 2, 1, 2]), full_box(b"wxyz", 0, 0, [9_u32, 2, 1, 2, 0])];
    assert_inside(b"grpl", groups, &format!("altr({fields}) wxyz({fields} data[4])"));
}

#[test]
fn additional_metadata() {
    assert_inside(
        b"meco",
        full_box(b"mere", 0, 0, b"mp7tmdir\x03"),
        "mere(version=0 flag=0 first_metabox_type='mp7t' second_metabox_type='mdir' metabox_relation=3)",
    );
}
