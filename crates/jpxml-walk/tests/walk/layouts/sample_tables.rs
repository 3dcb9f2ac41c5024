//! The tables of a sample table box.

use jpxml_testkit::*;

use super::*;

#[test]
fn times() {
    assert_full_box(
        b"stts",
        [2_u32, 3, 4, 5, 6],
        "num_entries=2 sample_count=3 sample_delta=4 sample_count=5 sample_delta=6",
    );
    assert_full_box(b"ctts", [1_i32, 3, -1], "num_entries=1 sample_count=3 sample_offset=4294967295");
    assert_version(b"ctts", 1, 0, [1_i32, 3, -1], "num_entries=1 sample_count=3 sample_offset=-1");
    let fields = "composition_shift=1 least_delta=-2 greatest_delta=3 composition_start_time=4 composition_end_time=5";
    assert_full_box(b"cslg", [1_i32, -2, 3, 4, 5], fields);
    assert_version(b"cslg", 1, 0, [1_i64, -2, 3, 4, 5], fields);
}

#[test]
fn sizes_are_listed_unless_they_are_all_the_same() {
    assert_full_box(b"stsz", [0_u32, 2, 30, 40], "sample_size=0 num_entries=2 entry_size=30 entry_size=40");
    assert_full_box(b"stsz", [30_u32, 2], "sample_size=30 num_entries=2");
}

#[test]
fn compact_sizes_in_each_width() {
    let sizes = |width: u32, count: u32, entries: &[u8], fields: &str| {
        let expected = format!("reserved=0 field_size={width} num_entries={count} {fields}");
        assert_full_box(b"stz2", bytes![width, count, entries], &expected);
    };
    sizes(4, 2, &[0x12], "entry_size=1 entry_size=2");
    sizes(4, 1, &[0x30], "entry_size=3 reserved=0");
    sizes(8, 1, &[0x12], "entry_size=18");
    sizes(16, 1, &[1, 2], "entry_size=258");
}

#[test]
fn chunks() {
    assert_full_box(b"stsc", [1_u32, 2, 3, 4], "num_entries=1 first_chunk=2 sample_per_chunk=3 description_index=4");
    assert_full_box(b"stco", [2_u32, 40, 90], "num_entries=2 chunk_offset=40 chunk_offset=90");
    assert_full_box(b"co64", bytes![1_u32, 1_u64 << 32], "num_entries=1 chunk_offset=4294967296");
    assert_eq!(pointers_in(full_box(b"stco", 0, 0, [2_u32, 40, 90])), [(40, None, 0), (90, None, 0)]);
}

#[test]
fn dependencies() {
    assert_full_box(b"stss", [2_u32, 1, 25], "num_entries=2 sample_number=1 sample_number=25");
    assert_full_box(b"stsh", [1_u32, 7, 9], "num_entries=1 shadowed_sample_number=7 sync_sample_number=9");
    assert_full_box(b"stdp", [1_u16, 300], "priority=1 priority=300");
    assert_full_box(
        b"sdtp",
        0b0001_1011_u8,
        "reserved=0 sample_depends_on=1 sample_is_depends_on=2 sample_has_redundancy=3",
    );
}

#[test]
fn padding_bits_come_in_pairs() {
    assert_full_box(b"padb", bytes![2_u32, 0x12_u8], "num_entries=2 pad1=1 pad2=2");
    assert_full_box(b"padb", bytes![3_u32, 0x1270_u16], "num_entries=3 pad1=1 pad2=2 pad1=7 pad2=0");
}

#[test]
fn sub_samples_in_both_versions() {
    let fields = "num_entries=2 sample_delta=1 num_subsample=0 sample_delta=4 num_subsample=1 subsample_size=300 \
                  subsample_priority=5 discardable=1 reserved=0";
    for (version, size) in [(0, bytes![300_u16]), (1, bytes![300_u32])] {
        assert_version(b"subs", version, 0, bytes![[2_u32, 1], 0_u16, 4_u32, 1_u16, size, [5_u8, 1], 0_u32], fields);
    }
}

#[test]
fn samples_to_groups() {
    let entry = "num_entries=1 sample_count=2 group_description_index=3";
    assert_full_box(b"sbgp", bytes![b"roll", [1_u32, 2, 3]], &format!("type='roll' {entry}"));
    assert_version(b"sbgp", 1, 0, bytes![b"roll", [9_u32, 1, 2, 3]], &format!("type='roll' type_parameter=9 {entry}"));
}

#[test]
fn group_descriptions_in_each_version() {
    let groups = |version, body: Vec<u8>, fields: &str| {
        assert_version(b"sgpd", version, 0, bytes![b"roll", body], &format!("type='roll' {fields}"));
    };
    groups(0, bytes![2_u32, [1_u16, 2]], "num_entries=2 data=#0001 data=#0002");
    groups(0, bytes![2_u32, [1_u8, 2, 3]], "num_entries=2 data=#010203");
    groups(1, bytes![[1_u32, 2], [7_u8, 8]], "default_length=1 num_entries=2 data=#07 data=#08");
    groups(1, bytes![[0_u32, 1, 2], 7_u16], "default_length=0 num_entries=1 description_length=2 data=#0007");
    groups(2, bytes![[1_u32, 5, 1], 7_u8], "default_length=1 default_description_index=5 num_entries=1 data=#07");
}

#[test]
fn auxiliary_information() {
    assert_full_box(b"saiz", bytes![8_u8, 120_u32], "default_sample_info_size=8 num_entries=120");
    assert_version(
        b"saiz",
        0,
        1,
        bytes![b"cenc", 4_u32, 0_u8, 1_u32, 16_u8],
        "type='cenc' type_parameter=4 default_sample_info_size=0 num_entries=1 sample_info_size=16",
    );
    assert_full_box(b"saio", [1_u32, 90], "num_entries=1 offset=90");
    assert_version(
        b"saio",
        1,
        1,
        bytes![b"cenc", [4_u32, 1], 90_u64],
        "type='cenc' type_parameter=4 num_entries=1 offset=90",
    );
}
