//! Movie fragments and segments.

use jpxml_testkit::*;

use super::*;

#[test]
fn containers() {
    assert_containers(&[b"mvex", b"moof", b"traf", b"mfra"]);
}

#[test]
fn movie_extension() {
    assert_full_box(b"mehd", 9_u32, "fragment_duration=9");
    assert_version(b"mehd", 1, 0, 9_u64, "fragment_duration=9");
    assert_full_box(
        b"trex",
        [1_u32, 2, 3, 4, 5],
        "track_id=1 default_sample_index=2 default_sample_duration=3 default_sample_size=4 default_sample_flags=5",
    );
    assert_full_box(b"trep", bytes![2_u32, boxed(b"abcd", b"")], "track_id=2 abcd");
}

#[test]
fn fragment_headers_have_the_fields_that_their_flags_name() {
    assert_full_box(b"mfhd", 7_u32, "sequence_number=7");
    assert_version(b"tfhd", 0, 0x2_0000, 1_u32, "track_id=1");
    assert_version(b"tfhd", 0, 1, bytes![1_u32, 900_u64], "track_id=1 base_data_offset=900");
    assert_eq!(pointers_in(full_box(b"tfhd", 0, 1, bytes![1_u32, 900_u64])), [(900, None, 0)]);
    let optional = [
        (0x02, "sample_description_index"),
        (0x08, "default_sample_duration"),
        (0x10, "default_sample_size"),
        (0x20, "default_sample_flags"),
    ];
    for (flag, name) in optional {
        assert_version(b"tfhd", 0, flag, [1_u32, 5], &format!("track_id=1 {name}=5"));
    }
    let all = optional.map(|(_, name)| format!("{name}=5")).join(" ");
    assert_version(b"tfhd", 0, 0x3A, [1_u32, 5, 5, 5, 5], &format!("track_id=1 {all}"));
}

#[test]
fn runs_have_the_fields_that_their_flags_name() {
    assert_full_box(b"trun", u32::MAX, "num_entries=4294967295");
    assert_version(b"trun", 0, 1, [2_i32, -8], "num_entries=2 data_offset=-8");
    assert_version(b"trun", 0, 4, [2_u32, 7], "num_entries=2 first_sample_flags=7");
    let columns =
        [(0x100, "sample_duration"), (0x200, "sample_size"), (0x400, "sample_flags"), (0x800, "sample_time_offset")];
    for (flag, name) in columns {
        assert_version(b"trun", 0, flag, [2_i32, 5, -1], &format!("num_entries=2 {name}=5 {name}=4294967295"));
    }
    assert_version(
        b"trun",
        1,
        0xF05,
        [1_i32, 2, 3, 4, 5, 6, -7],
        "num_entries=1 data_offset=2 first_sample_flags=3 sample_duration=4 sample_size=5 sample_flags=6 \
         sample_time_offset=-7",
    );
}

#[test]
fn times_in_both_versions() {
    assert_full_box(b"tfdt", 9_u32, "base_decode_time=9");
    assert_version(b"tfdt", 1, 0, 9_u64, "base_decode_time=9");
    assert_full_box(b"prft", bytes![1_u32, 2_u64, 3_u32], "track_id=1 ntp_timestamp=2 media_time=3");
    assert_version(b"prft", 1, 0, bytes![1_u32, 2_u64, 3_u64], "track_id=1 ntp_timestamp=2 media_time=3");
}

#[test]
fn random_access_indices_have_the_stated_sizes() {
    let entry = "num_entries=1 time=5 moof_offset=700 traf_index=1 trun_index=2 sample_index=3";
    assert_full_box(
        b"tfra",
        bytes![[4_u32, 0, 1, 5, 700], [1_u8, 2, 3]],
        &format!("track_id=4 reserved=0 traf_index_size=0 trun_index_size=0 sample_index_size=0 {entry}"),
    );
    assert_version(
        b"tfra",
        1,
        0,
        bytes![[4_u32, 0b01_10_11, 1], [5_u64, 700], 1_u16, [0_u8, 0, 2], 3_u32],
        &format!("track_id=4 reserved=0 traf_index_size=1 trun_index_size=2 sample_index_size=3 {entry}"),
    );
    assert_full_box(b"mfro", 167_u32, "size=167");
}

#[test]
fn segments() {
    assert_box(boxed(b"styp", bytes![b"msdh", 1_u32, b"msix"]), "styp(brand='msdh' version=1 compatibility='msix')");
    let fields = "reference_id=1 time_scale=90000 earliest_presentation_time=2 first_offset=3 reserved=0 num_entries=1 \
                  reference_type=1 referenced_size=500 subsegment_duration=6 starts_with_sap=1 \
                  sap_type=2 sap_delta_time=7";
    for (version, start) in [(0, bytes![[2_u32, 3]]), (1, bytes![[2_u64, 3]])] {
        let body = bytes![[1_u32, 90_000], start, [0_u16, 1], [0x8000_01F4_u32, 6, 0xA000_0007]];
        assert_version(b"sidx", version, 0, body, fields);
    }
}
