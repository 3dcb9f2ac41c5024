//! Reads the packets of each tile-part, with the tile-parts of a tile numbered as they come.

use std::collections::{BTreeMap, BTreeSet};

use jpxml_codestream::marker::EPH;
use jpxml_codestream::{Damage, Index, PacketCursor, PacketReader, Sot, Stop, TilePart};
use jpxml_walk::Input;

use super::damage::{self, Evidence};
use super::reading::{Reading, State};

/// Where Psot ends before the next marker, either it is too low or the bytes between are stray. The packets say which.
pub(super) fn read(input: &Input<'_>, index: &Index<'_>) -> Vec<Reading> {
    let parts = &index.tile_parts;
    let mut readings = read_with(input, index, false);
    if parts.iter().all(|part| early_end(part).is_none()) {
        return readings;
    }
    let by_psot = read_with(input, index, true);
    let mut faulty = BTreeSet::new();
    let mut refuted = BTreeSet::new();
    for ((part, extended), stated) in parts.iter().zip(&readings).zip(&by_psot) {
        if matches!(extended.state, State::Damaged { .. }) {
            faulty.insert(part.sot.tile);
        }
        if early_end(part).is_some() && !stated.fills_its_data {
            refuted.insert(part.sot.tile);
        }
    }
    for ((part, reading), stated) in parts.iter().zip(&mut readings).zip(by_psot) {
        if faulty.contains(&part.sot.tile) && !refuted.contains(&part.sot.tile) {
            *reading = stated;
        }
    }
    readings
}

/// The end of the data if Psot is right and stray bytes follow.
fn early_end(part: &TilePart<'_>) -> Option<u64> {
    part.stated_end().filter(|end| part.data().contains(end))
}

/// Whether a tile has no part, or fewer than TNsot says.
fn lacks_parts(index: &Index<'_>) -> bool {
    let mut counts = BTreeMap::<u16, (u16, u16)>::new();
    for part in &index.tile_parts {
        let (found, stated) = counts.entry(part.sot.tile).or_default();
        *found = found.saturating_add(1);
        *stated = part.sot.count.max(*stated);
    }
    (counts.len() as u64) < index.size.grid.tile_count() || counts.values().any(|(found, stated)| found < stated)
}

fn read_with(input: &Input<'_>, index: &Index<'_>, trusts_psot: bool) -> Vec<Reading> {
    let mut reader = PacketReader::default();
    let mut visit = |offset| input.visit(offset);
    let mut cursor = PacketCursor::new(input.bytes(), &mut reader, &mut visit).checking_lengths();
    index.main.markers().for_each(|marker| cursor.note(&marker));
    // The number of each tile's next part, until the tile is lost.
    let mut next_indexes: BTreeMap<u16, Option<u16>> = BTreeMap::new();
    let mut readings = Vec::new();
    let lacks_parts = lacks_parts(index);
    let is_high_throughput = index.main.markers().any(|marker| marker.names_part(15));
    for part in &index.tile_parts {
        let next_index = next_indexes.entry(part.sot.tile).or_insert(Some(0));
        let is_readable = next_index.is_some() && u64::from(part.sot.tile) < index.size.grid.tile_count();
        let end = early_end(part).filter(|_| trusts_psot).unwrap_or(part.range.end);
        let data = part.data_start.filter(|_| is_readable).map(|start| start..end);
        let evidence = Evidence {
            data: part.data().start..end,
            is_cut: index.is_cut_in(part),
            is_short: part.is_short(),
            is_high_throughput,
            part_end: part.range.end,
            precedes_remains: lacks_parts && end < part.range.end,
            ..Evidence::default()
        };
        cursor.enter(part, Sot { index: next_index.unwrap_or(0), is_wide: true, ..part.sot }, data.clone());
        let reading = if data.is_some() { read_data(input, evidence, &mut cursor) } else { Reading::default() };
        let goes_on = matches!(reading.state, State::Sound | State::Unread);
        *next_index = next_index.filter(|_| goes_on).and_then(|index| index.checked_add(1));
        readings.push(reading);
    }
    readings
}

fn read_data(input: &Input<'_>, mut evidence: Evidence, cursor: &mut PacketCursor<'_>) -> Reading {
    let has_eph = cursor.reader().coding().is_some_and(|coding| coding.has_eph);
    let mut reading = Reading { start: evidence.data.start, ..Reading::default() };
    let mut had_sop = false;
    while let Some(packet) = cursor.next_packet() {
        cursor.scan(&packet);
        if had_sop && !packet.has_sop() {
            evidence.first_odd.get_or_insert(reading.ends.len());
        }
        had_sop |= packet.has_sop();
        reading.ends.push(packet.body.end);
        if let Some(header) = cursor.reader().packed_header() {
            let packed = reading.packed.get_or_insert_default();
            packed.extend(header);
            if has_eph {
                packed.extend(EPH.to_be_bytes());
            }
            reading.packed_ends.push(packed.len());
        }
    }
    reading.listed = cursor.listed().each_ref().map(|listed| (!listed.is_absent()).then(|| listed.is_matched()));
    reading.fills_its_data = cursor.stop().is_none() && !reading.ends.is_empty();
    let mismatches = cursor.listed().iter().filter_map(|listed| listed.mismatch.as_ref());
    let mislisted = mismatches.map(|(packet, _)| reading.count_before(packet.start));
    evidence.first_odd = mislisted.chain(evidence.first_odd).min();
    evidence.has_witness = has_eph || had_sop || reading.listed != [None; 2];
    evidence.damage = cursor.finish_scan().filter(Damage::is_sure).map(|damage| damage.range.start).min();
    match cursor.stop() {
        Some(Stop::Unread(_)) => reading.state = State::Unread,
        Some(Stop::Lost) => reading = Reading::default(),
        Some(Stop::Fault(fault)) => damage::judge(input, Some(fault), &evidence, &mut reading),
        None => damage::judge(input, None, &evidence, &mut reading),
    }
    reading
}
