//! Where the XML document in a box starts and ends (Part 1, I.7.1).

use std::ops::Range;

use jpxml_walk::{Charset, Element, Input, XmlEncoding};
use quick_xml::NsReader;
use quick_xml::events::Event;
use quick_xml::name::ResolveResult;

pub(crate) const XMP_UUID: [u8; 16] = 0xBE7A_CFCB_97A9_42E8_9C71_9994_91E3_AFAC_u128.to_be_bytes();

/// The bytes of the document in an `xml `, `jp2i`, `XMP_` or XMP `uuid` box, with any padding.
pub fn document_range(element: &Element<'_>, parent: &Element<'_>) -> Option<Range<u64>> {
    let body = element.body_range();
    let skip = if element.is_box(b"uuid") {
        element.body().starts_with(&XMP_UUID).then_some(16)?
    } else if parent.is_box(b"meta") {
        4
    } else {
        0
    };
    Some(body.end.min(body.start + skip)..body.end)
}

/// A range without the NULs at its end. The last character of UTF-16 keeps its zero byte.
pub fn without_padding(input: &Input<'_>, range: Range<u64>) -> Range<u64> {
    const STEP: u64 = 1 << 16;
    let mut end = range.end;
    while end > range.start && input.bytes()[end as usize - 1] == 0 {
        if end.is_multiple_of(STEP) {
            input.visit(end - 1);
        }
        end -= 1;
    }
    let bytes = &input.bytes()[range.start as usize..end as usize];
    if bytes.len() % 2 == 1 && XmlEncoding::of(bytes).charset.is_some_and(Charset::is_utf16) {
        end = range.end.min(end + 1);
    }
    range.start..end
}

/// The namespace and the local name of the root element. Nothing after its start tag need be there.
pub(crate) fn root_name(document: &[u8]) -> Option<(String, String)> {
    let encoding = XmlEncoding::of(document);
    let (text, _) = encoding.charset.unwrap_or_default().decode(&document[encoding.mark_size..]);
    let mut reader = NsReader::from_str(&text);
    loop {
        match reader.read_resolved_event().ok()? {
            (ResolveResult::Unknown(_), _) | (_, Event::Eof) => return None,
            (namespace, Event::Start(tag) | Event::Empty(tag)) => {
                let namespace = if let ResolveResult::Bound(bound) = namespace { bound.0 } else { "" };
                return Some((namespace.into(), tag.local_name().as_ref().into()));
            }
            _ => {}
        }
    }
}
