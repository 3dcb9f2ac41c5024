//! Protected streams, with the boxes of common encryption (ISO/IEC 23001-7).

use super::FULL_BOX;
use crate::layout::*;
use crate::layouts::part8::boxes::SCHEME_PREFIX;

/// An MPEG-4 descriptor is a tag, a size in up to four bytes of 7 bits each, and that many bytes.
fn descriptor_size(scope: &Scope<'_>) -> u64 {
    let (mut header, mut size) = (1, 0);
    for byte in scope.rest.iter().skip(1).take(4) {
        (header, size) = (header + 1, size << 7 | u64::from(byte & 0x7F));
        if byte & 0x80 == 0 {
            break;
        }
    }
    header + size
}
const DESCRIPTOR_SIZE: Expr = computed("one MPEG-4 descriptor", descriptor_size);

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"sinf"], "Protection scheme information", "A.123", &[BOXES]),
    boxes(&[b"rinf"], "Restricted scheme information", "Part 12", &[BOXES]),
    boxes(&[b"frma"], "Original format", "A.124", &[fourcc("data_format")]),
    boxes(&[b"imif"], "IPMP information", "A.125", &[FULL_BOX, to_end(&[hex_of("metabox_relation", DESCRIPTOR_SIZE)])]),
    boxes(&[b"ipmc"], "IPMP control", "A.126", &[
        FULL_BOX,
        hex_of("tool_list", DESCRIPTOR_SIZE),
        int("num_entries", 1),
        repeat(field("num_entries"), &[hex_of("metabox_relation", DESCRIPTOR_SIZE)]),
    ]),
    boxes(&[b"schm"], "Scheme type", "A.127", &[
        FULL_BOX,
        fourcc("type"),
        int("version", 4),
        when(field("flag").has(1), &[last_string("location")]),
    ]),
    boxes(&[b"schi"], "Scheme information", "A.128, A.183, A.185", &[SCHEME_PREFIX, BOXES]),
    boxes(&[b"tenc"], "Track encryption", "Common encryption", &[
        FULL_BOX,
        int("reserved", 1),
        either(field("version"), &[bits("crypt_byte_block", 4), bits("skip_byte_block", 4)], &[int("reserved", 1)]),
        int("is_protected", 1),
        int("iv_size", 1),
        hex("key_id", 16),
        when(field("is_protected"), &[when(field("iv_size").is(0), &[
            int("constant_iv_size", 1),
            hex_of("constant_iv", field("constant_iv_size")),
        ])]),
    ]),
    boxes(&[b"pssh"], "Protection system specific header", "Common encryption", &[
        FULL_BOX,
        hex("system_id", 16),
        when(field("version"), &[int("num_entries", 4), repeat(field("num_entries"), &[hex("key_id", 16)])]),
        int("data_size", 4),
        payload_of("data", field("data_size")),
    ]),
    // The size of each initialization vector is in another box.
    boxes(&[b"senc"], "Sample encryption", "Common encryption", &[FULL_BOX, int("num_entries", 4), payload("data")]),
];
