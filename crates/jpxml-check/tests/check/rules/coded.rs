//! The packets of a codestream.

use std::sync::atomic::{AtomicU64, Ordering};

use jpxml_check::{Check, Finding, Rectangle};
use jpxml_walk::Input;

use crate::support::*;

fn with_zeros(count: usize) -> Vec<u8> {
    codestream(packet(bytes![b"a", vec![0_u8; count], b"z"]))
}

fn with_layers(layers: u16, markers: impl Part, data: impl Part) -> Vec<u8> {
    patched(bytes![main_header(1), tile_part(0, markers, data), EOC], COD, 4, layers)
}

/// A tile whose one packet is in the first of its two parts.
fn with_surplus(markers: impl Part) -> Vec<u8> {
    let part = |index: u8| patched(tile_part(0, b"", packet(b"abc")), SOT, 8, [index, 2]);
    bytes![main_header(1), markers, part(0), part(1), EOC]
}

fn with_ht_packet(data: Vec<u8>) -> Vec<u8> {
    let stream = high_throughput();
    bytes![stream[..position(&stream, SOT)], tile_part(0, b"", data), EOC]
}

#[test]
fn an_ht_suffix_may_be_the_whole_segment() {
    assert_eq!(Check::new().run(&Input::from_bytes(&with_ht_packet(packet(b"abc\x05\0")))).unwrap().findings, []);
}

fn damaged() -> Vec<u8> {
    codestream(packet(b"ab\xFF\xA0cd"))
}

cases! {
    stuffing: "bad-packet-header" at "/data[1]" => codestream(b"\xFF\x80\0\0\0\0");
    ht_suffix: "bad-ht-suffix" at "/data[1]" => with_ht_packet(packet(b"abc\x06\0"));
    no_eph: "missing-eph" at "/data[1]" => patched(codestream(packet(b"abc")), COD, 2, 4_u8);
    body_cut: "packet-overrun" at "/data[1]" => codestream(bytes![header_for(4), b"abc"]);
    packed_body_cut: "packet-overrun" at "/data[1]" => with_layers(1, segment(0xFF61, bytes![0_u8, header_for(4)]), b"abc");
    leftover: "bytes-after-packets" at "/data[1]" => codestream(bytes![header_for(2), b"abc"]);
    surplus: "bytes-after-packets" at "/data[2]" => with_surplus(b"");
    surplus_with_poc: "surplus-tile-part" at "/data[2]" => with_surplus(segment(0xFF5F, [0_u8, 0, 0, 1, 1, 1, 0]));
    plt: "packet-length-mismatch" at "/data[1]" => with_layers(2, segment(0xFF58, [0_u8, 2, 3]), bytes![packet(b"abc"), 0_u8]);
    plm: "packet-length-mismatch" at "/data[1]" => patched(
        bytes![main_header(1), segment(0xFF57, [0_u8, 2, 2, 3]), tile_part(0, b"", bytes![packet(b"abc"), 0_u8]), EOC], COD, 4, 2_u16);
    sop_skips: "wrong-sop-number" at "/data[1]" => codestream_with_sop(&[0, 1, 2, 6, 7].map(Some));
    sop_counts_itself: "wrong-sop-number" at "/data[1]" => codestream_with_sop(&[None, Some(0)]);
    marker: "marker-in-coded-data" at "/data[1]" => damaged();
    sector: "coded-data-zeroed" at "/data[1]" => with_zeros(4000);
    under_a_sector: "zeros-in-coded-data" at "/data[1]" => with_zeros(3999);
    fewest_zeros: "zeros-in-coded-data" at "/data[1]" => with_zeros(256);
    absent: "packets-absent" at "/SOT[1]" => with_layers(2, b"", packet(b"abc"));
}

#[test]
fn what_is_harmless_has_no_finding() {
    let files = [
        with_zeros(255),
        with_layers(5000, b"", vec![0_u8; 5000]),
        with_layers(2, segment(0xFF58, [0_u8, 4, 0, 1, 0]), bytes![packet(b"abc"), 0_u8]),
        codestream_with_sop(&[None, Some(1), None, Some(3)]),
    ];
    for file in files {
        let report = full_report(&file);
        assert_eq!((report.findings, report.rule_sets), (vec![], vec!["codestream", "coded-data"]));
    }
}

#[test]
fn nsop_runs_on_through_the_parts_of_a_tile_and_wraps() {
    let packets: Vec<_> = (0..70_000_u32).map(|number| bytes![segment(0xFF91, number as u16), 0_u8]).collect();
    let part = |index: u8, packets| patched(tile_part(0, b"", packets), SOT, 8, [index, 2]);
    // Two resolutions of 35,000 layers.
    let cod = segment(COD, bytes![2_u8, 0_u8, 35_000_u16, 0_u8, [1_u8, 4, 4, 0, 1]]);
    let siz = &main_header(1)[..position(&main_header(1), COD)];
    let file = bytes![siz, cod, segment(QCD, [0x40_u8; 5]), part(0, &packets[..9]), part(1, &packets[9..]), EOC];
    assert_eq!(full_report(&file).findings, []);
}

