//! Decides for each tile which of its parts stay, and how many empty packets it needs.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::marker::{EOC, PLT, PPM, PPT};
use jpxml_codestream::{Coding, Framing, Header, Index, Parameters, Sot, TilePart, packet_count, slice, span};
use jpxml_walk::Input;

use super::Refusal;
use super::reading::{Reading, State};
use crate::repair::plan::{Plan, counted};

/// Markers can announce billions of packets in a few bytes.
pub(super) const MOST_EMPTY_PACKETS: u64 = 4 << 20;
const MOST_STEPS: u64 = 1 << 24;
/// The tiles whose losses are told one by one.
const MOST_NAMED: usize = 20;

/// What becomes of one tile-part of the source.
pub(super) struct Decision<'i, 'a> {
    pub(super) old: &'i TilePart<'a>,
    pub(super) reading: Reading,
    /// Its SOT with the true TPsot and TNsot; `None` if it is dropped.
    pub(super) sot: Option<Sot>,
    pub(super) empties: Empties,
    /// Whether its tile has lost packets, so that whatever lists them must be written again.
    pub(super) is_of_changed_tile: bool,
}

impl Decision<'_, '_> {
    /// Whether it has a PLT, or that of an earlier part covers it.
    pub(super) fn is_in_plt(&self) -> bool {
        self.old.markers.has(PLT) || self.reading.listed[0].is_some()
    }
}

/// The empty packets that end a tile.
#[derive(Clone, Copy, Default)]
pub(super) struct Empties {
    pub(super) count: u64,
    /// The number of the tile's packets before them.
    pub(super) first: u64,
    pub(super) has_sop: bool,
    pub(super) framing: Framing,
}

/// The tile-part for a tile that has none left.
pub(super) type BlankTile = (TilePart<'static>, Empties);

struct Judge<'i, 'a> {
    index: &'i Index<'a>,
    main: Header,
    has_ppm: bool,
    steps: u64,
    empties_left: u64,
    losses: Vec<String>,
    has_doubt: bool,
    /// Whether a tile-part has bytes after its packets, which may have been those of any tile.
    has_leftovers: bool,
}

pub(super) fn decide<'i, 'a>(
    index: &'i Index<'a>,
    readings: Vec<Reading>,
    plan: &mut Plan,
) -> Result<(Vec<Decision<'i, 'a>>, Vec<BlankTile>), Refusal> {
    let dropped =
        |(old, reading)| Decision { old, reading, sot: None, empties: Empties::default(), is_of_changed_tile: false };
    let mut parts: Vec<_> = index.tile_parts.iter().zip(readings).map(dropped).collect();
    refuse_doubtful(index, &parts)?;
    let mut judge = Judge {
        index,
        main: Header::of(index.main.markers(), index.size.component_count),
        has_ppm: index.main.has(PPM),
        steps: MOST_STEPS,
        empties_left: MOST_EMPTY_PACKETS,
        losses: Vec::new(),
        has_doubt: false,
        has_leftovers: parts.iter().any(|part| !leftover(part).is_empty()),
    };
    let mut by_tile: BTreeMap<u16, Vec<&mut Decision<'i, 'a>>> = BTreeMap::new();
    for part in &mut parts {
        by_tile.entry(part.old.sot.tile).or_default().push(part);
    }
    let mut added = Vec::new();
    for tile in 0..index.size.grid.tile_count() as u16 {
        let own = by_tile.get_mut(&tile).map_or(&mut [][..], |own| own);
        if !judge.keep_parts(tile, own)? {
            let empties = judge.empties(tile, &[], 0)?;
            if empties.count > 0 {
                let sot = Sot { tile, length: 0, index: 0, count: 1, is_wide: false };
                added.push((TilePart::new(sot, index.end), empties));
            }
        }
    }
    let blank: Vec<u16> = added.iter().map(|(part, _)| part.sot.tile).collect();
    let untold = judge.losses.len().saturating_sub(MOST_NAMED);
    plan.losses.extend(judge.losses.into_iter().take(MOST_NAMED));
    if untold > 0 {
        plan.losses.push(format!("packets of {} more", counted(untold as u64, "tile")));
    }
    if !blank.is_empty() {
        plan.losses.push(format!("all packets of {}: {}", counted(blank.len() as u64, "tile"), in_ranges(&blank)));
    }
    let outside = index.tile_parts.iter().filter(|found| u64::from(found.sot.tile) >= index.size.grid.tile_count());
    if let count @ 1.. = outside.count() {
        plan.losses.push(format!("{} of tiles that SIZ does not have", counted(count as u64, "tile-part")));
    }
    if judge.has_doubt {
        let note =
            "damage shows only where a packet header fails, so packets that are kept before it may be damaged too";
        plan.notes.push(note.into());
    }
    Ok((parts, added))
}

/// The bytes after the packets of a tile-part whose packets are all sound.
fn leftover(part: &Decision<'_, '_>) -> Range<u64> {
    if part.reading.state == State::Sound { part.reading.end()..part.old.range.end } else { 0..0 }
}

/// The bytes that go although the packets before them are whole, unless they are plainly padding.
///
/// Bytes that were added inside a last packet push its end out in the same way.
pub(super) fn doubtful_leftovers(input: &Input<'_>, parts: &[Decision<'_, '_>]) -> Option<String> {
    const EMPTY_PACKETS: [u8; 2] = [0, 0x80];
    let leftovers = parts.iter().filter(|part| part.sot.is_some()).map(leftover);
    let mut doubtful = leftovers.filter(|range| {
        let bytes = slice(input.bytes(), range.clone());
        let is_eoc = bytes.iter().zip(EOC.to_be_bytes()).all(|(byte, expected)| *byte == expected);
        !is_eoc && !input.blocks(range.clone()).flatten().all(|byte| EMPTY_PACKETS.contains(byte))
    });
    let first = doubtful.next()?;
    let size = counted(span(&first) + doubtful.map(|range| span(&range)).sum::<u64>(), "byte");
    Some(format!("{size} after the packets of a tile-part, which may have been coded data"))
}

fn refuse_doubtful(index: &Index<'_>, parts: &[Decision<'_, '_>]) -> Result<(), Refusal> {
    let is_framed = |part: &TilePart<'_>| {
        let open_end = index.has_eoc.then_some(index.end);
        part.data_start.is_some() && part.stated_end().or(open_end) == Some(part.range.end)
    };
    let states = || parts.iter().map(|part| part.reading.state).filter(|state| *state != State::Lost);
    if states().any(|state| state == State::Unread) && !index.tile_parts.iter().all(is_framed) {
        return Err(Refusal::UnreadEnds);
    }
    if states().count() > 2 && states().all(|state| state == State::Damaged { is_located: false }) {
        return Err(Refusal::NoTileFits);
    }
    Ok(())
}

