//! Edits of TIFF files.

use jpxml_testkit::*;

use crate::*;

#[test]
fn offsets_and_counts_follow_a_string_and_stay_even() {
    for text in ["a longer text", "a longer text!", "short"] {
        assert_eq!(rebuilt(fat(&tiff("some text")).with("some text", text)), tiff(text));
    }
}

fn one_entry(entry: Vec<u8>, rest: impl Part) -> Vec<u8> {
    bytes![b"MM\0*", 8_u32, tiff_directory(&[entry], 0), rest]
}

#[test]
fn values_move_into_and_out_of_their_entry() {
    let inline = |text: &[u8; 4], count| one_entry(tiff_entry(0x10E, 2, count, text), b"");
    let outside = one_entry(tiff_entry(0x10E, 2, 7, 26_u32), b"kitten\0");
    assert_eq!(rebuilt(fat(&inline(b"ox\0\0", 3)).with(">ox<", ">cat<")), inline(b"cat\0", 4));
    assert_eq!(rebuilt(fat(&inline(b"ox\0\0", 3)).with(">ox<", ">kitten<")), outside);
    assert_eq!(rebuilt(fat(&outside).with(">kitten<", ">ox<")), bytes![inline(b"ox\0\0", 3), b"ox\0"]);
}

#[test]
fn a_strip_can_change_size() {
    let file = |strip: &[u8]| {
        let entries = [tiff_entry(0x111, 4, 1, 8_u32), tiff_entry(0x117, 3, 1, [strip.len() as u16, 0])];
        bytes![b"MM\0*", 8 + strip.len() as u32, strip, tiff_directory(&entries, 0)]
    };
    assert_eq!(rebuilt(fat(&file(b"abcdef")).with("YWJjZGVm", "YWI=")), file(b"ab"));
    assert_refused(
        convert(FromXml::new(), fat(&file(b"ab")).without("data", 1)),
        "/jpxml/ifd[1]/_0111[1]: it points to offset 8",
    );
}

#[test]
fn the_number_of_entries_follows() {
    let [width, height] = [0x100, 0x101].map(|tag| tiff_entry(tag, 4, 1, 2_u32));
    let file = bytes![b"MM\0*", 8_u32, tiff_directory(&[width.clone(), height], 0)];
    assert_eq!(rebuilt_unchecked(fat(&file).without("_0101", 1)), one_entry(width, b""));
    assert_refused(convert(FromXml::new(), fat(&file).without("count", 1)), "fixed size");
}

/// Two offsets of this tag, after which come their two targets and then the directory.
fn two_targets(tag: u16, targets: [&[u8]; 2], more: &[Vec<u8>]) -> Vec<u8> {
    let second = 16 + targets[0].len() as u32;
    let entries = [&[tiff_entry(tag, 4, 2, 8_u32)], more].concat();
    bytes![b"MM\0*", second + targets[1].len() as u32, 16_u32, second, targets, tiff_directory(&entries, 0)]
}

#[test]
fn an_offset_that_moves_into_its_entry_follows() {
    let file = two_targets(0x111, [b"ab", b"cd"], &[tiff_entry(0x117, 3, 2, [2_u16, 2])]);
    let text = fat(&file).without("value", 4).without("value", 2).without("data", 2);
    let entries = [tiff_entry(0x111, 4, 1, 12_u32), tiff_entry(0x117, 3, 1, [2_u16, 0])];
    assert_eq!(rebuilt_unchecked(text), bytes![b"MM\0*", 14_u32, 16_u32, b"ab", tiff_directory(&entries, 0)]);
    assert_refused(convert(FromXml::new(), fat(&file).without("value", 2)), "1 offsets, but 2 byte counts");

    let [first, second] = [1_u32, 2].map(|width| tiff_directory(&[tiff_entry(0x100, 4, 1, width)], 0));
    let text = fat(&two_targets(0x14A, [&first, &second], &[])).without("ifd", 2).without("value", 2);
    let parent = tiff_directory(&[tiff_entry(0x14A, 4, 1, 12_u32)], 0);
    assert_eq!(rebuilt_unchecked(text), bytes![b"MM\0*", 30_u32, 16_u32, first, parent]);
}

#[test]
fn a_count_can_be_updated_along_with_its_values() {
    let outside = one_entry(tiff_entry(0x10E, 2, 7, 26_u32), b"kitten\0");
    let inline = |text: &[u8; 4]| one_entry(tiff_entry(0x10E, 2, 4, text), b"");
    let shorter = fat(&outside).with(">7</count>", ">4</count>");
    assert_eq!(rebuilt(shorter.with(">kitten<", ">abc<")), bytes![inline(b"abc\0"), b"abc\0"]);
    assert_eq!(rebuilt(shorter), bytes![inline(b"kitt"), [0_u8; 7]]);
    assert_eq!(rebuilt(fat(&inline(b"abc\0")).with(">4</count>", ">7</count>").with(">abc<", ">kitten<")), outside);

    let text = fat(&tiff("text")).with(">AQI=<", ">AQIFBg==<");
    let updated = text.with(text.element("_0117", 1), &text.element("_0117", 1).with(">2</value>", ">4</value>"));
    assert_eq!(rebuilt(updated), rebuilt(text));
}

#[test]
fn offsets_of_type_byte_follow() {
    let file = |text: &[u8]| {
        let tile = 8 + text.len() as u8;
        let entries = [
            tiff_entry(0x10E, 2, text.len() as u32, 8_u32),
            tiff_entry(0x144, 1, 1, [tile, 0, 0, 0]),
            tiff_entry(0x145, 1, 1, [4_u8, 0, 0, 0]),
        ];
        bytes![b"MM\0*", u32::from(tile) + 4, text, b"tile", tiff_directory(&entries, 0)]
    };
    let text = fat(&file(b"short\0"));
    assert_eq!(rebuilt(text.with("short", "not short")), file(b"not short\0"));
    assert_refused(
        convert(FromXml::new(), text.with("short", &"a".repeat(300))),
        "_0144[1]: after the edit it would be 310",
    );
}

