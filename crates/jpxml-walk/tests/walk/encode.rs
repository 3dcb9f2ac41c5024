//! The encoder, against boxes assembled byte by byte.

use jpxml_testkit::*;
use jpxml_walk::encode::{NewBox, box_header};
use jpxml_walk::{Format, Input, Walker};

fn like(stored: &[u8], code: &[u8; 4], change: impl FnOnce(NewBox<'_>) -> NewBox<'_>) -> Vec<u8> {
    let input = Input::from_bytes(stored);
    let walker = Walker::with_format(&input, Format::Boxes);
    change(NewBox::like(code, &walker.root().children().next().unwrap())).encode().unwrap()
}

#[test]
fn a_version_decides_the_widths_and_other_fields_are_zero() {
    let mdhd =
        |version: u8| NewBox::new(b"mdhd").set("version", version).set("time_scale", 24_u8).set("duration", 9_u8);
    assert_eq!(mdhd(0).encode().unwrap(), full_box(b"mdhd", 0, 0, [0_u32, 0, 24, 9, 0]));
    assert_eq!(mdhd(1).encode().unwrap(), full_box(b"mdhd", 1, 0, bytes![[0_u64; 2], 24_u32, 9_u64, 0_u32]));
}

#[test]
fn columns_are_interleaved() {
    let stts = NewBox::new(b"stts").rows("sample_count", [1, 2].into_iter()).list("sample_delta", [10, 20]);
    assert_eq!(stts.encode().unwrap(), full_box(b"stts", 0, 0, [2_u32, 1, 10, 2, 20]));
}

#[test]
fn a_stored_table_keeps_its_numbers_its_bit_fields_and_its_leftovers() {
    let stco = full_box(b"stco", 0, 0, bytes![[2_u32, 40, 50], b"xy"]);
    assert_eq!(like(&stco, b"co64", |new| new), full_box(b"co64", 0, 0, bytes![2_u32, [40_u64, 50], b"xy"]));

    let entry = [0x8000_0064_u32, 7, 0x9000_0001];
    let sidx = full_box(b"sidx", 0, 0, bytes![[1_u32, 24, 5, 6, 1], entry]);
    let wide = full_box(b"sidx", 1, 0, bytes![[1_u32, 24], [5_u64, 6], 1_u32, entry]);
    assert_eq!(like(&sidx, b"sidx", |new| new.set("version", 1_u8)), wide);

    let ctts = full_box(b"ctts", 1, 0, [2_u32, 3, 0xFFFF_FFFE, 4, 1]);
    let cut = like(&ctts, b"ctts", |new| new.rows("sample_count", [2].into_iter()));
    assert_eq!(cut, full_box(b"ctts", 1, 0, [1_u32, 2, 0xFFFF_FFFE]));
}

#[test]
fn a_number_that_does_not_fit_is_refused() {
    let fault = NewBox::new(b"stco").rows("chunk_offset", [1 << 32].into_iter()).encode().unwrap_err();
    assert_eq!(fault.to_string(), "chunk_offset would be 4294967296, which does not fit in it");
}

#[test]
#[should_panic(expected = "has no field chunk_ofset")]
fn a_misspelt_field_is_not_passed_over() {
    let _ = NewBox::new(b"stco").list("chunk_ofset", [1]).encode();
}

#[test]
fn a_header_grows_at_4_gib() {
    assert_eq!(box_header(b"mdat", 0xFFFF_FFF7), bytes![0xFFFF_FFFF_u32, b"mdat"]);
    assert_eq!(box_header(b"mdat", 0xFFFF_FFF8), bytes![1_u32, b"mdat", 0x1_0000_0008_u64]);
}