impl Judge<'_, '_> {
    /// Says whether any part of the tile stays.
    fn keep_parts(&mut self, tile: u16, parts: &mut [&mut Decision<'_, '_>]) -> Result<bool, Refusal> {
        let found: Vec<&TilePart<'_>> = parts.iter().map(|part| part.old).collect();
        let is_unread = parts.iter().any(|part| part.reading.state == State::Unread);
        let first_misnumbered = (0..).zip(&found).position(|(index, found)| found.sot.index != index);
        if is_unread && first_misnumbered.is_some() {
            return Err(Refusal::UnreadOrder);
        }
        let mut indexes: Vec<u16> = found.iter().map(|found| found.sot.index).collect();
        indexes.sort_unstable();
        if first_misnumbered.is_some() && indexes.into_iter().eq(0..found.len() as u16) {
            return Err(Refusal::Shuffled(tile));
        }
        let mut kept = parts.iter().take_while(|part| part.reading.state != State::Lost).count();
        let packets_in =
            |parts: &[&mut Decision<'_, '_>]| parts.iter().map(|part| part.reading.ends.len() as u64).sum::<u64>();
        let mut is_broken =
            kept < parts.len() || parts.iter().any(|part| !matches!(part.reading.state, State::Sound | State::Unread));
        if !is_unread && kept > 0 && self.schedule(tile, &found[..kept])?.0 > packets_in(&parts[..kept]) {
            let has_lost_bytes = found.iter().any(|found| found.is_short());
            let stated_count = found.iter().map(|found| usize::from(found.sot.count)).max().unwrap_or(0);
            let may_be_cut =
                !self.index.has_eoc && (stated_count == 0 || found.iter().any(|found| self.index.is_cut_in(found)));
            let lacks_parts = stated_count > found.len() || first_misnumbered.is_some();
            is_broken |= self.has_leftovers || has_lost_bytes || lacks_parts || may_be_cut;
        }
        // With packets missing, a wrong number means that a part before it is gone, so its own were misread.
        if let Some(index) = first_misnumbered.filter(|_| is_broken) {
            kept = kept.min(index);
        }
        let present = packets_in(&parts[..kept]);
        let mut dropped_bytes: u64 = found.iter().map(|found| span(&found.range)).sum();
        for (index, part) in (0..).zip(&mut parts[..kept]) {
            let count = if part.old.sot.count == 0 { 0 } else { kept as u16 };
            part.sot = Some(Sot { index, count, ..part.old.sot });
            part.is_of_changed_tile = is_broken;
            dropped_bytes -= part.reading.end() - part.old.range.start;
        }
        if let Some(last) = parts[..kept].last_mut().filter(|_| is_broken) {
            last.empties = self.empties(tile, &found[..kept], present)?;
            let count = last.empties.count;
            self.has_doubt |= last.reading.state == State::Damaged { is_located: false };
            let unusable = counted(dropped_bytes, "byte");
            if count > 0 {
                let all = counted(present + count, "packet");
                self.losses
                    .push(format!("the last {count} of the {all} of tile {tile}, of which {unusable} were there"));
            } else if dropped_bytes > 0 {
                self.losses.push(format!("{unusable} at the end of tile {tile}, which fit no packet after the damage"));
            }
        }
        Ok(kept > 0)
    }

    /// The number of packets that the markers of a tile call for, and what its COD says.
    fn schedule(&mut self, tile: u16, parts: &[&TilePart<'_>]) -> Result<(u64, Option<Coding>), Refusal> {
        let size = &self.index.size;
        let own = Header::of(parts.iter().flat_map(|part| part.markers.markers()), size.component_count);
        let parameters = Parameters { main: &self.main, tile: &own };
        Ok((packet_count(size, tile, parameters, &mut self.steps).map_err(Refusal::Uncounted)?, parameters.coding()))
    }

    fn empties(&mut self, tile: u16, parts: &[&TilePart<'_>], present: u64) -> Result<Empties, Refusal> {
        let (expected, coding) = self.schedule(tile, parts)?;
        let count = expected.saturating_sub(present);
        self.empties_left = self.empties_left.checked_sub(count).ok_or(Refusal::TooManyEmpties)?;
        let is_packed = self.has_ppm || parts.iter().any(|part| part.markers.has(PPT));
        let framing = Framing { has_eph: coding.is_some_and(|coding| coding.has_eph), is_packed };
        Ok(Empties { count, first: present, has_sop: coding.is_some_and(|coding| coding.may_have_sop), framing })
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
