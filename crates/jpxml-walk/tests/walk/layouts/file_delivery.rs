//! File delivery.

use jpxml_testkit::*;

use super::*;

#[test]
fn containers() {
    assert_containers(&[b"paen", b"fdsa"]);
    assert_full_box(
        b"fiin",
        bytes![1_u16, boxed(b"paen", b""), boxed(b"segr", 0_u16)],
        "num_entries=1 paen segr(num_entries=0)",
    );
}

#[test]
fn partitions_and_reservoirs_in_both_versions() {
    for (version, one) in [(0, bytes![1_u16]), (1, bytes![1_u32])] {
        assert_version(
            b"fpar",
            version,
            0,
            bytes![one, 2_u16, [0_u8, 3], [4_u16, 5, 6, 7], b"QQ==\0", one, 8_u16, 9_u32],
            "item_id=1 packet_payload_size=2 reserved=0 FEC_encoding_id=3 FEC_instance_id=4 max_source_block_length=5 \
             symbol_length=6 max_num_symbols=7 scheme_specific_info=\"QQ==\" num_entries=1 block_count=8 block_size=9",
        );
        for code in [b"fecr", b"fire"] {
            assert_version(code, version, 0, bytes![one, one, 9_u32], "num_entries=1 item_id=1 symbol_count=9");
        }
    }
}

#[test]
fn session_groups() {
    assert_box(
        boxed(b"segr", bytes![1_u16, 2_u8, [3_u32, 4], 1_u16, 5_u32]),
        "segr(num_entries=1 num_groups=2 group_id=3 group_id=4 num_hint_tracks=1 hint_track_id=5)",
    );
    assert_full_box(
        b"gitn",
        bytes![2_u16, 3_u32, b"a\0", 4_u32, b"b\0"],
        r#"num_entries=2 group_id=3 group_name="a" group_id=4 group_name="b""#,
    );
}

#[test]
fn hint_samples() {
    assert_entry(
        b"hint",
        b"fdp ",
        [1_u16, 2, 3, 4],
        "track_version=1 compatible_version=2 partition_entry_id=3 FEC_overhead=4",
    );
    assert_box(
        boxed(b"fdpa", bytes![[1_u8, 2, 3], 2_u16, [200_u8, 1, 2, 3], [64_u8, 2, 0, 0, 0, 0, 0, 9], 1_u16, [1_u8; 16]]),
        &format!(
            "fdpa(header=#010203 extension_size=2 extension=#c8010203 extension=#4002000000000009 \
             packet_size=1 packet=#{})",
            "01".repeat(16)
        ),
    );
    assert_box(boxed(b"extr", b"abc"), "extr(data[3])");
}
