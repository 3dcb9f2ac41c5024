//! The elements that are declared at the top of the schema, and so are checked wherever a wildcard admits them.

use std::collections::BTreeMap;

use jpxml_walk::FourCc;
use jpxml_walk::layout::{box_layouts, is_known_box, marker_layouts, mxf};

use super::grammar::{Declaration, Term, box_name, data, flatten, leaf, media, optional, packet, parent, terms_of};
use super::kind::Kind;

const LONGEST_SEGMENT: u64 = u16::MAX as u64;

pub(super) fn all() -> BTreeMap<String, Declaration> {
    let mut globals = BTreeMap::<String, Declaration>::new();
    let mut declare =
        |name: &str, declaration: &Declaration| globals.entry(name.into()).or_default().merge(declaration);
    declare("jpxml", &Declaration::parent(Kind::Root, vec![Term::Anything]));
    declare("content", &Declaration::leaf(&[Kind::Payload, Kind::Hex, Kind::Unsigned(7), Kind::String]));
    declare("packet", &packet());
    for (_, layout) in marker_layouts() {
        declare(layout.symbol, &Declaration::parent(Kind::Marker, terms_of(layout.items, LONGEST_SEGMENT)));
    }

    for (name, declaration) in mxf() {
        declare(name, &declaration);
    }

    let mut under_wildcards = tiff();
    for (_, layout) in box_layouts() {
        let body = [vec![optional(leaf("length", &[Kind::Unsigned(64)]))], terms_of(layout.items, u64::MAX)].concat();
        let declaration = Declaration::parent(Kind::Box, body.clone());
        layout.codes.iter().for_each(|code| declare(&box_name(code), &declaration));
        if layout.is_default || layout.codes.iter().any(|code| may_hold_boxes(code)) {
            under_wildcards.extend(body);
        }
    }
    for term in flatten(&under_wildcards) {
        // A field named like a box type must not stand in the way of an unknown box of that type.
        if let Term::Local(name, declaration) = term
            && FourCc::from_element_name(name).is_none_or(is_known_box)
        {
            declare(name, declaration);
        }
    }
    globals
}

/// Whether any layout for this type has child boxes. They all share one declaration, and so its wildcard.
fn may_hold_boxes(code: &[u8; 4]) -> bool {
    box_layouts()
        .filter(|(_, layout)| layout.codes.contains(&code))
        .any(|(_, layout)| flatten(&terms_of(layout.items, u64::MAX)).iter().any(|term| matches!(term, Term::Anything)))
}

/// The KLV packets. Every local set has the same model, as each is read with every property.
fn mxf() -> Vec<(&'static str, Declaration)> {
    let packet = |body| Declaration::parent(Kind::Klv, body);
    let known = mxf::properties()
        .map(|property| parent(property.name, Kind::Property, terms_of(property.value.items, u64::MAX)));
    let set = packet(vec![Term::Repeat(known.chain([parent("property", Kind::Property, Vec::new())]).collect())]);
    let mut packets = vec![
        ("klv", packet(Vec::new())),
        ("FillerData", packet(vec![data()])),
        ("EssenceElement", packet(vec![Term::Repeat(media())])),
    ];
    for pack in mxf::packs() {
        packets.extend(pack.keys.iter().map(|(name, _)| (*name, packet(terms_of(pack.items, u64::MAX)))));
    }
    packets.extend(mxf::families().flat_map(|family| family.sets).map(|(name, _)| (*name, set.clone())));
    packets
}

/// The parts of a TIFF or JPEG XR file, and the fields of its directories. Entries have 65,536 possible names.
fn tiff() -> Vec<Term> {
    let number = |name, bits| leaf(name, &[Kind::Unsigned(bits)]);
    let value = leaf("value", &[Kind::Unsigned(64), Kind::Signed(64), Kind::Hex, Kind::String, Kind::Payload]);
    let header = vec![
        leaf("byte_order", &[Kind::String]),
        number("version", 16),
        number("offset_size", 16),
        number("reserved", 16),
        number("first_ifd", 64),
    ];
    vec![
        parent("header", Kind::Group, header),
        parent("ifd", Kind::Group, vec![number("num_entries", 64), Term::Anything]),
        parent("values", Kind::TiffValues, vec![value.clone()]),
        leaf("data", &[Kind::Payload]),
        number("count", 64),
        number("value_offset", 64),
        value,
    ]
}
