//! Decides for each tile which of its parts stay, and how many empty packets it needs.

use std::collections::BTreeMap;

use jpxml_codestream::marker::{EOC, EPH, PPM, PPT, SOP, segment};
use jpxml_codestream::{Coding, Header, Parameters, packet_count};
use jpxml_walk::Input;

use super::Refusal;
use super::outline::{Found, Outline};
use super::packets::{Reading, State};
use crate::repair::plan::{Plan, counted};
use crate::splice::span;

/// Markers can announce billions of packets in a few bytes.
const MOST_EMPTY_PACKETS: u64 = 4 << 20;
const MOST_STEPS: u64 = 1 << 24;
/// The tiles whose losses are told one by one.
const MOST_NAMED: usize = 20;

/// A tile-part of the result, or one that is dropped.
pub(super) struct Part<'o, 'a> {
    pub(super) tile: u16,
    /// `None` if it is new.
    pub(super) found: Option<&'o Found<'a>>,
    pub(super) reading: Reading,
    pub(super) is_kept: bool,
    /// TPsot, and the number of its tile's parts.
    pub(super) index: u16,
    pub(super) count: u16,
    pub(super) empties: Empties,
    /// Whether its tile has lost packets, so that whatever lists them must be written again.
    pub(super) is_of_changed_tile: bool,
}

/// Packets that say nothing about any code-block (Part 1, B.10.3).
#[derive(Clone, Copy, Default)]
pub(super) struct Empties {
    pub(super) count: u64,
    /// The number of the tile's packets before them.
    first: u64,
    has_sop: bool,
    has_eph: bool,
    pub(super) are_packed: bool,
}

impl Empties {
    fn header(&self) -> Vec<u8> {
        let eph = EPH.to_be_bytes();
        [&[0][..], if self.has_eph { &eph } else { &[] }].concat()
    }

    fn packet(&self, number: u64) -> Vec<u8> {
        let sop = if self.has_sop { segment(SOP, &(number as u16).to_be_bytes()) } else { Vec::new() };
        if self.are_packed { sop } else { [sop, self.header()].concat() }
    }

    /// What each takes of the tile-part's data.
    pub(super) fn size_of_each(&self) -> u64 {
        self.packet(0).len() as u64
    }

    pub(super) fn data(&self) -> Vec<u8> {
        (self.first..self.first + self.count).flat_map(|number| self.packet(number)).collect()
    }

    pub(super) fn packed_headers(&self) -> Vec<u8> {
        if self.are_packed { self.header().repeat(self.count as usize) } else { Vec::new() }
    }
}

struct Judge<'o, 'a> {
    outline: &'o Outline<'a>,
    steps: u64,
    empties_left: u64,
    losses: Vec<String>,
    has_doubt: bool,
    /// Whether a tile-part has bytes after its packets, which may have been those of any tile.
    has_leftovers: bool,
}

/// Gives the old tile-parts in their order, and then the new ones.
pub(super) fn decide<'o, 'a>(
    outline: &'o Outline<'a>,
    readings: Vec<Reading>,
    plan: &mut Plan,
) -> Result<Vec<Part<'o, 'a>>, Refusal> {
    let part = |tile, found, reading| Part {
        tile,
        found,
        reading,
        is_kept: false,
        index: 0,
        count: 0,
        empties: Empties::default(),
        is_of_changed_tile: false,
    };
    let mut parts: Vec<Part<'o, 'a>> =
        outline.parts.iter().zip(readings).map(|(found, reading)| part(found.sot.tile, Some(found), reading)).collect();
    refuse_doubtful(outline, &parts)?;
    let has_leftovers = parts.iter().any(|part| {
        part.reading.state == State::Sound && part.found.is_some_and(|found| part.reading.end() < found.range.end)
    });
    let mut by_tile: BTreeMap<u16, Vec<&mut Part<'o, 'a>>> = BTreeMap::new();
    for part in &mut parts {
        by_tile.entry(part.tile).or_default().push(part);
    }
    let mut judge = Judge {
        outline,
        steps: MOST_STEPS,
        empties_left: MOST_EMPTY_PACKETS,
        losses: Vec::new(),
        has_doubt: false,
        has_leftovers,
    };
    let mut added = Vec::new();
    let mut blank = Vec::new();
    for tile in 0..outline.size.grid.tile_count() as u16 {
        let own = by_tile.get_mut(&tile).map_or(&mut [][..], |own| own);
        if !judge.keep_parts(tile, own)? {
            let empties = judge.empties(tile, &[], 0)?;
            if empties.count > 0 {
                added.push(Part {
                    is_kept: true,
                    count: 1,
                    empties,
                    is_of_changed_tile: true,
                    ..part(tile, None, Reading::default())
                });
                blank.push(tile);
            }
        }
    }
    let untold = judge.losses.len().saturating_sub(MOST_NAMED);
    plan.losses.extend(judge.losses.into_iter().take(MOST_NAMED));
    if untold > 0 {
        plan.losses.push(format!("packets of {} more", counted(untold as u64, "tile")));
    }
    if !blank.is_empty() {
        plan.losses.push(format!("all packets of {}: {}", counted(blank.len() as u64, "tile"), in_ranges(&blank)));
    }
    let outside = outline.parts.iter().filter(|found| u64::from(found.sot.tile) >= outline.size.grid.tile_count());
    if let count @ 1.. = outside.count() {
        plan.losses.push(format!("{} of tiles that SIZ does not have", counted(count as u64, "tile-part")));
    }
    if judge.has_doubt {
        plan.notes.push(
            "damage shows only where a packet header fails, so packets that are kept before it may be damaged too"
                .into(),
        );
    }
    parts.extend(added);
    Ok(parts)
}

