//! Turns the text of a string into bytes.

use encoding_rs::ISO_8859_15;
use jpxml_walk::layout::Form;
use jpxml_walk::{Charset, MAX_NUL};
use unicode_normalization::UnicodeNormalization;

use super::fields::Declarations;
use crate::document::Head;

/// A counted string has one byte for its count.
const LONGEST_COUNTED: u64 = 256;

/// How a string is stored.
pub(super) struct StringForm {
    charset: Charset,
    is_counted: bool,
    /// Zeros fill it up to this size.
    size: u64,
    /// More zeros follow it.
    nul: usize,
}

impl StringForm {
    /// The form that our attributes give.
    pub(super) fn as_stated(head: &Head<'_>, declared: impl FnOnce() -> Declarations) -> Self {
        let size = match head.length() {
            _ if !head.is_counted => 0,
            Some(length) => length,
            None => declared().fixed_widths().map_or(0, |widths| u64::from(widths[0] / 8)),
        };
        let charset = head.charset.unwrap_or_default();
        Self { charset, is_counted: head.is_counted, size, nul: head.nul.unwrap_or(0) }
    }

    /// The form in a document from another writer, where `length` and the layout are all that tell.
    pub(super) fn by_length(head: &Head<'_>, text: &str, declared: &Declarations) -> Result<Self, String> {
        let mut form = Self::as_stated(head, || declared.clone());
        let Some(length) = head.length() else { return Ok(form) };
        if head.nul.is_none() {
            form.size = length;
            form.is_counted |= declared.must_be(Form::Counted);
        }
        if head.charset.is_some() {
            return Ok(form);
        }
        if declared.can_be(Form::Latin) && text.len() as u64 != length {
            form.charset = ISO_8859_15.into();
        }
        let utf16_size = 2 * text.encode_utf16().count() as u64;
        if text.starts_with('\u{FEFF}') && [utf16_size, utf16_size + 2].contains(&length) {
            return Err("its length is that of UTF-16, so it needs encoding=\"UTF-16BE\" or \"UTF-16LE\"".into());
        }
        Ok(form)
    }

    /// Fills `out`, which is empty.
    pub(super) fn encode(&self, text: &str, out: &mut Vec<u8>) -> Result<(), String> {
        // Some editors save é as e and an accent, which a legacy character set has only as one character.
        let composed = |_| self.charset.encode(&text.nfc().collect::<String>());
        let characters = self.charset.encode(text).or_else(composed);
        let characters = characters.map_err(|culprit| format!("{} has no {culprit:?}", self.charset.name()))?;
        if self.is_counted {
            if self.size.max(characters.len() as u64 + 1) > LONGEST_COUNTED {
                return Err(format!("a counted string and its count take at most {LONGEST_COUNTED} bytes"));
            }
            out.push(characters.len() as u8);
        }
        out.extend(characters);
        let fill = self.size.saturating_sub(out.len() as u64);
        if fill > MAX_NUL as u64 {
            return Err(format!("it is shorter than its length by more than the limit of {MAX_NUL} zeros"));
        }
        out.resize(out.len() + fill as usize + self.nul, 0);
        Ok(())
    }
}
