//! Causes, each named once; and pictures in other files.

use std::io::{Seek, SeekFrom, Write};

use jpxml_check::{Check, Report};
use jpxml_walk::Input;

use crate::support::*;

cases! {
    crlf_to_lf: "line-ends-converted" at "/jpxml" => bytes![image()[..8], image()[9..]];
    lf_to_crlf: "line-ends-converted" at "/jpxml" => bytes![image()[..8], b"\r\r\n\x87\r\n", image()[12..]];
    macbinary: "prefix-before-file" at "/jpxml" => bytes![[0_u8, 3], b"a.j", [0_u8; 123], image()];
    http_header: "prefix-before-file" at "/jpxml" => bytes![b"HTTP/1.1 200 OK\r\n\r\n", bare()];
    zeroed_start: "movie-start-lost" at "/jpxml" => bytes![[0_u8; 60], movie(&frames(3))[60..]];
    mdat_of_length_zero: "wrong-mdat-length" at "/mdat[1]" => with_mdat_length(0);
    empty_mdat: "wrong-mdat-length" at "/mdat[1]" => with_mdat_length(8);
    short_mdat: "wrong-mdat-length" at "/mdat[1]" => with_mdat_length(30);
    long_mdat: "wrong-mdat-length" at "/mdat[1]" => with_mdat_length(1 << 20);
}

/// Those that are tested below.
pub const OTHER_CODES: &[&str] =
    &["chunk-offsets-wrapped", "ndpi-over-4-gib", "nothing-found", "image-not-whole", "wrong-extension"];

fn with_mdat_length(length: u32) -> Vec<u8> {
    let file = movie(&frames(3));
    bytes![file[..32], length, file[36..]]
}

/// Checks a file that has these bytes at these offsets, and holes between them.
fn check_sparse(parts: &[(u64, Vec<u8>)]) -> Report {
    let mut file = tempfile::tempfile().unwrap();
    for (offset, bytes) in parts {
        file.seek(SeekFrom::Start(*offset)).and_then(|_| file.write_all(bytes)).unwrap();
    }
    file.rewind().unwrap();
    Check::new().quick(true).run(&Input::from_file(file).unwrap()).unwrap()
}

#[track_caller]
fn assert_only(report: &Report, code: &str, words: &str) {
    assert!(matches!(&report.findings[..], [only] if only.code == code && only.message.contains(words)), "{report:#?}");
}

#[test]
fn causes_say_the_right_values() {
    assert_only(
        &report(&bytes![[0_u8, 3], [0_u8; 126], image()]),
        "prefix-before-file",
        "JP2 file starts at offset 128, after a MacBinary",
    );
    let moov = position(&with_mdat_length(0), b"moov") - 4;
    assert_only(
        &report(&with_mdat_length(0)),
        "wrong-mdat-length",
        &format!("should be {}, as a whole 'moov' is at offset {moov}", moov - 32),
    );
    let counts_eoc = patched(bare(), SOT, 4, 20_u32);
    assert_only(&report(&counts_eoc), "bad-tile-part-length", "Psot is 20 and should be 18");
}

#[test]
fn what_is_left_of_a_container_is_no_file_with_a_prefix() {
    for picture in [bare(), image()] {
        let remains = bytes![[0_u8; 512], picture, b"sound", picture];
        assert!(jpxml_check::check(&Input::from_bytes(&remains)).is_err());
    }
}

#[test]
fn a_wrong_extension_is_a_warning() {
    let report = Check::new().wrong_extension(Some("it is TIFF")).run(&Input::from_bytes(&tiff("a label"))).unwrap();
    assert_only(&report, "wrong-extension", "it is TIFF");
    assert!(report.is_valid() && report.rule_sets.contains(&"name"));
}

#[test]
fn a_pdf_is_no_prefix() {
    let refusal = jpxml_check::check(&Input::from_bytes(&bytes![b"%PDF-1.5", image()])).unwrap_err();
    assert!(refusal.to_string().contains("option scan"), "{refusal}");
}

