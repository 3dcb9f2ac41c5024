//! Packets, written from Part 1, B.10.

use crate::{EOC, Part, bytes, main_header, position, segment, tile_part};

/// A packet header from its bits, with stuffing. Spaces are for the reader.
pub fn packet_header(bits: &str) -> Vec<u8> {
    let mut bits = bits.bytes().filter(|bit| *bit != b' ').map(|bit| bit - b'0').peekable();
    let mut header = Vec::new();
    while bits.peek().is_some() || header.ends_with(&[0xFF]) {
        let width = if header.ends_with(&[0xFF]) { 7 } else { 8 };
        header.push((0..width).fold(0, |byte, _| byte << 1 | bits.next().unwrap_or(0)));
    }
    header
}

/// The header of a first packet whose precinct has one code-block, with one pass of `size` bytes.
pub fn header_for(size: usize) -> Vec<u8> {
    let width = (usize::BITS - size.leading_zeros()).max(3) as usize;
    packet_header(&format!("1 1 1 0 {}0 {size:0width$b}", "1".repeat(width - 3)))
}

/// The one packet of a tile of [`main_header`](crate::main_header), with this body.
pub fn packet(body: impl Part) -> Vec<u8> {
    let body = bytes![body];
    bytes![header_for(body.len()), body]
}

/// A codestream of one tile with an empty packet for each of these layers, after an SOP if it has a number.
pub fn codestream_with_sop(numbers: &[Option<u16>]) -> Vec<u8> {
    let mut header = main_header(1);
    let scod = position(&header, 0xFF52_u16) + 4;
    header[scod..scod + 4].copy_from_slice(&bytes![2_u8, 0_u8, numbers.len() as u16]);
    let sop = |number: &Option<u16>| number.map(|number| segment(0xFF91, number)).unwrap_or_default();
    let packets: Vec<_> = numbers.iter().map(|number| bytes![sop(number), 0_u8]).collect();
    bytes![header, tile_part(0, b"", packets), EOC]
}
