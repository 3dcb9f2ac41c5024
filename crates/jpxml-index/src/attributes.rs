//! The attributes of an element, in one place for both XPath and the writer.

use std::fmt;

use jpxml_walk::tiff::Dialect;
use jpxml_walk::{Element, Format, Kind, Packet, Value};

/// The namespace of JPXML (clause 7.1).
pub const NAMESPACE: &str = "http://www.iso.org/jpeg/jpxml/1.0";

/// The value of an attribute. None needs escaping.
#[derive(Clone, Copy)]
pub enum Attribute {
    /// A whole number.
    Number(u64),
    /// Bytes and eighths of a byte.
    Fraction(u64, u8),
    /// A fixed word.
    Word(&'static str),
    /// A TIFF tag.
    Tag(u16),
    /// The key of a KLV packet, or the tag of a property.
    Hex {
        /// The number.
        value: u128,
        /// How many digits it has.
        digits: u8,
    },
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const EIGHTHS: [&str; 8] = ["", ".125", ".25", ".375", ".5", ".625", ".75", ".875"];
        match *self {
            Self::Number(number) => number.fmt(f),
            Self::Fraction(bytes, bits) => write!(f, "{bytes}{}", EIGHTHS[usize::from(bits)]),
            Self::Word(word) => f.write_str(word),
            Self::Tag(tag) => write!(f, "{tag:04X}"),
            Self::Hex { value, digits } => write!(f, "{value:0width$x}", width = digits.into()),
        }
    }
}

/// Reports the attributes of an element with this value, in order.
///
/// The root's `name`, `level` and `fingerprint` are not among them.
#[inline(always)]
pub fn attributes(element: &Element<'_>, value: Option<&Value<'_>>, mut each: impl FnMut(&'static str, Attribute)) {
    use Attribute::*;
    let kind = element.kind();
    match element.stated_length() {
        (bytes, 0) => each("length", Number(bytes)),
        (bytes, bits) => each("length", Fraction(bytes, bits)),
    }
    let type_name = match kind {
        Kind::Box => "box",
        Kind::Marker => "marker",
        Kind::Tag => "tag",
        Kind::Klv => "klv",
        Kind::Property => "property",
        _ => value.map_or("hexbyte", Value::type_name),
    };
    each("type", Word(type_name));
    if kind != Kind::Root {
        each("offset", Number(element.offset()));
    }
    match (kind, value) {
        (_, Some(Value::Integer(_))) if let Some(number) = element.decoded_number() => each("value", Number(number)),
        (_, Some(Value::Text(text))) => {
            if let Some(encoding) = text.encoding {
                each("encoding", Word(encoding));
            }
            if text.nul > 0 {
                each("nul", Number(text.nul as u64));
            }
            if text.counted {
                each("counted", Word("true"));
            }
        }
        (Kind::Box, _) if element.missing() > 0 => each("missing", Number(element.missing())),
        (Kind::Klv, _) if let Some((klv, key)) = element.klv().zip(element.key()) => {
            each("key", Hex { value: u128::from_be_bytes(key.0), digits: 32 });
            each("ber", Number(klv.ber.into()));
            if klv.missing > 0 {
                each("missing", Number(klv.missing));
            }
        }
        (Kind::Property, _) if let Some(tagged) = element.tagged() => {
            each("tag", Hex { value: tagged.tag.into(), digits: 4 });
            if let Some(ber) = tagged.ber {
                each("ber", Number(ber.into()));
            }
        }
        (Kind::Group, _) if let Some((track, number)) = element.track_and_number() => {
            each("track", Number(track.into()));
            each("number", Number(number));
        }
        (Kind::Group, _) if let Some(packet) = element.packet() => {
            for (name, value) in Packet::ATTRIBUTES.into_iter().zip(packet.values()) {
                each(name, Number(value));
            }
        }
        (Kind::Group, _) if let Some(tag) = element.owning_tag() => each("tag", Tag(tag)),
        (Kind::Group, _) if element.is_media() && dialect(element).is_some_and(|dialect| dialect.little_endian) => {
            each("byte_order", Word("big"));
        }
        (Kind::Root, _) if let Some(dialect) = dialect(element) => {
            each("byte_order", Word(if dialect.little_endian { "little" } else { "big" }));
        }
        _ => {}
    }
}

/// Whether any element can have an attribute of this name.
#[cfg(feature = "xpath")]
pub(crate) fn is_attribute_name(name: &str) -> bool {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "length", "type", "offset", "value", "encoding", "nul", "counted", "missing", "key", "ber", "tag", "track", "number",
        "byte_order", "name", "level", "fingerprint", "sha256",
    ];
    NAMES.contains(&name) || Packet::ATTRIBUTES.contains(&name)
}

/// That of the TIFF file which an element is in.
fn dialect(element: &Element<'_>) -> Option<Dialect> {
    let walker = element.walker();
    if matches!(walker.format(), Format::Tiff | Format::JpegXr) { Dialect::of(walker.input().bytes()) } else { None }
}

/// The root's `name`: the file's name, with U+FFFD for each character that XML or a terminal cannot take.
pub fn root_name(root: &Element<'_>) -> Option<String> {
    let is_unfit = |character: char| character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}');
    root.walker().input().name().map(|name| name.replace(is_unfit, "\u{FFFD}"))
}