#[test]
fn lengths_and_offsets_that_are_wrapped_at_4_gib() {
    const WRAP: u64 = 1 << 32;
    let sample = frame(8, 1);
    let size = sample.len() as u64;
    let offsets = [WRAP - size, WRAP, WRAP + size];
    let tables = sample_tables(&[size as u32; 3], 1, &offsets.map(|offset| offset as u32));
    let end = WRAP + 2 * size;
    let tail = bytes![[&sample; 3], moov(3, track(1, b"vide", 3, video_entry(b""), tables))];
    let check = |mdat: Vec<u8>| check_sparse(&[(0, bytes![file_start(b"mjp2"), mdat]), (offsets[0], tail.clone())]);
    assert_only(&check(bytes![(end - 32) as u32, b"mdat"]), "wrong-mdat-length", "wrapped at 4 GiB");
    assert_only(
        &check(bytes![1_u32, b"mdat", end - 32]),
        "chunk-offsets-wrapped",
        "chunk 2 is 0 and should be 4294967296",
    );
}

#[test]
fn a_large_ndpi_slide() {
    let directory = (1_u64 << 32) + 100;
    let entries = bytes![[1_u8, 0], 65420_u16.to_le_bytes(), [4_u8, 0, 1, 0, 0, 0, 1, 0, 0, 0], 0_u64];
    let report = check_sparse(&[(0, bytes![b"II*\0", directory.to_le_bytes()]), (directory, entries)]);
    assert_only(&report, "ndpi-over-4-gib", &directory.to_string());
}

#[test]
fn a_finding_names_the_directory_and_the_tile() {
    let sound = codestream(packet(b"abc"));
    let padded = bytes![sound, 0_u16];
    assert_eq!(full_report(&tiled_tiff(33003, &[sound.clone(), padded, jp2(&sound)])).findings, []);
    let damaged = codestream(packet(b"a\xFF\xA0b"));
    let file = tiled_tiff(33003, &[sound.clone(), sound, damaged]);
    let report = full_report(&file);
    assert_only(&report, "marker-in-coded-data", "in tile 3 of directory 1");
    assert_eq!(report.findings[0].offset as usize, position(&file, b"\xFF\xA0"));
}

#[test]
fn a_scan_checks_each_find_as_a_file() {
    let scan = |file: &[u8]| Check::new().scan(true).run(&Input::from_bytes(file)).unwrap();
    assert_only(&scan(b"%PDF with no picture"), "nothing-found", "no whole JP2 file");
    let sound = jp2(codestream(packet(b"abc")));
    let wrong_height = patched(sound.clone(), b"ihdr", 0, 17_u32);
    let file = bytes![b"%PDF", sound, b"..", wrong_height, sound[..sound.len() - 4]];
    let report = scan(&file);
    assert_eq!(codes_in(&report), ["ihdr-size-mismatch", "image-not-whole"]);
    assert!(report.findings[0].message.contains("in fragment 2"));
    assert_eq!(report.findings[0].path, "/jpxml/fragment[2]/jp2h[1]/ihdr[1]/height[1]");
    assert_eq!(report.findings[1].offset as usize, file.len() - (sound.len() - 4) + position(&sound, SIZ) - 2);
}

#[test]
fn a_fault_in_a_joined_frame_has_its_offset_in_the_file() {
    let frames = [noise(100, 1), bytes![noise(90, 2), b"\xFF\xA0cd"]].map(|body| codestream(packet(body)));
    let file = dicom(&frames, 64);
    let report = Check::new().scan(true).run(&Input::from_bytes(&file)).unwrap();
    assert_only(&report, "marker-in-coded-data", "in fragments 4 to 6");
    assert_eq!(report.findings[0].offset as usize, position(&file, b"\xFF\xA0cd"));
}
