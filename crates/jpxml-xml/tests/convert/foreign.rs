//! Documents from other writers, which have no `level`, `encoding`, `nul` or `counted`.

use jpxml_testkit::*;

use crate::*;

/// Takes our own attributes out of a document.
fn standard(mut text: String) -> String {
    for name in [" level=\"", " encoding=\"base64", " encoding=\"ISO", " nul=\"", " counted=\""] {
        while let Some(start) = text.find(name) {
            let end = start + name.len() + text[start + name.len()..].find('"').unwrap();
            text.replace_range(start..=end, "");
        }
    }
    text
}

fn rebuilt_from(children: &str) -> Result<Vec<u8>, String> {
    convert(FromXml::new(), format!("{OPEN_ROOT}{children}</jpxml>")).map(|(file, _)| file)
}

#[test]
fn the_fat_and_skeleton_forms_of_the_standard() {
    let comment = segment(0xFF64, bytes![1_u16, b"caf\xE9 \xA4"]);
    let url = full_box(b"url ", 0, 0, b"http://example.org/\0");
    let image =
        bytes![jp2(bytes![main_header(1), comment, tile_part(0, b"", noise(9000, 1)), EOC]), boxed(b"uinf", url)];
    for file in [image, movie_with_sound(&[frame(4, 1), frame(5, 2)]), tiff("some text")] {
        for offsets in [Offsets::Absolute, Offsets::None] {
            let converter = ToXml::new().offsets(offsets).expand(Expand::FRAMES);
            assert_eq!(rebuilt(standard(document(&file, converter.level(Level::Fat)))), file);
            for level in [Level::Skeleton, Level::FatSkeleton] {
                assert_eq!(rebuilt_with(&file, standard(document(&file, converter.level(level)))), file);
            }
        }
    }
}

#[test]
fn length_tells_base64_from_hex() {
    let free = |length: u8, text: &str| {
        rebuilt_from(&format!(r#"<free type="box"><data length="{length}" type="hexbyte">{text}</data></free>"#))
    };
    assert_eq!(free(6, "AAAAAAAA"), Ok(boxed(b"free", [0_u8; 6])));
    assert_eq!(free(4, "AAAAAAAA"), Ok(boxed(b"free", [0xAA_u8; 4])));
    assert_eq!(free(4, "AAAA\nAA=="), Ok(boxed(b"free", [0_u8; 4])));
    assert_eq!(free(9, "Zm9v"), Ok(boxed(b"free", b"foo")));
    assert_eq!(free(9, "0a0b0c"), Ok(boxed(b"free", [10_u8, 11, 12])));
    assert_refused(free(9, "AAAAAAAA"), "could be hex or base64");
    assert_refused(free(2, "00zz"), "'z' is not a hex digit");
}

#[test]
fn base64_may_stand_in_a_box_or_a_marker() {
    assert_eq!(rebuilt_from(r#"<jP__ length="12" type="box">DQqHCg==</jP__>"#), Ok(boxed(b"jP  ", b"\r\n\x87\n")));
    assert_eq!(rebuilt_from(r#"<COM length="8" type="marker"> AAFo aQ== </COM>"#), Ok(COM_BYTES.to_vec()));
    let extended = r#"<free length="1" type="box"><length length="8" type="integer">19</length>Zm9v</free>"#;
    assert_eq!(rebuilt_from(extended), Ok(bytes![1_u32, b"free", 19_u64, b"foo"]));
}

#[test]
fn a_string_cannot_ask_for_many_zeros_or_hide_its_byte_order() {
    let label = |length: u32, text: &str| {
        rebuilt_from(&format!(r#"<lbl_ type="box"><label length="{length}" type="string">{text}</label></lbl_>"#))
    };
    assert_eq!(label(4, "ab"), Ok(boxed(b"lbl ", b"ab\0\0")));
    assert_eq!(label(1, ""), Ok(boxed(b"lbl ", 0_u8)));
    assert_refused(label(4_000_000_000, "ab"), "limit of 4096");
    assert_refused(label(8, "\u{FEFF}abc"), "UTF-16BE");
}

#[test]
fn the_name_of_an_entry_gives_its_tag() {
    let entry = r#"<_0100 length="12" type="hexbyte"><content length="10" type="hexbyte">00030000000100080000</content></_0100>"#;
    assert_eq!(rebuilt_from(entry), Ok(tiff_entry(0x100, 3, 1, [8_u16, 0])));
}

#[test]
fn encoding_names_mean_what_xml_says() {
    let declaring = |encoding: &str, text: &[u8]| {
        let start =
            format!("<?xml version='1.0' encoding='{encoding}'?>{OPEN_ROOT}<lbl_ type='box'><label type='string'>");
        convert(FromXml::new(), bytes![start.as_str(), text, "</label></lbl_></jpxml>"]).map(|(file, _)| file)
    };
    assert_refused(declaring("US-ASCII", b"\n\xE9"), "line 2: it is not valid US-ASCII");
    assert_eq!(declaring("ISO-8859-1", b"\xE9\x80"), Ok(boxed(b"lbl ", "é\u{80}")));
    assert_eq!(declaring("ISO-8859-9", b"\xFD\x80"), Ok(boxed(b"lbl ", "ı\u{80}")));
    assert_eq!(declaring("windows-1252", b"\xE9\x80"), Ok(boxed(b"lbl ", "é€")));
    assert_eq!(declaring("Shift_JIS", b"\x82\xA0"), Ok(boxed(b"lbl ", "あ")));
    assert_refused(declaring("Shift_JIS", b"\n\n\x82"), "line 3: it is not valid Shift_JIS");
    assert_refused(declaring("IBM850", b""), "is not known");
    // Each byte of ISO 8859-1 is the character of its own number.
    let high_bytes: Vec<u8> = (0x80..=0xFF).collect();
    let characters: String = high_bytes.iter().copied().map(char::from).collect();
    assert_eq!(declaring("ISO-8859-1", &high_bytes), Ok(boxed(b"lbl ", characters.as_str())));

    let storing = |encoding: &str, text: &str| {
        rebuilt_from(&format!("<lbl_ type='box'><label type='string' encoding='{encoding}'>{text}</label></lbl_>"))
    };
    assert_refused(storing("US-ASCII", "é"), "US-ASCII has no 'é'");
    assert_refused(storing("latin1", "é€"), "ISO-8859-1 has no '€'");
    assert_eq!(storing("ISO-8859-1", "é&#x80;"), Ok(boxed(b"lbl ", [0xE9_u8, 0x80])));
    assert_eq!(storing("ISO-8859-1", &characters), Ok(boxed(b"lbl ", high_bytes)));
    assert_eq!(storing("UTF-16", "a"), Ok(boxed(b"lbl ", 0x61_u16)));
}

#[test]
fn many_zeros_after_open_ended_text_bring_a_warning() {
    let text = standard(fat(&boxed(b"xml ", "<a>a long text</a>"))).with("a long text", "");
    let (file, warnings) = convert(FromXml::new(), text).unwrap();
    assert!(file == boxed(b"xml ", bytes!["<a></a>", [0_u8; 11]]) && warnings[0].contains("11 zeros"));
}
