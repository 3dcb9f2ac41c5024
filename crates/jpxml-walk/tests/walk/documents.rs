//! XML is text wherever it stands.

use jpxml_testkit::*;
use jpxml_walk::{Expand, Kind, Value};

use crate::support::{defects_below, outline, outline_of_children, with_root};

/// The outline of the children of the element at a path, in a file without damage.
fn outline_at(file: &[u8], path: &str) -> String {
    with_root(file, Expand::FRAMES, |root| {
        assert_eq!(defects_below(&root), []);
        outline_of_children(&root.find(path).unwrap())
    })
}

fn after_ftyp(boxes: impl Part) -> Vec<u8> {
    bytes![boxed(b"ftyp", b"jp2 \0\0\0\0"), boxes]
}

/// What an XML box has after its declaration, and its encoding; `None` if it is not a string.
fn decoded(encoding: &str, body: &[u8]) -> Option<(String, Option<&'static str>)> {
    let declaration = format!("<?xml version='1.0' encoding='{encoding}'?>");
    with_root(&after_ftyp(boxed(b"xml ", bytes![declaration.as_str(), body])), Expand::NONE, |root| {
        let Value::Text(text) = root.find("_xml_/text")?.value()? else { return None };
        Some((text.text.strip_prefix(&declaration).unwrap().to_string(), text.encoding))
    })
}

/// The characters are those that iconv gives.
#[test]
fn an_xml_box_is_read_in_the_encoding_that_it_declares() {
    for (declared, body, text, name) in [
        ("latin1", &b"<a>caf\xE9</a>"[..], "<a>café</a>", "ISO-8859-1"),
        ("ISO-8859-1", b"<a/>\0\0", "<a/>", "ISO-8859-1"),
        ("windows-1252", b"<a>\x80</a>", "<a>€</a>", "windows-1252"),
        ("KOI8-R", b"<a>\xC4\xC1</a>", "<a>да</a>", "KOI8-R"),
        ("Shift_JIS", b"<a>\x93\xFA\x96\x7B</a>", "<a>日本</a>", "Shift_JIS"),
    ] {
        assert_eq!(decoded(declared, body), Some((text.into(), Some(name))));
    }
}

#[test]
fn a_declaration_that_is_wrong_or_unknown_leaves_utf8() {
    for declared in ["UTF-8", "US-ASCII", "ISO-8859-1", "UTF-16", "unheard-of"] {
        assert_eq!(decoded(declared, "<a>€</a>".as_bytes()), Some(("<a>€</a>".into(), None)), "{declared}");
    }
}

#[test]
fn bytes_that_text_would_not_give_back_are_no_string() {
    assert_eq!(decoded("UTF-8", b"<a>\xE9</a>"), None);
    assert_eq!(decoded("ISO-8859-1", b"<a>\x85</a>"), None);
    // Shift_JIS has this character at 0x81E0 too.
    assert_eq!(decoded("Shift_JIS", b"<a>\x87\x90</a>"), None);
}

#[test]
fn utf16_needs_no_byte_order_mark() {
    for (body, encoding) in [(b"<\0a\0/\0>\0", "UTF-16LE"), (b"\0<\0a\0/\0>", "UTF-16BE")] {
        with_root(&after_ftyp(boxed(b"xml ", body)), Expand::NONE, |root| {
            let Some(Value::Text(text)) = root.find("_xml_/text").unwrap().value() else { panic!("no string") };
            assert_eq!((&*text.text, text.encoding, text.nul), ("<a/>", Some(encoding), 0));
        });
    }
}

#[test]
fn xml_keeps_the_name_of_the_payload() {
    let id = "id=#be7acfcb97a942e89c71999491e3afac";
    let in_uuid = |body: &[u8]| outline_at(&after_ftyp(xmp_box(body)), "uuid");
    assert_eq!(in_uuid(b"\n<x/>"), format!(r#"{id} data="\n<x/>""#));
    assert_eq!(in_uuid(b"\xEF\xBB\xBF<x/>"), format!(r#"{id} data="\u{{feff}}<x/>""#));
    assert_eq!(in_uuid(&bytes![b"<x/>", [0_u8; 5000]]), format!(r#"{id} data="<x/>" content[4999]"#));
    for other in [&b"<x>\x01</x>"[..], b"a <x/>", b"<<<<"] {
        assert_eq!(in_uuid(other), format!("{id} data[{}]", other.len()));
    }

    assert_eq!(outline_at(&after_ftyp(boxed(b"XMP_", b"<x/>")), "XMP.5F"), r#"content="<x/>""#);
    assert_eq!(outline_at(&after_ftyp(boxed(b"XML ", b"<x/>")), "_XML_"), r#"content="<x/>""#);
    assert_eq!(outline_at(&after_ftyp(boxed(b"idat", b"<x/>")), "idat"), r#"data="<x/>""#);
    // The generic stream of ST 410, and the timed text of ST 429-5.
    assert_eq!(outline_at(&klv(key(0x0101_010C, 0x0D01_0509_0100_0000), b"<x/>"), "klv"), r#"content="<x/>""#);
    let subtitles = klv(key(0x0102_0101, 0x0D01_0301_1701_0B01), b"<x/>");
    assert_eq!(outline_at(&subtitles, "EssenceElement"), r#"chunk(data="<x/>")"#);
}

#[test]
fn subtitles_in_a_movie_are_text() {
    let entry = boxed(b"stpp", bytes![[0_u8; 6], 1_u16, b"urn:tt\0\0\0"]);
    let trak = track(1, b"subt", 1, entry, sample_tables(&[5], 1, &[MEDIA_START]));
    let file = bytes![file_start(b"mjp2"), boxed(b"mdat", b"<tt/>"), moov(1, trak)];
    assert_eq!(outline_at(&file, "mdat"), r#"chunk(data="<tt/>")"#);
}

#[test]
fn an_xmp_item_has_a_data_of_its_own() {
    assert_eq!(outline_at(&heif_with_xmp(b"<x/>"), "mdat"), r#"data[6] data="<x/>" data[5]"#);
    assert_eq!(outline_at(&heif_with_xmp(b"\x1F\x8B"), "mdat"), "data[6] data[2] data[5]");
}

#[test]
fn xml_over_4_mib_is_a_payload() {
    for (size, kind) in [(4 << 20, Kind::Field), ((4 << 20) + 1, Kind::Payload)] {
        let file = after_ftyp(xmp_box(format!("<x/>{}", " ".repeat(size - 4)).as_str()));
        with_root(&file, Expand::NONE, |root| assert_eq!(root.find("uuid/data").unwrap().kind(), kind));
    }
    // Each of these takes two bytes in a document.
    let legacy = bytes![b"<?xml version='1.0' encoding='ISO-8859-1'?>", vec![0xE9_u8; 2 << 20]];
    with_root(&after_ftyp(xmp_box(&legacy)), Expand::NONE, |root| {
        assert_eq!(outline(&root.find("uuid/data").unwrap()), format!("data[{}]", legacy.len()));
    });
}
