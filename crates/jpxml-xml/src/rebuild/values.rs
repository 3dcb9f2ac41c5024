//! Turns numbers, hex and four-character codes into bytes.

use crate::document::{Head, Type, parse_boolean, quoted};

/// The tables have integers of up to 24 bytes. The limit keeps `length` from asking for a huge output.
const WIDEST_INTEGER: u128 = 32;

/// An integer and its width.
#[derive(Clone, Copy)]
pub(super) struct Integer {
    /// In two's complement.
    pub(super) stored: u128,
    is_negative: bool,
    pub(super) bits: u16,
}

impl Integer {
    /// Reads `text`, which must fit in `bits` as either a signed or an unsigned number.
    pub(super) fn parse(head: &Head<'_>, text: &str, bits: u128) -> Result<Self, String> {
        let text = text.trim_ascii();
        let (is_negative, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
        let magnitude = match without_hex_prefix(digits) {
            _ if head.type_ == Some(Type::Boolean) => parse_boolean(text).map(u128::from),
            Some(hex) => u128::from_str_radix(hex, 16).ok(),
            None => digits.parse().ok().filter(|_| !(is_negative && digits.starts_with('+'))),
        };
        let is_numeral = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let too_large = || format!("{} is too large for its length of {}", quoted(text), bits as f64 / 8.0);
        let magnitude = magnitude
            .ok_or_else(|| if is_numeral { too_large() } else { format!("{} is not a whole number", quoted(text)) })?;
        if bits == 0 || bits > WIDEST_INTEGER * 8 || bits > 64 && !bits.is_multiple_of(8) {
            return Err(format!("an integer's length must be from one bit to {WIDEST_INTEGER} bytes"));
        }
        let is_negative = is_negative && magnitude > 0;
        let needed = if is_negative { 129 - (magnitude - 1).leading_zeros() } else { 128 - magnitude.leading_zeros() };
        if u128::from(needed) > bits {
            return Err(too_large());
        }
        let stored = if is_negative { magnitude.wrapping_neg() } else { magnitude };
        Ok(Self { stored, is_negative, bits: bits as u16 })
    }

    /// Appends its bytes. Its width must be whole bytes.
    pub(super) fn append_to(self, out: &mut Vec<u8>, is_little_endian: bool) {
        let fill = std::iter::repeat(if self.is_negative { 0xFF } else { 0 });
        let start = out.len();
        out.extend(self.stored.to_le_bytes().into_iter().chain(fill).take(usize::from(self.bits / 8)));
        if !is_little_endian {
            out[start..].reverse();
        }
    }
}

fn without_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

/// Checks the stored form of a variable-length code against its `value`, so that editing one alone is not lost.
pub(super) fn check_variable_length(stored: &[u8], value: u64) -> Result<(), String> {
    let decoded = jpxml_codestream::lengths::decode(stored);
    if decoded == value {
        return Ok(());
    }
    Err(format!("its text encodes {decoded}, but value=\"{value}\"; keep only the one that you mean"))
}

pub(super) fn hex(text: &str, out: &mut Vec<u8>) -> Result<(), String> {
    let text = text.trim_ascii();
    let mut digits =
        without_hex_prefix(text).unwrap_or(text).chars().filter(|digit| !digit.is_ascii_whitespace()).map(|digit| {
            digit.to_digit(16).ok_or_else(|| format!("{digit:?} is not a hex digit; base64 needs encoding=\"base64\""))
        });
    while let Some(high) = digits.next() {
        let high = high?;
        let low = digits.next().ok_or("it has an odd number of hex digits")??;
        out.push((high << 4 | low) as u8);
    }
    Ok(())
}

pub(super) fn fourcc(text: &str, out: &mut Vec<u8>) -> Result<(), String> {
    let code: Option<Vec<u8>> = text.chars().map(|character| u8::try_from(character).ok()).collect();
    let code = code.filter(|code| code.len() == 4);
    out.extend(code.ok_or_else(|| format!("{} is not four Latin-1 characters; spaces count", quoted(text)))?);
    Ok(())
}
