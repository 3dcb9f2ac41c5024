//! Says which bytes belong to which tile-part, where an SOT or a tile-part's header is damaged or gone.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::lengths::Lists;
use jpxml_codestream::marker::{COC, COD, Marker, PLT, POC, PPM, PPT, QCC, QCD, RGN, SOD, SOT};
use jpxml_codestream::search::occurrences;
use jpxml_codestream::{Index, SHORTEST_TILE_PART, Size, Sot, TilePart, ppm_runs, span};
use jpxml_walk::Input;

/// The markers without which a tile's packets would give another picture.
pub(super) const CODING_MARKERS: [u16; 6] = [COD, COC, QCD, QCC, RGN, POC];

/// A tile and the number of one of its parts.
type Slot = (u16, u16);

/// A tile-part of the source, what is left of one, or the stand-in for a tile that has none.
pub(super) struct Part<'a> {
    pub(super) old: TilePart<'a>,
    /// The tile that it belongs to, whatever its Isot says.
    pub(super) tile: u16,
    /// Its coded data, with any stray bytes after that.
    pub(super) data: Range<u64>,
    /// Whether a packet starts where that does.
    pub(super) has_start: bool,
    /// Whether the markers after its SOT are gone, or that as well.
    pub(super) has_lost_header: bool,
    /// Whether the bytes of the codestream end in it, or in the SOT after it.
    pub(super) is_cut: bool,
    /// Whether its tile lacks the part before it, or TPsot is wrong.
    pub(super) follows_gap: bool,
    /// Whether damage took the next SOT, and so may have begun in its data.
    pub(super) precedes_remains: bool,
    /// The packet lengths that PLT and PLM give it.
    pub(super) lists: [Vec<u64>; 2],
    /// By one of those that adds up: where each packet starts in its data, and where the last ends.
    pub(super) listed_starts: Option<Vec<u64>>,
    /// Its share of PPM, or its PPT.
    pub(super) packed_headers: Option<Vec<u8>>,
}

impl<'a> Part<'a> {
    fn new(old: TilePart<'a>) -> Self {
        Self {
            tile: old.sot.tile,
            data: old.data(),
            has_start: old.data_start.is_some(),
            has_lost_header: old.data_start.is_none(),
            is_cut: false,
            follows_gap: false,
            precedes_remains: false,
            lists: Default::default(),
            listed_starts: None,
            packed_headers: None,
            old,
        }
    }

    /// One without an SOT, over these bytes.
    fn without_sot((tile, index): Slot, range: Range<u64>) -> Self {
        let sot = Sot { tile, length: 0, index, count: 1, is_wide: false };
        Self::new(TilePart { range, ..TilePart::new(sot, 0) })
    }

    fn slot(&self) -> Slot {
        (self.tile, self.old.sot.index)
    }

    /// Whether it stands for a tile of which nothing is left.
    pub(super) fn is_stand_in(&self) -> bool {
        self.old.range.is_empty()
    }

    /// Whether it has a PLT, or that of an earlier part covers it.
    pub(super) fn is_in_plt(&self) -> bool {
        self.old.markers.has(PLT) || !self.lists[0].is_empty()
    }

    /// The bytes that it has beyond Psot. Below zero, it has lost as many, unless Psot is wrong.
    pub(super) fn surplus(&self) -> i64 {
        let stated_end = self.old.stated_end().filter(|_| !self.is_cut);
        stated_end.map_or(0, |end| self.data.end as i64 - end as i64)
    }

    /// Takes the bytes after the damage for coded data. They start with a packet only if SOD is left.
    fn find_data(&mut self, input: &Input<'_>) {
        let Range { start, end } = self.old.range;
        let sod = SOD.to_be_bytes();
        let found = occurrences(&input.bytes()[..end as usize], start..end, &sod, Some(input)).next();
        self.has_start = found.is_some();
        self.data.start = found.map_or(start, |offset| offset + 2);
        let header_end = found.unwrap_or(end);
        self.old.markers.retain(|segment| {
            let marker = segment.marker();
            CODING_MARKERS.contains(&marker.code) && marker.offset + marker.size() <= header_end
        });
    }
}

