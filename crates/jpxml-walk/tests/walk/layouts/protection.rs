//! Protected streams.

use jpxml_testkit::*;

use super::*;

#[test]
fn schemes() {
    assert_containers(&[b"sinf", b"rinf", b"schi"]);
    assert_box(boxed(b"frma", b"mjp2"), "frma(data_format='mjp2')");
    assert_full_box(b"schm", bytes![b"cenc", 65_536_u32], "type='cenc' version=65536");
    assert_version(b"schm", 0, 1, bytes![b"cenc", 1_u32, b"urn:a\0"], r#"type='cenc' version=1 location="urn:a""#);
}

#[test]
fn descriptors_state_their_own_size() {
    assert_full_box(b"imif", [11_u8, 1, 9, 11, 0x80, 2, 7, 8], "metabox_relation=#0b0109 metabox_relation=#0b80020708");
    assert_full_box(b"ipmc", [0x60_u8, 0, 1, 11, 1, 9], "tool_list=#6000 num_entries=1 metabox_relation=#0b0109");
}

#[test]
fn common_encryption() {
    let (id, hex) = ([0x5A_u8; 16], "5a".repeat(16));
    assert_full_box(
        b"tenc",
        bytes![[0_u8, 0, 1, 8], id],
        &format!("reserved=0 reserved=0 is_protected=1 iv_size=8 key_id=#{hex}"),
    );
    assert_version(
        b"tenc",
        1,
        0,
        bytes![[0_u8, 0x19, 1, 0], id, [2_u8, 3, 4]],
        &format!(
            "reserved=0 crypt_byte_block=1 skip_byte_block=9 is_protected=1 iv_size=0 key_id=#{hex} constant_iv_size=2 \
             constant_iv=#0304"
        ),
    );
    assert_full_box(b"pssh", bytes![id, 2_u32, b"ab"], &format!("system_id=#{hex} data_size=2 data[2]"));
    assert_version(
        b"pssh",
        1,
        0,
        bytes![id, 1_u32, id, 0_u32],
        &format!("system_id=#{hex} num_entries=1 key_id=#{hex} data_size=0"),
    );
    assert_full_box(b"senc", bytes![1_u32, 0_u64], "num_entries=1 data[8]");
}
