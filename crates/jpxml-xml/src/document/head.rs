//! The name and attributes of a start tag, in our spelling or in that of Annex C.

use jpxml_walk::mxf::{KEY_SIZE, Key};
use jpxml_walk::{Charset, Fingerprint, MAX_NUL, Name, Sha256Digest};

use super::fault::DocumentText;
use crate::{Error, Level};

/// The value of `type`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    Box,
    Marker,
    Tag,
    Klv,
    Property,
    Integer,
    Boolean,
    Hex,
    Base64,
    FourCc,
    Text,
}

/// The size of the length of a KLV packet that does not state one.
pub(crate) const USUAL_BER: u8 = 4;

/// The value of `offset`.
#[derive(Clone, Debug)]
pub(crate) enum Offset {
    Number(u64),
    Path(String),
}

/// A start tag.
#[derive(Clone, Default)]
pub(crate) struct Head<'d> {
    /// Without its prefix.
    pub(crate) name: &'d str,
    /// Where it is. A tag that is only scanned has no document, as its faults are not reported.
    pub(crate) document: Option<DocumentText<'d>>,
    pub(crate) position: usize,
    pub(crate) type_: Option<Type>,
    /// `length`, in bits, with room for any sum of them.
    pub(crate) bits: Option<u128>,
    pub(crate) offset: Option<Offset>,
    pub(crate) href: Option<Box<str>>,
    pub(crate) missing: u64,
    pub(crate) is_base64: bool,
    pub(crate) charset: Option<Charset>,
    pub(crate) nul: Option<usize>,
    pub(crate) is_counted: bool,
    /// It has the attributes of a packet whose header was read. Their values are ignored.
    pub(crate) has_address: bool,
    /// `value`, the number that a variable-length code stands for.
    pub(crate) decoded: Option<u64>,
    /// `number` of a sample or a chunk, or `tag` of TIFF values or of a property.
    pub(crate) label: Option<u64>,
    pub(crate) key: Option<Key>,
    /// The size of a BER length.
    pub(crate) ber: Option<u8>,
    pub(crate) is_little_endian: Option<bool>,
    pub(crate) level: Option<Level>,
    pub(crate) fingerprint: Option<Fingerprint>,
    pub(crate) file_name: Option<Box<str>>,
    /// `sha256`.
    pub(crate) digests: Option<Box<[Sha256Digest]>>,
}

/// At most the start of a text, quoted so that it cannot act on a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The prefix of a name, which may be empty, and the rest.
#[inline]
pub(super) fn split_prefix(name: &str) -> (&str, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (&name[..colon], &name[colon + 1..]),
        None => ("", name),
    }
}

impl Type {
    fn parse(text: &str) -> Option<Self> {
        Some(match split_prefix(text).1 {
            "integer" | "int" | "short" | "long" | "byte" | "time" | "nonNegativeInteger" | "unsignedInt"
            | "unsignedShort" | "unsignedLong" | "unsignedByte" => Self::Integer,
            "hexbyte" | "hexBinary" | "unknown" => Self::Hex,
            "box" => Self::Box,
            "marker" => Self::Marker,
            "string" | "location" | "anyURI" => Self::Text,
            "fourcc" => Self::FourCc,
            "tag" => Self::Tag,
            "klv" => Self::Klv,
            "property" => Self::Property,
            "base64Binary" => Self::Base64,
            "boolean" => Self::Boolean,
            _ => return None,
        })
    }
}

/// A length in bytes, written as `4`, `0.5` or `1/2`, as a number of bits.
fn parse_bits(text: &str) -> Option<u128> {
    let number = |digits: &str| digits.parse::<u64>().ok().map(u128::from);
    let (numerator, denominator) = match (number(text), text.split_once('/'), text.split_once('.')) {
        (Some(bytes), ..) => return Some(bytes * 8),
        (_, Some((numerator, denominator)), _) => (number(numerator)?, number(denominator)?),
        (.., Some((whole, fraction))) => {
            (number(&[whole, fraction].concat())?, 10_u128.checked_pow(fraction.len() as u32)?)
        }
        _ => return None,
    };
    (denominator > 0 && numerator * 8 % denominator == 0).then(|| numerator * 8 / denominator)
}

fn parse_digest(text: &str) -> Option<Sha256Digest> {
    let digits: &[u8; 64] = text.as_bytes().try_into().ok()?;
    let mut digest = Sha256Digest::default();
    for (byte, [high, low]) in digest.iter_mut().zip(digits.as_chunks().0) {
        *byte = (char::from(*high).to_digit(16)? << 4 | char::from(*low).to_digit(16)?) as u8;
    }
    Some(digest)
}

pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