/// In the order of the source, and then a stand-in for each tile that has none.
pub(super) fn of<'a>(input: &Input<'_>, index: &Index<'a>) -> Vec<Part<'a>> {
    let mut parts: Vec<Part<'a>> = index.tile_parts.iter().cloned().map(Part::new).collect();
    if let Some(last) = parts.last_mut().filter(|_| !index.has_eoc) {
        last.is_cut = last.old.stated_end().is_none_or(|end| end + SHORTEST_TILE_PART > index.end);
    }
    let mut slots = Slots::of(index);
    slots.correct_tiles(&mut parts);
    let mut parts = slots.split_off_remains(parts);
    // A tile's own parameters may have been in the header that is gone.
    let has_own_coding = parts.iter().any(|part| CODING_MARKERS.iter().any(|code| part.old.markers.has(*code)));
    let mut last_indexes = BTreeMap::new();
    for part in &mut parts {
        if part.has_lost_header && !(has_own_coding && part.old.sot.index == 0) {
            part.find_data(input);
        }
        let expected = last_indexes.insert(part.tile, part.old.sot.index).map_or(0, |last| u32::from(last) + 1);
        part.follows_gap = u32::from(part.old.sot.index) != expected;
    }
    let missing = (0..index.size.grid.tile_count() as u16).filter(|tile| !last_indexes.contains_key(tile));
    parts.extend(missing.map(|tile| Part::without_sot((tile, 0), index.end..index.end)));
    deal_lists(index, &mut parts);
    parts
}

/// Whether each tile has the parts that its SOTs announce.
pub(super) fn are_all_there(index: &Index<'_>) -> bool {
    let slots = Slots::of(index);
    let is_whole = |(tile, count): (&u16, &u16)| (0..*count).all(|index| !slots.is_missing((*tile, index)));
    slots.part_counts.len() as u64 >= index.size.tiles_with_samples() && slots.part_counts.iter().all(is_whole)
}

/// Which tile-parts are there, and which should be.
struct Slots<'a> {
    size: Size<'a>,
    tile_count: u64,
    /// How many tile-parts claim each.
    claims: BTreeMap<Slot, u32>,
    /// The number of parts that each tile has at least.
    part_counts: BTreeMap<u16, u16>,
}

impl<'s> Slots<'s> {
    fn of(index: &Index<'s>) -> Self {
        let mut slots = Self {
            size: index.size,
            tile_count: index.size.grid.tile_count(),
            claims: BTreeMap::new(),
            part_counts: BTreeMap::new(),
        };
        for TilePart { sot, .. } in &index.tile_parts {
            *slots.claims.entry((sot.tile, sot.index)).or_default() += 1;
            let count = slots.part_counts.entry(sot.tile).or_default();
            *count = sot.count.max(sot.index.saturating_add(1)).max(*count);
        }
        slots
    }

    fn part_count(&self, tile: u16) -> u16 {
        self.part_counts.get(&tile).copied().unwrap_or(1)
    }

    fn is_missing(&self, (tile, index): Slot) -> bool {
        /// Asking more of them for each part would take long.
        const MOST_COMPONENTS: u16 = 16;
        let is_due = || self.size.component_count > MOST_COMPONENTS || self.size.has_samples_in(tile);
        let exists = u64::from(tile) < self.tile_count && index < self.part_count(tile);
        exists && !self.claims.contains_key(&(tile, index)) && is_due()
    }

    /// The missing one that writers would have put before `next`, or else after `previous`.
    fn missing_between(&self, previous: Option<Slot>, next: Option<Slot>) -> Option<Slot> {
        let last_tile = (self.tile_count - 1) as u16;
        let last_of = |tile: u16| (tile, self.part_count(tile).saturating_sub(1));
        let before = match next {
            // An index below 0 wraps to one that no tile has.
            Some((tile, index)) => {
                let [earlier_tile, earlier_index] = [tile, index].map(|number| number.wrapping_sub(1));
                vec![(tile, earlier_index), last_of(earlier_tile), (earlier_tile, index), (last_tile, earlier_index)]
            }
            None => vec![last_of(last_tile)],
        };
        let after = previous.map(|(tile, index)| [(tile, index.saturating_add(1)), (tile.saturating_add(1), 0)]);
        before.into_iter().chain(after.into_iter().flatten()).find(|slot| self.is_missing(*slot))
    }

