//! Adds the base64 text of a payload to a plan. Long stretches are only measured here, and decoded when written.

use std::ops::Range;

use super::plan::{Origin, Plan};
use crate::document::{Reader, Text};
use crate::output::Buffer;
use crate::{Error, base64};

/// Shorter text is decoded at once, which takes less memory than referring to it.
pub(super) const SHORTEST_DEFERRED: usize = 4 << 10;

pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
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

    pub(super) fn push(&mut self, reader: &Reader<'_>, text: Text, plan: &mut Plan) -> Result<(), Error> {
        let mut range = match text {
            Text::Raw(range) if range.len() >= SHORTEST_DEFERRED => range,
            Text::Raw(range) => return self.decode_now(reader, range.start, &reader.bytes()[range], plan),
            Text::Character(one) => {
                return self.decode_now(reader, reader.position(), one.to_string().as_bytes(), plan);
            }
        };
        let bytes = reader.bytes();
        while !self.digits.is_empty() && !range.is_empty() {
            self.decode_now(reader, range.start, &bytes[range.start..=range.start], plan)?;
            range.start += 1;
        }
        // Counting in bytes, a short block at a time, is what lets the compiler use vector instructions.
        let spaces_in = |block: &[u8]| usize::from(block.iter().map(|byte| u8::from(is_space(*byte))).sum::<u8>());
        let digit_count = range.len() - bytes[range.clone()].chunks(224).map(spaces_in).sum::<usize>();
        // The last group is left for `decode_now`, which looks after padding.
        let deferred = digit_count.saturating_sub(1) / 4 * 4;
        let mut from_the_end = range.clone().rev().filter(|at| !is_space(bytes[*at]));
        let Some(tail) = from_the_end.nth((digit_count - deferred).saturating_sub(1)) else { return Ok(()) };
        if deferred > 0 {
            self.refuse_after_padding(reader, range.start)?;
            let origin = if tail - range.start == deferred { Origin::Base64 } else { Origin::SpacedBase64 };
            plan.refer(origin, range.start as u64..tail as u64, deferred as u64 / 4 * 3);
        }
        self.decode_now(reader, tail, &bytes[tail..range.end], plan)
    }

    fn refuse_after_padding(&self, reader: &Reader<'_>, position: usize) -> Result<(), Error> {
        if self.is_padded { Err(reader.fault(position, "bad base64: it goes on after its padding")) } else { Ok(()) }
    }

    fn decode_now(&mut self, reader: &Reader<'_>, position: usize, text: &[u8], plan: &mut Plan) -> Result<(), Error> {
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
        plan.push(self.decoded.bytes())
    }

    /// Whether the text ended inside a group.
    pub(super) fn is_unfinished(&self) -> bool {
        !self.digits.is_empty()
    }
}

/// Adds text that is taken on trust to be the plain base64 of `size` bytes. Writing it finds out if it is not.
pub(super) fn push_unread(text: Range<usize>, size: u64, plan: &mut Plan) {
    plan.refer(Origin::Base64, text.start as u64..text.end as u64, size);
}