/// The bytes that go although the packets before them are whole, unless they are plainly padding.
///
/// Bytes that were added inside a last packet push its end out in the same way.
pub(super) fn doubtful_leftovers(input: &Input<'_>, parts: &[Part<'_, '_>]) -> Option<String> {
    const EMPTY_PACKETS: [u8; 2] = [0, 0x80];
    let sound = parts.iter().filter(|part| part.is_kept && part.reading.state == State::Sound);
    let leftovers = sound.filter_map(|part| Some(part.reading.end()..part.found?.range.end));
    let mut doubtful = leftovers.filter(|range| {
        let bytes = &input.bytes()[range.start as usize..range.end as usize];
        let is_eoc = bytes.iter().zip(EOC.to_be_bytes()).all(|(byte, expected)| *byte == expected);
        !is_eoc && !input.blocks(range.clone()).flatten().all(|byte| EMPTY_PACKETS.contains(byte))
    });
    let first = doubtful.next()?;
    let size = counted(span(&first) + doubtful.map(|range| span(&range)).sum::<u64>(), "byte");
    Some(format!("{size} after the packets of a tile-part, which may have been coded data"))
}

fn refuse_doubtful(outline: &Outline<'_>, parts: &[Part<'_, '_>]) -> Result<(), Refusal> {
    let is_unread = |part: &Part<'_, '_>| part.reading.state == State::Unread;
    let is_framed = |found: &Found<'_>| {
        found.data_start.is_some()
            && found
                .stated_end()
                .map_or(found.range.end == outline.end && outline.eoc.is_some(), |end| end == found.range.end)
    };
    if parts.iter().any(is_unread) && !outline.parts.iter().all(is_framed) {
        return Err("its packets cannot be read, and only they could show where its tile-parts end".into());
    }
    let first_parts = || parts.iter().filter(|part| part.reading.state != State::Lost);
    let is_misread = |part: &Part<'_, '_>| part.reading.state == State::Damaged { is_located: false };
    if first_parts().count() > 2 && first_parts().all(is_misread) {
        return Err(
            "none of its tiles fits the main header, which is more likely to be damaged than they all are".into()
        );
    }
    Ok(())
}

