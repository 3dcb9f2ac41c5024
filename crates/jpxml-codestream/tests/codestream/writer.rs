//! What the writer makes, against bytes that are assembled from Part 1, A.4, A.7 and A.8.

use jpxml_codestream::marker::{COM, PLM, PLT, PPM, PPT, SOP, TLM};
use jpxml_codestream::tlm::{self, Entry};
use jpxml_codestream::{CodedData, ErrorKind, Framing, Piece, Pieces, Segment, Sot, StoredPacket, TilePart, Writer};
use jpxml_testkit::{EOC, Part, bytes, main_header, position, segment, tile_part};

use crate::index::read;

fn joined(source: &[u8], pieces: &Pieces) -> Vec<u8> {
    let bytes_of = |piece| match piece {
        Piece::New(bytes) => bytes,
        Piece::Source(range) => &source[range.start as usize..range.end as usize],
    };
    let bytes = pieces.iter().map(bytes_of).collect::<Vec<_>>().concat();
    assert_eq!(bytes.len() as u64, pieces.size());
    bytes
}

/// Writes a codestream again with a true TLM, after `change` has had each tile-part.
fn with_tlm(file: &[u8], change: impl Fn(&mut TilePart<'_>)) -> Pieces {
    let mut index = read(file).unwrap();
    let mut writer = Writer::new(&index.main);
    for part in &mut index.tile_parts {
        let mut data = CodedData::default();
        data.pieces.copy(part.data());
        change(part);
        writer.add(part, data, false).unwrap();
    }
    writer.set_tlm(&mut index.main).unwrap();
    writer.finish(&index.main, Some(index.end))
}

#[track_caller]
fn assert_tlm_becomes(old: impl Part, parts: &[Vec<u8>], new: impl Part) {
    let file = bytes![main_header(20_000), old, parts, EOC];
    assert!(joined(&file, &with_tlm(&file, |_| ())) == bytes![main_header(20_000), new, parts, EOC]);
}

/// Writes one tile-part with this data, and with the lists that its old headers have.
fn with_lists(main: impl Part, own: impl Part, data: CodedData<'_>) -> Vec<u8> {
    let file = bytes![main_header(1), main, tile_part(0, own, b""), EOC];
    let mut index = read(&file).unwrap();
    let mut writer = Writer::new(&index.main);
    let part = &mut index.tile_parts[0];
    if part.markers.has(PLT) {
        writer.set_plt(part, &data).unwrap();
    }
    writer.set_ppt(part, &data).unwrap();
    writer.add(part, data, true).unwrap();
    writer.set_plm(&mut index.main).unwrap();
    writer.set_ppm(&mut index.main).unwrap();
    joined(&file, &writer.finish(&index.main, None))
}

fn expected(main: impl Part, own: impl Part, data: impl Part) -> Vec<u8> {
    bytes![main_header(1), main, tile_part(0, own, data), EOC]
}

/// Data that only lists these packet lengths and headers.
fn listing(lengths: impl Part, headers: impl Part) -> CodedData<'static> {
    let mut data = CodedData::default();
    data.lengths = bytes![lengths];
    data.packed_headers = bytes![headers];
    data
}

#[test]
fn what_is_right_stays_one_range_of_the_source() {
    // The segments are out of order, and Stlm has a reserved bit.
    let lists = bytes![segment(TLM, bytes![[1_u8, 0x01], 15_u16]), segment(TLM, bytes![[0_u8, 0x40], 16_u32])];
    let file = bytes![main_header(2), lists, tile_part(0, b"", b"ab"), tile_part(1, b"", b"c"), EOC];
    assert_eq!(with_tlm(&file, |_| ()).iter().collect::<Vec<_>>(), [Piece::Source(0..file.len() as u64)]);
}

#[test]
fn new_numbers_move_nothing() {
    let list = |length: u16| segment(TLM, bytes![[0_u8, 0], length]);
    let file = bytes![main_header(1), list(99), tile_part(0, b"", b"ab"), EOC];
    let start = position(&file, TLM) as u64;
    let replacements = with_tlm(&file, |_| ()).replacements(&file, 0..file.len() as u64);
    assert_eq!(replacements, [(start..start + 8, list(16))]);
}

