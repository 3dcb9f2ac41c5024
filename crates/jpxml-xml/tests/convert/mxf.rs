//! MXF, whose partitions and essence never move.

use jpxml::FromXml;
use jpxml_testkit::*;
use jpxml_walk::Expand;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::{Edit, assert_refused, convert, convert_with, document, expanded, fat, fat_with, rebuilt, rebuilt_with};

fn three() -> Mxf {
    Mxf::of(&pictures(3))
}

#[test]
fn sound_and_damaged_files_come_back() {
    let sound = three().bytes();
    let second = position(&sound, &pictures(2)[1]);
    let mut files = vec![sound.clone(), bytes![b"run-in", sound], Mxf { wrapping: 2, ..three() }.bytes()];
    files.extend((1..sound.len()).step_by(97).map(|end| sound[..end.max(4)].to_vec()));
    files.extend(
        (0..sound.len()).step_by(61).chain(second - 5..second).map(|at| bytes![sound[..at], 0xF7_u8, sound[at + 1..]]),
    );
    for file in files {
        for offsets in [Offsets::Absolute, Offsets::Path, Offsets::None] {
            let converter = ToXml::new().offsets(offsets).expand(Expand::ALL);
            assert!(convert(FromXml::new(), document(&file, converter.level(Level::Fat))).unwrap().0 == file);
            assert!(rebuilt_with(&file, document(&file, converter.level(Level::Skeleton))) == file);
        }
    }
}

#[test]
fn the_fill_takes_up_what_the_header_gains_or_loses() {
    let file = three().bytes();
    for (writer, fill) in [("JPXML", 40), ("jp", 46), ("jpxml, with 20 more signs", 0)] {
        let expected = Mxf { writer, fill, ..three() }.bytes();
        let renamed = |document: String| document.with(">jpxml<", &format!(">{writer}<"));
        assert_eq!(rebuilt_with(&file, renamed(expanded(&file))), expected);
        assert_eq!(rebuilt(renamed(fat(&file))), expected);
        assert_eq!(rebuilt(renamed(fat_with(&file, Offsets::None, Expand::FRAMES))), expected);
    }
    let depth =
        r#"<ComponentDepth type="property" tag="3301"><value length="4" type="integer">8</value></ComponentDepth>"#;
    let with_depth = Mxf { described: property(0x3301, 8_u32), fill: 32, ..three() }.bytes();
    assert_eq!(rebuilt(fat(&file).with("</RGBADescriptor>", &format!("{depth}</RGBADescriptor>"))), with_depth);
    assert_eq!(rebuilt(fat(&with_depth).without("ComponentDepth", 1)), file);
}

#[test]
fn a_short_length_grows() {
    let file = |set: Vec<u8>, size| bytes![klv(key(0x0205_0101, 0x0D01_0201_0105_0100), [0_u32, 18]), set, fill(size)];
    let identification = key(0x0253_0101, 0x0D01_0101_0101_3000);
    let old = file(bytes![identification, 6_u8, property(0x3C02, b"\0a")], 300);
    let new = file(klv(&identification, property(0x3C02, b"\0a".repeat(100))), 99);
    assert_eq!(rebuilt(fat(&old).with(">a<", &format!(">{}<", "a".repeat(100)))), new);
}

#[test]
fn nothing_else_may_move() {
    let file = three().bytes();
    let refused = |document: String, reason| assert_refused(convert_with(&file, document), reason);
    let document = expanded(&file);
    refused(document.with(">jpxml<", ">jpxml, with 21 more signs.<"), "room for only 40 more bytes");
    refused(document.without("FillerData", 1), "no fill");
    refused(document.without("EssenceElement", 1), "would move the EssenceElement");
    refused(document.without("EssenceElement", 3), "would move the FooterPartition");
    refused(document.moving(("EssenceElement", 2), ("EssenceElement", 1)), "would move the EssenceElement");
    refused(document.without("QCD", 2), "only header metadata may change its size");
    refused(document.without("RandomIndexPack", 1), "the end of the file");

    let bare = fat_with(&file, Offsets::None, Expand::NONE);
    assert_refused(
        convert(FromXml::new(), bare.moving(("EssenceElement", 2), ("EssenceElement", 1))),
        "without offsets",
    );
    assert_refused(convert(FromXml::new(), bare.without("EssenceElement", 1)), "without offsets");
    let clip = Mxf { wrapping: 2, ..three() }.bytes();
    assert_refused(convert_with(&clip, expanded(&clip).moving(("sample", 2), ("sample", 1))), "would move the frame");
}

#[test]
fn text_for_a_property_in_utf16_must_say_so() {
    let file = three().bytes();
    let refusal = convert(FromXml::new(), fat(&file).with(r#" encoding="UTF-16BE""#, "")).unwrap_err();
    assert!(refusal.to_string().contains("holds UTF-16"), "{refusal}");
}

/// Format 0.2 only counted the frames that were left.
#[test]
fn a_document_that_numbers_frames_by_a_count_rebuilds_its_file() {
    let mut file = three().bytes();
    let second = position(&file, &pictures(2)[1]);
    file[second - 20..second].fill(0);
    let indexed = document(&file, ToXml::new().offsets(Offsets::None).expand(Expand::FRAMES));
    assert_eq!(rebuilt_with(&file, indexed.with(r#"number="3""#, r#"number="2""#)), file);
}
