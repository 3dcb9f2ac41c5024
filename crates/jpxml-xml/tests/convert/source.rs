//! Payloads that come from the source file.

use jpxml_testkit::*;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::*;

#[test]
fn a_source_that_does_not_line_up_is_refused() {
    let file = bytes![boxed(b"free", b"ab"), jp2(codestream(b"abc"))];
    let reordered = bytes![jp2(codestream(b"abc")), boxed(b"free", b"ab")];
    let shifted = bytes![boxed(b"free", b"ab"), jp2(bytes![main_header(1), tile_part(0, 0xFF30_u16, b"c"), EOC])];
    for offsets in [Offsets::Absolute, Offsets::None] {
        let text = document(&file, ToXml::new().offsets(offsets));
        for source in [&reordered[..], &shifted, &file[1..], &noise(file.len(), 1)] {
            assert_refused(convert_with(source, &text), "does not line up");
        }
    }
    let other_tiff = bytes![tiff("a")[..8], noise(tiff("some text").len() - 8, 1)];
    assert_refused(convert_with(&other_tiff, expanded(&tiff("some text"))), "does not line up");
}

#[test]
fn sums_are_not_trusted_once_an_element_is_gone() {
    let file = movie_with_sound(&[b"abc".into(), b"de".into()]);
    let text = document(&file, ToXml::new().offsets(Offsets::None).expand(Expand::FRAMES));
    assert_refused(convert_with(&file, text.without("chunk", 1)), "no longer add up");
}

#[test]
fn a_box_can_be_blanked_by_renaming_it() {
    let file = boxed(b"uuid", [7_u8; 20]);
    assert_eq!(convert_with(&file, expanded(&file).replace("uuid", "free")).unwrap().0, boxed(b"free", [7_u8; 20]));
}

#[test]
fn only_a_skeleton_borrows_its_strings() {
    let file = boxed(b"lbl ", "cat");
    assert_eq!(rebuilt_with(&file, expanded(&file).with(">cat<", "><")), boxed(b"lbl ", ""));
    assert_eq!(rebuilt_with(&file, document(&file, ToXml::new().level(Level::Skeleton))), file);
}

#[test]
fn borrowing_is_bounded() {
    let file = boxed(b"mdat", vec![0_u8; 1 << 20]);
    let text = expanded(&file);
    assert_refused(
        convert_with(&file, text.with(text.element("data", 1), &text.element("data", 1).repeat(100))),
        "limit of 16 times",
    );
    assert_refused(
        convert_with(&file, text.with("<data length=\"1048576\"", "<data length=\"99999999999\"")),
        "does not line up",
    );
}

#[test]
fn no_other_file_is_opened() {
    let text = format!(
        r#"{OPEN_ROOT}<data type="hexbyte" xmlns:xl="http://www.w3.org/1999/xlink" xl:href="other.jp2#xpointer(/*)"/></jpxml>"#
    );
    assert_refused(convert_with(&boxed(b"free", b""), text), "no file but the source is read");
}

#[test]
fn an_emptied_hex_field_stays_empty() {
    let file =
        |comment: &[u8]| bytes![main_header(1), segment(0xFF64, bytes![1_u16, comment]), tile_part(0, b"", b"a"), EOC];
    let old = file(b"ab\x01");
    for offsets in [Offsets::Absolute, Offsets::Path, Offsets::None] {
        for level in [Level::FatSkeleton, Level::Fat] {
            let text = document(&old, ToXml::new().level(level).offsets(offsets)).with(">616201<", "><");
            assert_eq!(rebuilt_with(&old, text), file(b""));
        }
    }
    assert_eq!(rebuilt(fat(&old).with(">616201<", "><")), file(b""));
    assert_eq!(rebuilt_with(&old, document(&old, ToXml::new().level(Level::Skeleton))), old);
}

#[test]
fn a_field_named_data_is_told_from_a_payload() {
    let file = |digest: &[u8]| bytes![boxed(b"chck", bytes![0_u16, digest]), boxed(b"free", b"kept")];
    assert_eq!(rebuilt_with(&file(b"ab"), expanded(&file(b"ab")).with(">6162<", "> <")), file(b""));
}
