//! The spellings of Annex C, and what editors and XSLT processors do to a document.

use jpxml_testkit::*;

use crate::{Edit, OPEN_ROOT, fat, rebuilt, rebuilt_with};

#[test]
fn annex_c_spellings() {
    for namespace in ["http://www.iso.org/jpeg/jpxml/1.0", "http://www.jpeg.org/jpxml/1.0", "http://www.iso.org/jpxml"]
    {
        let text = format!(
            r#"<p:jpxml xmlns:p="{namespace}" p:file="a.jp2">
              <p:jp__ length="12" type="jx:box"><p:signature length="4" type="xs:hexBinary"> 0x0D0A870A </p:signature></p:jp__>
              <p:test type='jx:box'>
                <p:a length="4" type="xs:string">jp2 </p:a> <p:b length="2" type="xs:int"> -2 </p:b>
                <p:c length="1" type="xs:boolean">true</p:c> <p:d type="xs:base64Binary">Zm9v</p:d>
                <p:e length="1/2" type="integer">1</p:e> <p:f length=".5" type="integer">0xF</p:f>
                <p:g type="unknown">00 ff</p:g> <p:h length="16" type="integer">258</p:h>
              </p:test>
            </p:jpxml>"#
        );
        let body = bytes![b"jp2 ", -2_i16, 1_u8, b"foo", 0x1F_u8, 0x00FF_u16, [0_u8; 14], 258_u16];
        assert_eq!(rebuilt(text), bytes![boxed(b"jP  ", b"\r\n\x87\n"), boxed(b"test", body)]);
    }
}

#[test]
fn annex_c_boxes_without_children_come_from_the_source() {
    let file = bytes![file_start(b"jp2 "), jp2_header(), 0_u32, b"jp2c", codestream(b"abc")];
    let text = r##"<jx:jpxml xmlns:jx="http://www.iso.org/jpeg/jpxml/1.0" xmlns:xl="http://www.w3.org/1999/xlink">
        <jx:jp__ length="12" type="box:box"/> <jx:ftyp length="20" type="box:box"/>
        <jx:jp2h length="45" type="box:box"><jx:ihdr length="22" type="box:box"/><jx:colr length="15" type="box:box"/></jx:jp2h>
        <jx:jp2c length="0" xl:href="#xpointer(box:jp2c)"/>
      </jx:jpxml>"##;
    assert_eq!(rebuilt_with(&file, text), file);
}

#[test]
fn a_payload_can_be_taken_by_href_or_by_a_path_in_offset() {
    let file = bytes![boxed(b"free", b"one"), boxed(b"free", b"two")];
    for attributes in [
        r##"xmlns:x="http://www.w3.org/1999/xlink" x:href="#xpointer(/jpxml/free[2]/data)""##,
        r#"length="3" offset="//free[2]/data""#,
    ] {
        let text = format!(r#"{OPEN_ROOT}<skip type="box"><data type="hexbyte" {attributes}/></skip></jpxml>"#);
        assert_eq!(crate::convert_with(&file, text).unwrap().0, boxed(b"skip", b"two"));
    }
}

#[test]
fn markup_inside_values() {
    let value = "a<!-- note -->b<?pi x?><![CDATA[<&\r\n>]]>&#x41;&#13;&quot;\r\n\r";
    let text = format!(
        "\u{FEFF}<?xml version='1.0'?>\r\n<!-- c -->{OPEN_ROOT}<lbl_ type='box'><label type='string'>{value}</label></lbl_></jpxml><!-- d -->"
    );
    assert_eq!(rebuilt(text), boxed(b"lbl ", "ab<&\n>A\r\"\n\n"));
}

#[test]
fn other_encodings() {
    let file = boxed(b"lbl ", "5 €");
    let declaring = |encoding: &str| fat(&file).with("UTF-8", encoding);
    let units = || declaring("UTF-16").encode_utf16().collect::<Vec<_>>();
    assert_eq!(rebuilt(bytes![0xFEFF_u16, units()]), file);
    assert_eq!(rebuilt(units().into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), file);
    assert_eq!(rebuilt(encoding_rs::WINDOWS_1252.encode(&declaring("windows-1252")).0), file);
    assert_eq!(rebuilt(declaring("UTF-16")), file);
    assert_eq!(rebuilt(format!("\u{FEFF}{}", declaring("ISO-8859-1"))), file);
}

#[test]
fn a_decomposed_letter_fits_a_legacy_character_set() {
    let text = format!(
        "{OPEN_ROOT}<lbl_ type='box'><label type='string' encoding='ISO-8859-15'>e\u{301}</label></lbl_></jpxml>"
    );
    assert_eq!(rebuilt(text), boxed(b"lbl ", 0xE9_u8));
}

#[test]
fn base64_in_any_shape() {
    for size in [1, 2, 3, 5000, 1_000_000] {
        let file = boxed(b"mdat", noise(size, 3));
        let text = fat(&file);
        let digits = text.element("data", 1).split(['<', '>']).nth(2).unwrap();
        let cut = |width: usize, joint: &str| {
            digits.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join(joint)
        };
        let shapes = [
            cut(76, "\n"),
            format!("\r\n  {}\r\n", cut(63, "\r\n  ")),
            cut(764, "&#13;\n"),
            cut(9001, "<!-- c -->"),
            format!("<![CDATA[{}]]>", cut(70_001, " \t")),
        ];
        for shape in shapes {
            assert!(rebuilt(text.with(&format!(">{digits}<"), &format!(">{shape}<"))) == file);
        }
    }
}

#[test]
fn a_stale_length_that_ends_on_a_later_tag_does_not_mislead() {
    let (long, short) = ("A".repeat(8000), "A".repeat(4000));
    let between = r#"</data><data type="hexbyte" encoding="base64">"#;
    let rest = &long[short.len() + between.len()..][..3952];
    let padding = " ".repeat(8000 - short.len() - between.len() - rest.len());
    let text = format!(
        r#"{OPEN_ROOT}<mdat type="box"><data length="6000" type="hexbyte" encoding="base64">{short}{between}{rest}{padding}</data></mdat></jpxml>"#
    );
    let (file, _) = crate::convert(jpxml::FromXml::new(), text).unwrap();
    assert_eq!(file, boxed(b"mdat", vec![0_u8; (4000 + 3952) / 4 * 3]));
}
