//! A bad document gets the line, the element and the cause.

use jpxml::FromXml;
use jpxml_testkit::*;
use jpxml_xml::ToXml;

use crate::{Edit, OPEN_ROOT, assert_refused, convert, document, fat};

#[track_caller]
fn assert_children_refused(children: &str, expected: &str) {
    assert_refused(convert(FromXml::new(), format!("{OPEN_ROOT}\n{children}</jpxml>")), expected);
}

#[test]
fn values_that_do_not_fit() {
    let cases = [
        (r#"<a type="integer" length="1">256</a>"#, r#"line 2, element <a>: "256" is too large for its length of 1"#),
        (r#"<a type="integer" length="1">-129</a>"#, "too large"),
        (r#"<a type="integer" length="0.5">16</a>"#, "too large for its length of 0.5"),
        (r#"<a type="integer" length="8">999999999999999999999999999999999999999999</a>"#, "too large"),
        (r#"<a type="integer" length="1">1.5</a>"#, "not a whole number"),
        (r#"<a type="integer"/>"#, "no value"),
        (r#"<a type="integer">1</a>"#, "needs a length"),
        (r#"<a type="integer" length="0.5">1</a>"#, "do not add up to whole bytes"),
        (r#"<a type="integer" length="2" value="5">6</a>"#, "encodes 6"),
        (r#"<a type="fourcc">jp2</a>"#, "not four"),
        (r#"<a type="hexbyte">abc</a>"#, "odd number"),
        (r#"<a type="hexbyte">Zm9v</a>"#, "'Z' is not a hex digit"),
        (r#"<a type="string" encoding="ISO-8859-15">ā</a>"#, "ISO-8859-15 has no 'ā'"),
    ];
    cases.into_iter().for_each(|(children, expected)| assert_children_refused(children, expected));
}

#[test]
fn misspellings_are_never_guessed() {
    let cases = [
        (r#"<free type="bocks"/>"#, r#"line 2, element <free>: type="bocks" is not one of"#),
        (r#"<free/>"#, "no type"),
        (r#"<free type="box" lenght="8"/>"#, r#""lenght" is not one of JPXML's"#),
        (r#"<free type="box" length="eight"/>"#, "not a number"),
        (r#"<free type="box" offset="-1"/>"#, "not a whole number or a path"),
        (r#"<a type="hexbyte" encoding="base46">AA==</a>"#, "not base64 or a known character set"),
        (r#"<a type="string" counted="yes">a</a>"#, "not true or false"),
        (r#"<a type="hexbyte" byte_order="small"/>"#, "not big or little"),
        (r#"<header type="box"/>"#, "four characters"),
        (r#"<SIZE type="marker"/>"#, "a symbol"),
        (r#"<_12 type="tag"/>"#, "four hex digits"),
        ("<free type=\"box\">\nhello</free>", "line 3, element <free>: there is text where child elements belong"),
        (r#"<a type="hexbyte">00<b type="hexbyte">00</b></a>"#, "both text and child"),
        (r#"<a type="integer" length="1"><b type="hexbyte">00</b></a>"#, "cannot have children"),
        (r#"<free xmlns="" type="box"/>"#, "not in the JPXML namespace"),
        ("", "describes no bytes"),
    ];
    cases.into_iter().for_each(|(children, expected)| assert_children_refused(children, expected));
}

#[test]
fn a_small_document_cannot_ask_for_much() {
    assert_children_refused(r#"<a type="string" nul="4000000000"/>"#, "limit of 4096");
    assert_children_refused(r#"<a type="string" counted="true" length="4000000000">a</a>"#, "at most 256");
    assert_children_refused(r#"<a type="integer" length="4000000000">0</a>"#, "to 32 bytes");
    assert_children_refused(r#"<a type="hexbyte" length="4000000000"/>"#, "option source");
    let prefixes: String = (0..5000).map(|number| format!(" xmlns:p{number}='a'")).collect();
    assert_children_refused(&format!("<free type='box'{prefixes}/>"), "limit of 4096");
    for start_tag in [r#"<moov type="box">"#, r#"<COM type="marker">"#, r#"<group type="hexbyte">"#] {
        assert_children_refused(&start_tag.repeat(100_000), "limit of 256");
    }
    assert_children_refused(&format!(r#"<a type="string">{}</a>"#, "a".repeat((64 << 20) + 1)), "64 MiB");
}

#[test]
fn entities_are_refused_and_a_plain_doctype_is_passed_over() {
    let with_doctype =
        |doctype: &str| convert(FromXml::new(), format!(r#"{doctype}{OPEN_ROOT}<free type="box"/></jpxml>"#));
    assert_refused(with_doctype(r#"<!DOCTYPE jpxml [<!ENTITY a SYSTEM "other.txt">]>"#), "entity definitions");
    assert_eq!(with_doctype(r#"<!DOCTYPE jpxml SYSTEM "absent.dtd">"#).unwrap().0, boxed(b"free", b""));
    assert_children_refused(r#"<a type="string">&nbsp;</a>"#, "not one of XML's five");
}

#[test]
fn every_cut_of_a_document_is_refused() {
    let text = fat(&boxed(b"uuid", [7_u8; 20]));
    for end in 1..text.trim_end().len() {
        assert_refused(convert(FromXml::new(), &text[..end]), "line ");
    }
    assert_refused(convert(FromXml::new(), &text[..text.len() - 30]), "cut short");
}

#[test]
fn malformed_documents() {
    assert_children_refused(r#"<free type="box"></skip>"#, "line 2, element <free>: the document is malformed");
    assert_children_refused(r#"<free type="box" type="box"/>"#, "malformed");
    assert_refused(convert(FromXml::new(), fat(&boxed(b"free", b"")) + "more"), "outside the root");
    assert_refused(convert(FromXml::new(), fat(&boxed(b"free", b"")).with("\"fat\"", "\"phat\"")), "level=\"phat\"");
    assert_refused(convert(FromXml::new(), "<html/>"), "namespace");
    assert_refused(convert(FromXml::new(), ""), "empty");
    assert_refused(convert(FromXml::new(), jp2(codestream(b"a"))), "to-xml");
    assert_refused(
        convert(FromXml::new(), bytes![OPEN_ROOT, "<a type='string'>", 0xE9_u8, "</a></jpxml>"]),
        "not valid UTF-8",
    );
}

#[test]
fn bad_base64_is_found_in_payloads_of_any_size() {
    for size in [30, 30_000, 3_000_000] {
        let text = document(&boxed(b"mdat", vec![0_u8; size]), ToXml::new().level(jpxml_xml::Level::Fat));
        for (bad, cause) in [(">AAAAAA!A", "'!' is not"), (">AAAAAA==", "bad base64"), (">AAAAAAA", "groups of four")] {
            let outcome = convert(FromXml::new(), text.with(">AAAAAAAA", bad)).map(|_| ());
            assert_refused(outcome.clone(), "line 4, element <data>: bad base64");
            assert_refused(outcome, cause);
        }
    }
}

#[test]
fn a_document_without_payloads_needs_a_source() {
    let text = document(&jp2(codestream(b"a")), ToXml::new());
    assert_refused(convert(FromXml::new(), text), "element <data>: the document is fat-skeleton and has no payloads");
}
