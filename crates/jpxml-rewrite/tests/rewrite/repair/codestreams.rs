use jpxml_testkit::*;

use super::*;

const SOT: u16 = 0xFF90;
const EPH: u16 = 0xFF92;
const EMPTY: [u8; 1] = [0];

/// Tiles of one code-block, with this many layers and this Scod.
fn header(tiles: u32, layers: u16, flags: u8) -> Vec<u8> {
    let header = main_header(tiles);
    with(&header, position(&header, 0xFF52_u16) + 4, bytes![flags, 0_u8, layers])
}

/// The header of a later layer, with one more pass of 5 bytes.
fn later_header() -> Vec<u8> {
    packet_header("1 1 0 0 101")
}

/// A packet for each of three layers.
fn layers() -> [Vec<u8>; 3] {
    [packet(b"first"), bytes![later_header(), b"again"], bytes![later_header(), b"third"]]
}

fn part(tile: u16, index: u8, count: u8, markers: impl Part, data: impl Part) -> Vec<u8> {
    with(&tile_part(tile, markers, data), 10, [index, count])
}

fn plt(lengths: &[u8]) -> Vec<u8> {
    segment(0xFF58, bytes![0_u8, lengths])
}

/// A codestream with a TLM for these tile-parts.
fn indexed(header: Vec<u8>, parts: &[Vec<u8>]) -> Vec<u8> {
    let entries: Vec<_> = parts.iter().map(|part| bytes![part[5], part.len() as u16]).collect();
    bytes![header, segment(0xFF55, bytes![0_u8, 0x10_u8, entries]), parts, EOC]
}

fn two_tiles() -> Vec<u8> {
    let [first, second, third] = layers();
    let parts = [
        part(0, 0, 2, plt(&[6]), &first),
        part(1, 0, 1, plt(&[6; 3]), layers()),
        part(0, 1, 2, plt(&[6; 2]), [second, third]),
    ];
    indexed(header(2, 3, 0), &parts)
}

fn starts(stream: &[u8]) -> Vec<usize> {
    (0..stream.len()).filter(|at| stream[*at..].starts_with(b"\xFF\x90\0\x0A")).collect()
}

#[test]
fn a_valid_file_is_identical() {
    assert_eq!(assert_restored(&two_tiles(), &two_tiles()).changes, []);
    let lacks_its_last_packet = bytes![header(1, 4, 0), tile_part(0, b"", layers()), EOC];
    assert_restored(&lacks_its_last_packet, &lacks_its_last_packet);
}

#[test]
fn every_wrong_psot_is_restored() {
    let sound = two_tiles();
    for sot in starts(&sound) {
        for psot in (1..130).chain([u32::MAX]).chain((sot == starts(&sound)[0]).then_some(0)) {
            assert_restored(&with(&sound, sot + 6, psot), &sound);
        }
    }
}

#[test]
fn a_change_has_its_offset_and_both_values() {
    let sound = codestream(packet(b"abc"));
    let psot = position(&sound, SOT) + 6;
    let repaired = assert_restored(&bytes![b"junk!", with(&sound, psot, 20_u32)], &sound);
    let listed: Vec<_> =
        repaired.changes.iter().map(|change| (change.offset as usize, &*change.old, &*change.new)).collect();
    assert_eq!(listed, [(0, "5 bytes", "none"), (psot + 5, "20", "18")]);
}

#[test]
fn numbers_and_lists_are_restored() {
    let sound = two_tiles();
    for sot in starts(&sound) {
        // TPsot, TNsot and the first packet length.
        for field in [10, 11, 17] {
            assert_restored(&with(&sound, sot + field, 9_u8), &sound);
        }
    }
    let tlm = position(&sound, 0xFF55_u16);
    for entry in 6..15 {
        assert_restored(&with(&sound, tlm + entry, 77_u8), &sound);
    }
    let with_plm =
        |length: u8| bytes![header(1, 3, 0), segment(0xFF57, [0, 3, 6, length, 6]), tile_part(0, b"", layers()), EOC];
    assert_restored(&with_plm(7), &with_plm(6));
}

#[test]
fn stray_bytes_go_and_eoc_comes() {
    let sound = two_tiles();
    let end = sound.len() - 2;
    for at in [starts(&sound)[1], starts(&sound)[2], end, sound.len()] {
        for padding in [0_u8, 0x80] {
            assert_restored(&bytes![sound[..at], [padding; 2], sound[at..]], &sound);
        }
        // Before EOC, these could be the end of a packet that has gained bytes.
        let repaired = assert_becomes(&bytes![sound[..at], b"unknown", sound[at..]], &sound);
        assert_eq!(repaired.is_whole(), at == sound.len());
    }
    assert_restored(&sound[..end], &sound);
    assert_restored(&sound[..=end], &sound);
    assert_restored(&jp2(&picture(1)[..picture(1).len() - 2]), &jp2(picture(1)));
}

#[test]
fn a_second_image_is_not_stray() {
    assert_left(&bytes![picture(1), picture(2)], "another image");
}

