//! Makes Psot and TLM follow an edit. A walker needs Psot to be right, so this goes by the document alone.

use jpxml_codestream::marker::{EOC, EPH, SOC, SOD, SOP, SOT, TLM};
use jpxml_codestream::tlm::{self, Entry, Form};
use jpxml_edit::proof::HIDDEN_REORDERING;
use jpxml_edit::{Error, Rewrite, Rewrites};

use super::number::{Number, Place};
use super::payload::Planner;

#[derive(Default)]
struct TilePart {
    start: Place,
    end: Place,
    tile: u64,
    psot: Option<Number>,
    has_data: bool,
    is_followed_by_sot: bool,
}

impl TilePart {
    fn size(&self) -> u64 {
        self.end.new - self.start.new
    }

    fn old_size(&self) -> Option<u64> {
        self.end.old?.checked_sub(self.start.old?)
    }

    /// Psot after the edit. A wrong one stays as wrong as it was.
    fn new_psot(&self, stored: u64, is_edited: bool) -> u64 {
        match self.old_size() {
            _ if self.is_followed_by_sot && self.has_data => self.size(),
            _ if stored == 0 => 0,
            Some(old_size) if old_size == self.size() => stored,
            Some(old_size) if stored > old_size => self.size() + (stored - old_size),
            None if !is_edited => stored,
            _ => self.size(),
        }
    }
}

#[derive(Default)]
struct TlmSegment {
    position: usize,
    index: u64,
    style: u64,
    /// Ttlm and Ptlm.
    entries: Vec<(Option<Number>, Number)>,
    next_tile: Option<Number>,
    is_rewritten: bool,
}

/// The tile-parts of one codestream, noted as its elements go by.
#[derive(Default)]
pub(super) struct TileParts {
    /// The offset of its first marker.
    start: Option<u64>,
    parts: Vec<TilePart>,
    tables: Vec<TlmSegment>,
    is_open: bool,
}

impl TileParts {
    pub(super) fn start(&self) -> Option<u64> {
        self.start
    }

    /// Whether a marker starts another codestream.
    pub(super) fn is_ended_by(&self, code: u16) -> bool {
        code == SOC && !self.parts.is_empty()
    }

    pub(super) fn before_marker(&mut self, code: u16, place: Place, position: usize, is_rewritten: bool) {
        self.start.get_or_insert(place.new);
        let is_in_data = self.parts.last().is_some_and(|part| part.has_data);
        if matches!(code, SOT | EOC) || is_in_data && !matches!(code, SOP | EPH) {
            self.end_part(place, code == SOT);
        }
        match (code, self.parts.last_mut()) {
            (SOT, _) => {
                self.parts.push(TilePart { start: place, ..TilePart::default() });
                self.is_open = true;
            }
            (SOD, Some(part)) if self.is_open => part.has_data = true,
            (TLM, _) => self.tables.push(TlmSegment { position, is_rewritten, ..TlmSegment::default() }),
            _ => {}
        }
    }

    /// Ends the open tile-part, if there is one.
    pub(super) fn end_part(&mut self, place: Place, is_followed_by_sot: bool) {
        if self.is_open
            && let Some(part) = self.parts.last_mut()
        {
            part.end = place;
            part.is_followed_by_sot = is_followed_by_sot;
        }
        self.is_open = false;
    }

    /// Whether it must be told the fields of this marker.
    pub(super) fn watches(marker: u16) -> bool {
        matches!(marker, SOT | TLM)
    }

    /// Notes a field of the last marker.
    pub(super) fn field(&mut self, marker: u16, name: &str, number: Number) {
        match (marker, name, self.parts.last_mut(), self.tables.last_mut()) {
            (SOT, "Isot", Some(part), _) => part.tile = number.value,
            (SOT, "Psot", Some(part), _) if number.size == 4 => part.psot = Some(number),
            (TLM, "Ztlm", _, Some(table)) => table.index = number.value,
            (TLM, "Stlm", _, Some(table)) => table.style = number.value,
            (TLM, "Ttlm", _, Some(table)) => table.next_tile = Some(number),
            (TLM, "Ptlm", _, Some(table)) => table.entries.push((table.next_tile.take(), number)),
            _ => {}
        }
    }

    fn entries(&self) -> impl Iterator<Item = &(Option<Number>, Number)> {
        self.tables.iter().flat_map(|table| &table.entries)
    }

    /// Whether nothing here would change even if the document turned out to be edited elsewhere.
    pub(super) fn is_settled(&self) -> bool {
        let agrees = |part: &TilePart| part.psot.is_none_or(|psot| part.new_psot(psot.value, true) == psot.value);
        self.parts.iter().all(agrees) && (self.tables.is_empty() || self.listed() == self.found())
    }

