//! Each kind of damage gives one defect, and every byte still has an element.

use jpxml_testkit::*;
use jpxml_walk::DefectKind::{self, *};
use jpxml_walk::Expand;

use crate::support::{defects_below, outline_of_children, with_root};

#[track_caller]
fn assert_damage(file: &[u8], kind: DefectKind, offset: usize, outline_end: &str) {
    let (defects, outline) = with_root(file, Expand::FRAMES, |root| (defects_below(&root), outline_of_children(&root)));
    assert_eq!(defects, [(kind, offset as u64)], "{outline}");
    assert!(outline.ends_with(outline_end), "{outline}");
}

fn with_psot(mut stream: Vec<u8>, psot: u32) -> Vec<u8> {
    let at = position(&stream, 0xFF90_u16) + 6;
    stream[at..at + 4].copy_from_slice(&psot.to_be_bytes());
    stream
}

#[test]
fn a_cut_anywhere_in_a_box_is_one_defect() {
    let file = jp2(codestream(noise(20, 1)));
    let start = position(&file, b"jp2c") - 4;
    for end in start + 8..file.len() {
        assert_damage(&file[..end], BoxCut, start, "");
        assert_eq!(
            with_root(&file[..end], Expand::NONE, |root| root.find("jp2c").unwrap().missing()),
            (file.len() - end) as u64
        );
    }
}

#[test]
fn a_cut_anywhere_in_a_codestream_is_one_defect() {
    let stream = codestream(noise(20, 1));
    for end in 2..stream.len() {
        assert_eq!(with_root(&stream[..end], Expand::ALL, |root| defects_below(&root).len()), 1, "{end}");
    }
}

#[test]
fn bad_box_lengths() {
    let start = file_start(b"jp2 ");
    assert_damage(&bytes![start, 7_u32, b"freeab"], BoxLength, 32, "content[10]");
    assert_damage(&bytes![start, 1_u32, b"free", 15_u64], BoxLength, 32, "content[16]");
    assert_damage(
        &bytes![start, 1_u32, b"free", u64::MAX, b"a"],
        BoxCut,
        32,
        "free(length=18446744073709551615 data[1])",
    );
}

#[test]
fn trailing_bytes() {
    for junk in [&b"\n"[..], b"endstream endobj", &[0; 40]] {
        assert_damage(&bytes![file_start(b"jp2 "), junk], TrailingBytes, 32, &format!("content[{}]", junk.len()));
    }
}

#[test]
fn quicktime_may_end_a_list_with_four_zeros() {
    let file = boxed(b"udta", bytes![boxed(b"free", b""), 0_u32]);
    assert_eq!(with_root(&file, Expand::ALL, |root| defects_below(&root)), []);
}

#[test]
fn deep_nesting_becomes_content() {
    let depth = 200_000_u32;
    let file: Vec<u8> = (0..depth).flat_map(|level| bytes![(depth - level) * 8, b"moov"]).collect();
    assert_damage(&file, TooDeep, 64 * 8, &format!("content[{}]{}", (depth - 64) * 8, ")".repeat(64)));
}

#[test]
fn counts_that_do_not_match_the_data() {
    assert_damage(&full_box(b"stco", 0, 0, [u32::MAX, 7]), FieldsCut, 0, "chunk_offset=7)");
    assert_damage(&full_box(b"stco", 0, 0, [1_u32, 7, 8]), ExtraBytes, 20, "chunk_offset=7 content[4])");
    assert_damage(&full_box(b"dref", 0, 0, 2_u32), BoxCount, 0, "num_entries=2)");
    let endless_run = full_box(b"trun", 0, 0, u32::MAX);
    assert_eq!(with_root(&endless_run, Expand::ALL, |root| root.find("trun").unwrap().children().count()), 3);
}

#[test]
fn the_end_of_a_codestream() {
    let stream = codestream(b"abc");
    for stream in [stream.clone(), with_psot(stream, 0)] {
        assert_damage(&stream[..stream.len() - 2], NoEoc, stream.len() - 3, "SOD data[3]");
        assert_damage(&bytes![stream, 0_u8], AfterEoc, stream.len(), "data[3] EOC content[1]");
        assert_damage(&bytes![stream, EOC], AfterEoc, stream.len(), "data[3] EOC content[2]");
    }
}

#[test]
fn wrong_tile_part_lengths() {
    let stream = codestream(b"abcd");
    let sot = position(&stream, 0xFF90_u16);
    assert_damage(&with_psot(stream.clone(), 99), TilePartEnd, sot, "data[4] EOC");
    assert_damage(&with_psot(stream.clone(), 20), TilePartEnd, sot, "data[4] EOC");
    assert_damage(&with_psot(stream.clone(), 5), TilePartEnd, sot, "data[4] EOC");
    assert_damage(&with_psot(stream.clone(), 16), TilePartEnd, sot, "data[2] content[2] EOC");
    let without_eoc = &stream[..stream.len() - 2];
    assert_damage(&with_psot(without_eoc.into(), 99), TilePartCut, sot, "data[4]");
    assert_damage(&with_psot(without_eoc.into(), 16), MarkerExpected, sot + 16, "data[2] content[2]");
}

#[test]
fn the_walk_resumes_at_the_next_sot_that_fits() {
    let stream = bytes![main_header(2), tile_part(0, b"", b"abcd"), tile_part(1, b"", b"ef"), EOC];
    let sot = position(&stream, 0xFF90_u16);
    let second = "SOT(Isot=1 Psot=16 TPsot=0 TNsot=1) SOD data[2] EOC";
    for psot in [0, 5, 19, 999] {
        assert_damage(&with_psot(stream.clone(), psot), TilePartEnd, sot, &format!("data[4] content[0] {second}"));
    }
    assert_damage(&with_psot(stream.clone(), 15), TilePartEnd, sot, &format!("data[1] content[3] {second}"));
    let without_sod = bytes![stream[..sot + 12], stream[sot + 14..]];
    assert_damage(&without_sod, MarkerExpected, sot + 12, &format!("content[4] {second}"));

    let no_such_tile = tile_part(2, b"", b"");
    let stream = bytes![main_header(2), tile_part(0, b"", &no_such_tile), tile_part(1, b"", b"ef"), EOC];
    assert_damage(&with_psot(stream, 999), TilePartEnd, sot, &format!("data[14] content[0] {second}"));
}

#[test]
fn the_data_of_a_sound_codestream_is_not_searched() {
    let inner = tile_part(0, b"", b"");
    for stream in [codestream(&inner), with_psot(codestream(&inner), 0)] {
        let (defects, outline) =
            with_root(&stream, Expand::FRAMES, |root| (defects_below(&root), outline_of_children(&root)));
        assert!(defects.is_empty() && outline.ends_with("SOD data[14] EOC"), "{outline}");
    }
}

#[test]
fn a_codestream_box_with_other_data() {
    assert_damage(&boxed(b"jp2c", b"hello"), NoSoc, 8, "jp2c(content[5])");
}

#[test]
fn a_defect_has_a_path() {
    let file = bytes![boxed(b"free", b""), boxed(b"jp2h", [boxed(b"resc", [1_u8; 10]), boxed(b"resc", [1_u8; 11])])];
    let path = with_root(&file, Expand::ALL, |root| root.walker().path_at(defects_below(&root)[0].1));
    assert_eq!(path.unwrap(), "/jpxml/jp2h[1]/resc[2]/content[1]");
}
