//! Counts of entries and lengths of texts follow an edit.

use jpxml_testkit::*;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::*;

/// The edit must give `new`, with or without the source and the offsets.
#[track_caller]
fn assert_follows(old: &[u8], edit: impl Fn(&str) -> String, new: &[u8]) {
    let source = Input::from_bytes(old);
    let converter = FromXml::new().allow_invalid(true);
    for offsets in [Offsets::Absolute, Offsets::None] {
        let text = edit(&fat_with(old, offsets, Expand::CODESTREAM));
        for converter in [converter, converter.source(&source)] {
            assert_eq!(convert(converter, &text).unwrap().0, new, "{text}");
        }
    }
}

fn twice(text: &str, name: &str, position: usize) -> String {
    text.with_before(name, position, text.element(name, position))
}

fn titles(texts: &[&str]) -> Vec<u8> {
    let list: Vec<_> = texts.iter().map(|text| bytes![text.len() as u16, 0x55C4_u16, text]).collect();
    boxed(b"moov", boxed(b"udta", boxed(b"\xA9nam", list)))
}

#[test]
fn the_length_of_a_text() {
    let old = titles(&["Reel", "Bobine"]);
    assert_follows(&old, |text| text.with(">Reel<", ">Rolle Nº 1<"), &titles(&["Rolle Nº 1", "Bobine"]));
    assert_follows(&old, |text| text.with(">Reel<", "><"), &titles(&["", "Bobine"]));
    assert_follows(&old, |text| text.without("text", 2), &titles(&["Reel", ""]));
    assert_follows(&old, |text| text.with(">Reel<", ">Reel 1<").with("Bobine", "Film"), &titles(&["Reel 1", "Film"]));
    assert_refused(convert(FromXml::new(), fat(&old).with("Reel", &"a".repeat(65_536))), "does not fit in 2 bytes");

    let groups = |body: &[u8]| full_box(b"sgpd", 1, 0, bytes![b"test", 0_u32, 1_u32, body.len() as u32, body]);
    assert_follows(&groups(b"ab"), |text| text.with(">6162<", ">616263<"), &groups(b"abc"));
}

#[test]
fn a_length_that_the_user_changed_is_not_overruled() {
    let old = titles(&["Reel"]);
    let longer = fat(&old).with(">Reel<", ">Reel 12<");
    assert_eq!(rebuilt(longer.with(">4</size>", ">7</size>")), titles(&["Reel 12"]));
    let wrong = longer.with(">4</size>", ">5</size>");
    assert_refused(convert(FromXml::new(), &wrong), "its size is 5, but the edit calls for 7");
    assert_refused(convert_with(&old, &wrong), "its size is 5, but the edit calls for 7");
    assert!(rebuilt_unchecked(&wrong).ends_with(b"\0\x05\x55\xC4Reel 12"));
}

#[test]
fn a_new_element_gets_the_right_length() {
    let title = r#"<_.A9nam type="box"><size type="integer">0</size><language type="integer">21956</language><text type="string">New</text></_.A9nam>"#;
    let old = titles(&["Reel"]);
    assert_follows(&old, |text| text.with(text.element("_.A9nam", 1), title), &titles(&["New"]));
}

#[test]
fn the_number_of_rows() {
    let stss = |numbers: &[u32]| full_box(b"stss", 0, 0, bytes![numbers.len() as u32, numbers]);
    let new_row = r#"<sample_number type="integer">2</sample_number>"#;
    assert_follows(&stss(&[1, 5, 9]), |text| text.without("sample_number", 2), &stss(&[1, 9]));
    assert_follows(&stss(&[1]), |text| text.without("sample_number", 1), &stss(&[]));
    assert_follows(&stss(&[1, 5]), |text| text.with_before("sample_number", 2, new_row), &stss(&[1, 2, 5]));
    assert_follows(&stss(&[1, 5]), |text| twice(text, "sample_number", 2), &stss(&[1, 5, 5]));

    let size = |components: &[[u8; 3]]| {
        bytes![0xFF4F_u16, segment(0xFF51, bytes![0_u16, [1_u32; 8], components.len() as u16, components]), EOC]
    };
    let drop_second = |text: &str| text.without("YRsiz", 2).without("XRsiz", 2).without("Ssiz", 2);
    assert_follows(&size(&[[7, 1, 1], [9, 2, 3]]), drop_second, &size(&[[7, 1, 1]]));
}

