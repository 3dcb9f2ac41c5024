//! The things that an element can be, each with its `type`, its further attributes and its values.

use jpxml_walk::Packet;

use super::Node;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Root,
    Box,
    Marker,
    Group,
    /// A `sample` or a `chunk`.
    Media,
    Fragment,
    Packet,
    TiffValues,
    Klv,
    Property,
    /// An integer of at most this many bits.
    Unsigned(u8),
    Signed(u8),
    VariableLength,
    Hex,
    FourCc,
    String,
    Location,
    Payload,
}

impl Kind {
    pub(super) fn type_attribute(self) -> &'static str {
        match self {
            Self::Box => "box",
            Self::Marker => "marker",
            Self::Klv => "klv",
            Self::Property => "property",
            Self::Unsigned(_) | Self::Signed(_) | Self::VariableLength => "integer",
            Self::FourCc => "fourcc",
            Self::String => "string",
            Self::Location => "location",
            _ => "hexbyte",
        }
    }

    /// The optional attributes that it has besides `offset`.
    pub(super) fn attributes(self) -> &'static [&'static str] {
        match self {
            Self::Root => &["name", "level", "fingerprint", "byte_order"],
            Self::Box => &["missing"],
            Self::Media => &["track", "number"],
            Self::Fragment => &["byte_order"],
            Self::Packet => &Packet::ATTRIBUTES,
            Self::TiffValues => &["tag"],
            Self::Klv => &["key", "ber", "missing"],
            Self::Property => &["tag", "ber"],
            Self::VariableLength => &["value"],
            Self::String | Self::Location => &["encoding", "nul", "counted"],
            Self::Payload => &["encoding", "sha256"],
            _ => &[],
        }
    }

    /// A name for its values, and their simple type. `None` if it has only children.
    pub(super) fn values(self) -> Option<(String, Node)> {
        let facet = |name, value: i128| Node::new(name).with("value", value);
        let range = |least: i128, greatest: i128| {
            restriction("xs:integer", [facet("minInclusive", least), facet("maxInclusive", greatest)])
        };
        Some(match self {
            Self::Unsigned(bits) => (format!("u{bits}"), range(0, (1 << bits) - 1)),
            Self::Signed(bits) => (format!("s{bits}"), range(-1 << (bits - 1), (1 << (bits - 1)) - 1)),
            Self::VariableLength => ("code".into(), range(0, u64::MAX.into())),
            Self::Hex => ("hex".into(), restriction("xs:hexBinary", [])),
            Self::FourCc => ("fourcc".into(), restriction("xs:string", [facet("length", 4)])),
            Self::String => ("string".into(), restriction("xs:string", [])),
            Self::Location => ("location".into(), restriction("xs:string", [])),
            Self::Payload => ("payload".into(), restriction("xs:base64Binary", [])),
            _ => return None,
        })
    }
}

/// An anonymous simple type.
pub(super) fn restriction(base: &str, facets: impl IntoIterator<Item = Node>) -> Node {
    Node::new("simpleType").holding([Node::new("restriction").with("base", base).holding(facets)])
}

pub(super) fn one_of<'a>(words: impl IntoIterator<Item = &'a str>) -> Node {
    restriction("xs:string", words.into_iter().map(|word| Node::new("enumeration").with("value", word)))
}

/// The declaration of any attribute but `type`.
pub(super) fn attribute(name: &str) -> Node {
    let attribute = Node::new("attribute").with("name", name);
    match name {
        "length" => attribute.with("type", "xs:decimal").with("use", "required"),
        "level" => attribute.holding([one_of(["skeleton", "fat-skeleton", "fat"])]),
        "byte_order" => attribute.holding([one_of(["big", "little"])]),
        "missing" | "track" | "number" | "value" | "nul" | "ber" => attribute.with("type", "xs:nonNegativeInteger"),
        _ if Packet::ATTRIBUTES.contains(&name) => attribute.with("type", "xs:nonNegativeInteger"),
        "counted" => attribute.with("type", "xs:boolean"),
        "tag" | "key" | "fingerprint" => attribute.with("type", "xs:hexBinary"),
        "sha256" => {
            let digests = Node::new("pattern").with("value", "[0-9a-f]{64}( [0-9a-f]{64})*");
            attribute.holding([restriction("xs:token", [digests])])
        }
        _ => attribute.with("type", "xs:string"),
    }
}