impl Head<'_> {
    /// An error in this element.
    pub(crate) fn fault(&self, cause: impl Into<String>) -> Error {
        match self.document {
            Some(document) => document.fault(self.position, Some(self.name), cause.into()),
            None => Error::Document { line: 0, element: None, cause: cause.into() },
        }
    }

    /// `length` in whole bytes.
    pub(crate) fn length(&self) -> Option<u64> {
        self.bits.map(|bits| (bits / 8) as u64)
    }

    /// Its type, where the standard's rules give it another than `type` says.
    pub(crate) fn kind(&self) -> Option<Type> {
        match self.type_ {
            None if self.href.is_some() => Some(Type::Box),
            // Clause 7.5 has no type for an entry, so only its name shows that it starts with a tag (7.3).
            Some(Type::Hex) if Name::parse_tag(self.name).is_some() => Some(Type::Tag),
            stated => stated,
        }
    }

    /// The bytes that come before its first child. XLBox is a child.
    pub(crate) fn header_size(&self) -> u64 {
        match self.kind() {
            Some(Type::Box) => 8,
            Some(Type::Marker) if self.length() != Some(2) => 4,
            Some(Type::Marker | Type::Tag) => 2,
            Some(Type::Klv) => KEY_SIZE + u64::from(self.ber.unwrap_or(USUAL_BER)),
            Some(Type::Property) => 2 + u64::from(self.ber.unwrap_or(2)),
            _ => 0,
        }
    }

    /// Whether it has a `length` above zero.
    pub(crate) fn has_bytes(&self) -> bool {
        self.bits.is_some_and(|bits| bits > 0)
    }

    /// Whether its text is marked as base64.
    pub(crate) fn holds_base64(&self) -> bool {
        self.is_base64 || self.type_ == Some(Type::Base64)
    }

    /// Takes in one attribute. Those of other vocabularies, which have a prefix, are passed over.
    pub(crate) fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let text = value.trim_ascii();
        let not = |what: &str| self.fault(format!("{name}={} is not {what}", quoted(value)));
        let whole_number = || text.parse::<u64>().map_err(|_| not("a whole number"));
        match name {
            "length" => self.bits = Some(parse_bits(text).ok_or_else(|| not("a number of bytes, in whole bits"))?),
            "type" => {
                let expected = "one of box, marker, tag, klv, property, integer, hexbyte, fourcc, string and location";
                self.type_ = Some(Type::parse(text).ok_or_else(|| not(expected))?);
            }
            "offset" if text.starts_with(['/', '#']) => self.offset = Some(Offset::Path(text.into())),
            "offset" => self.offset = Some(Offset::Number(text.parse().map_err(|_| not("a whole number or a path"))?)),
            "missing" => self.missing = whole_number()?,
            "encoding" if text == "base64" => self.is_base64 = true,
            "encoding" => {
                self.charset = Some(Charset::named(text).ok_or_else(|| not("base64 or a known character set"))?);
            }
            "nul" => {
                let count = text.parse().ok().filter(|count| *count <= MAX_NUL);
                self.nul = Some(count.ok_or_else(|| not(&format!("a number from 0 to the limit of {MAX_NUL}")))?);
            }
            "counted" => self.is_counted = parse_boolean(text).ok_or_else(|| not("true or false"))?,
            "value" => self.decoded = Some(whole_number()?),
            "byte_order" if matches!(text, "little" | "big") => self.is_little_endian = Some(text == "little"),
            "byte_order" => return Err(not("big or little")),
            "level" => self.level = Some(text.parse().map_err(|_| not("skeleton, fat-skeleton or fat"))?),
            "fingerprint" => self.fingerprint = Some(text.parse().map_err(|_| not("16 hex digits"))?),
            "sha256" => {
                let digests = text.split_ascii_whitespace().map(parse_digest).collect::<Option<Box<_>>>();
                let digests = digests.filter(|digests| !digests.is_empty());
                self.digests = Some(digests.ok_or_else(|| not("a list of digests of 64 hex digits each"))?);
            }
            "name" => self.file_name = Some(value.into()),
            "track" => drop(whole_number()?),
            "number" => self.label = Some(whole_number()?),
            "tag" => self.label = u64::from_str_radix(text, 16).ok(),
            "key" => {
                let number = u128::from_str_radix(text, 16).ok().filter(|_| text.len() == 32 && !text.starts_with('+'));
                self.key = Some(Key(number.ok_or_else(|| not("32 hex digits"))?.to_be_bytes()));
            }
            "ber" => {
                let size = text.parse().ok().filter(|size| (1..=128).contains(size));
                self.ber = Some(size.ok_or_else(|| not("from 1 to 128"))?);
            }
            _ if jpxml_walk::Packet::ATTRIBUTES.contains(&name) => self.has_address = true,
            _ => match name.split_once(':').map(|(_, local)| local) {
                Some("href") => self.href = Some(text.into()),
                Some("file") => self.file_name = Some(value.into()),
                Some(_) => {}
                None => return Err(self.fault(format!("the attribute {} is not one of JPXML's", quoted(name)))),
            },
        }
        Ok(())
    }
}
