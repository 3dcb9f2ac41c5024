//! Damage to real coded data. Every packet that does not depend on it must keep its bytes.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::{Address, PacketCursor, PacketReader, Sequence};
use jpxml_rewrite::{Division, Order, Repack};

use super::*;

/// 96 by 64, in three components, resolutions and layers. It has LRCP order, and nothing that locates a packet.
pub const LAYERS: &[u8] = include_bytes!("../../../../../testdata/layers.j2k");
/// Two tiles of 32 by 48, with TLM, PLT, SOP and EPH.
pub const TILES: &[u8] = include_bytes!("../../../../../testdata/tiles.j2k");

struct Stored {
    header: Range<usize>,
    body: Range<usize>,
}

fn packets(stream: &[u8]) -> BTreeMap<Address, Stored> {
    let mut sequence = Sequence::new(stream, 0..stream.len() as u64);
    let mut reader = PacketReader::default();
    let mut visit = |_| {};
    let mut cursor = PacketCursor::new(stream, &mut reader, &mut visit);
    let mut packets = BTreeMap::new();
    while cursor.next_tile_part(&mut sequence) {
        while let Some(packet) = cursor.next_packet() {
            let [header, body] = [packet.header, packet.body].map(|range| range.start as usize..range.end as usize);
            packets.insert(packet.address, Stored { header, body });
        }
    }
    packets
}

/// The packet of the first component and precinct.
fn address(resolution: u8, layer: u16) -> Address {
    Address { tile: 0, component: 0, resolution, layer, precinct: 0 }
}

pub fn repacked(repack: Repack<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    repack.write(&Input::from_bytes(LAYERS), &mut bytes).unwrap();
    bytes
}

pub fn flipped(file: &[u8], offset: usize, bit: usize) -> Vec<u8> {
    with(file, offset, file[offset] ^ 1 << bit)
}

/// The losses, and the new body of each packet whose body is not that of the sound codestream.
#[track_caller]
fn salvage(damaged: &[u8], sound: &[u8]) -> (Vec<String>, BTreeMap<Address, Vec<u8>>) {
    let (bytes, repaired) = repair(damaged);
    assert!(repaired.is_valid() && repaired.notes.is_empty(), "{repaired:#?}");
    let [old, new] = [sound, &bytes].map(packets);
    assert!(old.keys().eq(new.keys()));
    let bodies = new.into_iter().map(|(address, packet)| (address, bytes[packet.body].to_vec()));
    (repaired.losses, bodies.filter(|(address, body)| *body != sound[old[address].body.clone()]).collect())
}

/// Requires that one stretch is gone from a body, which takes in this range and at most `slack` bytes more.
#[track_caller]
fn assert_lacks(new: &[u8], sound: &[u8], body: Range<usize>, hit: Range<usize>, slack: usize) {
    let old = &sound[body.clone()];
    let same_start = new.iter().zip(old).take_while(|(new, old)| new == old).count();
    let same_end = new.iter().rev().zip(old.iter().rev()).take_while(|(new, old)| new == old).count();
    assert!(
        same_start + slack >= hit.start - body.start && same_end + slack >= body.end - hit.end,
        "{same_start} {same_end}"
    );
    assert!(new.len() <= old.len() - hit.len());
}

#[test]
fn a_lost_header_costs_the_later_layers_of_its_precinct() {
    for sound in [
        repacked(Repack::new().sop(true).eph(true)),
        repacked(Repack::new().sop(true)),
        repacked(Repack::new().plt(true)),
    ] {
        let header = packets(&sound)[&address(2, 1)].header.clone();
        let (losses, changed) = salvage(&with(&sound, header.start, vec![0xFF_u8; header.len()]), &sound);
        assert_eq!(changed, BTreeMap::from([(address(2, 1), vec![]), (address(2, 2), vec![])]));
        assert_eq!(losses, ["2 packets of tile 0 (resolution 2, rectangle 64x64+0+0)"]);
    }
}

#[test]
fn the_next_tile_part_is_found_by_its_packets() {
    let sound = repacked(Repack::new().order(Order::Rlcp).tile_parts(Division::Resolution));
    let header = packets(&sound)[&address(1, 0)].header.clone();
    let (_, changed) = salvage(&with(&sound, header.start, vec![0xFF_u8; header.len()]), &sound);
    assert!(changed.contains_key(&address(1, 0)) && changed.keys().all(|address| address.resolution == 1));
}

