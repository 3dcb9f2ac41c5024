//! Packets, written from Part 1, B.10.

use crate::{Part, bytes};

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
