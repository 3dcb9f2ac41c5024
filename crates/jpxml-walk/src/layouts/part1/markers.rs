//! The markers of the core coding system (Annex A), with the forms that Parts 2 and 10 give them.

use jpxml_codestream::lengths::ends_code;

use super::coding_style::CODING_STYLE;
use crate::layout::*;

/// A component index takes two bytes when there are more than 256 components.
pub(crate) const COMPONENT_WIDTH: Expr = fact(Fact::Csiz).at_least(257).pick(2, 1);

const PART_10: Expr = fact(Fact::Part10);

/// The extensions can name all components as 65,535 whatever Csiz is. Every form of SPrgn has an odd size.
fn has_wide_crgn(scope: &Scope<'_>) -> u64 {
    let is_extended = scope.fact(Fact::Rsiz) & 0x8000 != 0 || scope.fact(Fact::Part10) != 0;
    (scope.fact(Fact::Csiz) > 256 || is_extended && scope.body.len().is_multiple_of(2)).into()
}

const REGION: &[Item] = &[
    int("shift", 1),
    int("XArgn", 4),
    int("YArgn", 4),
    when(PART_10, &[int("ZArgn", 4)]),
    int("XBrgn", 4),
    int("YBrgn", 4),
    when(PART_10, &[int("ZBrgn", 4)]),
];

/// The number of variable-length codes that end in the next `bytes` bytes.
fn codes_in(scope: &Scope<'_>, bytes: u64) -> u64 {
    scope.rest.iter().take(bytes as usize).filter(|byte| ends_code(**byte)).count() as u64
}

/// A run of PPM may go on in the next segment.
const CARRIED: Expr =
    computed("the bytes that the previous segment left over", |scope| scope.given.min(scope.rest.len() as u64));

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[MarkerLayout] = &[
    marker(0xFF4F, "SOC", "Start of codestream", "B.1", &[]),
    marker(0xFF90, "SOT", "Start of tile-part", "B.2, B.21", &[
        int("Isot", 2),
        int("Psot", 4).role(Role::Relative),
        either(remaining().is(4), &[int("TPsot", 2), int("TNsot", 2)], &[int("TPsot", 1), int("TNsot", 1)]),
    ]),
    marker(0xFF93, "SOD", "Start of data", "B.1", &[]),
    marker(0xFFD9, "EOC", "End of codestream", "B.1", &[]),
    marker(0xFF51, "SIZ", "Image and tile size", "B.3", &[
        int("Rsiz", 2),
        int("Xsiz", 4),
        int("Ysiz", 4),
        int("OXsiz", 4),
        int("OYsiz", 4),
        int("XTsiz", 4),
        int("YTsiz", 4),
        int("XTOsiz", 4),
        int("YTOsiz", 4),
        int("Csiz", 2),
        repeat(field("Csiz"), &[int("Ssiz", 1), int("XRsiz", 1), int("YRsiz", 1)]),
    ]),
    marker(0xFF52, "COD", "Coding style default", "B.4, B.6, B.7, B.22, B.24, B.58, B.60", &[
        hex("Scod", 1),
        group("SGcod", &[int("progression", 1), int("num_layers", 2), int("colour_conv", 1)]).sized(constant(4)),
        group("SPcod", CODING_STYLE).sized(remaining()).given(field("Scod")),
    ]),
    marker(0xFF53, "COC", "Coding style component", "B.5, B.7, B.23, B.24, B.59, B.60", &[
        either(PART_10, &[int_of("Ccoc", COMPONENT_WIDTH)], &[hex_of("Ccoc", COMPONENT_WIDTH)]),
        hex("Scoc", 1),
        group("SPcoc", CODING_STYLE).sized(remaining()).given(field("Scoc")),
    ]),
    marker(0xFF5E, "RGN", "Region of interest", "B.8, B.25, B.26, B.63, B.64", &[
        int_of("Crgn", computed("Csiz ≥ 257 or, in Parts 2 and 10, an even length", has_wide_crgn).pick(2, 1)),
        int("Srgn", 1),
        either(remaining().at_least(17), &[group("SPrgn", REGION).sized(remaining())], &[int("SPrgn", 1)]),
    ]),
    marker(0xFF5C, "QCD", "Quantization default", "B.9, B.61", &[
        int("Sqcd", 1),
        either(field("Sqcd").has(0x1F), &[to_end(&[int("SPqcd", 2)])], &[to_end(&[int("SPqcd", 1)])]),
    ]),
    marker(0xFF5D, "QCC", "Quantization component", "B.10, B.62", &[
        int_of("Cqcc", COMPONENT_WIDTH),
        int("Sqcc", 1),
        either(field("Sqcc").has(0x1F), &[to_end(&[int("SPqcc", 2)])], &[to_end(&[int("SPqcc", 1)])]),
    ]),
    marker(0xFF5F, "POC", "Progression order change", "B.11", &[to_end(&[
        int("RSpoc", 1),
        int_of("CSpoc", COMPONENT_WIDTH),
        int("LYEpoc", 2),
        int("REpoc", 1),
        int_of("CEpoc", COMPONENT_WIDTH),
        int("Ppoc", 1),
    ])]),
    marker(0xFF55, "TLM", "Tile-part lengths", "B.12", &[
        int("Ztlm", 1),
        int("Stlm", 1),
        to_end(&[
            int_of("Ttlm", field("Stlm").bits(4, 2)),
            int_of("Ptlm", field("Stlm").has(0x40).pick(4, 2)).role(Role::Relative),
        ]),
    ]),
    marker(0xFF57, "PLM", "Packet lengths, main header", "B.13", &[
        int("Zplm", 1),
        repeat(computed("the codes that the previous segment left over", |scope| codes_in(scope, scope.given)), &[
            variable_length("Iplm"),
        ]),
        to_end(&[
            int("Nplm", 1),
            repeat(computed("the codes in Nplm bytes", |scope| codes_in(scope, scope.field("Nplm"))).within("Nplm"), &[
                variable_length("Iplm"),
            ]),
        ]),
    ]),
    marker(0xFF58, "PLT", "Packet lengths, tile-part header", "B.14", &[
        int("Zplt", 1),
        to_end(&[variable_length("Iplt")]),
    ]),
    marker(0xFF60, "PPM", "Packed packet headers, main header", "B.15", &[
        int("Zppm", 1),
        payload_of("Ippm", CARRIED),
        to_end(&[
            int("Nppm", 4),
            payload_of("Ippm", computed("Nppm, or as many as are left", |scope| {
                scope.field("Nppm").min(scope.rest.len() as u64)
            }).within("Nppm")),
        ]),
    ]),
    marker(0xFF61, "PPT", "Packed packet headers, tile-part header", "B.16", &[int("Zppt", 1), payload("Ippt")]),
    marker(0xFF91, "SOP", "Start of packet", "B.17", &[int("Nsop", 2)]),
    marker(0xFF92, "EPH", "End of packet header", "B.1", &[]),
    marker(0xFF63, "CRG", "Component registration", "B.18, B.65", &[
        to_end(&[int("Xcrg", 2), int("Ycrg", 2), when(PART_10, &[int("Zcrg", 2)])]),
    ]),
    marker(0xFF64, "COM", "Comment", "B.19", &[
        int("Rcom", 2),
        either(field("Rcom").is(1), &[leaf("Ccom", Form::Latin, Width::Rest)], &[hex_rest("Ccom")]),
    ]),
];