#[test]
fn a_missing_tile_part_is_not_taken_for_the_next() {
    let sound = repacked(Repack::new().order(Order::Cprl).tile_parts(Division::Component));
    let starts: Vec<usize> = (0..sound.len()).filter(|at| sound[*at..].starts_with(b"\xFF\x90\0\x0A")).collect();
    let (_, changed) = salvage(&bytes![sound[..starts[1]], sound[starts[2]..]], &sound);
    assert!(!changed.is_empty() && changed.keys().all(|address| address.component == 1));
}

#[test]
fn a_hit_body_costs_the_later_passes_of_its_code_block() {
    let body = packets(LAYERS)[&address(2, 2)].body.clone();
    let middle = body.start + body.len() / 2;
    let (losses, changed) = salvage(&with(LAYERS, middle, [0xFF_u8; 2]), LAYERS);
    assert!(changed.keys().eq([&address(2, 2)]));
    assert_lacks(&changed[&address(2, 2)], LAYERS, body, middle..middle + 2, 100);
    assert!(losses[0].starts_with("passes of 1 code-block of tile 0 (resolution 2, rectangle 32x32+"), "{losses:?}");
}

#[test]
fn lost_bytes_cost_the_code_blocks_that_had_them() {
    for sound in [LAYERS.to_vec(), repacked(Repack::new().sop(true)), repacked(Repack::new().plt(true))] {
        let body = packets(&sound)[&address(2, 2)].body.clone();
        let lost = body.start + body.len() / 2..body.start + body.len() / 2 + 30;
        let (_, changed) = salvage(&bytes![sound[..lost.start], sound[lost.end..]], &sound);
        assert!(changed.keys().eq([&address(2, 2)]));
        assert_lacks(&changed[&address(2, 2)], &sound, body, lost, 100);
    }
}

#[test]
fn a_cut_packet_keeps_its_whole_code_blocks_and_passes() {
    let all = packets(LAYERS);
    let body = all[&address(2, 2)].body.clone();
    let end = body.start + body.len() / 2;
    let (_, changed) = salvage(&LAYERS[..end], LAYERS);
    let kept = &changed[&address(2, 2)];
    assert!(LAYERS[body.start..end].starts_with(kept) && kept.len() + 50 > end - body.start);
    assert!(changed.keys().all(|address| all[address].body.end > end));
}

#[test]
fn one_wrong_bit_of_a_packet_header_is_mended() {
    for sound in [LAYERS.to_vec(), repacked(Repack::new().sop(true).eph(true)), repacked(Repack::new().plt(true))] {
        let start = packets(&sound)[&address(1, 1)].header.start;
        for bit in [7, 2] {
            assert_restored(&flipped(&sound, start, bit), &sound);
        }
    }
}

#[test]
fn one_wrong_bit_of_sot_or_sod_is_mended() {
    let second = TILES.windows(4).rposition(|bytes| bytes == b"\xFF\x90\0\x0A").unwrap();
    for sot in [position(TILES, 0xFF90_u16), second] {
        let sod = sot + position(&TILES[sot..], 0xFF93_u16);
        for offset in (sot..sot + 11).chain(sod..sod + 2) {
            for bit in [0, offset % 7 + 1] {
                assert_restored(&flipped(TILES, offset, bit), TILES);
            }
        }
    }
}

#[test]
fn a_tile_part_whose_header_is_gone_keeps_its_packets() {
    let second = TILES.windows(4).rposition(|bytes| bytes == b"\xFF\x90\0\x0A").unwrap();
    assert_restored(&with(TILES, second, [0_u8; 16]), TILES);
    let first_packet = packets(TILES)[&Address { tile: 1, ..address(0, 0) }].body.start;
    let (losses, changed) = salvage(&with(TILES, second, vec![0_u8; first_packet - second]), TILES);
    assert!(changed.keys().eq([&Address { tile: 1, ..address(0, 0) }]));
    assert_eq!(losses, ["1 packet of tile 1 (resolution 0, rectangle 32x48+32+0)"]);
}

#[test]
fn the_markers_of_another_picture_are_not_followed() {
    let sound = repacked(Repack::new().sop(true).eph(true));
    let body = packets(&sound)[&address(2, 2)].body.clone();
    let foreign = &TILES[position(TILES, 0xFF90_u16)..][..150];
    let (_, changed) = salvage(&with(&sound, body.start + 100, foreign), &sound);
    assert!(changed.keys().eq([&address(2, 2)]));
}

