//! Where the index finds the tile-parts of sound and damaged codestreams.

use std::ops::Range;

use jpxml_codestream::search::Pages;
use jpxml_codestream::{Error, ErrorKind, Index, Search};
use jpxml_testkit::{EOC, bytes, main_header, segment, tile_part};

#[derive(Debug)]
struct InMemory;

impl Pages for InMemory {
    fn will_read(&self, _: Range<u64>) {}
}

pub fn read(file: &[u8]) -> Result<Index<'_>, Error> {
    Index::read(file, 0..file.len() as u64, Search::Always, &InMemory)
}

/// The bytes after the SOD of each tile-part.
fn data_of(file: &[u8]) -> Vec<&[u8]> {
    let parts = read(file).unwrap().tile_parts;
    parts.iter().map(|part| &file[part.data().start as usize..part.data().end as usize]).collect()
}

#[test]
fn a_sound_codestream_has_no_break() {
    let file = bytes![main_header(2), tile_part(0, segment(0xFF64, b"\0\x01a"), b"ab"), tile_part(1, b"", b"c"), EOC];
    let index = read(&file).unwrap();
    assert_eq!((index.first_break, index.has_eoc, index.end), (None, true, file.len() as u64 - 2));
    assert_eq!(index.main_end(), main_header(2).len() as u64);
    assert!(index.tile_parts[0].markers.has(0xFF64) && index.tile_parts[1].markers.is_empty());
    assert_eq!(data_of(&file), [&b"ab"[..], b"c"]);
}

#[test]
fn a_tile_part_ends_where_the_next_is_found() {
    let [mut first, second] = [tile_part(0, b"", b"abcd"), tile_part(1, b"", b"e")];
    let with_stray_eoc = bytes![main_header(2), first, EOC, second, EOC];
    assert_eq!(data_of(&with_stray_eoc), [&b"abcd\xFF\xD9"[..], b"e"]);
    for psot in [15, 20, 200] {
        first[9] = psot;
        let file = bytes![main_header(2), first, second, EOC];
        assert_eq!(data_of(&file), [&b"abcd"[..], b"e"]);
        assert!(read(&file).unwrap().first_break.is_some());
    }
}

#[test]
fn only_a_lost_main_header_is_an_error() {
    let header = main_header(1);
    let end = header.len() as u64;
    let file = bytes![header, tile_part(0, b"", b"abcd")];
    let cut = read(&file[..file.len() - 1]).unwrap();
    assert_eq!((cut.has_eoc, cut.tile_parts[0].stated_end()), (false, Some(cut.end + 1)));
    assert!(read(&file[..header.len() + 5]).unwrap().tile_parts.is_empty());
    assert_eq!(read(&file[1..]).unwrap_err(), ErrorKind::NoSize.at(0));
    assert_eq!(read(&bytes![header, b"junk"]).unwrap_err(), ErrorKind::MainHeader.at(end));
    assert_eq!(read(&bytes![header, 0xFF93_u16, EOC]).unwrap_err(), ErrorKind::FirstSot.at(end));
}

#[test]
fn tlm_gives_the_offsets_of_the_tile_parts() {
    use jpxml_testkit::{bytes, main_header, segment, tile_part};
    let parts = [(0, 30), (1, 500), (2, 7)].map(|(tile, size)| tile_part(tile, [0_u8; 0], vec![1_u8; size]));
    // Stlm 0: no tile numbers, and lengths of 16 bits.
    let lengths = parts.each_ref().map(|part| part.len() as u16);
    let header = bytes![[9_u8; 5], main_header(3), segment(0xFF55, bytes![0_u8, 0_u8, lengths])];
    let file = bytes![header, parts.concat(), 0xFFD9_u16];
    let expected = [0, 44, 44 + 514].map(|distance| header.len() as u64 + distance);
    assert!(jpxml_codestream::tlm::offsets(&file, 5..file.len() as u64).eq(expected));
}