#[test]
fn a_cut_keeps_the_whole_packets() {
    let stream = |first: Vec<u8>, second: Vec<u8>| {
        bytes![header(2, 3, 0), tile_part(0, b"", first), tile_part(1, b"", second), EOC]
    };
    let sound = stream(layers().concat(), layers().concat());
    let [first_data, second_data] = [0, 1].map(|index| starts(&sound)[index] + 14);
    let filled = |bytes_there: usize| {
        let whole = (bytes_there / 6).min(3);
        bytes![layers()[..whole], vec![EMPTY; 3 - whole]]
    };
    for end in starts(&sound)[0]..first_data + 6 {
        assert_refused(&sound[..end], "no picture is left");
    }
    for end in first_data + 6..sound.len() - 2 {
        let expected = stream(filled(end.saturating_sub(first_data)), filled(end.saturating_sub(second_data)));
        assert_ne!(assert_loses(&sound[..end], &expected).losses, [""; 0]);
    }
}

#[test]
fn tlm_plt_and_tnsot_follow_a_cut() {
    let sound = two_tiles();
    let [first, ..] = layers();
    let parts = [
        part(0, 0, 1, plt(&[6, 1, 1]), bytes![first, EMPTY, EMPTY]),
        part(1, 0, 1, plt(&[6, 1, 1]), bytes![first, EMPTY, EMPTY]),
    ];
    assert_loses(&sound[..starts(&sound)[2] - 8], &indexed(header(2, 3, 0), &parts));
}

#[test]
fn empty_packets_have_sop_and_eph() {
    let sop = |number: u16| segment(0xFF91, number);
    let first = bytes![sop(0), header_for(5), EPH, b"first"];
    let stream = |second: Vec<u8>| bytes![header(1, 2, 6), tile_part(0, b"", bytes![first, sop(1), second]), EOC];
    let sound = stream(bytes![later_header(), EPH, b"again"]);
    assert_loses(&sound[..sound.len() - 4], &stream(bytes![EMPTY, EPH]));
}

#[test]
fn packed_headers_follow_a_cut() {
    let with_ppt = |second: Vec<u8>, data: &str| {
        bytes![header(1, 2, 0), tile_part(0, segment(0xFF61, bytes![0_u8, header_for(5), second]), data), EOC]
    };
    let with_ppm = |second: Vec<u8>, data: &str| {
        bytes![
            header(1, 2, 0),
            segment(0xFF60, bytes![0_u8, 2_u32, header_for(5), second]),
            tile_part(0, b"", data),
            EOC
        ]
    };
    for stream in [&with_ppt as &dyn Fn(Vec<u8>, &str) -> Vec<u8>, &with_ppm] {
        let sound = stream(later_header(), "firstagain");
        assert_loses(&sound[..sound.len() - 4], &stream(EMPTY.into(), "first"));
    }
}

#[test]
fn damage_costs_the_later_layers_of_its_code_block() {
    let stream = |first: Vec<u8>| bytes![header(2, 3, 0), tile_part(0, b"", first), tile_part(1, b"", layers()), EOC];
    let sound = stream(layers().concat());
    let repaired = assert_loses(
        &with(&sound, position(&sound, b"again"), [0xFF_u8; 2]),
        &stream(bytes![layers()[0], EMPTY, EMPTY]),
    );
    assert_eq!(repaired.losses, ["passes of 1 code-block of tile 0 (resolution 0, rectangle 16x16+0+0)"]);
}

#[test]
fn lost_bytes_cost_the_packet_before_the_first_that_plt_contradicts() {
    let stream = |lengths: [u8; 3], first: Vec<u8>| {
        bytes![header(2, 3, 0), tile_part(0, plt(&lengths), first), tile_part(1, b"", layers()), EOC]
    };
    let sound = stream([6; 3], layers().concat());
    let at = position(&sound, b"gain");
    assert_loses(&bytes![sound[..at], sound[at + 2..]], &stream([6, 1, 1], bytes![layers()[0], EMPTY, EMPTY]));
}

#[test]
fn the_parts_after_a_lost_one_are_not_misread() {
    let [first, second, third] = layers();
    let parts = [part(0, 0, 3, b"", &first), part(0, 1, 3, b"", second), part(0, 2, 3, b"", third)];
    let expected = bytes![header(1, 3, 0), part(0, 0, 2, b"", &first), part(0, 1, 2, b"", [EMPTY; 2]), EOC];
    assert_loses(&bytes![header(1, 3, 0), parts[0], parts[2], EOC], &expected);
    let sound = bytes![header(1, 3, 0), parts, EOC];
    assert_restored(&with(&sound, starts(&sound)[1], 0_u32), &sound);
}

#[test]
fn what_cannot_be_proved_is_left() {
    let sound = two_tiles();
    assert_left(&sound[..60], "main header");
    let image = jp2(picture(1));
    assert_left(&with(&image, position(&image, 0xFF51_u16) + 6, 160_u32), "in doubt");
    let endless = with(&header(1, u16::MAX, 0), 8, [1_u32 << 30, 1 << 30, 0, 0, 1 << 30, 1 << 30]);
    assert_left(&bytes![endless, tile_part(0, b"", EMPTY)[..13]], "limit");
}

