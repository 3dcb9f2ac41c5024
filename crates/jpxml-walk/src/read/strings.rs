//! How far strings and other runs of bytes reach.

use std::ops::Range;

use crate::element::Shape;
use crate::layout::Form;
use crate::value::{MAX_NUL, MAX_TEXT, trailing_zeros, utf16_order};
use crate::{Element, Text, Value, Walker};

/// A field that is not a number. One whose text could pass [`MAX_TEXT`] becomes a payload.
pub(crate) fn bytes_field<'a>(
    walker: &'a Walker<'a>,
    name: &'static str,
    range: Range<u64>,
    form: Form,
) -> Element<'a> {
    let size = range.end - range.start;
    let mut element = Element::new(walker, name, range.clone(), Shape::Bytes(form));
    if size > MAX_TEXT / 2 && form != Form::Payload {
        walker.input.prefetch(range.start..range.end.min(range.start + MAX_TEXT));
        let fits = size <= MAX_TEXT
            && matches!(element.value(), Some(Value::Text(text)) if text.text.len() as u64 <= MAX_TEXT);
        if !fits {
            element.shape = Shape::Bytes(Form::Payload);
        }
    }
    element
}

/// The size of a field that takes all that is left. Padding too long for `nul` is left for `content`.
pub(super) fn open_ended_size(rest: &[u8], form: Form) -> usize {
    if matches!(form, Form::Text | Form::Xml | Form::Latin | Form::Location) && rest.len() as u64 <= MAX_TEXT {
        let padding = trailing_zeros(rest);
        if padding > MAX_NUL && utf16_order(rest).is_none() {
            return rest.len() - padding + 1;
        }
    }
    rest.len()
}

/// The size of the string that takes all that is left, if that looks like XML and a string can hold it.
pub(crate) fn xml_size(rest: &[u8]) -> Option<usize> {
    // Most bytes that are asked about are not XML, and their start shows it. A byte-order mark takes at most three.
    let start = rest[..rest.len().min(256)].trim_ascii_start();
    if rest.len() as u64 > MAX_TEXT || !start.iter().take(4).any(|byte| *byte == b'<') {
        return None;
    }
    let size = open_ended_size(rest, Form::Xml);
    let Value::Text(Text { text, .. }) = Value::from_bytes(&rest[..size], Form::Xml) else { return None };
    let is_markup = text.trim_start_matches('\u{FEFF}').trim_ascii_start().starts_with('<') && text.contains('>');
    is_markup.then_some(size)
}

/// The size of a field that ends itself. A string with no terminator takes all that is left.
pub(super) fn terminated_size(rest: &[u8], form: Form) -> Option<usize> {
    let near = &rest[..rest.len().min(MAX_TEXT as usize)];
    if form == Form::VariableLength {
        return near.iter().position(|byte| jpxml_codestream::lengths::ends_code(*byte)).map(|last| last + 1);
    }
    let end = match utf16_order(near) {
        Some(_) => near.chunks_exact(2).position(|unit| unit == [0, 0]).map(|last| last * 2 + 2),
        None => memchr::memchr(0, near).map(|last| last + 1),
    };
    Some(end.unwrap_or(rest.len()))
}

/// The size of a string that ends with a NUL and is the last field. It takes any zeros that fill the rest.
pub(crate) fn last_string_size(rest: &[u8]) -> usize {
    let is_followed = |size: &usize| rest.len() as u64 <= MAX_TEXT && rest[*size..].iter().any(|byte| *byte != 0);
    terminated_size(rest, Form::Text).filter(is_followed).unwrap_or_else(|| open_ended_size(rest, Form::Text))
}