#[test]
fn psot_and_tlm_follow_a_new_marker() {
    let file = |markers: &[u8]| {
        let part = tile_part(0, markers, b"ab");
        bytes![main_header(1), segment(TLM, bytes![[0_u8, 0], part.len() as u16]), part, EOC]
    };
    let pieces = with_tlm(&file(b""), |part| part.markers.push(Segment::new(COM, b"\0\x01hi".into())));
    assert_eq!(joined(&file(b""), &pieces), file(&segment(COM, b"\0\x01hi")));
}

#[test]
fn the_fields_of_tlm_grow_only_when_they_must() {
    let narrow = segment(TLM, [0_u8; 4]);
    let sized = |length: usize| [tile_part(0, b"", vec![1_u8; length - 14])];
    assert_tlm_becomes(&narrow, &sized(65_535), segment(TLM, bytes![[0_u8, 0], 65_535_u16]));
    assert_tlm_becomes(&narrow, &sized(65_536), segment(TLM, bytes![[0_u8, 0x40], 65_536_u32]));
    assert_tlm_becomes(&narrow, &[tile_part(254, b"", b"")], segment(TLM, bytes![[0_u8, 0x10, 254], 14_u16]));
    assert_tlm_becomes(&narrow, &[tile_part(255, b"", b"")], segment(TLM, bytes![[0_u8, 0x20], 255_u16, 14_u16]));
    assert_tlm_becomes(b"", &sized(14), segment(TLM, bytes![[0_u8, 0x50, 0], 14_u32]));
}

#[test]
fn each_segment_of_tlm_keeps_its_form_and_the_last_takes_the_rest() {
    let lists = |first: u16, rest: &[u32]| {
        bytes![segment(TLM, bytes![[0_u8, 0], first]), segment(TLM, bytes![[1_u8, 0x40], rest.to_vec()])]
    };
    let parts = [0, 1, 2].map(|tile| tile_part(tile, b"", b""));
    assert_tlm_becomes(lists(9, &[9]), &parts, lists(14, &[14, 14]));
    assert_tlm_becomes(lists(9, &[9]), &parts[..1], segment(TLM, bytes![[0_u8, 0], 14_u16]));
}

#[test]
fn tlm_is_divided_when_a_segment_is_full() {
    // After Ltlm, Ztlm and Stlm, a segment has room for 65,531 bytes: 10,921 entries of 6.
    let parts: Vec<_> = (0..10_922).map(|tile| tile_part(tile, b"", b"")).collect();
    let list = |index: u8, tiles: std::ops::Range<u16>| {
        segment(TLM, bytes![index, 0x60_u8, tiles.map(|tile| bytes![tile, 14_u32]).collect::<Vec<_>>()])
    };
    assert_tlm_becomes(b"", &parts[..10_921], list(0, 0..10_921));
    assert_tlm_becomes(b"", &parts, bytes![list(0, 0..10_000), list(1, 10_000..10_922)]);
}

#[test]
fn plt_is_divided_between_two_codes() {
    // After Lplt and Zplt, a segment has room for 65,532 bytes.
    let plt = |index: u8, codes: &[u8]| segment(PLT, bytes![index, codes]);
    let codes = |ones: usize| bytes![vec![1_u8; ones], [0x81_u8, 0]];
    let written = |ones| with_lists(b"", plt(0, &[9]), listing(codes(ones), b""));
    assert!(written(65_530) == expected(b"", plt(0, &codes(65_530)), b""));
    assert!(written(65_531) == expected(b"", bytes![plt(0, &[1; 65_531]), plt(1, &codes(0))], b""));
}

#[test]
fn plt_keeps_its_place_and_its_segments_while_they_fit() {
    let com = segment(COM, b"\0\x01hi");
    let two = |first: u8, second: u8| bytes![segment(PLT, [0, first]), segment(PLT, [1, second]), com];
    assert_eq!(with_lists(b"", two(9, 9), listing([3_u8, 4], b"")), expected(b"", two(3, 4), b""));
    let one = bytes![segment(PLT, [0_u8, 0x81, 4]), com];
    assert_eq!(with_lists(b"", two(9, 9), listing([0x81_u8, 4], b"")), expected(b"", one, b""));
}

