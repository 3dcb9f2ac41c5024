//! The XML documents in boxes (Part 1, I.7.1).

pub(crate) mod doctype;
mod parser;

use jpxml_info::documents::{document_range, without_padding};
use jpxml_walk::views::Family;
use jpxml_walk::{Charset, Element, Kind, XmlEncoding};

pub(crate) use self::parser::{Fault, FaultKind, Text};
use crate::extended;
use crate::limits::XML_BYTES;
use crate::log::{Log, Quoted};
use crate::rules::xml::*;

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