#[test]
fn a_tile_of_a_tiff_is_mended_and_its_count_follows() {
    let cut = picture(2)[..90].to_vec();
    let repaired = assert_becomes(
        &tiled_tiff(33005, &[cut, picture(1)]),
        &tiled_tiff(33005, &[with_loss(&codestream(EMPTY)), picture(1)]),
    );
    assert!(repaired.losses[0].starts_with("tile 1 of directory 1"), "{repaired:#?}");
}

#[test]
fn a_whole_tile_corrects_its_byte_count() {
    let sound = tiled_tiff(33005, &[picture(2), picture(1)]);
    let count = position(&sound, (picture(2).len() as u32).to_le_bytes());
    for wrong in [50_u32, 150, 1 << 20] {
        assert_restored(&with(&sound, count, wrong.to_le_bytes()), &sound);
    }
}

#[test]
fn zeros_that_run_into_the_packets_are_a_loss_and_not_padding() {
    let sound = bytes![header(1, 3, 0), tile_part(0, b"", layers()), EOC];
    let start = position(&sound, b"again");
    let damaged = with(&sound, start, vec![0_u8; sound.len() - start]);
    let repaired =
        assert_loses(&damaged, &bytes![header(1, 3, 0), tile_part(0, b"", bytes![layers()[0], EMPTY, EMPTY]), EOC]);
    assert!(repaired.losses[0].contains("1 packet and passes of 1 code-block"), "{repaired:#?}");
}

#[test]
fn a_short_psot_does_not_make_damaged_data_stray() {
    let sound = bytes![header(1, 3, 0), tile_part(0, b"", layers()), EOC];
    let damaged = with(&with(&sound, position(&sound, SOT) + 6, 14_u32), position(&sound, b"third"), [0xFF_u8; 2]);
    let expected = bytes![header(1, 3, 0), tile_part(0, b"", bytes![layers()[..2], EMPTY]), EOC];
    assert_ne!(assert_loses(&damaged, &expected).losses, [""; 0]);
}

#[test]
fn nothing_whole_is_thrown_away() {
    let sound = two_tiles();
    let second = starts(&sound)[1];
    assert_restored(&bytes![sound[..second], EOC, sound[second..]], &sound);
    assert_left(&bytes![sound[..sound.len() - 2], sound], "a whole codestream lies inside");
    let [first, second, third] = layers();
    let swapped = [part(0, 0, 3, b"", first), part(0, 2, 3, b"", third), part(0, 1, 3, b"", second)];
    assert_left(&bytes![header(1, 3, 0), swapped, EOC], "another order");
}

#[test]
fn a_loss_is_recorded_once() {
    let recorded = with_loss(&bytes![header(1, 3, 0), tile_part(0, b"", layers()), EOC]);
    let expected = bytes![header(1, 3, 0), tile_part(0, b"", bytes![layers()[..2], EMPTY]), EOC];
    assert_loses(&recorded[..recorded.len() - 4], &expected);
}

#[test]
fn bytes_that_may_have_been_something_are_a_loss() {
    let sound = picture(1);
    let beyond_siz = bytes![sound[..sound.len() - 2], tile_part(1, b"", packet(b"more")), EOC];
    assert_loses(&beyond_siz, &sound);
    let header_size = jp2(&sound).len() - sound.len();
    for damaged in [bytes![noise(200, 1), sound], bytes![vec![0_u8; header_size], sound], bytes![sound, noise(200, 1)]]
    {
        assert!(!assert_becomes(&damaged, &sound).is_whole());
    }
}

#[test]
fn a_strict_repair_renumbers_sop() {
    let skipping = codestream_with_sop(&[Some(0), None, Some(6), Some(7)]);
    let sound = codestream_with_sop(&[Some(0), None, Some(2), Some(3)]);
    type Holder = fn(&[u8]) -> Vec<u8>;
    let holders: [Holder; 5] = [
        |stream| stream.to_vec(),
        |stream| jp2(stream),
        |stream| movie(&[boxed(b"jp2c", picture(1)), boxed(b"jp2c", stream)]),
        |stream| tiled_tiff(33003, &[picture(1), stream.to_vec()]),
        |stream| tiled_tiff(33003, &[picture(1), jp2(stream)]),
    ];
    for hold in holders {
        assert_becomes(&hold(&skipping), &hold(&skipping));
        let (bytes, repaired) = repair_with(Repair::new().strict(true), &hold(&skipping));
        assert!(bytes == hold(&sound) && repaired.is_whole(), "{repaired:#?}");
        let [change] = &repaired.changes[..] else { panic!("{repaired:#?}") };
        assert!(change.what.ends_with("Nsop in tile 0, and 1 more") && change.old == "6" && change.new == "2");
    }
    let without_eoc = &skipping[..skipping.len() - 2];
    assert_eq!(repair_with(Repair::new().strict(true), without_eoc).0, sound);
}
