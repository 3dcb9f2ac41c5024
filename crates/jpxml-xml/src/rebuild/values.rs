//! Turns numbers, hex and four-character codes into bytes.

use crate::Error;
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
    pub(super) fn parse(head: &Head<'_>, text: &str, bits: u128) -> Result<Self, Error> {
        let text = text.trim_ascii();
        let (is_negative, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
        let magnitude = match without_hex_prefix(digits) {
            _ if head.type_ == Some(Type::Boolean) => parse_boolean(text).map(u128::from),
            Some(hex) => u128::from_str_radix(hex, 16).ok(),
            None => digits.parse().ok().filter(|_| !(is_negative && digits.starts_with('+'))),
        };
        let is_numeral = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let too_large = || head.fault(format!("{} is too large for its length of {}", quoted(text), bits as f64 / 8.0));
        let not_a_number = || head.fault(format!("{} is not a whole number", quoted(text)));
        let magnitude = magnitude.ok_or_else(|| if is_numeral { too_large() } else { not_a_number() })?;
        if bits == 0 || bits > WIDEST_INTEGER * 8 || bits > 64 && !bits.is_multiple_of(8) {
            return Err(head.fault(format!("an integer's length must be from one bit to {WIDEST_INTEGER} bytes")));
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

pub(super) fn hex(head: &Head<'_>, text: &str, out: &mut Vec<u8>) -> Result<(), Error> {
    let text = text.trim_ascii();
    let mut digits = without_hex_prefix(text).unwrap_or(text).chars().filter(|digit| !digit.is_ascii_whitespace());
    let not_hex = |digit| head.fault(format!("{digit:?} is not a hex digit; base64 needs encoding=\"base64\""));
    let value_of = |digit: char| digit.to_digit(16).ok_or_else(|| not_hex(digit));
    while let Some(high) = digits.next() {
        let high = value_of(high)?;
        let low = value_of(digits.next().ok_or_else(|| head.fault("it has an odd number of hex digits"))?)?;
        out.push((high << 4 | low) as u8);
    }
    Ok(())
}

pub(super) fn fourcc(head: &Head<'_>, text: &str, out: &mut Vec<u8>) -> Result<(), Error> {
    let code: Option<Vec<u8>> = text.chars().map(|character| u8::try_from(character).ok()).collect();
    let not_a_code = || head.fault(format!("{} is not four Latin-1 characters; spaces count", quoted(text)));
    out.extend(code.filter(|code| code.len() == 4).ok_or_else(not_a_code)?);
    Ok(())
}
