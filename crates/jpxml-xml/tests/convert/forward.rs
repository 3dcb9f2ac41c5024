//! The text of documents.

use jpxml_testkit::*;
use jpxml_walk::{Expand, Input};
use jpxml_xml::{Level, Offsets, ToXml};

use crate::{Edit, document, expanded, fat, rebuilt};

#[test]
fn a_fat_skeleton_has_values_and_empty_payloads() {
    let file = bytes![boxed(b"jP  ", b"\r\n\x87\n"), 0_u32, b"free", b"abc"];
    let mut out = Vec::new();
    let report = ToXml::new().write(&Input::from_bytes(&file).with_name("a&\"b\n.jp2"), &mut out).unwrap();
    let expected = r#"<?xml version="1.0" encoding="UTF-8"?>
<jpxml xmlns="http://www.iso.org/jpeg/jpxml/1.0" name="a&amp;&quot;b�.jp2" length="23" type="hexbyte" level="fat-skeleton" fingerprint="d2823d74b0535c35">
  <jP__ length="12" type="box" offset="0">
    <signature length="4" type="hexbyte" offset="8">0d0a870a</signature>
  </jP__>
  <free length="0" type="box" offset="12">
    <data length="3" type="hexbyte" offset="20"/>
  </free>
</jpxml>
"#;
    assert_eq!((str::from_utf8(&out).unwrap(), report.bytes_written), (expected, expected.len() as u64));
}

