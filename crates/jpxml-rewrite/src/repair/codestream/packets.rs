//! Reads the packets of each tile-part, with the tile-parts of a tile numbered as they come.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use jpxml_codestream::lengths::{Listed, Lists};
use jpxml_codestream::marker::{EPH, Marker, SOD, SOT};
use jpxml_codestream::{DamageKind, PacketReader, SURE_ZEROS, Scan, Stop, TilePart};
use jpxml_walk::Input;

use super::damage::{self, Evidence};
use super::outline::Outline;

/// What the coded data of a tile-part holds.
#[derive(Clone, Default)]
pub(super) struct Reading {
    /// The offset of the first packet, and where each of the whole ones ends.
    pub(super) start: u64,
    pub(super) ends: Vec<u64>,
    /// Their headers if those are packed, and where each ends among them.
    pub(super) packed: Option<Vec<u8>>,
    packed_ends: Vec<usize>,
    pub(super) state: State,
    /// Whether it has packets, and the last one ends exactly where it was read up to.
    fills_its_data: bool,
    /// Whether PLT and PLM list its packets, and if so whether they list them rightly.
    pub(super) listed: [Option<bool>; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum State {
    /// The packets fill it, but for any stray bytes after them.
    Sound,
    /// It ends early, and its packets are sound up to there.
    Cut,
    /// Its packets end at or before damage. `is_located` is false if the damage may lie in those that are kept.
    Damaged { is_located: bool },
    /// Its header is damaged, or its tile was lost before it.
    #[default]
    Lost,
    /// Its geometry is one that we do not read.
    Unread,
}

impl Reading {
    pub(super) fn end(&self) -> u64 {
        self.ends.last().copied().unwrap_or(self.start)
    }

    pub(super) fn sizes(&self) -> impl Iterator<Item = u64> {
        [&self.start].into_iter().chain(&self.ends).zip(&self.ends).map(|(start, end)| end - start)
    }

    pub(super) fn keep(&mut self, count: usize) {
        self.ends.truncate(count);
        self.packed_ends.truncate(count);
        if let Some(packed) = &mut self.packed {
            packed.truncate(self.packed_ends.last().copied().unwrap_or(0));
        }
    }
}

/// Where Psot ends before the next marker, either it is too low or the bytes between are stray. The packets say which.
pub(super) fn read(input: &Input<'_>, outline: &Outline<'_>) -> Vec<Reading> {
    let mut readings = read_with(input, outline, false);
    if outline.parts.iter().all(|part| part.early_end().is_none()) {
        return readings;
    }
    let by_psot = read_with(input, outline, true);
    let mut faulty = BTreeSet::new();
    let mut refuted = BTreeSet::new();
    for ((part, extended), stated) in outline.parts.iter().zip(&readings).zip(&by_psot) {
        if matches!(extended.state, State::Damaged { .. }) {
            faulty.insert(part.sot.tile);
        }
        if part.early_end().is_some() && !stated.fills_its_data {
            refuted.insert(part.sot.tile);
        }
    }
    for ((part, reading), stated) in outline.parts.iter().zip(&mut readings).zip(by_psot) {
        if faulty.contains(&part.sot.tile) && !refuted.contains(&part.sot.tile) {
            *reading = stated;
        }
    }
    readings
}

fn read_with(input: &Input<'_>, outline: &Outline<'_>, trusts_psot: bool) -> Vec<Reading> {
    let mut reader = PacketReader::default();
    let mut lists = Lists::default();
    for marker in &outline.markers {
        reader.note(marker);
        lists.note(marker);
    }
    // The number of each tile's next part, until the tile is lost.
    let mut next_indexes: BTreeMap<u16, Option<u16>> = BTreeMap::new();
    let mut readings = Vec::new();
    let lacks_parts = outline.lacks_parts();
    let is_high_throughput = outline.markers.iter().any(|marker| marker.names_part(15));
    for part in &outline.parts {
        let next_index = next_indexes.entry(part.sot.tile).or_insert(Some(0));
        let sot = TilePart { index: next_index.unwrap_or(0), is_wide: true, ..part.sot }.to_bytes();
        let offset = part.range.start;
        let start = part
            .data_start
            .filter(|_| next_index.is_some() && u64::from(part.sot.tile) < outline.size.grid.tile_count());
        let sod = start.map(|_| Marker { code: SOD, offset, body: &[] });
        for marker in [Marker { code: SOT, offset, body: &sot }].iter().chain(&part.markers).chain(&sod) {
            reader.note(marker);
            lists.note(marker);
        }
        let end = part.early_end().filter(|_| trusts_psot).unwrap_or(part.range.end);
        let reading = match start {
            Some(start) => {
                let evidence = Evidence {
                    is_cut: outline.is_cut_in(part),
                    is_short: part.is_short(),
                    is_high_throughput,
                    part_end: part.range.end,
                    precedes_remains: lacks_parts && end < part.range.end,
                    ..Evidence::default()
                };
                read_data(input, evidence, start..end, &mut reader, lists.take(end - start))
            }
            None => Reading::default(),
        };
        let goes_on = matches!(reading.state, State::Sound | State::Unread);
        *next_index = next_index.filter(|_| goes_on).and_then(|index| index.checked_add(1));
        readings.push(reading);
    }
    readings
}

fn read_data(
    input: &Input<'_>,
    mut evidence: Evidence,
    data: Range<u64>,
    reader: &mut PacketReader,
    mut lists: [Listed; 2],
) -> Reading {
    let bytes = input.bytes();
    reader.start_data(data.clone());
    let has_eph = reader.coding().is_some_and(|coding| coding.has_eph);
    let listed = lists.each_ref().map(|list| if list.is_absent() { None } else { Some(true) });
    let mut reading = Reading { start: data.start, listed, ..Reading::default() };
    evidence.has_witness = has_eph || listed != [None; 2];
    let mut had_sop = false;
    let mut scan = Scan::new(&data);
    let stop = loop {
        let packet = match reader.next_packet(bytes) {
            Ok(Some(packet)) => packet,
            Ok(None) => break None,
            Err(stop) => break Some(stop),
        };
        input.visit(packet.start);
        scan.add(bytes, reader, &packet, |offset| input.visit(offset));
        let size = packet.body.end - packet.start;
        for (list, is_right) in lists.iter_mut().zip(&mut reading.listed) {
            if *is_right == Some(true) && size > 0 {
                *is_right = Some(list.next() == Some(size));
            }
        }
        let has_sop = packet.header.start > packet.start;
        let has_lost_sop = std::mem::replace(&mut had_sop, has_sop) && !has_sop;
        if has_lost_sop || reading.listed.contains(&Some(false)) {
            evidence.first_odd.get_or_insert(reading.ends.len());
        }
        evidence.has_witness |= has_sop;
        reading.ends.push(packet.body.end);
        if let Some(header) = reader.packed_header() {
            let packed = reading.packed.get_or_insert_default();
            packed.extend(header);
            if has_eph {
                packed.extend(EPH.to_be_bytes());
            }
            reading.packed_ends.push(packed.len());
        }
    };
    for (list, is_right) in lists.iter_mut().zip(&mut reading.listed) {
        *is_right = is_right.map(|is_right| is_right && list.next().is_none());
    }
    reading.fills_its_data = stop.is_none() && !reading.ends.is_empty();
    scan.finish();
    while let Some(damage) = scan.take() {
        if damage.kind != DamageKind::Zeros || damage.range.end - damage.range.start >= SURE_ZEROS {
            evidence.damage = Some(evidence.damage.map_or(damage.range.start, |first| first.min(damage.range.start)));
        }
    }
    match stop {
        Some(Stop::Unread(_)) => reading.state = State::Unread,
        Some(Stop::Lost) => reading = Reading::default(),
        Some(Stop::Fault(fault)) => damage::judge(input, data, Some(fault), &evidence, &mut reading),
        None => damage::judge(input, data, None, &evidence, &mut reading),
    }
    reading
}