/// A description, then eight bytes that only the last entry leads to, then the directory.
fn with_private(description: &[u8; 6], string_entry: Vec<u8>, last_entry: &[u8]) -> Vec<u8> {
    bytes![b"MM\0*", 22_u32, description, b"private!", tiff_directory(&[string_entry, last_entry.to_vec()], 0)]
}

#[test]
fn parts_stay_where_private_pointers_may_lead() {
    let string = |count, slot: u32| tiff_entry(0x10E, 2, count, slot);
    for last in [tiff_entry(0xFDE8, 4, 1, 14_u32), tiff_entry(0x927C, 7, 8, 14_u32)] {
        let file = with_private(b"kitty\0", string(6, 8), &last);
        for offsets in [Offsets::Absolute, Offsets::Path, Offsets::None] {
            let text = fat_with(&file, offsets, Expand::NONE);
            let longer = bytes![with_private(&[0; 6], string(9, 52), &last), b"a kitten\0"];
            assert_eq!(rebuilt(text.with("kitty", "a kitten")), longer);
            assert_eq!(rebuilt_with(&file, text.with("kitty", "a kitten")), longer);
            assert_eq!(rebuilt(text.with("kitty", "cats")), with_private(b"cats\0\0", string(5, 8), &last));
            assert_eq!(
                rebuilt(text.with("kitty", "cat")),
                with_private(&[0; 6], tiff_entry(0x10E, 2, 4, b"cat\0"), &last)
            );
        }
        let added = r#"<_0100 type="tag"><type type="integer" length="2">4</type><count type="integer" length="4">1</count><value type="integer" length="4">9</value></_0100>"#;
        let entries = [tiff_entry(0x100, 4, 1, 9_u32), string(6, 8), last.clone()];
        let expected = bytes![b"MM\0*", 52_u32, file[8..22], [0_u8; 30], tiff_directory(&entries, 0)];
        assert_eq!(rebuilt(fat(&file).with_before("_010E", 1, added)), expected);
        assert_refused(convert(FromXml::new(), fat(&file).moving(("ifd", 1), ("values", 1))), "cannot be reordered");
    }
}

#[test]
fn a_change_to_shared_values_is_a_warning() {
    let entries = [0x11A, 0x11B].map(|tag| tiff_entry(tag, 5, 1, 8_u32));
    let file = bytes![b"MM\0*", 16_u32, 72_u32, 1_u32, tiff_directory(&entries, 0)];
    assert_eq!(rebuilt_with(&file, expanded(&file)), file);
    let edited = fat(&file).with(">72<", ">300<");
    for outcome in [convert_with(&file, &edited), convert(FromXml::new(), &edited)] {
        let (_, warnings) = outcome.unwrap();
        assert!(matches!(&warnings[..], [only] if only.contains("_011A and _011B, share")), "{warnings:?}");
    }
}

#[test]
fn emptied_values_do_not_come_back() {
    let file = one_entry(tiff_entry(0x10E, 2, 7, 26_u32), b"secret\0");
    let text = expanded(&file).without("value", 1);
    assert_eq!(rebuilt_with(&file, text), one_entry(tiff_entry(0x10E, 2, 0, 0_u32), b""));
}

#[test]
fn parts_cannot_change_places_without_offsets() {
    let file = tiff("some text");
    for offsets in [Offsets::Path, Offsets::None] {
        let text = fat_with(&file, offsets, Expand::NONE).moving(("ifd", 1), ("values", 1));
        assert_refused(convert(FromXml::new(), text), "option offsets absolute");
    }
}

#[test]
fn a_page_can_be_appended_and_unlinked() {
    let page = |width: u32, next| tiff_directory(&[tiff_entry(0x100, 4, 1, width)], next);
    let entry = r#"<_0100 type="tag"><type type="integer">4</type><count type="integer">1</count><value type="integer" length="4">2</value></_0100>"#;
    let ifd = format!(
        r#"<ifd type="hexbyte" offset="26"><num_entries type="integer" length="2">1</num_entries>{entry}<next type="integer" length="4">0</next></ifd></jpxml>"#
    );
    let both = bytes![b"MM\0*", 8_u32, page(1, 26), page(2, 0)];
    assert_eq!(
        rebuilt_unchecked(
            fat(&bytes![b"MM\0*", 8_u32, page(1, 0)]).with(">0</next>", ">26</next>").with("</jpxml>", &ifd)
        ),
        both
    );
    let unlinked = fat_with(&both, Offsets::None, Expand::NONE).with(">26</next>", ">0</next>");
    assert_eq!(rebuilt_unchecked(unlinked), bytes![b"MM\0*", 8_u32, page(1, 0)]);
}

#[test]
fn a_byte_count_that_passes_the_end_does_not_stop_an_edit() {
    let file = |text: Vec<u8>, rest: &[u8]| {
        let entries = [text, tiff_entry(0x111, 4, 1, 50_u32), tiff_entry(0x117, 4, 1, 99_u32)];
        bytes![b"MM\0*", 8_u32, tiff_directory(&entries, 0), b"ab", rest]
    };
    let old = file(tiff_entry(0x10E, 2, 4, b"cat\0"), b"");
    assert_eq!(rebuilt_with(&old, fat(&old).with("cat", "kitten")), file(tiff_entry(0x10E, 2, 7, 52_u32), b"kitten\0"));
}