#[test]
fn a_quick_check_says_what_it_left_out() {
    let report = Check::new().quick(true).run(&Input::from_bytes(&damaged())).unwrap();
    assert_eq!((report.findings, report.rule_sets), (vec![], vec!["codestream"]));
    assert_eq!(report.notes, ["The check was quick, so the coded data was not read."]);
}

#[test]
fn each_damaged_tile_is_named_with_its_rectangle() {
    let parts =
        [tile_part(0, b"", b"\0left over"), tile_part(1, b"", packet(b"a")), tile_part(2, b"", packet(b"\xFF\xFF"))];
    let file = bytes![main_header(3), parts, EOC];
    let place = |finding: &Finding| (finding.offset as usize, finding.tile, finding.resolution, finding.rectangle);
    let tile = |x| Some(Rectangle { x, y: 0, width: 16, height: 16 });
    assert_eq!(
        full_report(&file).findings.iter().map(place).collect::<Vec<_>>(),
        [(position(&file, b"left"), Some(0), None, tile(0)), (file.len() - 4, Some(2), Some(0), tile(32))]
    );
}

#[test]
fn a_later_part_of_a_lost_tile_is_still_scanned() {
    let second = patched(tile_part(0, b"", b"ab\xFF\xFFcd"), SOT, 8, [1_u8, 2]);
    let file = bytes![main_header(1), patched(tile_part(0, b"", header_for(9)), SOT, 9, 2_u8), second, EOC];
    assert_eq!(codes_in(&full_report(&file)), ["marker-in-coded-data", "packet-overrun"]);
}

#[test]
fn a_cut_is_reported_once() {
    let file = cut(codestream(packet(b"abcdef")), 5);
    assert_eq!(full_report(&file).findings, report(&file).findings);
}

#[test]
fn geometry_that_is_not_read_gets_a_note() {
    let dfs = patched(with_markers(segment(0xFF72, [0_u8, 1, 1, 0x40])), SIZ, 2, 0x8020_u16);
    for (file, words) in [(dfs, "Part 2, such as DFS"), (patched(high_throughput(), COD, 10, 0xC0_u8), "mixes HT")] {
        let report = full_report(&file);
        assert!(report.is_valid() && report.notes.iter().any(|note| note.contains(words)), "{report:#?}");
    }
}

#[test]
fn every_container_has_its_coded_data_read() {
    let stream = damaged();
    let start = jpx_start(&[5]).len() + 8;
    let swapped = bytes![stream[40..], stream[..40]];
    let fragments = flst(&[(start + stream.len() - 40, 40, 0), (start, stream.len() - 40, 0)]);
    let header = main_header(1);
    let files = [
        jp2(&stream),
        bytes![jpx_start(&[5]), boxed(b"mdat", swapped), boxed(b"ftbl", fragments)],
        heif(&[(b"j2k1\0", stream.clone())], b""),
        movie_with(boxed(b"jp2c", &stream), b"", b""),
        movie_with(&stream, b"", b""),
        movie_with(jp2(&stream), b"", b""),
        movie_with(boxed(b"jp2c", &stream[header.len()..]), boxed(b"jp2x", &header), b""),
    ];
    for file in files {
        let findings = full_report(&file).findings.into_iter().filter(|finding| finding.tile.is_some());
        let found: Vec<_> = findings.map(|finding| (finding.code, finding.offset as usize)).collect();
        assert_eq!(found, [("marker-in-coded-data", position(&file, b"\xFF\xA0cd"))]);
    }
}

#[test]
fn the_frames_of_a_long_movie_are_named_and_counted() {
    let mut samples: Vec<_> = (0..1000).map(|seed| boxed(b"jp2c", codestream(packet(noise(50, seed))))).collect();
    for index in [299, 300, 776] {
        samples[index] = boxed(b"jp2c", damaged());
    }
    let file = movie(&samples);
    let done = AtomicU64::new(0);
    let findings = Check::new().progress(&done).run(&Input::from_bytes(&file)).unwrap().findings;
    let [Finding { track, frames, offset, .. }] = &findings[..] else { panic!("{findings:#?}") };
    assert_eq!((*track, &frames[..]), (Some(1), &[300..=301, 777..=777][..]));
    assert_eq!(*offset as usize, position(&file, b"\xFF\xA0cd"));
    assert_eq!(done.load(Ordering::Relaxed), samples.iter().map(|sample| sample.len() as u64 - 8).sum::<u64>());
}
