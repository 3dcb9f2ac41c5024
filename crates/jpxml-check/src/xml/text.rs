//! From the bytes of a document to its characters (XML 1.0, 2.2 and 4.3.3).

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use jpxml_walk::Charset;

use crate::log::Quoted;

/// The characters of a document, as far as they can be decoded, without a byte-order mark.
pub(crate) struct Text<'a> {
    pub(crate) characters: Cow<'a, str>,
    /// The bytes before the first character, if the characters are the source's own bytes.
    skipped: Option<u64>,
    /// Where decoding failed, and why.
    fault: Option<(usize, String)>,
    /// The name of its encoding, if that cannot be read here. The characters are then a guess.
    pub(crate) unknown_encoding: Option<String>,
}

pub(super) fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFE, 0xFF, ..] | [0, b'<', ..] => Some(UTF_16BE),
        [0xFF, 0xFE, ..] | [b'<', 0, ..] => Some(UTF_16LE),
        _ => None,
    }
}

/// The name of the encoding in an XML declaration.
fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes[..bytes.len().min(256)].strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    after.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)
}

/// How the bytes of a document become characters.
enum Reading {
    Known(Charset),
    /// An encoding of 2 or 4 bytes is declared in single bytes.
    Contradicted(String),
    Unknown(String),
}

impl Reading {
    /// XML 1.0, Appendix F.
    fn of(source: &[u8], mark: usize) -> Self {
        match source {
            [0, 0, 0xFE, 0xFF, ..] | [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0, b'<', ..] | [b'<', 0, 0, 0, ..] => {
                Self::Unknown("UTF-32".into())
            }
            [0x4C, 0x6F, 0xA7, 0x94, ..] => Self::Unknown("EBCDIC".into()),
            _ if let Some(encoding) = utf16_order(source) => Self::Known(encoding.into()),
            _ => declared_encoding(&source[mark..]).map_or(Self::Known(UTF_8.into()), Self::named),
        }
    }

    fn named(label: &[u8]) -> Self {
        let name = String::from_utf8_lossy(label).into_owned();
        let lower = name.to_ascii_lowercase();
        let is_wide = ["utf-16", "utf-32", "ucs-2", "ucs-4"].iter().any(|wide| lower.contains(wide));
        match Charset::named(&name) {
            Some(known) if !known.is_utf16() => Self::Known(known),
            None if !is_wide => Self::Unknown(name),
            _ => Self::Contradicted(name),
        }
    }
}

impl<'a> Text<'a> {
    pub(crate) fn decode(source: &'a [u8]) -> Self {
        let mark = Encoding::for_bom(source).map_or(0, |(_, size)| size);
        let bytes = &source[mark..];
        match Reading::of(source, mark) {
            Reading::Known(charset) if charset == UTF_8.into() => Self::from_utf8(bytes, mark),
            Reading::Known(charset) => Self::from_charset(bytes, mark, charset),
            Reading::Contradicted(name) => {
                let message = format!("the encoding is declared as {}; expected that of the bytes", Quoted(&name));
                Self { fault: Some((0, message)), ..Self::from_utf8(bytes, mark) }
            }
            Reading::Unknown(name) => Self { unknown_encoding: Some(name), ..Self::from_utf8(bytes, mark) },
        }
    }

    fn from_charset(bytes: &'a [u8], mark: usize, charset: Charset) -> Self {
        let name = charset.name();
        let (decoded, is_damaged) = charset.in_browsers().decode_without_bom_handling(bytes);
        match charset.correct(&decoded) {
            Ok(corrected) => {
                let fault =
                    is_damaged.then(|| (0, format!("the XML has bytes that are no character; expected {name}")));
                Self { characters: corrected.into_owned().into(), skipped: None, fault, unknown_encoding: None }
            }
            // All before it is ASCII, so its position is also that of its byte.
            Err(end) => {
                let fault = Some((end, format!("the XML has byte 0x{:02X}; expected {name}", bytes[end])));
                Self { fault, ..Self::from_utf8(&bytes[..end], mark) }
            }
        }
    }

    /// `mark` is the size of the byte-order mark before `bytes`.
    fn from_utf8(bytes: &'a [u8], mark: usize) -> Self {
        let (characters, fault) = match str::from_utf8(bytes) {
            Ok(characters) => (characters, None),
            Err(error) => {
                let end = error.valid_up_to();
                let message = format!("the XML has byte 0x{:02X}; expected UTF-8", bytes[end]);
                (str::from_utf8(&bytes[..end]).unwrap_or_default(), Some((end, message)))
            }
        };
        Self { characters: characters.into(), skipped: Some(mark as u64), fault, unknown_encoding: None }
    }

    pub(crate) fn starts_like_xml(&self) -> bool {
        self.characters.trim_ascii_start().starts_with('<')
    }

    /// Where a position in the characters is in the source. For an encoding other than UTF-8, that is its start.
    pub(super) fn source_position(&self, position: usize) -> u64 {
        self.skipped.map_or(0, |skipped| skipped + position as u64)
    }

    /// The first character that XML does not have, or that could not be decoded.
    pub(crate) fn first_fault(&self) -> Option<(usize, String)> {
        // Most documents have no byte that can start such a character, and this test is vectorised.
        let is_suspect =
            |byte: u8| (byte < 0x20) & (byte != b'\t') & (byte != b'\n') & (byte != b'\r') | (byte == 0xEF);
        if self.characters.bytes().fold(false, |any, byte| any | is_suspect(byte))
            && let Some((position, found)) = self.characters.char_indices().find(|(_, found)| !is_character(*found))
        {
            let code = u32::from(found);
            return Some((
                position,
                format!("the XML has character U+{code:04X}; expected only those that XML allows"),
            ));
        }
        self.fault.clone()
    }
}

pub(super) fn is_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}
