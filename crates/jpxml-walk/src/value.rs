//! The values of fields, and the test of whether bytes can be shown as text.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, ISO_8859_15, UTF_16BE, UTF_16LE};

use crate::layout::Form;
use crate::{Charset, XmlEncoding};

/// The most zero bytes that one string can carry as `nul`. It bounds what a small document can ask for.
pub const MAX_NUL: usize = 4096;

/// A value whose text would be longer than this is a payload, so that libxml2 reads every level by default.
pub const MAX_TEXT: u64 = 4 << 20;

/// The value of a field. It displays as the text of its JPXML element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// The stored number, with no scaling.
    Integer(i128),
    /// Bytes shown in hex, including strings and codes that text could not give back exactly.
    Hex(&'a [u8]),
    /// The four characters of a code.
    FourCc(Cow<'a, str>),
    /// A string or a URL.
    Text(Text<'a>),
}

/// A string, with what it takes to get its bytes back.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Text<'a> {
    /// The characters. There are no control characters other than tab, line feed and carriage return.
    pub text: Cow<'a, str>,
    /// The character set, if it is not UTF-8.
    pub encoding: Option<&'static str>,
    /// The number of zero bytes that follow the text.
    pub nul: usize,
    /// Whether a count byte leads and zeros fill the rest of the field.
    pub counted: bool,
    /// Whether it is a URL.
    pub location: bool,
}

impl<'a> Value<'a> {
    /// The `type` attribute of an element with this value.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Integer(_) => "integer",
            Self::Hex(_) => "hexbyte",
            Self::FourCc(_) => "fourcc",
            Self::Text(text) if text.location => "location",
            Self::Text(_) => "string",
        }
    }

    pub(crate) fn from_bytes(bytes: &'a [u8], form: Form) -> Self {
        let value = match form {
            Form::FourCc => four_characters(bytes).map(Self::FourCc),
            Form::Text | Form::Latin | Form::Utf16 | Form::Counted | Form::Location => {
                Text::from_bytes(bytes, form).map(Self::Text)
            }
            Form::Xml => Text::from_xml(bytes).or_else(|| Text::from_bytes(bytes, Form::Text)).map(Self::Text),
            _ => None,
        };
        value.unwrap_or(Self::Hex(bytes))
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Hex(bytes) => bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}")),
            Self::FourCc(text) | Self::Text(Text { text, .. }) => f.write_str(text),
        }
    }
}

fn four_characters(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let is_printable = bytes.iter().all(|byte| !char::from(*byte).is_control());
    is_printable.then(|| encoding_rs::mem::decode_latin1(bytes))
}

/// The number of zero bytes at the end.
pub(crate) fn trailing_zeros(bytes: &[u8]) -> usize {
    bytes.iter().rev().take_while(|byte| **byte == 0).count()
}

/// The UTF-16 byte order that a byte-order mark announces.
pub(crate) fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        _ => None,
    }
}

impl<'a> Text<'a> {
    fn from_bytes(bytes: &'a [u8], form: Form) -> Option<Self> {
        let encoding = match form {
            Form::Latin => Some(ISO_8859_15),
            Form::Utf16 => Some(UTF_16BE),
            Form::Text => utf16_order(bytes),
            _ => None,
        };
        let (characters, nul) = if form == Form::Counted {
            let (count, rest) = bytes.split_first()?;
            let (characters, fill) = rest.split_at_checked(usize::from(*count))?;
            (trailing_zeros(fill) == fill.len()).then_some((characters, 0))?
        } else {
            without_nul(bytes, encoding.is_some_and(|encoding| !encoding.is_single_byte()))?
        };
        let text = match encoding {
            Some(encoding) => encoding.decode_without_bom_handling_and_without_replacement(characters)?,
            None => str::from_utf8(characters).ok()?.into(),
        };
        fits_a_string(&text, nul).then(|| Self {
            text,
            encoding: encoding.map(Encoding::name),
            nul,
            counted: form == Form::Counted,
            location: form == Form::Location,
        })
    }

    /// `None` for a document in UTF-8, and for one that is not in the encoding that it declares.
    fn from_xml(bytes: &'a [u8]) -> Option<Self> {
        let charset = XmlEncoding::of(bytes).charset.filter(|charset| *charset != Charset::default())?;
        let (characters, nul) = without_nul(bytes, charset.is_utf16())?;
        let (text, _) = charset.decode(characters);
        // Some character sets have two codes for one character.
        let is_exact = charset.encode(&text).is_ok_and(|encoded| encoded == characters);
        let encoding = Some(charset.name());
        (is_exact && fits_a_string(&text, nul)).then_some(Self { text, encoding, nul, counted: false, location: false })
    }
}

/// The bytes of the characters, and the number of zero bytes after them.
fn without_nul(bytes: &[u8], is_utf16: bool) -> Option<(&[u8], usize)> {
    let mut end = bytes.len() - trailing_zeros(bytes);
    if is_utf16 {
        // A little-endian character may itself end with a zero byte.
        end = end.next_multiple_of(2);
    }
    Some((bytes.get(..end)?, bytes.len() - end))
}

fn fits_a_string(text: &str, nul: usize) -> bool {
    nul <= MAX_NUL && text.chars().all(is_text_character)
}

/// Whether XML can hold the character and a terminal will not act on it.
fn is_text_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r') || !(character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}'))
}
