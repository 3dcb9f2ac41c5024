//! Character sets by the names that XML gives them.
//!
//! encoding_rs follows the browsers, which read US-ASCII and three parts of ISO 8859 as the Windows code pages that
//! extend them. Those extensions are taken out again here.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254, X_USER_DEFINED};

/// A character set that can be read and written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Charset {
    encoding: &'static Encoding,
    name: &'static str,
    high_bytes: HighBytes,
}

/// What the bytes from 0x80 stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum HighBytes {
    AsInBrowsers,
    /// Up to 0x9F they are control characters.
    Controls,
    Nothing,
}

const ASCII_NAMES: [&str; 6] = ["us-ascii", "ascii", "ansi_x3.4-1968", "iso646-us", "us", "csascii"];

impl From<&'static Encoding> for Charset {
    fn from(encoding: &'static Encoding) -> Self {
        Self { encoding, name: encoding.name(), high_bytes: HighBytes::AsInBrowsers }
    }
}

impl Charset {
    /// The character set of this name, in any case; `None` if it cannot be read.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim_ascii().to_ascii_lowercase();
        if ASCII_NAMES.contains(&name.as_str()) {
            return Some(Self { encoding: WINDOWS_1252, name: "US-ASCII", high_bytes: HighBytes::Nothing });
        }
        // With no byte-order mark, UTF-16 is big-endian (RFC 2781).
        if name == "utf-16" {
            return Some(UTF_16BE.into());
        }
        let encoding = Encoding::for_label_no_replacement(name.as_bytes()).filter(|found| *found != X_USER_DEFINED)?;
        let extended = [(WINDOWS_1252, "ISO-8859-1"), (WINDOWS_1254, "ISO-8859-9"), (WINDOWS_874, "ISO-8859-11")];
        let is_code_page = name.ends_with(encoding.name().trim_start_matches("windows-"));
        Some(match extended.into_iter().find(|(code_page, _)| *code_page == encoding) {
            Some((_, name)) if !is_code_page => Self { encoding, name, high_bytes: HighBytes::Controls },
            _ => encoding.into(),
        })
    }

    /// Its usual name.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether it is UTF-16, in either byte order.
    pub fn is_utf16(self) -> bool {
        self.encoding == UTF_16BE || self.encoding == UTF_16LE
    }

    /// The encoding that agrees with it, except for the characters that [`Charset::correct`] is about.
    pub fn in_browsers(self) -> &'static Encoding {
        self.encoding
    }

    /// Corrects what [`Charset::in_browsers`] decoded. The error is the position of a character that this set lacks.
    pub fn correct(self, text: &str) -> Result<Cow<'_, str>, usize> {
        if self.high_bytes == HighBytes::AsInBrowsers {
            return Ok(text.into());
        }
        let Some(first_high) = text.bytes().position(|byte| !byte.is_ascii()) else { return Ok(text.into()) };
        if self.high_bytes == HighBytes::Nothing {
            return Err(first_high);
        }
        let (stored, ..) = self.encoding.encode(text);
        let as_stored = |(character, byte): (char, &u8)| if *byte < 0xA0 { char::from(*byte) } else { character };
        Ok(text.chars().zip(stored.iter()).map(as_stored).collect())
    }

    /// The bytes of a text, or the first character that this set lacks.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, char> {
        if self.encoding == UTF_16BE {
            return Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        if self.encoding == UTF_16LE {
            return Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.encoding == UTF_8 || text.is_ascii() {
            return Ok(text.into());
        }
        if self.high_bytes != HighBytes::AsInBrowsers {
            return text.chars().map(|character| self.byte_of(character).ok_or(character)).collect();
        }
        let (bytes, _, has_unmappable) = self.encoding.encode(text);
        if !has_unmappable {
            return Ok(bytes.into_owned());
        }
        Err(text.chars().find(|character| self.byte_of(*character).is_none()).unwrap_or_default())
    }

    /// The first byte of a character.
    fn byte_of(self, character: char) -> Option<u8> {
        let mut buffer = [0; 4];
        let (bytes, _, is_unmappable) = self.encoding.encode(character.encode_utf8(&mut buffer));
        match (self.high_bytes, character) {
            (_, '\0'..='\x7F') | (HighBytes::Controls, '\u{80}'..='\u{9F}') => Some(character as u8),
            (HighBytes::Nothing, _) => None,
            _ if is_unmappable => None,
            (HighBytes::Controls, _) if bytes[0] < 0xA0 => None,
            _ => Some(bytes[0]),
        }
    }
}
