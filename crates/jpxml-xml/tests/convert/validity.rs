//! An edit may not bring an error into a file.

use jpxml_testkit::*;

use crate::*;

fn image() -> Vec<u8> {
    jp2(codestream(packet(b"coded")))
}

#[track_caller]
fn assert_invalid(file: &[u8], edited: &str, code: &str) {
    assert_refused(convert_with(file, edited), &format!("({code}; "));
    assert_refused(convert(FromXml::new(), edited), &format!("({code}; "));
    assert!(convert(FromXml::new().allow_invalid(true), edited).is_ok());
    assert!(convert(FromXml::new().verbatim(true), edited).is_ok());
}

#[test]
fn what_must_be_there_cannot_be_removed() {
    let text = fat(&image());
    for (name, code) in
        [("QCD", "marker-missing"), ("EOC", "missing-eoc"), ("colr", "jp2-box-missing"), ("ftyp", "jp2-box-missing")]
    {
        assert_invalid(&image(), &text.without(name, 1), code);
    }
}

#[test]
fn a_profile_cannot_lose_its_bytes_on_the_way_from_another_document() {
    let colr = r#"<colr type="box"><method type="integer">2</method><precedence type="integer">0</precedence>
        <approx type="integer">0</approx><colour type="hexbyte"/></colr>"#;
    let text = fat(&image());
    assert_invalid(&image(), &text.with(text.element("colr", 1), colr), "icc-profile-missing");
}

#[test]
fn a_timecode_keeps_its_size() {
    let entry = boxed(b"tmcd", bytes![[0_u8; 6], 1_u16, [0_u32, 0, 24, 1], 24_u8, 0_u8]);
    let trak = track(1, b"tmcd", 1, entry, sample_tables(&[4], 1, &[24]));
    let file = bytes![boxed(b"ftyp", b"qt  \0\0\0\0"), boxed(b"mdat", 86_400_u32), moov(1, trak)];
    let text = fat_with(&file, Offsets::Absolute, Expand::FRAMES);
    let text = text.with(r#"<frame_number length="4""#, r#"<frame_number length="3""#);
    assert_invalid(&file, &text, "bad-sample-size");
}

#[test]
fn a_value_that_kept_its_size_is_checked_against_the_source() {
    let text = expanded(&image());
    assert_refused(convert_with(&image(), text.with(">16</width>", ">17</width>")), "/ihdr[1]/width[1]: the edit");
    assert_refused(convert_with(&image(), text.with(">1</num_layers>", ">0</num_layers>")), "/num_layers[1]: the edit");
}

#[test]
fn a_count_that_the_user_spoilt_is_refused() {
    let file = movie(&[frame(3, 1), frame(3, 2)]);
    let text = expanded(&file);
    let count = text.element("stco", 1).element("num_entries", 1);
    for wrong in [">1<", ">3<"] {
        assert_refused(
            convert_with(&file, text.with(count, &count.with(">2<", wrong))),
            "the edit would make the file",
        );
    }
}

#[test]
fn errors_that_were_there_before_stop_no_edit() {
    let mut file = image();
    let width = position(&file, "ihdr") + 11;
    file[width] = 17;
    file.truncate(file.len() - 2);
    let text = fat(&file);
    let edits = [text.with_before("jp2h", 1, FREE), text.with_before("SOT", 1, COM), text.with_before("colr", 1, FREE)];
    for edited in edits {
        assert_eq!(convert_with(&file, &edited).unwrap().0, convert(FromXml::new(), &edited).unwrap().0);
    }
    assert_refused(convert_with(&file, text.without("QCD", 1)), "marker-missing");
}

#[test]
fn a_comment_can_be_taken_out_of_a_file_that_is_cut_short() {
    let whole = |comment: &[u8]| jp2(bytes![main_header(1), comment, tile_part(0, b"", packet(b"coded")), EOC]);
    let cut = |file: Vec<u8>| file[..file.len() - 4].to_vec();
    assert_eq!(convert(FromXml::new(), fat(&cut(whole(COM_BYTES))).without("COM", 1)).unwrap().0, cut(whole(b"")));
}

#[test]
fn an_alpha_byte_count_that_is_the_size_of_the_file_stays_so() {
    let file = |name: &str| {
        let entry = |tag: u16, value_type: u16, count: usize, value: usize| {
            bytes![
                tag.to_le_bytes(),
                value_type.to_le_bytes(),
                [count, value].map(|number| (number as u32).to_le_bytes())
            ]
        };
        let planes = 98 + name.len();
        let numbers =
            [(0xBC80, 1), (0xBC81, 1), (0xBCC0, planes), (0xBCC1, 2), (0xBCC2, planes + 2), (0xBCC3, planes + 4)];
        let entries = numbers.map(|(tag, value)| entry(tag, 4, 1, value));
        bytes![b"II\xBC\x01", [8_u8, 0, 0, 0], [7_u8, 0], entry(0x10D, 2, name.len(), 98), entries, 0_u32, name, "imal"]
    };
    let edited = expanded(&file("short\0")).with(">short<", ">not as short.<");
    assert_eq!(convert_with(&file("short\0"), edited).unwrap().0, file("not as short.\0"));
}

#[test]
fn a_field_cannot_be_widened_by_its_length() {
    let elst = boxed(b"edts", full_box(b"elst", 0, 0, [1_u32, 24, 0, 1 << 16]));
    for name in ["segment_duration", "media_time"] {
        let wider = fat(&elst).with(&format!("<{name} length=\"4\""), &format!("<{name} length=\"8\""));
        assert_refused(convert_with(&elst, &wider), "the edit would make the file invalid: 4 bytes");
        assert_refused(convert(FromXml::new(), &wider), "the edit would make the file invalid: 4 bytes");
    }
}

#[test]
fn a_tiff_entry_from_another_document_cannot_keep_its_pointer() {
    let file = tiff("some text");
    let copyright = |count: u32| {
        let number = |name, value| format!(r#"<{name} type="integer">{value}</{name}>"#);
        let fields = [number("type", 2), number("count", count), number("value_offset", 8)].concat();
        expanded(&file).with_before("next", 1, &format!(r#"<_8298 type="tag">{fields}</_8298>"#))
    };
    assert_refused(convert_with(&file, copyright(7)), "the original has no values of its size at offset 8");
    let (shared, _) = convert_with(&file, copyright(10)).unwrap();
    assert!(shared.ends_with(&bytes![tiff_entry(0x8298, 2, 10, 8_u32), 0_u32]));
}

#[test]
fn the_length_of_a_frame_stays_little_endian() {
    let file = |comment: &[u8]| {
        let stream = bytes![main_header(1), comment, tile_part(0, b"", packet(b"coded")), EOC];
        movie(&[bytes![(stream.len() as u32 + 8).to_le_bytes(), b"jp2c", stream]])
    };
    assert_eq!(convert_with(&file(COM_BYTES), expanded(&file(COM_BYTES)).without("COM", 1)).unwrap().0, file(b""));
}
