//! XMP in boxes (XMP, Part 3) and as an item (HEIF, A.3).

use crate::{Part, boxed, bytes, full_box};

/// A `uuid` box with the ID of XMP.
pub fn xmp_box(packet: impl Part) -> Vec<u8> {
    boxed(b"uuid", bytes![0xBE7A_CFCB_97A9_42E8_u64, 0x9C71_9994_91E3_AFAC_u64, packet])
}

/// A HEIF file whose `mdat` has the items 1, 2 and 3: "before", this XMP, and "after".
pub fn heif_with_xmp(packet: &[u8]) -> Vec<u8> {
    const START: u32 = 24;
    let size = packet.len() as u32;
    let item = |id: u16, media_type: &str| full_box(b"infe", 2, 0, bytes![id, 0_u16, b"mime\0", media_type, 0_u8]);
    let items = [item(1, "text/plain"), item(2, "application/rdf+xml"), item(3, "text/plain")];
    let place = |id: u16, offset: u32, length: u32| bytes![id, 0_u16, 1_u16, offset, length];
    let places = [place(1, START, 6), place(2, START + 6, size), place(3, START + 6 + size, 5)];
    let meta = bytes![
        full_box(b"hdlr", 0, 0, bytes![0_u32, b"pict", [0_u8; 13]]),
        full_box(b"iinf", 0, 0, bytes![3_u16, items]),
        full_box(b"iloc", 0, 0, bytes![0x4400_u16, 3_u16, places]),
    ];
    let media = bytes![b"before", packet, b"after"];
    bytes![boxed(b"ftyp", b"mif1\0\0\0\0"), boxed(b"mdat", media), full_box(b"meta", 0, 0, meta)]
}
