//! No codestream makes the packet reader panic. Its packets follow each other, and none comes twice.
//!
//! Nor does it make a digest panic, and a comment leaves that as it is.
#![no_main]

use std::collections::HashSet;

use jpxml::Input;
use jpxml::digest::{Digest, Value};
use jpxml_codestream::{PacketCursor, PacketReader, Sequence};
use jpxml_testkit::{EOC, bytes, position, segment, tile_part};

const QUANTIZATION: &[u8] = b"\xFF\x5C\0\x05\x41\x80\0";

/// Sound markers from the first bytes, and coded data from the rest. Few mutations of a file get that far.
fn codestream_from(input: &[u8]) -> Option<Vec<u8>> {
    let ([size @ .., flags, order, layers, block, style, precincts], data) = input.split_first_chunk::<10>()?;
    let [width, height, origin, step] = size.map(u32::from);
    let extent = |size: u32| origin + 1 + (size << (order / 8 % 24));
    let grid = [extent(width), extent(height), origin, origin, u32::MAX, u32::MAX, 0, 0];
    let levels = flags / 8 % 8;
    let precincts = vec![precincts | 0x11; usize::from((flags & 1) * (levels + 1))];
    let coding =
        bytes![[flags & 7, order % 6], u16::from(*layers) + 1, [0, levels, block % 5, block / 64, style & 0x7F, 1]];
    Some(bytes![
        0xFF4F_u16,
        segment(0xFF51, bytes![0_u16, grid, 2_u16, [7_u8, 1, 1, 7, step as u8 | 1, 2]]),
        segment(0xFF52, bytes![coding, precincts]),
        QUANTIZATION,
        tile_part(0, b"", data),
        EOC,
    ])
}

fn read(file: &[u8], reader: &mut PacketReader) {
    let mut seen = HashSet::new();
    let mut visit = |_| {};
    let mut cursor = PacketCursor::new(file, reader, &mut visit).checking_lengths();
    let mut sequence = Sequence::new(file, 0..file.len() as u64);
    while cursor.next_tile_part(&mut sequence) {
        let data = cursor.reader().rest();
        let mut position = data.start;
        while let Some(packet) = cursor.next_packet() {
            assert!(packet.start == position && packet.body.end <= data.end && seen.insert(packet.address));
            position = packet.body.end;
            cursor.scan(&packet);
        }
        assert!(cursor.finish_scan().all(|damage| data.start <= damage.range.start && damage.range.end <= position));
    }
}

fn digests(file: &[u8]) -> Vec<Value> {
    let lines = Digest::new().frames(file.len().is_multiple_of(2)).run(&Input::from_bytes(file));
    lines.into_iter().flatten().flat_map(|line| line.digest).collect()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut reader = PacketReader::default();
    read(input, &mut reader);
    digests(input);
    if let Some(file) = codestream_from(input) {
        read(&file, &mut reader);
        let (header, rest) = file.split_at(position(&file, QUANTIZATION));
        let (old, new) = (digests(&file), digests(&bytes![header, segment(0xFF64, b"\0\x01text"), rest]));
        // The comment pays for a little more work, so it may bring a digest where there was none.
        assert!(old.is_empty() || old == new);
    }
});
