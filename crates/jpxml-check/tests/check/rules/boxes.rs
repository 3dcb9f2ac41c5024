//! The structure of boxes.

use crate::support::*;

fn nested(depth: usize) -> Vec<u8> {
    (0..depth).fold(Vec::new(), |inner, _| boxed(b"grp ", inner))
}

cases! {
    cut_box: "box-truncated" at "/free[1]" => cut(image_and(boxed(b"free", [0_u8; 9])), 1);
    length_under_header: "bad-box-length" at "/jpxml/content[1]" => image_and(bytes![7_u32, b"free"]);
    early_length_0: "open-box-not-last" at "/colr[1]" => image_with_header(bytes![ihdr(), 0_u32, colr(0, 17)[4..]]);
    fields_cut: "box-too-short" at "/ulst[1]" =>
        image_and(boxed(b"uinf", bytes![boxed(b"ulst", 1_u16), full_box(b"url ", 0, 0, b"a\0")]));
    bytes_after_fields: "box-too-long" at "/ihdr[1]/content[1]" =>
        image_with_header(bytes![boxed(b"ihdr", bytes![ihdr()[8..], 0_u8]), colr(0, 17)]);
    movie_box_with_more_fields: "box-extended" at "/stss[1]/content[1]" =>
        movie_with(frame(8, 0), b"", full_box(b"stss", 0, 0, [1_u32, 1, 0]));
    too_few_entries: "box-count-mismatch" at "/stsd[1]" => patched(movie(&frames(1)), b"stsd", 4, 2_u32);
    stray_bytes_in_header: "not-a-box" at "/jp2h[1]/content[1]" =>
        image_with_header(bytes![ihdr(), colr(0, 17), b"\x1B[2J"[..3]]);
    stray_bytes_at_end: "trailing-bytes" at "/jpxml/content[1]" => image_and(b"\r\n");
    deep_nesting: "boxes-too-deep" at "/grp_[1]/content[1]" => image_and(nested(65));
    damaged_user_data: "optional-box-damaged" and "movie-box-misplaced" at "/udta[1]/cprt[1]" =>
        movie_with(frame(8, 0), b"", boxed(b"udta", boxed(b"cprt", 0_u8)));
}

#[test]
fn every_form_of_length_is_sound() {
    let start = bytes![file_start(b"jp2 "), jp2_header()];
    assert_sound(&bytes![start, 0_u32, b"jp2c", bare()]);
    assert_sound(&bytes![start, 1_u32, b"jp2c", bare().len() as u64 + 16, bare()]);
    assert_sound(&image_and(bytes![boxed(b"Unkn", b"?"), nested(64)]));
}
