//! Turns the text of a string into bytes.

use encoding_rs::ISO_8859_15;
use jpxml_walk::MAX_NUL;
use jpxml_walk::layout::Form;
use unicode_normalization::UnicodeNormalization;

use super::fields::Declarations;
use crate::Error;
use crate::document::Head;

/// A counted string has one byte for its count.
const LONGEST_COUNTED: u64 = 256;

/// Fills `out`, which is empty. In a document from another writer, only `length` and the layout tell the form.
pub(super) fn encode(
    head: &Head<'_>,
    text: &str,
    is_foreign: bool,
    declared: impl Fn() -> Declarations,
    out: &mut Vec<u8>,
) -> Result<(), Error> {
    let mut charset = head.charset.unwrap_or_default();
    let mut is_counted = head.is_counted;
    let mut padded_size = match head.length() {
        _ if !is_counted => 0,
        Some(length) => length,
        None => declared().fixed_widths().map_or(0, |widths| u64::from(widths[0] / 8)),
    };
    if let Some(length) = head.length().filter(|_| is_foreign) {
        let declared = declared();
        if head.nul.is_none() {
            padded_size = length;
            is_counted |= declared.must_be(Form::Counted);
        }
        if head.charset.is_none() && declared.can_be(Form::Latin) && text.len() as u64 != length {
            charset = ISO_8859_15.into();
        }
        let utf16_size = 2 * text.encode_utf16().count() as u64;
        if head.charset.is_none() && text.starts_with('\u{FEFF}') && [utf16_size, utf16_size + 2].contains(&length) {
            return Err(head.fault("its length is that of UTF-16, so it needs encoding=\"UTF-16BE\" or \"UTF-16LE\""));
        }
    }

    // Some editors save é as e and an accent, which a legacy character set has only as one character.
    let characters = charset.encode(text).or_else(|_| charset.encode(&text.nfc().collect::<String>()));
    let characters = characters.map_err(|culprit| head.fault(format!("{} has no {culprit:?}", charset.name())))?;
    if is_counted {
        if padded_size.max(characters.len() as u64 + 1) > LONGEST_COUNTED {
            return Err(head.fault(format!("a counted string and its count take at most {LONGEST_COUNTED} bytes")));
        }
        out.push(characters.len() as u8);
    }
    out.extend(characters);
    let fill = padded_size.saturating_sub(out.len() as u64);
    if fill > MAX_NUL as u64 {
        return Err(head.fault(format!("it is shorter than its length by more than the limit of {MAX_NUL} zeros")));
    }
    out.resize(out.len() + fill as usize + head.nul.unwrap_or(0), 0);
    Ok(())
}
