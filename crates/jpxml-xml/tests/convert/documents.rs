//! Edits of the XML in a file, and the documents of releases in which it was a payload or hex.

use jpxml_testkit::*;
use jpxml_walk::Expand;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::{Edit, assert_refused, convert_with, document, expanded, rebuilt_with};

const LATIN_1: &str = "<?xml version='1.0' encoding='ISO-8859-1'?>";

fn image_with(extra: impl Part) -> Vec<u8> {
    bytes![jp2(codestream(packet(b"ab"))), extra]
}

#[test]
fn xmp_can_change_its_length() {
    let in_uuid = |packet: &[u8]| image_with(xmp_box(packet));
    let in_unknown_box = |packet: &[u8]| image_with(boxed(b"XMP_", packet));
    for file_with in [in_uuid, in_unknown_box, heif_with_xmp] {
        let file = file_with(b"<x>old</x>");
        for offsets in [Offsets::Absolute, Offsets::Path, Offsets::None] {
            let text = document(&file, ToXml::new().offsets(offsets).expand(Expand::FRAMES));
            assert_eq!(rebuilt_with(&file, text.with("old", "longer")), file_with(b"<x>longer</x>"));
        }
    }
}

#[test]
fn an_edit_keeps_the_encoding() {
    let file_with = |body: &[u8]| image_with(boxed(b"xml ", bytes![LATIN_1, body]));
    let file = file_with(b"<a>tea</a>");
    assert_eq!(rebuilt_with(&file, expanded(&file).with("tea", "café")), file_with(b"<a>caf\xE9</a>"));
    assert_refused(convert_with(&file, expanded(&file).with("tea", "€")), "ISO-8859-1 has no '€'");
}

#[test]
fn an_item_that_is_removed_takes_its_text_along() {
    let file = heif_with_xmp(b"<x>secret</x>");
    let text = expanded(&file).without("infe", 2);
    let row = text.find(text.element("item_id", 4)).unwrap()..text.find(text.element("item_id", 5)).unwrap();
    let result = rebuilt_with(&file, text.with(&text[row], ""));
    assert_eq!(result[16..35], boxed(b"mdat", b"beforeafter"));
}

/// A fat-skeleton in which the element with this name and position is an empty `hexbyte`.
fn with_empty_hex(file: &[u8], name: &str, position: usize) -> String {
    let text = document(file, ToXml::new().level(Level::FatSkeleton));
    let element = text.element(name, position);
    let tag = element[..element.find('>').unwrap()].with("string", "hexbyte");
    text.with(element, &format!("{}/>", tag.replace(r#" encoding="ISO-8859-1""#, "")))
}

#[test]
fn xml_that_was_a_payload_comes_from_the_source() {
    let file = image_with(xmp_box(b"<x/>"));
    assert_eq!(rebuilt_with(&file, with_empty_hex(&file, "data", 2)), file);
    let file = image_with(boxed(b"XMP_", b"<x/>"));
    assert_eq!(rebuilt_with(&file, with_empty_hex(&file, "content", 1)), file);
    let file = image_with(boxed(b"xml ", bytes![LATIN_1, b"<a>\xE9</a>", vec![b' '; 2 << 20]]));
    assert!(rebuilt_with(&file, with_empty_hex(&file, "text", 1)) == file);
}

#[test]
fn xml_that_was_emptied_stays_empty() {
    let rebuilt = |file: &[u8], text: String| {
        let source = jpxml_walk::Input::from_bytes(file);
        crate::convert(jpxml::FromXml::new().source(&source).allow_invalid(true), text).unwrap().0
    };
    let file = image_with(xmp_box(b"<x/>"));
    assert_eq!(rebuilt(&file, expanded(&file).with("&lt;x/&gt;", "")), image_with(xmp_box(b"")));
    // Earlier releases gave this one in hex.
    let file = image_with(boxed(b"xml ", bytes![LATIN_1, b"<a>\xE9</a>"]));
    assert_eq!(rebuilt(&file, with_empty_hex(&file, "text", 1)), image_with(boxed(b"xml ", b"")));
}