    /// A part whose tile does not exist or has that part twice gets the tile that is missing in its place.
    fn correct_tiles(&mut self, parts: &mut [Part<'_>]) {
        for position in 0..parts.len() {
            let own = parts[position].slot();
            if u64::from(own.0) < self.tile_count && self.claims[&own] == 1 {
                continue;
            }
            let [previous, next] = [position.wrapping_sub(1), position + 1].map(|at| parts.get(at).map(Part::slot));
            let is_in_order = |slot: &Slot| next != Some(own) || slot.0 < own.0;
            if let Some(slot) = self.missing_between(previous, next).filter(|slot| slot.1 == own.1 && is_in_order(slot))
            {
                self.claims.entry(own).and_modify(|claims| *claims -= 1);
                self.claims.insert(slot, 1);
                parts[position].tile = slot.0;
            }
        }
    }

    /// Where Psot does not lead to the next SOT and a tile-part is missing there, the bytes between are that one's.
    fn split_off_remains<'a>(&mut self, found: Vec<Part<'a>>) -> Vec<Part<'a>> {
        let mut parts = Vec::new();
        let mut found = found.into_iter().peekable();
        while let Some(mut part) = found.next() {
            let next = found.peek().map(Part::slot);
            let missing = if part.surplus() == 0 { None } else { self.missing_between(Some(part.slot()), next) };
            part.precedes_remains = missing.is_some();
            let header_end = part.old.data_start.unwrap_or(part.old.range.start + SHORTEST_TILE_PART);
            let end =
                part.old.stated_end().filter(|end| *end >= header_end && end + SHORTEST_TILE_PART <= part.data.end);
            let mut remains = None;
            if let (Some(slot), Some(end)) = (missing, end) {
                self.claims.insert(slot, 1);
                remains = Some(Part::without_sot(slot, end..part.old.range.end));
                part.old.range.end = end;
                part.data = part.old.data();
            }
            parts.push(part);
            parts.extend(remains);
        }
        parts
    }
}

/// Gives each part its packet lengths and its packed headers.
fn deal_lists(index: &Index<'_>, parts: &mut [Part<'_>]) {
    let mut lists = Lists::default();
    index.main.markers().for_each(|marker| lists.note(&marker));
    let ppm = index.main.list(PPM).concat();
    let mut runs = ppm_runs(&ppm);
    let mut runs_of_lost_parts = if index.has_eoc {
        ppm_runs(&ppm).count().saturating_sub(parts.iter().filter(|part| !part.is_stand_in()).count())
    } else {
        0
    };
    for part in parts {
        let sot = Sot { tile: part.tile, ..part.old.sot };
        lists.note(&Marker { code: SOT, offset: 0, body: &sot.to_bytes() });
        part.old.markers.markers().for_each(|marker| lists.note(&marker));
        part.lists = lists.take(span(&part.data)).map(Iterator::collect);
        let stated_size = part.old.stated_end().map(|end| end.saturating_sub(part.data.start));
        let adds_up = |starts: &Vec<u64>| {
            starts.len() > 1 && [stated_size, Some(span(&part.data))].contains(&starts.last().copied())
        };
        part.listed_starts = part.lists.iter().map(|list| running_sums(list)).find(adds_up);
        if index.main.has(PPM) {
            part.packed_headers = Some(runs.next().unwrap_or_default().to_vec());
        } else if part.old.markers.has(PPT) {
            part.packed_headers = Some(part.old.markers.list(PPT).concat());
        }
        if part.precedes_remains {
            runs.by_ref().take(std::mem::take(&mut runs_of_lost_parts)).for_each(drop);
        }
    }
}

fn running_sums(lengths: &[u64]) -> Vec<u64> {
    let mut sums = vec![0_u64];
    for length in lengths {
        sums.push(sums[sums.len() - 1].saturating_add(*length));
    }
    sums
}
