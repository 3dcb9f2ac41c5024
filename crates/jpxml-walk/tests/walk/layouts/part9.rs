//! The index boxes of JPIP.

use jpxml_testkit::*;

use super::*;

#[test]
fn containers() {
    assert_containers(&[b"fidx", b"cidx", b"tpix", b"thix", b"ppix", b"phix"]);
}

#[test]
fn finders_point_into_this_file_unless_they_name_another() {
    let iptr = boxed(b"iptr", [500_u64, 41]);
    assert_box(&iptr, "iptr(offset=500 length=41)");
    assert_eq!(pointers_in(iptr), [(500, Some(41), 0)]);
    let cptr = |reference: u16| boxed(b"cptr", bytes![reference, 0_u16, [85_u64, 300]]);
    assert_box(cptr(0), "cptr(data_reference=0 container_type=0 offset=85 length=300)");
    assert_box(cptr(2), "cptr(data_reference=2 container_type=0 offset=85 length=300)");
    assert_eq!((pointers_in(cptr(0)), pointers_in(cptr(2))), (vec![(85, Some(300), 0)], vec![]));
}

#[test]
fn box_headers_may_have_an_extended_length() {
    let (short, long) = (bytes![30_u32, b"cidx"], bytes![1_u32, b"jp2c", 90_u64]);
    let (short_fields, long_fields) =
        ("box_length=30 box_type='cidx'", "box_length=1 box_type='jp2c' box_ext_length=90");
    assert_box(boxed(b"manf", bytes![long, short]), &format!("manf({long_fields} {short_fields})"));
    let prxy = boxed(b"prxy", bytes![77_u64, long, 1_u8, 167_u64, short]);
    assert_box(&prxy, &format!("prxy(offset=77 {long_fields} num_entries=1 offset=167 {short_fields})"));
    assert_eq!(pointers_in(prxy), [(77, Some(90), 0), (167, Some(30), 0)]);
}

#[test]
fn header_index() {
    assert_box(
        boxed(b"mhix", bytes![119_u64, [0xFF51_u16, 0], 4_u64, 41_u16]),
        "mhix(header_length=119 marker=#ff51 num_remaining=0 offset=4 length=41)",
    );
}

#[test]
fn fragment_arrays_in_each_version() {
    let array = |version: u8, body: Vec<u8>, fields: &str| {
        assert_box(boxed(b"faix", bytes![version, body]), &format!("faix(version={version} {fields})"));
    };
    array(0, bytes![[1_u32, 2, 3, 4, 5, 6]], "num_columns=1 num_rows=2 offset=3 length=4 offset=5 length=6");
    array(1, bytes![[2_u64, 1, 3, 4, 5, 6]], "num_columns=2 num_rows=1 offset=3 length=4 offset=5 length=6");
    array(2, bytes![[1_u32, 1, 3, 4, 5]], "num_columns=1 num_rows=1 offset=3 length=4 auxiliary=5");
    array(3, bytes![[1_u64, 1, 3, 4], 5_u32], "num_columns=1 num_rows=1 offset=3 length=4 auxiliary=5");
}
