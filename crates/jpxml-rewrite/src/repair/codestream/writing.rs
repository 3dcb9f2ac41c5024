//! Gives the tile-parts that stay to the writer, and words each thing that then differs from the source.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::Range;

use jpxml_codestream::marker::{COM, LOSS_COMMENT, PLM, PLT, PPM, PPT, TLM};
use jpxml_codestream::{CodedData, Index, Pieces, Segment, Segments, StoredPacket, Writer, lengths, span, tlm};

use super::Refusal;
use super::reading::State;
use super::tiles::{BlankTile, Decision, Empties};
use crate::repair::plan::{NONE, Plan, counted};

/// The name of a change, its old value and its new one.
type Wording = (String, String, String);

struct Writing<'w, 'a> {
    index: &'w Index<'a>,
    writer: Writer,
    plan: &'w mut Plan,
    first_move: u64,
}

/// Gives the new codestream up to EOC, and the offset of the first change of size. The changes are listed in `plan`.
pub(super) fn write(
    index: &Index<'_>,
    decisions: &[Decision<'_, '_>],
    added: Vec<BlankTile>,
    records_loss: bool,
    plan: &mut Plan,
) -> Result<(Pieces, u64), Refusal> {
    let mut main = index.main.clone();
    let mut writing = Writing { index, writer: Writer::new(&main), plan, first_move: u64::MAX };
    let main_end = index.main_end();
    if records_loss && !main.of_kind(COM).any(|com| com.body == LOSS_COMMENT) {
        main.push(Segment::new(COM, LOSS_COMMENT.into()));
        writing.list_move(main_end, "COM", NONE, "a record of the loss");
    }
    if index.tile_parts.is_empty() && main_end < index.end {
        writing.list_move(main_end, "an SOT that is cut short", counted(index.end - main_end, "byte"), NONE);
    }
    let stale_plt = tiles_with_stale_plt(decisions);
    let last = decisions.iter().rposition(|decision| decision.sot.is_some()).filter(|_| added.is_empty());
    for (number, decision) in decisions.iter().enumerate() {
        writing.add_old_part(decision, stale_plt.contains(&decision.old.sot.tile), Some(number) == last)?;
    }
    let has_changed = !added.is_empty() || decisions.iter().any(|own| own.is_of_changed_tile || own.sot.is_none());
    writing.add_new_parts(added)?;
    writing.mend_main_lists(&mut main, decisions, has_changed)?;
    if !index.has_eoc {
        writing.list_move(index.end, "EOC", NONE, "ffd9");
    }
    Ok((writing.writer.finish(&main, index.has_eoc.then_some(index.end)), writing.first_move))
}

impl Writing<'_, '_> {
    /// Lists a change after which bytes have other offsets.
    fn list_move(&mut self, offset: u64, what: impl Display, old: impl Display, new: impl Display) {
        self.first_move = self.first_move.min(offset);
        self.plan.list(offset, what, old, new);
    }

    fn list_replacement(&mut self, range: Range<u64>, new_size: u64, (what, old, new): Wording) {
        if span(&range) == new_size {
            self.plan.list(range.start, what, old, new);
        } else {
            self.list_move(range.start, what, old, new);
        }
    }

