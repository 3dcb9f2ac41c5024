//! Adds the base64 text of a payload to a plan. Long stretches are only measured here, and decoded when written.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::output::Buffer;
use jpxml_edit::plan::Origin;

use crate::document::{Reader, Storage, Text, is_space};
use crate::{Error, base64};

/// Bytes of a plan that are made from the document only when they are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Payload {
    /// Base64 in whole groups of four, with nothing between them.
    Base64,
    /// The same, with white space between the digits.
    SpacedBase64,
    /// A decoded range, by the offsets that it was expected to have in the output.
    Expected,
    /// A decoded range in a spool file.
    Spooled,
}

impl jpxml_edit::plan::Kind for Payload {
    fn number(self) -> u64 {
        self as u64
    }

    fn of(number: u64) -> Self {
        [Self::Base64, Self::SpacedBase64, Self::Expected, Self::Spooled][number as usize]
    }
}

pub(super) type Planner = jpxml_edit::plan::Planner<Payload>;
pub(super) type Plan = jpxml_edit::plan::Plan<Payload>;
pub(super) type Edit = jpxml_edit::Edit<Payload>;

/// Shorter text is decoded at once, which takes less memory than referring to it.
pub(super) const SHORTEST_DEFERRED: usize = 4 << 10;

/// The size of the text before the last group, which may have padding, and the size of what that encodes.
pub(super) fn leading_groups(text: &[u8]) -> Option<(usize, u64)> {
    // Counting in bytes, a short block at a time, is what lets the compiler use vector instructions.
    let spaces_in = |block: &[u8]| usize::from(block.iter().map(|byte| u8::from(is_space(*byte))).sum::<u8>());
    let digit_count = text.len() - text.chunks(224).map(spaces_in).sum::<usize>();
    let leading = digit_count.checked_sub(1)? / 4 * 4;
    let mut from_the_end = (0..text.len()).rev().filter(|at| !is_space(text[*at]));
    Some((from_the_end.nth(digit_count - leading - 1)?, leading as u64 / 4 * 3))
}

/// Adds the bytes of whole groups to `out`, and returns whether they are sound and fill `room` exactly.
pub(super) fn decode_groups(text: &[u8], room: &Range<u64>, out: &mut Buffer) -> bool {
    let size = match text.len() as u64 / 4 * 3 == span(room) && text.len().is_multiple_of(4) {
        true => base64::decode(text, out),
        false => base64::decode(&without_spaces(text), out),
    };
    size.is_some_and(|size| size as u64 == span(room))
}

/// Forgiving decoders are ten times slower than strict ones, so line breaks are taken out first.
pub(super) fn without_spaces(text: &[u8]) -> Vec<u8> {
    let mut digits = Vec::with_capacity(text.len());
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text).chain([text.len()]) {
        digits.extend_from_slice(text[start..end].trim_ascii());
        start = end;
    }
    if memchr::memchr3(b' ', b'\t', b'\r', &digits).is_some() {
        digits.retain(|byte| !is_space(*byte));
    }
    digits
}

/// The state of one base64 text node, which comments, CDATA and character references may have cut into pieces.
#[derive(Default)]
pub(super) struct Base64Text {
    /// Digits that do not yet make a group of four.
    digits: Vec<u8>,
    is_padded: bool,
    decoded: Buffer,
}

impl Base64Text {
    pub(super) fn start(&mut self) {
        self.digits.clear();
        self.is_padded = false;
    }

    pub(super) fn push(&mut self, reader: &Reader<'_>, text: Text<'_>, plan: &mut Planner) -> Result<(), Error> {
        let mut range = match text {
            Text::Raw(range) if range.len() >= SHORTEST_DEFERRED => range,
            Text::Raw(range) => return self.decode_now(reader, range.start, &reader.bytes()[range], plan),
            Text::Decoded(decoded) => {
                self.refuse_after_padding(reader, reader.position())?;
                if self.is_unfinished() || decoded.frame.is_some() {
                    return Err(reader.fault(reader.position(), "bad base64"));
                }
                let kind = if decoded.storage == Storage::Spooled { Payload::Spooled } else { Payload::Expected };
                plan.refer(Origin::Deferred(kind), decoded.stored.clone(), span(&decoded.stored));
                return Ok(());
            }
            Text::Character(one) => {
                return self.decode_now(reader, reader.position(), one.to_string().as_bytes(), plan);
            }
        };
        let bytes = reader.bytes();
        while !self.digits.is_empty() && !range.is_empty() {
            self.decode_now(reader, range.start, &bytes[range.start..=range.start], plan)?;
            range.start += 1;
        }
        // The last group is left for `decode_now`, which looks after padding.
        let Some((text_size, size)) = leading_groups(&bytes[range.clone()]) else { return Ok(()) };
        let tail = range.start + text_size;
        if size > 0 {
            self.refuse_after_padding(reader, range.start)?;
            let kind = if text_size as u64 == size / 3 * 4 { Payload::Base64 } else { Payload::SpacedBase64 };
            plan.refer(Origin::Deferred(kind), range.start as u64..tail as u64, size);
        }
        self.decode_now(reader, tail, &bytes[tail..range.end], plan)
    }

    fn refuse_after_padding(&self, reader: &Reader<'_>, position: usize) -> Result<(), Error> {
        if self.is_padded { Err(reader.fault(position, "bad base64: it goes on after its padding")) } else { Ok(()) }
    }

    fn decode_now(
        &mut self,
        reader: &Reader<'_>,
        position: usize,
        text: &[u8],
        plan: &mut Planner,
    ) -> Result<(), Error> {
        self.digits.extend(text.iter().filter(|byte| !is_space(**byte)));
        if self.digits.is_empty() {
            return Ok(());
        }
        self.refuse_after_padding(reader, position)?;
        let whole = self.digits.len() / 4 * 4;
        self.decoded.clear();
        let size = base64::decode(&self.digits[..whole], &mut self.decoded)
            .ok_or_else(|| reader.fault(position + base64::fault(text).0, base64::fault(&self.digits).1))?;
        self.is_padded = size < whole / 4 * 3;
        self.digits.drain(..whole);
        Ok(plan.push(self.decoded.bytes())?)
    }

    /// Whether the text ended inside a group.
    pub(super) fn is_unfinished(&self) -> bool {
        !self.digits.is_empty()
    }
}
