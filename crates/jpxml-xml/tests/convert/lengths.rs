//! Lengths follow an edit.

use jpxml::FromXml;
use jpxml_testkit::*;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::*;

#[test]
fn box_lengths_at_every_level() {
    let file = |label: &str| bytes![1_u32, b"asoc", 24 + label.len() as u64, boxed(b"lbl ", label)];
    assert_eq!(rebuilt(fat(&file("cat")).with(">cat<", ">kitten<")), file("kitten"));
    assert_eq!(rebuilt(fat(&file("cat")).with(">cat<", "><")), file(""));
    assert_eq!(rebuilt(fat(&boxed(b"udta", FREE_BYTES)).without("free", 1)), boxed(b"udta", b""));
}

#[test]
fn a_box_that_ran_to_the_end_gets_its_length_when_another_follows() {
    let text = fat(&bytes![0_u32, b"mdat", b"abc"]);
    assert_eq!(rebuilt(text.with("</mdat>", &format!("</mdat>{FREE}"))), bytes![boxed(b"mdat", b"abc"), FREE_BYTES]);
    assert_eq!(rebuilt(text.with_before("mdat", 1, FREE)), bytes![FREE_BYTES, 0_u32, b"mdat", b"abc"]);
}

fn with_tlm(style: u8, entries: impl Part, tile_parts: &[&Vec<u8>]) -> Vec<u8> {
    bytes![main_header(3), segment(0xFF55, bytes![0_u8, style, entries]), tile_parts, EOC]
}

#[test]
fn psot_and_tlm() {
    let [first, second] = [tile_part(0, b"", b"ab"), tile_part(1, b"", b"cde")];
    let file = with_tlm(0, [16_u16, 17], &[&first, &second]);
    let longer_first = with_tlm(0, [24_u16, 17], &[&tile_part(0, COM_BYTES, b"ab"), &second]);
    let longer_second = with_tlm(0, [16_u16, 25], &[&first, &tile_part(1, COM_BYTES, b"cde")]);
    assert_eq!(rebuilt_unchecked(fat(&file).with_before("SOD", 1, COM)), longer_first);
    assert_eq!(rebuilt_unchecked(fat(&file).with_before("SOD", 2, COM)), longer_second);
    assert_eq!(rebuilt_unchecked(fat(&longer_second).without("COM", 1)), file);
    let skeleton = document(&file, ToXml::new().level(Level::Skeleton));
    assert_eq!(rebuilt_with(&file, skeleton.with_before("SOD", 2, COM)), longer_second);
    let bare = document(&longer_first, ToXml::new().level(Level::Fat).offsets(Offsets::None));
    assert_eq!(convert(FromXml::new().allow_invalid(true), bare.without("COM", 1)).unwrap().0, file);
}

#[test]
fn tlm_follows_deleted_and_reordered_tile_parts() {
    let parts = [tile_part(0, b"", b"a"), tile_part(1, b"", b"bc"), tile_part(2, b"", b"def")];
    let text =
        fat(&with_tlm(0x10, bytes![0_u8, 15_u16, 1_u8, 16_u16, 2_u8, 17_u16], &[&parts[0], &parts[1], &parts[2]]));
    let part = |position| {
        [text.element("SOT", position), text.element("SOD", position), text.element("data", position)].concat()
    };
    assert_eq!(
        rebuilt_unchecked(text.with(&part(1), "")),
        with_tlm(0x10, bytes![1_u8, 16_u16, 2_u8, 17_u16], &[&parts[1], &parts[2]])
    );
    assert_eq!(
        rebuilt_unchecked(text.with(&part(3), "")),
        with_tlm(0x10, bytes![0_u8, 15_u16, 1_u8, 16_u16], &[&parts[0], &parts[1]])
    );
    assert_eq!(
        rebuilt_unchecked(text.with(&part(3), "").with_before("SOT", 1, &part(3))),
        with_tlm(0x10, bytes![2_u8, 17_u16, 0_u8, 15_u16, 1_u8, 16_u16], &[&parts[2], &parts[0], &parts[1]]),
    );
}

#[test]
fn tlm_widens_when_it_must() {
    let data = noise(65_520, 1);
    let text = fat(&with_tlm(0, 65_534_u16, &[&tile_part(0, b"", &data)])).with_before("SOD", 1, COM);
    assert!(rebuilt(text) == with_tlm(0x40, 65_542_u32, &[&tile_part(0, COM_BYTES, &data)]));
}

#[test]
fn a_psot_of_zero_stays_and_a_wrong_one_is_not_repaired() {
    let with_psot = |psot: u32, markers: &[u8]| {
        bytes![main_header(1), segment(0xFF90, bytes![0_u16, psot, 0_u8, 1_u8]), markers, 0xFF93_u16, b"ab", EOC]
    };
    assert_eq!(rebuilt(fat(&with_psot(0, b"")).with_before("SOD", 1, COM)), with_psot(0, COM_BYTES));
    let cut = with_psot(100, b"");
    assert_eq!(rebuilt_with(&cut, expanded(&cut).with_before("SOD", 1, COM)), with_psot(108, COM_BYTES));
}

#[test]
fn a_marker_segment_has_a_limit() {
    let text = fat(&codestream(b"a")).with_before("SOT", 1, &COM.with("hi", &"a".repeat(65_532)));
    assert_refused(convert(FromXml::new(), text), "at most 65537 bytes, and this one has 65538");
}

#[test]
fn fixed_size_fields_keep_their_size() {
    let text = fat(&movie(&[]));
    assert_refused(convert(FromXml::new(), text.with("0d0a870a", "0d0a")), "fixed size of 4 bytes");
    assert_refused(convert(FromXml::new(), text.with("Motion JPEG2000", &"x".repeat(32))), "fixed size of 32 bytes");
    let renamed = rebuilt(text.with("Motion JPEG2000", "MJ2"));
    assert_eq!(renamed[position(&renamed, b"\x03MJ2")..][..34], bytes![b"\x03MJ2", [0_u8; 28], 0x28_u16]);
}

#[test]
fn a_packet_length_can_be_given_by_its_value() {
    let text = fat(&codestream(b"a")).with_before(
        "SOT",
        1,
        r#"<PLT type="marker"><Zplt type="integer">0</Zplt><Iplt type="integer" value="129"/></PLT>"#,
    );
    assert_eq!(
        rebuilt_unchecked(text),
        bytes![main_header(1), segment(0xFF58, [0_u8, 0x81, 1]), tile_part(0, b"", b"a"), EOC]
    );
}

#[test]
fn verbatim_writes_what_it_is_given() {
    let file = movie(&[frame(3, 1)]);
    let text = document(&file, ToXml::new().level(Level::Fat).expand(Expand::FRAMES)).with_before("SOD", 1, COM);
    let sod = position(&file, 0xFF93_u16);
    assert_eq!(convert(FromXml::new().verbatim(true), text), Ok((bytes![file[..sod], COM_BYTES, file[sod..]], vec![])));
    let wrong = fat(&boxed(b"free", b"")).with("<free length=\"8\"", "<free length=\"99\"");
    assert_eq!(convert(FromXml::new().verbatim(true), &wrong).unwrap().0, bytes![99_u32, b"free"]);
    assert_eq!(rebuilt(wrong), boxed(b"free", b""));
}

#[test]
fn damage_that_was_there_before_is_no_warning() {
    let file = bytes![jp2(bytes![codestream(b"a"), 0_u8]), b"junk"];
    let text = fat(&file).with_before("jp2c", 1, FREE);
    assert_eq!(rebuilt(&text), rebuilt_with(&file, &text));
}
