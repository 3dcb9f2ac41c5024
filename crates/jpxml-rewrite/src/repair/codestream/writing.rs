//! Gives the tile-parts that stay to the writer, and words each thing that then differs from the source.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::Range;

use jpxml_codestream::marker::{COM, LOSS_COMMENT, PLM, PLT, PPM, PPT, TLM};
use jpxml_codestream::{Index, Pieces, Segment, Segments, Writer, lengths, span, tlm};

use super::Refusal;
use super::parts::Part;
use super::tile::NewPart;
use super::tiles::Decision;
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
    parts: &[Part<'_>],
    decisions: Vec<Decision>,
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
    let stale_plt = tiles_with_stale_plt(parts, &decisions);
    let pairs = || parts.iter().zip(&decisions);
    let has_changed = pairs().any(|(part, own)| own.is_of_changed_tile || own.sot.is_none() && !part.is_stand_in());
    let has_unread = decisions.iter().any(|decision| decision.is_unread);
    if has_changed && has_unread && (main.has(PLM) || main.has(PPM)) {
        return Err(Refusal::UnreadInList);
    }
    let is_plm_wrong = pairs().any(|(part, decision)| decision.lengths().ne(part.lists[1].iter().copied()));
    if let count @ 1.. = pairs().filter(|(part, decision)| part.is_stand_in() && decision.sot.is_some()).count() {
        let new = format!("{} of empty packets", counted(count as u64, "tile-part"));
        writing.list_move(index.end, "the tiles that are missing", NONE, new);
    }
    let has_plt = parts.iter().any(|part| part.old.markers.has(PLT));
    let last = decisions.iter().rposition(|decision| decision.sot.is_some());
    for (position, (part, decision)) in parts.iter().zip(decisions).enumerate() {
        let needs_plt = if part.has_lost_header { has_plt } else { part.is_in_plt() && stale_plt.contains(&part.tile) };
        writing.add_part(part, decision, needs_plt, Some(position) == last)?;
    }
    writing.mend_main_lists(&mut main, !has_unread && (has_changed || is_plm_wrong), has_changed)?;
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

    fn add_part(&mut self, part: &Part<'_>, decision: Decision, needs_plt: bool, is_last: bool) -> Result<(), Refusal> {
        let Part { old, tile, .. } = part;
        let name = format!("part {} of tile {tile}", old.sot.index);
        let Some(sot) = decision.sot else {
            if !part.is_stand_in() {
                self.list_move(old.range.start, name, counted(span(&old.range), "byte"), NONE);
            }
            return Ok(());
        };
        let mut new = old.clone();
        new.sot = sot;
        if needs_plt {
            self.writer.set_plt(&mut new, &decision.new.data)?;
        }
        if decision.is_of_changed_tile {
            self.writer.set_ppt(&mut new, &decision.new.data)?;
        }
        if part.is_stand_in() {
            return Ok(self.writer.add(&mut new, decision.new.data, false)?);
        }
        self.list_data(part, &decision.new);
        self.writer.add(&mut new, decision.new.data, is_last && !part.has_lost_header)?;
        if part.has_lost_header || old.stored_sot.is_none() {
            let header = old.range.start..part.data.start;
            let size = sot.size() + new.markers.size() + 2;
            let wording = (format!("the header of {name}"), "damaged".into(), counted(size, "byte"));
            self.list_replacement(header, size, wording);
        }
        if part.has_lost_header {
            return Ok(());
        }
        let headers = [&old.markers, &new.markers];
        let sod = part.data.start - 2;
        self.compare(PLT, headers, sod, |_| {
            let lists = headers.map(|header| plt_lengths(header).collect());
            first_difference(&format!("PLT in tile {tile}"), lists, u64::to_string)
        });
        self.compare(PPT, headers, sod, |sizes| in_bytes(format!("PPT of tile {tile}"), sizes));
        for ((name, offset, was), (.., is)) in old.sot.fields().into_iter().zip(new.sot.fields()) {
            if was != is {
                self.plan.list(old.range.start + offset, format_args!("{name} of tile {tile}"), was, is);
            }
        }
        Ok(())
    }

    /// Lists all changes to the coded data of a part as one.
    fn list_data(&mut self, part: &Part<'_>, new: &NewPart) {
        let tile = part.tile;
        let size = new.data.pieces.size();
        if let Some((number, offset)) = new.first_change {
            let kinds = [(new.emptied, "empty packet"), (new.rewritten, "new packet header")];
            let kinds: Vec<_> =
                kinds.iter().filter(|(count, _)| *count > 0).map(|(count, kind)| counted(*count, kind)).collect();
            let what = format!("the coded data of tile {tile}, from packet {number} on");
            let unchanged = offset - part.data.start;
            let [old, now] = [span(&part.data), size].map(|size| counted(size.saturating_sub(unchanged), "byte"));
            self.list_move(offset, what, old, format_args!("{now}, with {}", kinds.join(" and ")));
        } else if size != span(&part.data) {
            let what = format_args!("stray bytes after the packets of tile {tile}");
            self.list_move(new.leftover.start, what, counted(span(&part.data) - size, "byte"), NONE);
        }
    }

    fn mend_main_lists(&mut self, main: &mut Segments<'_>, needs_plm: bool, needs_ppm: bool) -> Result<(), Refusal> {
        if self.writer.entries().iter().any(|entry| entry.length > u32::MAX.into()) {
            // A length of 4 GiB or more has no place in TLM, which is optional.
            main.remove_all(TLM);
        } else if main.has(TLM) {
            self.writer.set_tlm(main)?;
        }
        if needs_plm {
            self.writer.set_plm(main)?;
        }
        if needs_ppm {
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

fn plt_lengths<'h>(header: &'h Segments<'_>) -> impl Iterator<Item = u64> + 'h {
    header.list(PLT).into_iter().flat_map(lengths::split).map(lengths::decode)
}

/// A PLT may cover the later parts of its tile, so a tile's lists stand or fall together.
fn tiles_with_stale_plt(parts: &[Part<'_>], decisions: &[Decision]) -> BTreeSet<u16> {
    let mut lists = BTreeMap::<u16, [Vec<u64>; 2]>::new();
    for (part, decision) in parts.iter().zip(decisions).filter(|(part, own)| part.is_in_plt() && !own.is_unread) {
        let [stored, real] = lists.entry(part.tile).or_default();
        stored.extend(plt_lengths(&part.old.markers).filter(|length| *length > 0));
        real.extend(decision.lengths());
    }
    let changed = parts.iter().zip(decisions).filter(|(_, decision)| decision.is_of_changed_tile);
    let wrong = lists.into_iter().filter(|(_, [stored, real])| stored != real).map(|(tile, _)| tile);
    wrong.chain(changed.map(|(part, _)| part.tile)).collect()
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
