//! The splices that give each tile-part its true header and its data.

use std::collections::{BTreeMap, BTreeSet};

use jpxml_codestream::TilePart;
use jpxml_codestream::marker::{PLT, PPM, PPT, SOD, SOT, ppt, segment};

use super::outline::{Found, Outline};
use super::packets::State;
use super::tiles::Part;
use super::{Refusal, lists};
use crate::repair::plan::{NONE, Plan, counted};
use crate::splice::{Splice, size_after, span};

/// The size of SOT with its fields.
const SOT_SIZE: u64 = 12;

/// Gives the tile and the length of each tile-part of the result.
pub(super) fn write(
    outline: &Outline<'_>,
    parts: &[Part<'_, '_>],
    plan: &mut Plan,
) -> Result<Vec<(u64, u64)>, Refusal> {
    let stale_lists = lists::tiles_with_stale_plt(parts);
    let has_plt = outline.parts.iter().any(|found| found.has(PLT));
    let last_kept = parts.iter().rposition(|part| part.is_kept);
    let mut writer = Writer { has_ppm: outline.has(PPM), stale_lists, next_ppt: BTreeMap::new() };
    let mut lengths = Vec::new();
    let mut added = Vec::new();
    if !outline.stub.is_empty() {
        plan.change(
            Splice::new(outline.stub.clone(), []),
            "an SOT that is cut short",
            counted(span(&outline.stub), "byte"),
            NONE,
        );
    }
    for (index, part) in parts.iter().enumerate() {
        let length = match part.found {
            Some(found) if !part.is_kept => {
                let what = format_args!("part {} of tile {}", found.sot.index, part.tile);
                plan.change(Splice::new(found.range.clone(), []), what, counted(span(&found.range), "byte"), NONE);
                continue;
            }
            Some(found) => writer.mend(part, found, Some(index) == last_kept, plan)?,
            None => {
                let bytes = new_part(part, has_plt)?;
                added.extend(&bytes);
                bytes.len() as u64
            }
        };
        lengths.push((part.tile.into(), length));
    }
    if !added.is_empty() {
        let count = counted(parts.iter().filter(|part| part.found.is_none()).count() as u64, "tile-part");
        plan.change(
            Splice::new(outline.end..outline.end, added),
            "the tiles that are missing",
            NONE,
            format_args!("{count} of empty packets"),
        );
    }
    Ok(lengths)
}

fn new_part(part: &Part<'_, '_>, has_plt: bool) -> Result<Vec<u8>, Refusal> {
    let plt = if has_plt { lists::plt(part, &[])? } else { Vec::new() };
    let rest = [plt, SOD.to_be_bytes().to_vec(), part.empties.data()].concat();
    let length = (SOT_SIZE + rest.len() as u64) as u32;
    Ok([segment(SOT, &TilePart { tile: part.tile, length, index: 0, count: 1, is_wide: false }.to_bytes()), rest]
        .concat())
}

struct Writer {
    has_ppm: bool,
    stale_lists: BTreeSet<u16>,
    /// For each tile, the Zppt that comes next. OpenJPEG takes none twice in a tile.
    next_ppt: BTreeMap<u16, usize>,
}

impl Writer {
    /// Gives the new length.
    fn mend(&mut self, part: &Part<'_, '_>, found: &Found<'_>, is_last: bool, plan: &mut Plan) -> Result<u64, Refusal> {
        let tile = part.tile;
        let mut own = Plan::default();
        let sod = found.data_start.unwrap_or(found.range.end) - 2;
        if self.stale_lists.contains(&tile) && (found.has(PLT) || part.reading.listed[0].is_some()) {
            lists::mend_plt(part, found, sod, &mut own)?;
        }
        if part.is_of_changed_tile
            && !self.has_ppm
            && (found.has(PPT) || part.reading.packed.is_some() || part.empties.are_packed)
        {
            let headers = lists::packed_headers(part);
            let next = self.next_ppt.entry(tile).or_default();
            let new = ppt(&headers, next).ok_or(lists::TOO_LONG)?;
            lists::replace(&found.markers, PPT, sod, new, &mut own, |old, new| {
                (format!("PPT of tile {tile}"), counted(old, "byte"), counted(new, "byte"))
            });
        }
        let tail = part.reading.end()..found.range.end;
        if part.reading.state != State::Unread && (!tail.is_empty() || part.empties.count > 0) {
            let old = if tail.is_empty() { NONE.into() } else { counted(span(&tail), "byte") };
            let splice = Splice::new(tail, part.empties.data());
            match part.empties.count {
                0 if part.reading.state != State::Sound => {
                    own.change(splice, format_args!("the end of tile {tile}"), old, NONE)
                }
                0 => own.change(splice, format_args!("stray bytes after the packets of tile {tile}"), old, NONE),
                count => {
                    own.change(splice, format_args!("the end of tile {tile}"), old, counted(count, "empty packet"))
                }
            }
        }
        let length = size_after(&found.range, &own.splices);
        let psot = match u32::try_from(length) {
            _ if is_last && found.sot.length == 0 => 0,
            Ok(length) => length,
            Err(_) if is_last => 0,
            Err(_) => return Err(format!("a part of tile {tile} has 4 GiB or more, which only the last may have")),
        };
        let count = if found.sot.count == 0 { 0 } else { part.count };
        let field_size = if found.sot.is_wide { 2 } else { 1 };
        if usize::from(part.count) > found.sot.most_parts() {
            return Err(format!("tile {tile} has more than 255 parts"));
        }
        let start = found.range.start + 6;
        let fields = [
            ("Psot", start..start + 4, found.sot.length, psot),
            ("TPsot", start + 4..start + 4 + field_size, found.sot.index.into(), part.index.into()),
            ("TNsot", start + 4 + field_size..start + 4 + 2 * field_size, found.sot.count.into(), count.into()),
        ];
        for (name, range, old, new) in fields {
            if old != new {
                own.change(Splice::number(range, new.into()), format_args!("{name} of tile {tile}"), old, new);
            }
        }
        plan.append(own, None);
        Ok(length)
    }
}
