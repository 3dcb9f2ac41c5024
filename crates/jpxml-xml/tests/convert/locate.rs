//! Offsets from a document alone, by clause 8.1.

use jpxml_index::XPath;
use jpxml_walk::Input;
use jpxml_xml::Document;

fn locate(children: &str, path: &str) -> Vec<(u64, u64)> {
    let text = format!("{}{children}</jpxml>", crate::OPEN_ROOT);
    let input = Input::from_bytes(text.as_bytes());
    let found = Document::new(&input).unwrap().locate(&XPath::parse(path).unwrap()).unwrap();
    found.into_iter().map(|location| (location.offset, location.length)).collect()
}

#[test]
fn figure_5() {
    let field = |name: &str, length: u8, type_: &str| format!(r#"<{name} length="{length}" type="{type_}"/>"#);
    let fields = [
        field("param1", 4, "int"),
        field("param2", 2, "short"),
        field("param3", 2, "short"),
        field("param4", 4, "int"),
    ]
    .concat();
    let content = field("content", 3, "int");
    let boxes = format!(
        r#"<box1 length="39" type="box"><box2 length="11" type="box">{content}</box2><box3 length="20" type="box">{fields}</box3></box1>"#
    );
    assert_eq!(locate(&boxes, "/jpxml//*"), [(0, 39), (8, 11), (16, 3), (19, 20), (27, 4), (31, 2), (33, 2), (35, 4)]);
}

#[test]
fn figure_8() {
    let (a, b, f, g, h, i, k, m, n) = (11, 13, 17, 19, 23, 29, 31, 37, 41);
    let (e, l) = (f + g + 8, m + 16);
    let (d, j) = (e + 8, k + l + 8);
    let c = d + h + 8;
    let open = |name: char, length: u64| format!(r#"<Box{name} length="{length}" type="box">"#);
    let empty = |name: char, length: u64| format!("{}</Box{name}>", open(name, length));
    let boxes = [
        empty('A', a),
        empty('B', b),
        open('C', c),
        open('D', d),
        open('E', e),
        empty('F', f),
        empty('G', g),
        "</BoxE></BoxD>".into(),
        empty('H', h),
        "</BoxC>".into(),
        empty('I', i),
        open('J', j),
        empty('K', k),
        open('L', l),
        r#"<length length="8" type="integer"/>"#.into(),
        empty('M', m),
        "</BoxL></BoxJ>".into(),
        empty('N', n),
    ];
    let offsets: Vec<u64> = locate(&boxes.concat(), "/jpxml//*").into_iter().map(|(offset, _)| offset).collect();
    let (ab, abci) = (a + b, a + b + c + i);
    let column_one = [
        0,
        a,
        ab,
        ab + 8,
        ab + 16,
        ab + 24,
        ab + f + 24,
        ab + d + 8,
        ab + c,
        abci,
        abci + 8,
        abci + k + 8,
        abci + k + 16,
        abci + k + 24,
        // The figure leaves out `i` here.
        abci + j,
    ];
    assert_eq!(offsets, column_one);
}

#[test]
fn an_offset_gives_the_deepest_element() {
    let text = crate::fat(&jpxml_testkit::jp2(jpxml_testkit::codestream(b"a")));
    let input = Input::from_bytes(text.as_bytes());
    let path_at = |offset| Document::new(&input).unwrap().location_at(offset).unwrap().map(|location| location.path);
    assert_eq!(path_at(53).unwrap(), "/jpxml/jp2h[1]/ihdr[1]/width[1]");
    assert_eq!(path_at(9999), None);
}

#[test]
fn a_last_box_of_length_zero_holds_every_later_offset() {
    let text = format!(r#"{}<ftyp length="20" type="box"/><jp2c length="0" type="box"/></jpxml>"#, crate::OPEN_ROOT);
    let input = Input::from_bytes(text.as_bytes());
    let found = Document::new(&input).unwrap().location_at(100).unwrap().unwrap();
    assert_eq!((found.offset, found.length, found.path.as_str()), (20, 0, "/jpxml/jp2c[1]"));
}

#[test]
fn an_xpointer_may_quote_its_path() {
    let boxes = r#"<ftyp length="20" type="box"/><free length="9" type="box"/>"#;
    assert_eq!(locate(boxes, r#"xpointer("//free")"#), [(20, 9)]);
    assert_eq!(locate(boxes, "#xpointer('free')"), [(20, 9)]);
}

#[test]
fn large_elements_without_lengths_are_measured_from_any_side() {
    let fields = r#"<value length="2" type="integer">7</value>"#.repeat(1000);
    let boxes = format!(r#"<moov type="box"><trak type="box">{fields}</trak></moov>"#).repeat(3);
    assert_eq!(locate(&boxes, "/jpxml/moov"), [(0, 2016), (2016, 2016), (4032, 2016)]);
    assert_eq!(locate(&boxes, "//moov[3]/trak/value[last()]"), [(6046, 2)]);
    assert_eq!(locate(&boxes, "(//value)[last()]/preceding::trak"), [(8, 2008), (2024, 2008)]);
}

#[test]
fn text_is_joined_across_comments_references_and_cdata() {
    let fields = r#"<a length="1">x<!-- <b> -->&#121;<![CDATA[<z]]></a> w <c length="2" encoding="base64">AAA=</c>"#;
    assert_eq!(locate(fields, "//*[text() = 'xy<z']"), [(0, 1)]);
    assert_eq!(locate(fields, "//*[. = '' and preceding-sibling::text() = ' w ']"), [(1, 2)]);
}

#[test]
fn a_late_fault_comes_before_the_first_location() {
    let text = format!(r#"{}<free length="8" type="box"/><skip></jpxml>"#, crate::OPEN_ROOT);
    let (input, path) = (Input::from_bytes(text.as_bytes()), XPath::parse("/jpxml/free[1]").unwrap());
    assert!(Document::new(&input).unwrap().each_location(&path, |_| panic!("a location was given")).is_err());
}
