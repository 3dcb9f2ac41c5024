//! JPM.

use crate::support::*;

/// Two pages in one collection, which share one codestream.
fn document() -> Vec<u8> {
    const COLLECTION: u64 = 32 + 29;
    const COLLECTION_SIZE: u32 = 8 + 12 + 2 * 15;
    let page = |codestream: u64| {
        let ohdr = boxed(b"ohdr", bytes![[1_u8, 0], [0_u32; 2], codestream, bare().len() as u32 + 8, 0_u16]);
        let lhdr = boxed(b"lhdr", bytes![1_u16, [16_u32, 16, 0, 0], 2_u8]);
        let phdr = boxed(b"phdr", bytes![1_u16, [16_u32; 2], [1_u16; 2]]);
        let ppcl = boxed(b"ppcl", bytes![COLLECTION, COLLECTION_SIZE, 0_u16, 0_u32]);
        boxed(b"page", bytes![phdr, ppcl, boxed(b"lobj", bytes![lhdr, boxed(b"objc", bytes![ohdr, jp2_header()])])])
    };
    let size = page(0).len() as u32;
    let page_start = |index: u32| COLLECTION + u64::from(COLLECTION_SIZE + index * size);
    let entries = [0, 1].map(|index| bytes![page_start(index), size, 0_u16, 3_u8]);
    bytes![
        file_start(b"jpm "),
        boxed(b"mhdr", bytes![2_u32, [1_u8, 1], COLLECTION, COLLECTION_SIZE, [0_u8, 0x10, 0]]),
        boxed(b"pcol", boxed(b"pagt", bytes![2_u32, entries])),
        [page(page_start(2)), page(page_start(2))],
        boxed(b"jp2c", bare()),
    ]
}

fn with_field(code: &[u8; 4], skip: usize, value: impl Part) -> Vec<u8> {
    patched(document(), code, skip, value)
}

cases! {
    no_page_header: "jpm-box-missing" at "/page[1]" => renamed(document(), b"phdr", b"free");
    no_header: "jpm-box-missing" at "/jpxml" => renamed(document(), b"mhdr", b"free");
    second_header: "jpm-box-repeated" at "/mhdr[2]" => bytes![document(), document()[32..61]];
    three_pages: "page-count-mismatch" at "/num_pages[1]" => with_field(b"mhdr", 0, 3_u32);
    two_objects: "layout-object-count-mismatch" at "/num_lobjs[1]" => with_field(b"phdr", 0, 2_u16);
    page_inside_header: "bad-page-pointer" at "/pagt[1]/offset[1]" => with_field(b"pagt", 4, 40_u64);
    short_page: "bad-page-pointer" at "/pagt[1]/offset[2]" => with_field(b"pagt", 27, 8_u32);
    collection_is_file_type: "bad-page-pointer" at "/mhdr[1]/offset[1]" => with_field(b"mhdr", 6, 12_u64);
    lost_collection: "bad-page-pointer" at "/ppcl[1]/offset[1]" => with_field(b"ppcl", 0, u64::MAX);
    page_in_unknown_file: "bad-fragment-reference" at "/data_reference[1]" => with_field(b"pagt", 16, 1_u16);
    object_past_end: "bad-object-pointer" at "/ohdr[1]/offset[1]" => with_field(b"ohdr", 10, 9999_u64);
    object_in_header: "bad-object-pointer" at "/ohdr[1]/offset[1]" => with_field(b"ohdr", 10, 32_u64);
    short_object: "bad-object-pointer" at "/ohdr[1]/offset[1]" => with_field(b"ohdr", 18, 9_u32);
    box_among_urls: "jpx-box-misplaced" at "/dtbl[1]/free[1]" =>
        bytes![document(), boxed(b"dtbl", bytes![1_u16, boxed(b"free", b"")])];
    empty_fragment_table: "jpx-box-missing" at "/ftbl[1]" => bytes![document(), boxed(b"ftbl", b"")];
    other_depth: "object-depth-mismatch" at "/depth[1]" => with_field(b"ihdr", 10, 8_u8);
    other_width: "ihdr-size-mismatch" at "/objc[1]/jp2h[1]/ihdr[1]/width[1]" => with_field(b"ihdr", 4, 8_u32);
}

#[test]
fn what_the_cases_start_from_is_sound() {
    assert_sound(&document());
    assert_eq!(report(&document()).rule_sets, ["boxes", "jp2", "jpm", "codestream"]);
}

#[test]
fn an_object_of_another_coder_is_not_read() {
    let report = report(&with_field(b"ihdr", 11, 5_u8));
    assert_eq!(report.findings, []);
    assert!(report.notes[0].contains("compression type 5"));
}