#[test]
fn the_number_of_boxes() {
    let dref = |count: usize| full_box(b"dref", 0, 0, bytes![count as u32, vec![full_box(b"url ", 0, 1, b""); count]]);
    assert_follows(&dref(2), |text| text.without("url_", 2), &dref(1));
    assert_follows(&dref(1), |text| twice(text, "url_", 1), &dref(2));
}

#[test]
fn counts_inside_rows() {
    let ipma = |items: &[(u16, &[u8])]| {
        let rows: Vec<_> = items.iter().map(|(id, indexes)| bytes![id, indexes.len() as u8, indexes]).collect();
        full_box(b"ipma", 0, 0, bytes![items.len() as u32, rows])
    };
    let old = ipma(&[(1, &[1, 0x82]), (2, &[3])]);
    let drop_second = |text: &str| text.without("property_index", 2).without("essential", 2);
    assert_follows(&old, drop_second, &ipma(&[(1, &[1]), (2, &[3])]));
    let drop_item = |text: &str| [&text[..text.rfind("<item_id").unwrap()], "</ipma></jpxml>"].concat();
    assert_follows(&old, drop_item, &ipma(&[(1, &[1, 0x82])]));
}

#[test]
fn counts_that_share_their_field_or_count_bytes() {
    let stream = |marker: Vec<u8>| bytes![main_header(1), marker, tile_part(0, b"", b"a"), EOC];
    let mcc = |inputs: &[u16]| {
        let collection = bytes![1_u8, 0x8000 | inputs.len() as u16, inputs, 1_u16, 0_u8, [0_u8; 3]];
        stream(segment(0xFF75, bytes![0_u16, 1_u8, 0_u16, 1_u16, collection]))
    };
    assert_follows(&mcc(&[4, 5]), |text| text.without("Cmcc", 1), &mcc(&[5]));

    let plm = |codes: &[u8]| stream(segment(0xFF57, bytes![0_u8, codes.len() as u8, codes]));
    assert_follows(
        &plm(&[1]),
        |text| text.with_before("Iplm", 1, r#"<Iplm type="integer" value="129"/>"#),
        &plm(&[0x81, 1, 1]),
    );
}

#[test]
fn a_count_of_rows_that_take_no_bytes_stays() {
    let listed = full_box(b"stsz", 0, 0, [0_u32, 2, 7, 7]);
    let shared = |text: &str| {
        text.without("entry_size", 2).without("entry_size", 1).with(">0</sample_size>", ">7</sample_size>")
    };
    assert_follows(&listed, shared, &full_box(b"stsz", 0, 0, [7_u32, 2]));
    let run = full_box(b"trun", 0, 0x400, [2_u32, 1, 1]);
    let by_default = |text: &str| text.without("sample_flags", 2).without("sample_flags", 1).with(">1024<", ">0<");
    assert_follows(&run, by_default, &full_box(b"trun", 0, 0, 2_u32));
}

#[test]
fn a_count_that_was_wrong_stays_so_until_its_rows_are_edited() {
    let entries = |text: &[u8]| full_box(b"dref", 0, 0, bytes![3_u32, full_box(b"url ", 0, 0, text)]);
    let text = document(&entries(b"a\0"), ToXml::new().level(Level::Fat)).with(">a<", ">abc<");
    assert_eq!(rebuilt_with(&entries(b"a\0"), text), entries(b"abc\0"));
}

#[test]
fn the_count_of_an_mxf_batch() {
    let file = Mxf::of(&pictures(2)).bytes();
    let text = expanded(&file);
    let batch = text.element("IdentificationList", 1);
    let (edited, _) = convert(
        FromXml::new().source(&Input::from_bytes(&file)).allow_invalid(true),
        text.with(batch, &twice(batch, "value", 1)),
    )
    .unwrap();
    assert!(expanded(&edited).element("IdentificationList", 1).contains(">2</count>"));
}
