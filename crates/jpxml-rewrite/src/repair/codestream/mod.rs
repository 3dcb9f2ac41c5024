//! Mends one codestream: its markers by what its packets show, and its tiles by empty packets for those that are lost.

mod damage;
mod lists;
mod outline;
mod packets;
mod parts;
mod tiles;

use std::ops::Range;

use jpxml_codestream::marker::{COM, EOC, LOSS_COMMENT, segment};
use jpxml_walk::Input;
use jpxml_walk::scan::Finder;

use self::outline::Outline;
use self::packets::State;
use super::plan::{NONE, Plan};
use crate::splice::Splice;

/// Why a codestream is left as it is.
type Refusal = String;

/// `is_contested` says that the file gives the picture another size than SIZ does.
pub(super) fn mend(input: &Input<'_>, range: Range<u64>, is_contested: bool) -> Plan {
    plan(input, range, is_contested)
        .unwrap_or_else(|reason| Plan::declined(format!("the codestream stays as it is, as {reason}")))
}

fn plan(input: &Input<'_>, range: Range<u64>, is_contested: bool) -> Result<Plan, Refusal> {
    let outline = Outline::read(input, range.clone())?;
    let data_start = outline.parts.first().map_or(outline.end, |first| first.range.start);
    if Finder::new(input, data_start..outline.eoc.map_or(outline.end, |eoc| eoc + 2)).next().is_some() {
        return Err("another image lies inside it, which --scan finds".into());
    }
    let readings = packets::read(input, &outline);
    let is_only_cut =
        outline.eoc.is_none() && !readings.iter().any(|reading| matches!(reading.state, State::Damaged { .. }));
    let mut plan = Plan::default();
    let parts = tiles::decide(&outline, readings, &mut plan)?;
    if is_contested && !is_only_cut && !plan.losses.is_empty() {
        return Err("its packets do not fit SIZ, which differs from 'ihdr' and may be what is damaged".into());
    }
    let is_recorded = outline.markers.iter().any(|marker| marker.code == COM && marker.body == LOSS_COMMENT);
    if !plan.losses.is_empty() && !is_recorded {
        let end = outline.markers.last().map_or(data_start, |last| last.offset + last.size());
        plan.change(Splice::new(end..end, segment(COM, LOSS_COMMENT)), "COM", NONE, "a record of the loss");
    }
    plan.losses.extend(tiles::doubtful_leftovers(input, &parts));
    let lengths = parts::write(&outline, &parts, &mut plan)?;
    lists::mend_main_header(&outline, &parts, &lengths, &mut plan)?;
    match outline.eoc {
        None => plan.change(Splice::new(range.end..range.end, EOC.to_be_bytes()), "EOC", NONE, "ffd9"),
        Some(eoc) if eoc + 2 < range.end => {
            let tail = eoc + 2..range.end;
            if Finder::new(input, tail.clone()).next().is_some() {
                plan.notes.push("the bytes after EOC stay, as they hold another image, which --scan finds".into());
            } else {
                plan.remove_stray(input, tail, "after EOC");
            }
        }
        Some(_) => {}
    }
    Ok(plan)
}