#[test]
fn plm_gets_another_run_after_255_bytes() {
    let written = |count| with_lists(segment(PLM, [0_u8, 0]), b"", listing(vec![1_u8; count], b""));
    assert_eq!(written(0), expected(segment(PLM, [0_u8, 0]), b"", b""));
    assert_eq!(written(255), expected(segment(PLM, bytes![[0_u8, 255], [1_u8; 255]]), b"", b""));
    assert_eq!(written(256), expected(segment(PLM, bytes![[0_u8, 255], [1_u8; 255], [1_u8, 1]]), b"", b""));
}

#[test]
fn packed_headers_go_on_in_the_next_segment() {
    let headers = vec![7_u8; 65_533];
    let ppt = bytes![segment(PPT, bytes![0_u8, headers[1..]]), segment(PPT, [1_u8, 7])];
    assert!(with_lists(b"", b"", listing(b"", &headers)) == expected(b"", ppt, b""));
    let ppm = bytes![segment(PPM, bytes![0_u8, 65_533_u32, headers[5..]]), segment(PPM, bytes![1_u8, headers[..5]])];
    assert!(with_lists(segment(PPM, [0_u8; 5]), b"", listing(b"", &headers)) == expected(ppm, b"", b""));
}

#[test]
fn empty_packets_have_sop_and_eph_and_nsop_wraps() {
    let written = |is_packed| {
        let mut data = CodedData::new(&[], &[], Framing { has_eph: true, is_packed });
        data.add(&StoredPacket::empty(true), 65_535);
        data.add(&StoredPacket::empty(true), 65_536);
        with_lists(b"", segment(PLT, [0_u8, 1]), data)
    };
    let [last, first] = [65_535_u16, 0].map(|number| segment(SOP, number));
    let header = b"\0\xFF\x92";
    assert_eq!(written(false), expected(b"", segment(PLT, [0_u8, 9, 9]), bytes![last, header, first, header]));
    let lists = bytes![segment(PLT, [0_u8, 6, 6]), segment(PPT, bytes![0_u8, header, header])];
    assert_eq!(written(true), expected(b"", lists, bytes![last, first]));
}

#[test]
fn only_the_last_tile_part_may_leave_psot_open() {
    let psot = |old: u32, index: u16, size: u64, is_last: bool| {
        let mut part = TilePart::new(Sot { tile: 3, length: old, index, count: 0, is_wide: false }, 0);
        let mut data = CodedData::default();
        data.pieces.copy(0..size);
        Writer::default().add(&mut part, data, is_last).map(|()| part.sot.length).map_err(|error| error.kind)
    };
    let most = u64::from(u32::MAX) - 14;
    assert_eq!([psot(0, 0, 2, true), psot(0, 0, 2, false), psot(9, 254, 2, true)], [Ok(0), Ok(16), Ok(16)]);
    assert_eq!([psot(9, 0, most, false), psot(9, 0, most + 1, true)], [Ok(u32::MAX), Ok(0)]);
    assert_eq!(psot(9, 0, most + 1, false), Err(ErrorKind::TilePartTooLong(3)));
    assert_eq!(psot(9, 255, 2, true), Err(ErrorKind::TooManyTileParts(3)));
    assert_eq!(tlm::forms(&[], &[Entry { tile: 3, length: 1 << 32 }]), Err(ErrorKind::TilePartTooLong(3).into()));
}

#[test]
fn pieces_join_their_ranges_and_survive_a_spool_file() {
    let mut later = Pieces::default();
    later.copy(4..6);
    let mut pieces = Pieces::default();
    pieces.copy(2..4);
    pieces.copy(9..9);
    pieces.append(&later);
    pieces.push(b"new");
    pieces.copy(0..1);
    let list = [Piece::Source(2..6), Piece::New(b"new"), Piece::Source(0..1)];
    assert_eq!(pieces.iter().collect::<Vec<_>>(), list);
    assert_eq!(pieces.replacements(b"abcdefg", 0..7), [(0..2, vec![]), (6..7, b"newa".to_vec())]);
    assert_eq!(Pieces::decode(&pieces.encode()).collect::<Vec<_>>(), list);
}
