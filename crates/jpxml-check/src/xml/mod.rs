//! The XML documents in boxes (Part 1, I.7.1).

mod doctype;
mod parser;

use std::ops::Range;

use jpxml_walk::{Charset, Element, Input, Kind, XmlEncoding};

pub(crate) use self::doctype::Doctype;
pub(crate) use self::parser::{Fault, FaultKind, Text};
use crate::extended;
use crate::family::Family;
use crate::limits::XML_BYTES;
use crate::log::{Log, Quoted};
use crate::rules::xml::*;

pub(crate) const XMP_UUID: [u8; 16] = 0xBE7A_CFCB_97A9_42E8_9C71_9994_91E3_AFAC_u128.to_be_bytes();

/// The bytes of the document in an `xml `, `jp2i`, `XMP_` or XMP `uuid` box, with any padding.
pub(crate) fn document_range(element: &Element<'_>, parent: &Element<'_>) -> Option<Range<u64>> {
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
pub(crate) fn without_padding(input: &Input<'_>, range: Range<u64>) -> Range<u64> {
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

pub(crate) fn check_box(element: &Element<'_>, parent: &Element<'_>, family: Family, log: &mut Log) {
    let Some(padded) = document_range(element, parent).filter(|_| element.missing() == 0) else { return };
    let input = element.walker().input();
    if padded.end - padded.start > XML_BYTES {
        return log.note(format_args!("An XML document over {} MiB was not checked.", XML_BYTES >> 20));
    }
    let range = without_padding(input, padded.clone());
    input.prefetch(range.clone());
    let is_rights_box = element.is_box(b"jp2i");
    let source = &input.bytes()[range.start as usize..range.end as usize];
    let mut text = Text::decode(source);
    let XmlEncoding { charset, mark_size, .. } = text.encoding;
    if charset.is_none() {
        return log
            .note(format_args!("An XML document in the encoding {} was not checked.", Quoted(&text.encoding.name)));
    }
    // Part 1 leaves the contents of `jp2i` open; only Annex N makes them XML.
    if is_rights_box && !text.encoding.starts_with_markup(source) {
        return extended::report_rights_not_xml(element, log);
    }
    log.apply(&SET);
    if range.end < padded.end {
        let is_core = family.is_plain() && !is_rights_box && (parent.kind() == Kind::Root || parent.is_box(b"jp2h"));
        let (rule, count) = (if is_core { &XML_ENDS_WITH_NUL } else { &XML_PADDED }, padded.end - range.end);
        report!(log, *rule, range.end, "the number of NUL bytes after the XML document is {count}; expected 0");
    }
    // Only in UTF-8 is a position in the characters also one in the bytes.
    let is_utf8 = charset == Some(Charset::default());
    let place = |position: usize| range.start + if is_utf8 { (mark_size + position) as u64 } else { 0 };
    match text.parse() {
        Ok((document, doctype)) => extended::check(&document, doctype.as_ref(), is_rights_box, &place, log),
        Err(Fault { kind, position, message }) => {
            let offset = place(position).min(element.range().end - 1);
            match kind {
                FaultKind::InvalidCharacter => report!(log, XML_INVALID_CHARACTER, offset, "{message}"),
                FaultKind::NotWellFormed => report!(log, XML_NOT_WELL_FORMED, offset, "{message}"),
                FaultKind::Unsupported => log.note(format_args!("An XML document {message} was not fully checked.")),
            }
        }
    }
    // Noting the read lets its pages go.
    input.blocks(range).for_each(drop);
}
