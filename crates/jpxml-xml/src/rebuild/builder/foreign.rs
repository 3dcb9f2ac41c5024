//! Documents from other writers, which have no `encoding` to mark their base64 (clause 7.1).

use jpxml_codestream::span;

use super::Builder;
use crate::Error;
use crate::document::{Head, Node, Text, is_space};

/// What is in a text, without its white space.
#[derive(Default)]
struct DigitCounts {
    digits: u64,
    padding: u64,
    other_than_hex: u64,
    start: [u8; 2],
}

impl DigitCounts {
    fn count(&mut self, text: &[u8]) {
        for byte in text.iter().filter(|byte| !is_space(**byte)) {
            if let Some(early) = self.start.get_mut(self.digits as usize) {
                *early = *byte;
            }
            self.digits += 1;
            self.padding += u64::from(*byte == b'=');
            self.other_than_hex += u64::from(!byte.is_ascii_hexdigit());
        }
    }

    fn size_as_base64(&self) -> Option<u64> {
        if self.digits.is_multiple_of(4) { (self.digits / 4 * 3).checked_sub(self.padding) } else { None }
    }
}

impl Builder<'_, '_, '_> {
    /// Counts the text up to the next tag, without reading past it. A fault in it is met when it is read.
    fn count_digits(&self) -> DigitCounts {
        let mut ahead = self.reader.clone();
        let mut counts = DigitCounts::default();
        while let Ok(Node::Text(text)) = ahead.next() {
            match text {
                Text::Raw(range) => counts.count(&ahead.bytes()[range]),
                Text::Decoded(decoded) => {
                    counts.digits += span(&decoded.stored) / 3 * 4;
                    // The prepass decodes unmarked text only if it has two such digits.
                    counts.other_than_hex += 2;
                }
                Text::Character(character) => counts.count(character.to_string().as_bytes()),
            }
        }
        counts
    }

    /// Whether what is left of a box or a marker is base64 instead of children.
    pub(super) fn has_base64_body(&self, head: &Head<'_>) -> bool {
        head.is_base64 || self.level.is_none() && head.bits.is_some() && self.count_digits().digits > 0
    }

    /// Whether the text of a `hexbyte` leaf is base64, which its `length` tells.
    pub(super) fn has_unmarked_base64(&self, head: &Head<'_>) -> Result<bool, Error> {
        let (None, Some(length)) = (self.level, head.length()) else { return Ok(false) };
        let counts = self.count_digits();
        if counts.digits == 0 {
            return Ok(false);
        }
        if counts.size_as_base64() == Some(length) {
            return Ok(true);
        }
        let has_hex_prefix = counts.start.eq_ignore_ascii_case(b"0x") && counts.other_than_hex == 1;
        let fits_as_hex = counts.padding == 0 && Some(counts.digits) == length.checked_mul(2);
        if has_hex_prefix || fits_as_hex {
            return Ok(false);
        }
        // It was edited and its `length` was not, so only its characters can tell.
        match (counts.other_than_hex, counts.size_as_base64()) {
            (0, Some(_)) => {
                let cause = format!("its text could be hex or base64, and neither gives its length of {length}");
                Err(head.fault(cause))
            }
            (0, None) => Ok(false),
            _ => Ok(true),
        }
    }
}
