//! The types of the properties of MXF (ST 377-1, 4.3).

use crate::layout::mxf::ValueType;
use crate::layout::*;

const fn value_type(name: &'static str, items: &'static [Item]) -> ValueType {
    ValueType { name, is_reference: false, items }
}

/// A batch or an array starts with the number of its entries, and the size of each.
pub(super) const BATCH: Item = include(&[int("count", 4), int("size", 4)]);
pub(super) const COUNT: Expr = field("count");
const SIZE: Expr = field("size");

pub(super) const UINT_8: &ValueType = &value_type("UInt8", &[int("value", 1)]);
pub(super) const UINT_16: &ValueType = &value_type("UInt16", &[int("value", 2)]);
pub(super) const UINT_32: &ValueType = &value_type("UInt32", &[int("value", 4)]);
pub(super) const UINT_64: &ValueType = &value_type("UInt64", &[int("value", 8)]);
pub(super) const INT_8: &ValueType = &value_type("Int8", &[signed("value", 1)]);
pub(super) const INT_16: &ValueType = &value_type("Int16", &[signed("value", 2)]);
pub(super) const INT_32: &ValueType = &value_type("Int32", &[signed("value", 4)]);
pub(super) const INT_64: &ValueType = &value_type("Int64", &[signed("value", 8)]);
pub(super) const RATIONAL: &ValueType = &value_type("Rational", &[signed("value", 4), signed("value", 4)]);
pub(super) const UTF_8: &ValueType = &value_type("UTF-8", &[text("value")]);
pub(super) const UTF_16: &ValueType =
    &value_type(crate::layout::mxf::UTF_16_NAME, &[leaf("value", Form::Utf16, Width::Rest)]);
pub(super) const BYTES: &ValueType = &value_type("Bytes", &[hex_rest("value")]);
pub(super) const OPAQUE: &ValueType = &value_type("Stream", &[payload("content")]);
pub(super) const IDENTIFIER: &ValueType = &value_type("Label or UUID", &[hex("value", 16)]);
pub(super) const UMID: &ValueType = &value_type("UMID", &[hex("value", 32)]);
pub(super) const VERSION: &ValueType = &value_type("Major and minor version", &[int("value", 1), int("value", 1)]);
pub(super) const REFERENCE: &ValueType = &ValueType { name: "Reference", is_reference: true, items: IDENTIFIER.items };

pub(super) const UINTS: &ValueType =
    &value_type("Unsigned integers", &[BATCH, repeat(COUNT, &[int_of("value", SIZE)])]);
pub(super) const INTS: &ValueType =
    &value_type("Signed integers", &[BATCH, repeat(COUNT, &[signed_of("value", SIZE)])]);
pub(super) const IDENTIFIERS: &ValueType =
    &value_type("Byte strings", &[BATCH, repeat(COUNT, &[hex_of("value", SIZE)])]);
pub(super) const REFERENCES: &ValueType =
    &ValueType { name: "References", is_reference: true, items: IDENTIFIERS.items };

pub(super) const TIME: &ValueType = &value_type(
    "Year, month, day, hour, minute, second and 1/250 second",
    &[signed("value", 2), repeat(constant(6), &[int("value", 1)])],
);
/// AAF gives the kind of release one byte, and MXF two.
pub(super) const PRODUCT_VERSION: &ValueType = &value_type(
    "Major, minor, patch, build and release",
    &[repeat(constant(4), &[int("value", 2)]), either(remaining().is(1), &[int("value", 1)], &[int("value", 2)])],
);
pub(super) const CHROMATICITIES: &ValueType =
    &value_type("Pairs of x and y", &[to_end(&[int("value", 2), int("value", 2)])]);
pub(super) const PIXEL_LAYOUT: &ValueType =
    &value_type("Pairs of component and depth", &[to_end(&[int("value", 1), int("value", 1)])]);
pub(super) const COMPONENT_SIZES: &ValueType =
    &value_type("Ssiz, XRsiz and YRsiz", &[BATCH, repeat(COUNT, &[int("value", 1), int("value", 1), int("value", 1)])]);
const CCAP: &[Item] = &[when(remaining(), UINTS.items)];
pub(super) const CAPABILITIES: &ValueType = &value_type("Pcap and each Ccap", &[int("value", 4), include(CCAP)]);
pub(super) const DELTA_ENTRIES: &ValueType = &value_type(
    "Position index, slice and offset",
    &[BATCH, repeat(COUNT, &[signed("value", 1), int("value", 1), int("value", 4)])],
);

const SLICES_AND_POSITIONS: Expr = SIZE.minus(11).over(4);

#[rustfmt::skip]
pub(super) const INDEX_ENTRIES: &ValueType = &value_type("Temporal offset, key frame, flags, stream offset and slices", &[
    BATCH,
    repeat(COUNT, &[
        signed("value", 1),
        signed("value", 1),
        int("value", 1),
        int("value", 8).role(Role::Relative),
        repeat(SLICES_AND_POSITIONS, &[int("value", 4).role(Role::Relative)]),
    ]),
]);
