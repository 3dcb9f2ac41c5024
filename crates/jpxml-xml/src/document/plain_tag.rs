//! Tags in the spelling that we write, which a general parser would take most of a conversion's time to read.

use super::{Head, Offset, Type};

/// A start tag that has been read.
pub(super) struct PlainTag<'d> {
    /// With its prefix.
    pub(super) name: &'d str,
    pub(super) size: usize,
    pub(super) is_empty: bool,
}

/// A whole element that is an unsigned integer in whole bytes, which fits in them.
pub(crate) struct PlainInteger<'d> {
    pub(crate) name: &'d [u8],
    pub(crate) length: usize,
    pub(crate) offset: Option<u64>,
    pub(crate) value: u64,
    /// The size of its text, with the white space before it.
    pub(super) size: usize,
}

/// The most attributes that one of our elements has.
const MOST_ATTRIBUTES: usize = 12;

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-' | b':')
}

fn split_name(text: &[u8]) -> Option<(&str, &[u8])> {
    let size = text.iter().position(|byte| !is_in_name(*byte)).filter(|size| *size > 0)?;
    Some((str::from_utf8(&text[..size]).ok()?, &text[size..]))
}

/// The number that an attribute's value is, and what follows its closing quote.
#[inline]
fn split_number(text: &[u8]) -> Option<(u64, &[u8])> {
    split_digits(text, b'"')
}

#[inline(always)]
fn split_digits(text: &[u8], end: u8) -> Option<(u64, &[u8])> {
    const MOST_DIGITS: usize = 19;
    let mut number = 0;
    for (index, byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' if index < MOST_DIGITS => number = number * 10 + u64::from(byte - b'0'),
            _ if *byte == end && index > 0 => return Some((number, &text[index + 1..])),
            _ => break,
        }
    }
    None
}

fn split_type(text: &[u8]) -> Option<(Type, &[u8])> {
    let split = |name: &[u8], type_| Some((type_, text.strip_prefix(name)?));
    split(b"integer\"", Type::Integer)
        .or_else(|| split(b"marker\"", Type::Marker))
        .or_else(|| split(b"hexbyte\"", Type::Hex))
}

/// Reads the element that `text` starts with after any indentation, if it has no prefix and no other attribute.
#[inline]
pub(super) fn integer(text: &[u8]) -> Option<PlainInteger<'_>> {
    let indent = text.iter().take(256).position(|byte| !matches!(byte, b' ' | b'\n'))?;
    let rest = text[indent..].strip_prefix(b"<")?;
    let (name, rest) = rest.split_at(rest.iter().position(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')?);
    let [length @ b'1'..=b'8', rest @ ..] = rest.strip_prefix(b" length=\"")? else { return None };
    let length = usize::from(length - b'0');
    let rest = rest.strip_prefix(b"\" type=\"integer\"")?;
    let (offset, rest) = match rest.strip_prefix(b" offset=\"") {
        Some(digits) => split_number(digits).map(|(offset, rest)| (Some(offset), rest))?,
        None => (None, rest),
    };
    let (value, rest) = split_digits(rest.strip_prefix(b">")?, b'<')?;
    let (end_name, rest) = rest.strip_prefix(b"/")?.split_at_checked(name.len())?;
    let rest = rest.strip_prefix(b">")?;
    // Names are too short for a call to pay.
    let is_matched = !name.is_empty() && name.iter().zip(end_name).all(|(one, other)| one == other);
    let fits = length == 8 || value >> (8 * length) == 0;
    (is_matched && fits).then_some(PlainInteger { name, length, offset, value, size: text.len() - rest.len() })
}

/// Reads the tag that `text` starts with into `head`. `None` leaves it, and any fault in it, to the general parser.
#[inline]
pub(super) fn read<'d>(text: &'d [u8], head: &mut Head<'d>) -> Option<PlainTag<'d>> {
    let (name, mut rest) = split_name(text.strip_prefix(b"<")?)?;
    if let Some((length, after)) = rest.strip_prefix(b" length=\"").and_then(split_number) {
        head.bits = Some(u128::from(length) * 8);
        rest = after;
    }
    if let Some((type_, after)) = rest.strip_prefix(b" type=\"").and_then(split_type) {
        head.type_ = Some(type_);
        rest = after;
    }
    if let Some((offset, after)) = rest.strip_prefix(b" offset=\"").and_then(split_number) {
        head.offset = Some(Offset::Number(offset));
        rest = after;
    }
    if rest.starts_with(b" ") {
        rest = read_other_attributes(rest, head)?;
    }
    let (end_size, is_empty) = match rest {
        [b'>', ..] => (1, false),
        [b'/', b'>', ..] => (2, true),
        _ => return None,
    };
    Some(PlainTag { name, size: text.len() - rest.len() + end_size, is_empty })
}

fn read_other_attributes<'d>(mut rest: &'d [u8], head: &mut Head<'d>) -> Option<&'d [u8]> {
    let mut seen = [""; MOST_ATTRIBUTES];
    let mut count = 0;
    while let Some(attribute) = rest.strip_prefix(b" ") {
        let (key, after) = split_name(attribute)?;
        let after = after.strip_prefix(b"=\"")?;
        let size = after.iter().position(|byte| !byte.is_ascii_graphic() || matches!(byte, b'"' | b'&' | b'<'))?;
        rest = after[size..].strip_prefix(b"\"")?;
        let is_repeated = match key {
            "length" => head.bits.is_some(),
            "type" => head.type_.is_some(),
            "offset" => head.offset.is_some(),
            _ => seen[..count].contains(&key),
        };
        if is_repeated || key.starts_with("xmlns") {
            return None;
        }
        *seen.get_mut(count)? = key;
        count += 1;
        head.set(key, str::from_utf8(&after[..size]).ok()?).ok()?;
    }
    Some(rest)
}