#[test]
fn levels_and_offsets() {
    let file = boxed(b"uuid", bytes![[0xAB_u8; 16], b"foobar"]);
    let with = |converter: ToXml<'_>, name| document(&file, converter).element(name, 1).to_string();
    assert_eq!(with(ToXml::new().level(Level::Skeleton), "id"), r#"<id length="16" type="hexbyte" offset="8"/>"#);
    assert_eq!(
        with(ToXml::new().level(Level::Fat), "data"),
        r#"<data length="6" type="hexbyte" offset="24" encoding="base64">Zm9vYmFy</data>"#
    );
    assert_eq!(with(ToXml::new().offsets(Offsets::None), "data"), r#"<data length="6" type="hexbyte"/>"#);
    assert_eq!(
        with(ToXml::new().offsets(Offsets::Path), "data"),
        r#"<data length="6" type="hexbyte" offset="/jpxml/uuid[1]/data[1]"/>"#
    );
}

#[test]
fn headers_are_shown_as_stored() {
    let wide = fat(&bytes![1_u32, b"free", 16_u64]);
    assert_eq!(
        wide.element("free", 1),
        r#"<free length="1" type="box" offset="0"><length length="8" type="integer" offset="8">16</length></free>"#
    );
    assert_eq!(
        fat(&bytes![20_u32, b"free"]).element("free", 1),
        r#"<free length="20" type="box" offset="0" missing="12"/>"#
    );
}

#[test]
fn strings_carry_what_gives_their_bytes_back() {
    let text_of = |body: &[u8]| {
        let (file, start) = (boxed(b"xml ", body), r#" offset="8""#);
        assert_eq!(rebuilt(fat(&file)), file);
        let element = fat(&file).element("text", 1).with(start, "");
        element[element.find(" type").unwrap() + 1..].replace("</text>", "")
    };
    assert_eq!(text_of(b"<a>&\r\n]]>\0\0"), "type=\"string\" nul=\"2\">&lt;a&gt;&amp;&#13;\n]]&gt;");
    assert_eq!(text_of(b"\0"), r#"type="string" nul="1"/>"#);
    assert_eq!(text_of(b"\xFF\xFEa\0\0\0"), "type=\"string\" encoding=\"UTF-16LE\" nul=\"2\">\u{FEFF}a");
    assert_eq!(text_of(b"a\x1B[m"), r#"type="hexbyte">611b5b6d"#);
    assert_eq!(text_of(b"\xC3"), r#"type="hexbyte">c3"#);
    assert!(text_of(&bytes![b"a", [0_u8; 5000]]).ends_with("nul=\"1\">a"));
    assert!(fat(&movie(&[])).contains(r#"counted="true">Motion JPEG2000</name>"#));
}

#[test]
fn bit_fields_and_packet_lengths() {
    let cod = segment(0xFF52, bytes![1_u8, 1_u32, [0_u8, 4, 4, 0, 1, 0x7F]]);
    let text = fat(&bytes![0xFF4F_u16, cod, segment(0xFF58, [0_u8, 0x81, 0x01]), EOC]);
    assert_eq!(text.element("ppx", 1), r#"<ppx length="0.5" type="integer" offset="16">15</ppx>"#);
    assert_eq!(text.element("Iplt", 1), r#"<Iplt length="2" type="integer" offset="22" value="129">33025</Iplt>"#);
}

#[test]
fn samples_have_a_track_and_a_number() {
    let text = expanded(&movie_with_sound(&[frame(1, 1), frame(1, 2)]));
    let (size, offset) = (frame(1, 2).len(), 48 + frame(1, 1).len());
    let start = format!(r#"<sample length="{size}" type="hexbyte" offset="{offset}" track="1" number="2"><jp2c "#);
    assert!(text.element("sample", 2).starts_with(&start));
    assert!(text.element("chunk", 1).contains(r#"track="2" number="1"><data length="8""#));
}

#[test]
fn a_large_payload_is_cut_into_parts_of_three_mebibytes() {
    for (size, parts) in [(3 << 20, 0), ((3 << 20) + 1, 2), (9 << 20, 3)] {
        let file = boxed(b"mdat", noise(size, 1));
        let text = fat(&file);
        assert_eq!(text.matches("<content ").count(), parts);
        assert!(text.split(['<', '>']).all(|node| node.len() <= 4 << 20));
        assert!(rebuilt(&text) == file);
    }
}

#[test]
fn annotations_are_comments() {
    let text = document(&jp2(codestream(b"a")), ToXml::new().annotate(true));
    assert!(text.contains(">17</enum_colour><!--greyscale-->") && text.contains("</progression><!--LRCP-->"));
}

#[test]
fn many_defects_of_one_kind_are_summarised() {
    let file = boxed(b"resc", [1_u8; 11]).repeat(100);
    let warnings = ToXml::new().write(&Input::from_bytes(&file), std::io::sink()).unwrap().warnings;
    assert_eq!(warnings.len(), 5);
    let expected =
        "offset 94, /jpxml/resc[5]/content[1]: 1 byte left over after the last field (and 95 more of this kind)";
    assert_eq!(warnings[4].to_string(), expected);
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let frames: Vec<_> =
        (0..60).map(|index| frame(if index % 20 == 7 { 700_000 } else { 30_000 + index }, index as u64)).collect();
    let file = movie_with_sound(&frames);
    for converter in [ToXml::new(), ToXml::new().expand(Expand::ALL).offsets(Offsets::Path)] {
        let [one, two, eight] = [1, 2, 8].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let text = pool.install(|| document(&file, converter.level(Level::Fat)));
            assert!(pool.install(|| rebuilt(&text)) == file);
            text
        });
        assert!(one == two && two == eight);
    }
}

#[test]
fn a_writer_need_not_be_shared_between_threads() {
    struct Counter(std::rc::Rc<std::cell::Cell<usize>>);
    impl std::io::Write for Counter {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.set(self.0.get() + bytes.len());
            if self.0.get() > 5 << 20 { Err(std::io::Error::other("full")) } else { Ok(bytes.len()) }
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let file = boxed(b"mdat", vec![0_u8; 8 << 20]);
    let error =
        ToXml::new().level(Level::Fat).write(&Input::from_bytes(&file), Counter(Default::default())).unwrap_err();
    assert_eq!(error.to_string(), "cannot write it: full");
}

#[test]
fn templates_write_what_the_ordinary_route_writes() {
    let without_comments = |text: String| {
        text.split("<!--").map(|part| part.split_once("-->").map_or(part, |(_, rest)| rest)).collect::<String>()
    };
    let comment = segment(0xFF64, bytes![1_u16, br#"<a offset="12345678">"#]);
    let too_long = segment(0xFF5E, [0_u8; 4]);
    let streams = boxed(b"jp2c", bytes![main_header(1), comment, too_long, tile_part(0, b"", b"a"), EOC]).repeat(40);
    let table = full_box(b"ctts", 1, 0, bytes![9000_u32, [1, -7, 70_000, i32::MIN].repeat(4500)]);
    // The offsets of the codestreams pass from seven digits to eight, and from eight to nine.
    for start in [9_998_000_u32, 99_998_000] {
        let mut file = vec![0; start as usize + streams.len() + table.len()];
        file[..8].copy_from_slice(&bytes![start, b"free"]);
        file[start as usize..].copy_from_slice(&bytes![streams, table]);
        for converter in
            [ToXml::new(), ToXml::new().level(Level::Skeleton).compact(true), ToXml::new().offsets(Offsets::None)]
        {
            assert!(document(&file, converter) == without_comments(document(&file, converter.annotate(true))));
        }
        let warnings = ToXml::new().write(&Input::from_bytes(&file), std::io::sink()).unwrap().warnings;
        assert_eq!(warnings[4].more, 35);
    }
}