#[test]
fn many_losses_are_summed_up() {
    let data = |tile: u16| if tile.is_multiple_of(2) { packet([0xFF_u8; 4]) } else { packet(b"body") };
    let tiles: Vec<_> = (0..1000).map(|tile| tile_part(tile, b"", data(tile))).collect();
    let (_, repaired) = repair(&bytes![main_header(1000), tiles, EOC]);
    let sum = "passes of 492 code-blocks of 492 more tiles (resolution 0, rectangle 15728x16+256+0)";
    assert_eq!((repaired.losses.len(), &*repaired.losses[8]), (9, sum));
}

#[test]
fn a_strict_repair_drops_the_zeros_that_are_only_a_warning() {
    let body = packets(LAYERS)[&address(2, 2)].body.clone();
    let zeroed = body.start + 100..body.start + 400;
    let damaged = with(LAYERS, zeroed.start, [0_u8; 300]);
    assert!(assert_becomes(&damaged, &damaged).notes[0].contains("a zeroed sector"));
    let (bytes, repaired) = repair_with(Repair::new().strict(true), &damaged);
    assert!(repaired.is_valid() && !repaired.is_whole(), "{repaired:#?}");
    assert_lacks(&bytes[packets(&bytes)[&address(2, 2)].body.clone()], LAYERS, body, zeroed, 100);
}

#[test]
fn added_bytes_cost_no_other_code_block() {
    let body = packets(LAYERS)[&address(2, 2)].body.clone();
    for at in (body.start + 100..body.end - 100).step_by(97) {
        let (_, changed) = salvage(&bytes![LAYERS[..at], noise(300, 1), LAYERS[at..]], LAYERS);
        assert!(changed.keys().eq([&address(2, 2)]));
        assert_lacks(&changed[&address(2, 2)], LAYERS, body.clone(), at..at, 100);
    }
}

#[test]
fn any_damage_gives_a_valid_result_or_a_refusal() {
    let listed = repacked(Repack::new().plt(true).tile_parts(Division::Layer));
    for seed in 0..60 {
        let sound = [LAYERS, TILES, &listed][seed % 3];
        let dice = noise(4, seed as u64 + 1);
        let first = position(sound, 0xFF90_u16) + 12;
        let start = first + (usize::from(dice[0]) << 8 | usize::from(dice[1])) % (sound.len() - first);
        let end = sound.len().min(start + 1 + usize::from(dice[2]));
        let new = [Vec::new(), vec![0; end - start], noise(end - start, 9), vec![0xFF; end - start]];
        let damaged = bytes![sound[..start], new[usize::from(dice[3]) % 4], sound[end..]];
        match Repair::new().write(&Input::from_bytes(&damaged), std::io::sink()) {
            Ok(repaired) => assert!(repaired.is_valid(), "{seed}: {repaired:#?}"),
            Err(error) => assert!(matches!(error, Error::Refused(_)), "{seed}: {error}"),
        }
    }
}

#[test]
fn a_repeated_sector_in_the_last_packet_is_not_taken_for_stray_bytes() {
    let last = packets(LAYERS)
        .into_iter()
        .filter(|(_, packet)| packet.body.len() > 150)
        .max_by_key(|(_, packet)| packet.body.start);
    let (address, Stored { body, .. }) = last.unwrap();
    let at = body.start + 20;
    let repeat = |file: &[u8], at: usize| bytes![file[..at], file[at - 512..]];
    let (losses, changed) = salvage(&repeat(LAYERS, at), LAYERS);
    assert!(changed.keys().eq([&address]) && losses[0].contains("code-block"), "{losses:?}");

    let frames = movie(&[LAYERS.to_vec(), LAYERS.to_vec(), LAYERS.to_vec()]);
    let (bytes, repaired) = repair(&repeat(&frames, position(&frames, 0xFF4F_u16) + at));
    assert_eq!(repaired.losses, [format!("frame 1 of track 1: {}", losses[0])]);
    assert_eq!(bytes.windows(LAYERS.len()).filter(|frame| *frame == LAYERS).count(), 2);
}

#[test]
fn a_tile_of_a_tiff_that_has_lost_bytes_ends_where_the_next_starts() {
    let sound = tiled_tiff(33005, &[picture(1), picture(2)]);
    let second = position(&sound, picture(2));
    let shortened = with(
        &with(&sound, second - 5, picture(2)),
        position(&sound, (second as u32).to_le_bytes()),
        (second as u32 - 5).to_le_bytes(),
    );
    let (_, repaired) = repair(&shortened);
    assert!(repaired.is_valid() && repaired.losses[0].starts_with("tile 1 of directory 1"), "{repaired:#?}");
}
