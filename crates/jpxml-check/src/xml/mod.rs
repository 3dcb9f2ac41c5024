//! The XML documents in boxes (Part 1, I.7.1).

mod doctype;
mod namespaces;
mod parser;
mod syntax;
mod text;

use std::ops::Range;

use jpxml_walk::{Element, Input, Kind};

pub(crate) use self::parser::{Handler, Tag, parse};
pub(crate) use self::text::Text;
use crate::extended::Validator;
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
    if text::utf16_order(bytes).is_some() && bytes.len() % 2 == 1 {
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
    let text = Text::decode(&input.bytes()[range.start as usize..range.end as usize]);
    if let Some(name) = &text.unknown_encoding {
        return log.note(format_args!("An XML document in the encoding {} was not checked.", Quoted(name)));
    }
    // Part 1 leaves the contents of `jp2i` open; only Annex N makes them XML.
    if is_rights_box && !text.starts_like_xml() {
        return crate::extended::report_rights_not_xml(element, log);
    }
    log.apply(&SET);
    if range.end < padded.end {
        let is_core = family.is_plain() && !is_rights_box && (parent.kind() == Kind::Root || parent.is_box(b"jp2h"));
        let (rule, count) = (if is_core { &XML_ENDS_WITH_NUL } else { &XML_PADDED }, padded.end - range.end);
        report!(log, *rule, range.end, "the number of NUL bytes after the XML document is {count}; expected 0");
    }
    let place = |position| range.start + text.source_position(position);
    if let Some((position, message)) = text.first_fault() {
        report!(log, XML_INVALID_CHARACTER, place(position), "{message}");
    } else if let Err(fault) = parse(&text, &mut Validator::new(is_rights_box, &place, log)) {
        let offset = place(fault.position).min(element.range().end - 1);
        report!(log, XML_NOT_WELL_FORMED, offset, "the XML is not well-formed: {}", fault.message);
    }
    // Noting the read lets its pages go.
    input.blocks(range).for_each(drop);
}