    /// Lists any change to the markers of one kind: at the first old one, or else at the `end` of the header.
    ///
    /// `word` is given their old size and their new one.
    fn compare(&mut self, code: u16, headers: [&Segments<'_>; 2], end: u64, word: impl FnOnce([u64; 2]) -> Wording) {
        let [old, new] = headers.map(|header| header.of_kind(code).map(|marker| marker.body));
        if old.ne(new) {
            let sizes = headers.map(|header| header.of_kind(code).map(|marker| marker.size()).sum());
            let start = headers[0].of_kind(code).next().map_or(end, |first| first.offset);
            self.list_replacement(start..start + sizes[0], sizes[1], word(sizes));
        }
    }

    fn add_old_part(&mut self, decision: &Decision<'_, '_>, has_stale_plt: bool, is_last: bool) -> Result<(), Refusal> {
        let Decision { old, reading, empties, .. } = decision;
        let tile = old.sot.tile;
        let Some(sot) = decision.sot else {
            let what = format_args!("part {} of tile {tile}", old.sot.index);
            self.list_move(old.range.start, what, counted(span(&old.range), "byte"), NONE);
            return Ok(());
        };
        let mut new = (*old).clone();
        new.sot = sot;
        let kept = reading.start..if reading.state == State::Unread { old.range.end } else { reading.end() };
        let mut data = CodedData::new(&[], &[], empties.framing);
        data.pieces.copy(kept.clone());
        data.packed_headers.extend(reading.packed.iter().flatten());
        reading.sizes().for_each(|size| lengths::encode(size, &mut data.lengths));
        if reading.state != State::Unread {
            add_empties(&mut data, empties);
        }
        if has_stale_plt && decision.is_in_plt() {
            self.writer.set_plt(&mut new, &data)?;
        }
        if decision.is_of_changed_tile {
            self.writer.set_ppt(&mut new, &data)?;
        }
        let headers = [&old.markers, &new.markers];
        let sod = reading.start - 2;
        self.compare(PLT, headers, sod, |_| {
            let lists = headers.map(|header| plt_lengths(header).collect());
            first_difference(&format!("PLT in tile {tile}"), lists, u64::to_string)
        });
        self.compare(PPT, headers, sod, |sizes| in_bytes(format!("PPT of tile {tile}"), sizes));
        let tail = kept.end..old.range.end;
        if !tail.is_empty() || empties.count > 0 && reading.state != State::Unread {
            let is_stray = empties.count == 0 && reading.state == State::Sound;
            let what = if is_stray { "stray bytes after the packets" } else { "the end" };
            let amount = |count, thing| if count == 0 { NONE.into() } else { counted(count, thing) };
            let wording =
                (format!("{what} of tile {tile}"), amount(span(&tail), "byte"), amount(empties.count, "empty packet"));
            self.list_replacement(tail, data.pieces.size() - span(&kept), wording);
        }
        self.writer.add(&mut new, data, is_last)?;
        for ((name, offset, was), (.., is)) in old.sot.fields().into_iter().zip(new.sot.fields()) {
            if was != is {
                self.plan.list(old.range.start + offset, format_args!("{name} of tile {tile}"), was, is);
            }
        }
        Ok(())
    }

    fn add_new_parts(&mut self, added: Vec<BlankTile>) -> Result<(), Refusal> {
        if !added.is_empty() {
            let new = format!("{} of empty packets", counted(added.len() as u64, "tile-part"));
            self.list_move(self.index.end, "the tiles that are missing", NONE, new);
        }
        let has_plt = self.index.tile_parts.iter().any(|part| part.markers.has(PLT));
        for (mut part, empties) in added {
            let mut data = CodedData::new(&[], &[], empties.framing);
            add_empties(&mut data, &empties);
            if has_plt {
                self.writer.set_plt(&mut part, &data)?;
            }
            self.writer.add(&mut part, data, false)?;
        }
        Ok(())
    }

    fn mend_main_lists(
        &mut self,
        main: &mut Segments<'_>,
        decisions: &[Decision<'_, '_>],
        has_changed: bool,
    ) -> Result<(), Refusal> {
        if self.writer.entries().iter().any(|entry| entry.length > u32::MAX.into()) {
            // A length of 4 GiB or more has no place in TLM, which is optional.
            main.remove_all(TLM);
        } else if main.has(TLM) {
            self.writer.set_tlm(main)?;
        }
        let kept = || decisions.iter().filter(|decision| decision.sot.is_some()).map(|decision| &decision.reading);
        let has_unread = kept().any(|reading| reading.state == State::Unread);
        if has_changed && has_unread && (main.has(PLM) || main.has(PPM)) {
            return Err(Refusal::UnreadInList);
        }
        let is_plm_wrong = kept().any(|reading| reading.listed[1] != Some(true) && reading.end() > reading.start);
        if !has_unread && (has_changed || is_plm_wrong) {
            self.writer.set_plm(main)?;
        }
        if has_changed {
            self.writer.set_ppm(main)?;
        }
        let headers = [&self.index.main, main];
        let word = |entry: &tlm::Entry| format!("{} for tile {}", entry.length, entry.tile);
        self.compare(TLM, headers, 0, |_| first_difference("TLM", headers.map(tlm::entries), word));
        self.compare(PLM, headers, 0, |sizes| in_bytes("PLM".into(), sizes));
        self.compare(PPM, headers, 0, |sizes| in_bytes("PPM".into(), sizes));
        Ok(())
    }
}

fn add_empties(data: &mut CodedData<'_>, empties: &Empties) {
    for number in empties.first..empties.first + empties.count {
        data.add(&StoredPacket::empty(empties.has_sop), number);
    }
}

fn plt_lengths<'h>(header: &'h Segments<'_>) -> impl Iterator<Item = u64> + 'h {
    header.list(PLT).into_iter().flat_map(lengths::split).map(lengths::decode)
}

/// A PLT may cover the later parts of its tile, so a tile's lists stand or fall together.
fn tiles_with_stale_plt(decisions: &[Decision<'_, '_>]) -> BTreeSet<u16> {
    let mut stale = BTreeSet::new();
    let mut surplus = BTreeMap::<u16, i128>::new();
    for decision in decisions.iter().filter(|own| own.sot.is_some() && own.reading.state != State::Unread) {
        let Decision { old, reading, .. } = decision;
        if decision.is_of_changed_tile || reading.listed[0] == Some(false) {
            stale.insert(old.sot.tile);
        }
        let listed: i128 = plt_lengths(&old.markers).map(i128::from).sum();
        let covered = if decision.is_in_plt() { reading.end() - reading.start } else { 0 };
        *surplus.entry(old.sot.tile).or_default() += listed - i128::from(covered);
    }
    stale.extend(surplus.into_iter().filter(|(_, surplus)| *surplus != 0).map(|(tile, _)| tile));
    stale
}

fn in_bytes(name: String, [old, new]: [u64; 2]) -> Wording {
    (name, counted(old, "byte"), counted(new, "byte"))
}

/// Words a change to a list by the first entry that differs.
fn first_difference<T: PartialEq>(name: &str, [old, new]: [Vec<T>; 2], word: impl Fn(&T) -> String) -> Wording {
    let same = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let others = (same + 1..old.len().max(new.len())).filter(|index| old.get(*index) != new.get(*index)).count();
    let more = if others == 0 { String::new() } else { format!(", and {others} more") };
    let value = |list: &[T]| list.get(same).map_or(NONE.into(), &word);
    (format!("entry {} of {name}{more}", same + 1), value(&old), value(&new))
}
