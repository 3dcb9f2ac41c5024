//! Character sets by the names that XML gives them, and which one a document is in.
//!
//! encoding_rs follows the browsers, which read US-ASCII and three parts of ISO 8859 as the Windows code pages that
//! extend them. Those extensions are taken out again here.

use std::borrow::Cow;

use encoding_rs::{
    DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254, X_USER_DEFINED,
};
use quick_xml::events::Event;

/// A character set that can be read and written. The default is UTF-8.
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

impl Default for Charset {
    fn default() -> Self {
        UTF_8.into()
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

    /// The text of `bytes` up to the first one that is no character, and the offset of that one.
    pub fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, Option<usize>) {
        if self.encoding == UTF_8
            && let Ok(text) = str::from_utf8(bytes)
        {
            return (text.into(), None);
        }
        let mut text = String::new();
        let bad_offset = self.decoder().decode(bytes, true, &mut text);
        (text.into(), bad_offset)
    }

    /// For a text that comes in blocks.
    pub fn decoder(self) -> Decoder {
        Decoder { high_bytes: self.high_bytes, inner: self.encoding.new_decoder_without_bom_handling() }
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

/// Decodes the blocks of one text.
pub struct Decoder {
    high_bytes: HighBytes,
    inner: encoding_rs::Decoder,
}

impl Decoder {
    /// Replaces `text` with that of a block, up to the first byte that is no character, and gives the offset of that.
    pub fn decode(&mut self, block: &[u8], is_last: bool, text: &mut String) -> Option<usize> {
        let end = if self.high_bytes == HighBytes::Nothing { Encoding::ascii_valid_up_to(block) } else { block.len() };
        text.clear();
        text.reserve(self.inner.max_utf8_buffer_length_without_replacement(end).expect("a block fits in memory"));
        let (result, read) = self.inner.decode_to_string_without_replacement(&block[..end], text, is_last);
        if self.high_bytes == HighBytes::Controls && !text.is_ascii() {
            let as_stored = |(character, byte): (char, &u8)| if *byte < 0xA0 { char::from(*byte) } else { character };
            *text = text.chars().zip(block).map(as_stored).collect();
        }
        match result {
            DecoderResult::Malformed(bad, after) => Some(read.saturating_sub(usize::from(bad + after))),
            _ => (end < block.len()).then_some(end),
        }
    }
}

/// The encoding of an XML document.
pub struct XmlEncoding {
    /// `None` if it cannot be read.
    pub charset: Option<Charset>,
    /// What the declaration calls it, or else what the first bytes show.
    pub name: String,
    /// The size of the byte-order mark.
    pub mark_size: usize,
    /// Whether a declaration in single bytes names a wider encoding, as after the document was saved again in UTF-8.
    pub is_misdeclared: bool,
}

impl XmlEncoding {
    /// Tells it by the byte-order mark, else by the first character, else by the declaration (XML 1.0, Appendix F).
    pub fn of(document: &[u8]) -> Self {
        let (marked, mark_size) = Encoding::for_bom(document).unzip();
        let name = match document {
            [0, 0, 0xFE, 0xFF, ..] | [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0, b'<', ..] | [b'<', 0, 0, 0, ..] => {
                Some("UTF-32")
            }
            [0x4C, 0x6F, 0xA7, 0x94, ..] => Some("EBCDIC"),
            [0xFE, 0xFF, ..] | [0, b'<', ..] => Some("UTF-16BE"),
            [0xFF, 0xFE, ..] | [b'<', 0, ..] => Some("UTF-16LE"),
            _ => None,
        };
        let mark_size = mark_size.unwrap_or(0);
        if let Some(name) = name {
            return Self { charset: Charset::named(name), name: name.into(), mark_size, is_misdeclared: false };
        }
        let name = declared_encoding(&document[mark_size..]).unwrap_or_else(|| "UTF-8".into());
        let declared = Charset::named(&name);
        let lower = name.to_ascii_lowercase();
        let is_misdeclared =
            declared.is_some_and(Charset::is_utf16) || lower.contains("utf-32") || lower.contains("ucs-");
        let charset = if is_misdeclared || marked.is_some() { Some(Charset::default()) } else { declared };
        Self { charset, name, mark_size, is_misdeclared }
    }

    /// Whether the first character of the document, after white space, is `<`.
    pub fn starts_with_markup(&self, document: &[u8]) -> bool {
        let (start, _) = self.charset.unwrap_or_default().decode(&document[self.mark_size..document.len().min(4096)]);
        start.trim_ascii_start().starts_with('<')
    }
}

fn declared_encoding(document: &[u8]) -> Option<String> {
    let start = document[..document.len().min(1024)].trim_ascii_start();
    let Event::Decl(declaration) = quick_xml::Reader::from_reader(start).read_event().ok()? else { return None };
    Some(declaration.encoding()?.ok()?.into_owned())
}