impl Judge<'_, '_> {
    /// Says whether any part of the tile stays.
    fn keep_parts(&mut self, tile: u16, parts: &mut [&mut Part<'_, '_>]) -> Result<bool, Refusal> {
        let outline = self.outline;
        let mut found: Vec<&Found<'_>> = parts.iter().filter_map(|part| part.found).collect();
        let is_unread = parts.iter().any(|part| part.reading.state == State::Unread);
        let first_misnumbered = (0..).zip(&found).position(|(index, found)| found.sot.index != index);
        if is_unread && first_misnumbered.is_some() {
            return Err("its packets cannot be read, and only they could show the order of its tile-parts".into());
        }
        let mut indexes: Vec<u16> = found.iter().map(|found| found.sot.index).collect();
        indexes.sort_unstable();
        if first_misnumbered.is_some() && indexes.into_iter().eq(0..found.len() as u16) {
            return Err(format!("the parts of tile {tile} are all there, but in another order than their numbers"));
        }
        let mut kept = parts.iter().take_while(|part| part.reading.state != State::Lost).count();
        let packets_in =
            |parts: &[&mut Part<'_, '_>]| parts.iter().map(|part| part.reading.ends.len() as u64).sum::<u64>();
        let mut is_broken =
            kept < parts.len() || parts.iter().any(|part| !matches!(part.reading.state, State::Sound | State::Unread));
        if !is_unread && kept > 0 && self.packet_count(tile, &found[..kept])? > packets_in(&parts[..kept]) {
            let has_lost_bytes = found.iter().any(|found| found.is_short());
            let stated_count = found.iter().map(|found| usize::from(found.sot.count)).max().unwrap_or(0);
            let may_be_cut =
                outline.eoc.is_none() && (stated_count == 0 || found.iter().any(|found| outline.is_cut_in(found)));
            is_broken |= self.has_leftovers
                || has_lost_bytes
                || stated_count > found.len()
                || may_be_cut
                || first_misnumbered.is_some();
        }
        // With packets missing, a wrong number means that a part before it is gone, so its own were misread.
        if let Some(index) = first_misnumbered.filter(|_| is_broken) {
            kept = kept.min(index);
        }
        found.truncate(kept);
        let present = packets_in(&parts[..kept]);
        let dropped_bytes: u64 = parts
            .iter()
            .enumerate()
            .filter_map(|(index, part)| {
                let range = &part.found?.range;
                Some(range.end - if index < kept { part.reading.end() } else { range.start })
            })
            .sum();
        for (index, part) in (0..).zip(&mut parts[..kept]) {
            part.is_kept = true;
            part.index = index;
            part.count = kept as u16;
            part.is_of_changed_tile = is_broken;
        }
        if let Some(last) = parts[..kept].last_mut().filter(|_| is_broken) {
            last.empties = self.empties(tile, &found, present)?;
            let count = last.empties.count;
            self.has_doubt |= last.reading.state == State::Damaged { is_located: false };
            let unusable = counted(dropped_bytes, "byte");
            if count > 0 {
                self.losses.push(format!(
                    "the last {count} of the {} of tile {tile}, of which {unusable} were there",
                    counted(present + count, "packet")
                ));
            } else if dropped_bytes > 0 {
                self.losses.push(format!("{unusable} at the end of tile {tile}, which fit no packet after the damage"));
            }
        }
        Ok(kept > 0)
    }

    fn header_of(&self, parts: &[&Found<'_>]) -> Header {
        let mut header = Header::default();
        for marker in parts.iter().flat_map(|part| &part.markers) {
            header.note(marker, self.outline.size.component_count);
        }
        header
    }

    fn packet_count(&mut self, tile: u16, parts: &[&Found<'_>]) -> Result<u64, Refusal> {
        let parameters = Parameters { main: &self.outline.main, tile: &self.header_of(parts) };
        packet_count(&self.outline.size, tile, parameters, &mut self.steps)
            .map_err(|reason| format!("its packets cannot be counted: {reason}"))
    }

    fn empties(&mut self, tile: u16, parts: &[&Found<'_>], present: u64) -> Result<Empties, Refusal> {
        let count = self.packet_count(tile, parts)?.saturating_sub(present);
        let too_many = || format!("it would need more than the limit of {MOST_EMPTY_PACKETS} empty packets");
        self.empties_left = self.empties_left.checked_sub(count).ok_or_else(too_many)?;
        let coding = Parameters { main: &self.outline.main, tile: &self.header_of(parts) }.coding();
        let [has_sop, has_eph] =
            coding.map_or([false; 2], |Coding { may_have_sop, has_eph, .. }| [may_have_sop, has_eph]);
        let are_packed = self.outline.has(PPM) || parts.iter().any(|part| part.has(PPT));
        Ok(Empties { count, first: present, has_sop, has_eph, are_packed })
    }
}

/// Ascending numbers, as in "2, 4-9".
fn in_ranges(numbers: &[u16]) -> String {
    let runs = numbers.chunk_by(|one, next| one + 1 == *next);
    let words: Vec<String> = runs
        .map(|run| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() })
        .collect();
    words.join(", ")
}