    /// The tile and the length that each entry of TLM gives. Without Ttlm, that is the tile in its place.
    fn listed(&self) -> Vec<Entry> {
        let entries = (0..).zip(self.entries());
        entries
            .map(|(index, (ttlm, ptlm))| Entry { tile: ttlm.map_or(index, |ttlm| ttlm.value), length: ptlm.value })
            .collect()
    }

    fn found(&self) -> Vec<Entry> {
        self.parts.iter().map(|part| Entry { tile: part.tile, length: part.size() }).collect()
    }

    /// Refuses a TLM that lists these very tile-parts in another order, where no offset shows that they moved.
    pub(super) fn refuse_hidden_reordering(&self) -> Result<(), Error> {
        let mut listed = self.listed();
        let mut found = self.found();
        let is_in_order = listed == found;
        listed.sort_unstable();
        found.sort_unstable();
        if !is_in_order && listed == found {
            let cause = format!("it lists the tile-parts in another order. {HIDDEN_REORDERING}");
            return Err(Error::at_path("//TLM", cause));
        }
        Ok(())
    }

    /// Corrects Psot and TLM. `is_edited` says whether anything in the document changed.
    pub(super) fn settle(mut self, is_edited: bool, plan: &mut Planner, rewrites: &mut Rewrites) -> Result<(), Error> {
        let mut is_changed = !self.keeps_order();
        let mut wanted = Vec::new();
        for part in &self.parts {
            let Some(stored) = part.psot else { return Ok(()) };
            let psot = part.new_psot(stored.value, is_edited);
            if !stored.holds(psot) {
                let path = format!("//SOT[Isot = {}]/Psot", part.tile);
                return Err(Error::at_path(path, format!("{psot} does not fit in it")));
            }
            stored.set(psot, plan)?;
            is_changed |= psot != stored.value || part.old_size().map_or(is_edited, |old_size| old_size != part.size());
            wanted.push(Entry { tile: part.tile, length: if psot == 0 { part.size() } else { psot } });
        }
        if self.tables.is_empty() || self.tables.iter().any(|table| table.is_rewritten) {
            return Ok(());
        }
        self.tables.sort_by_key(|table| table.index);
        let has_other_count = self.entries().count() != self.parts.len();
        if is_changed || has_other_count && is_edited && self.has_gap() {
            self.update_tables(wanted, plan, rewrites)?;
        }
        Ok(())
    }

    /// Whether a tile-part was deleted from just after the main header, which no other tile-part's size shows.
    fn has_gap(&self) -> bool {
        let shift = |place: Place| Some(place.new.wrapping_sub(place.old?));
        match (self.entries().next(), self.parts.first()) {
            (Some((_, ptlm)), Some(part)) => shift(ptlm.place) != shift(part.start),
            _ => false,
        }
    }

    /// Makes TLM list these tiles and lengths, in its present form if they fit in that.
    fn update_tables(&self, mut wanted: Vec<Entry>, plan: &mut Planner, rewrites: &mut Rewrites) -> Result<(), Error> {
        let has_offsets = self.parts.iter().all(|part| part.start.old.is_some());
        if self.entries().count() == wanted.len() && has_offsets && self.keeps_order() {
            // Without Ttlm, an entry stands for the tile with its own index. One that was wrong in that stays so.
            for ((index, entry), (ttlm, _)) in (0..).zip(&mut wanted).zip(self.entries()) {
                entry.tile = if ttlm.is_some() { entry.tile } else { index };
            }
        }
        let old: Vec<_> = self.tables.iter().map(|table| Form::new(table.style as u8, table.entries.len())).collect();
        // The document has no element for a further segment.
        let Some(mut new) = tlm::forms(&old, &wanted).ok().filter(|new| new.len() <= old.len()) else {
            let path = format!("//TLM[Ztlm = {}]", self.tables[old.len() - 1].index);
            return Err(Error::at_path(path, "it has no room for the new tile-part lengths; remove it"));
        };
        if new == old {
            for (entry, (ttlm, ptlm)) in wanted.iter().zip(self.entries()) {
                if let Some(ttlm) = ttlm {
                    ttlm.set(entry.tile, plan)?;
                }
                ptlm.set(entry.length, plan)?;
            }
            return Ok(());
        }
        new.extend(self.tables[new.len()..].iter().map(|table| Form::new(table.style as u8, 0)));
        let mut entries = wanted.into_iter();
        for (table, form) in self.tables.iter().zip(new) {
            let body = form.body(table.index as u8, &mut entries);
            rewrites.insert(table.position, Rewrite { code: None, body: Some(&body) });
        }
        Ok(())
    }

    fn keeps_order(&self) -> bool {
        self.parts.is_sorted_by_key(|part| part.start.old)
    }
}
