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

/// A TIFF file of one size and shape, wherever its second strip starts.
fn page(description: &str, first_strip: u16) -> Vec<u8> {
    let mut file = tiff(description);
    let second_offset = position(&file, [1_u8, 2, 3, 4]) + 11;
    file[second_offset] = file[second_offset] - 2 + first_strip as u8;
    let counts = position(&file, tiff_entry(0x117, 3, 2, [2_u16, 2])) + 8;
    file[counts..counts + 4].copy_from_slice(&bytes![first_strip, 4 - first_strip]);
    file
}

fn without_fingerprint(text: &str) -> String {
    let start = text.find(" fingerprint=").unwrap();
    text.with(&text[start..start + r#" fingerprint="0123456789abcdef""#.len()], "")
}

#[test]
fn another_file_of_the_same_shape_is_refused() {
    let text = expanded(&page("page 1", 2));
    assert_refused(convert_with(&page("page 2", 2), &text), "its fingerprint differs");
    let other = Input::from_vec(page("page 2", 2));
    assert_refused(convert(FromXml::new().source(&other).verbatim(true), &text), "its fingerprint differs");
}

#[test]
fn an_edit_cannot_be_made_twice_in_place() {
    let file = movie(&[frame(3, 1), frame(3, 2)]);
    let swapped = expanded(&file).moving(("sample", 2), ("sample", 1));
    assert_refused(convert_with(&rebuilt_with(&file, &swapped), &swapped), "its fingerprint differs");
    assert_refused(
        convert_with(&rebuilt_with(&file, &swapped), without_fingerprint(&swapped)),
        "chunk_offset[1]: the source",
    );
}

#[test]
fn without_a_fingerprint_the_pointers_must_agree() {
    let text = without_fingerprint(&expanded(&page("page 1", 2)));
    assert_refused(convert_with(&page("page 2", 3), &text), "the source does not line up: it has another value");
    assert_eq!(rebuilt_with(&page("page 1", 2), text.with("page 1", "the first page")), page("the first page", 2));

    let [one, other] = [[3, 5], [5, 3]].map(|sizes| movie(&sizes.map(|size| frame(size, 1))));
    let text = without_fingerprint(&document(&one, ToXml::new()));
    assert_refused(convert_with(&other, text), "/stsz[1]/entry_size[1]: the source does not line up");
}

#[test]
fn without_a_fingerprint_a_file_of_another_name_must_have_the_same_values() {
    let text = without_fingerprint(&expanded(&page("page 1", 2))).with("<jpxml ", r#"<jpxml name="1.tif" "#);
    let with_source =
        |description| convert(FromXml::new().source(&Input::from_vec(page(description, 2)).with_name("2.tif")), &text);
    assert_refused(with_source("page 2"), r#"the document is of "1.tif", and has other values"#);
    assert_eq!(with_source("page 1").unwrap().0, page("page 1", 2));
}

#[test]
fn a_document_knows_its_file() {
    let [one, other] = [page("page 1", 2), page("page 2", 2)].map(Input::from_vec);
    let text = expanded(one.bytes());
    for text in [without_fingerprint(&text), text] {
        let text = Input::from_bytes(text.as_bytes());
        let document = jpxml_xml::Document::new(&text).unwrap();
        assert_eq!([&one, &other].map(|file| document.is_of(file).unwrap()), [true, false]);
    }
}

#[test]
fn a_fat_document_knows_every_byte_of_its_file() {
    let mut file = boxed(b"mdat", noise(100_000, 1));
    let text = Input::from_vec(fat(&file).into());
    let is_of = |file: &[u8]| jpxml_xml::Document::new(&text).unwrap().is_of(&Input::from_bytes(file)).unwrap();
    let fingerprint = Input::from_bytes(&file).fingerprint();
    assert!(is_of(&file));
    file[5000] ^= 1;
    assert!(Input::from_bytes(&file).fingerprint() == fingerprint && !is_of(&file));
}

#[test]
fn a_source_is_not_replaced_if_unreadable_pointers_may_be_wrong() {
    let file = bytes![movie(&[frame(3, 1)]), boxed(b"gps ", MEDIA_START)];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("movie");
    std::fs::write(&path, &file).unwrap();
    let save = |text: String| {
        let saved =
            FromXml::new().save_and_close(&Input::from_bytes(text.as_bytes()), Input::open(&path).unwrap(), &path);
        saved.map_err(|error| error.to_string())
    };
    assert_refused(save(expanded(&file).with_before("mdat", 1, FREE)), "may not replace its source");
    assert_eq!(std::fs::read(&path).unwrap(), file);
    save(expanded(&file).with("</jpxml>", &format!("{FREE}</jpxml>"))).unwrap();
    assert_eq!(std::fs::read(&path).unwrap(), bytes![file, FREE_BYTES]);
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
            let source = Input::from_bytes(&old);
            assert_eq!(convert(FromXml::new().source(&source).allow_invalid(true), text).unwrap().0, file(b""));
        }
    }
    assert_eq!(rebuilt_unchecked(fat(&old).with(">616201<", "><")), file(b""));
    assert_eq!(rebuilt_with(&old, document(&old, ToXml::new().level(Level::Skeleton))), old);
}

#[test]
fn a_field_named_data_is_told_from_a_payload() {
    let file = |digest: &[u8]| bytes![boxed(b"chck", bytes![0_u16, digest]), boxed(b"free", b"kept")];
    assert_eq!(rebuilt_with(&file(b"ab"), expanded(&file(b"ab")).with(">6162<", "> <")), file(b""));
}
