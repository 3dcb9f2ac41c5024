//! Mends one codestream: its markers by what its packets show, and its tiles by empty packets for those that are lost.

mod damage;
mod described;
mod packets;
mod reading;
mod sop;
mod tiles;
mod writing;

use std::ops::Range;

use jpxml_codestream::marker::{COD, QCD};
use jpxml_codestream::{ErrorKind, Index, Search, Unread};
use jpxml_edit::Splice;
use jpxml_walk::Input;
use jpxml_walk::scan::Finder;
use jpxml_walk::setting::Setting;

pub(super) use self::described::Described;
use self::reading::State;
pub(super) use self::sop::renumber_sop;
use super::plan::Plan;

/// Why a codestream is left as it is.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error(transparent)]
    Codestream(#[from] jpxml_codestream::Error),
    #[error("its main header lacks COD or QCD")]
    NoCoding,
    #[error("another image lies inside it, which {} finds", Setting("scan"))]
    InnerImage,
    #[error("its packets do not fit SIZ, which differs from 'ihdr' and may be what is damaged")]
    ContestedSize,
    #[error("none of its tiles fits the main header, which is more likely to be damaged than they all are")]
    NoTileFits,
    #[error("its packets cannot be read, and only they could show where its tile-parts end")]
    UnreadEnds,
    #[error("its packets cannot be read, and only they could show the order of its tile-parts")]
    UnreadOrder,
    #[error("its main header lists packets that cannot be read")]
    UnreadInList,
    #[error("the parts of tile {0} are all there, but in another order than their numbers")]
    Shuffled(u16),
    #[error("its packets cannot be counted: {0}")]
    Uncounted(Unread),
    #[error("it would need more than the limit of {} empty packets", tiles::MOST_EMPTY_PACKETS)]
    TooManyEmpties,
}

/// Plans for a codestream that has an error, or whose SIZ differs from what its container says.
pub(super) fn mend(input: &Input<'_>, range: Range<u64>, described: Described) -> Result<Plan, Refusal> {
    let index = Index::read(input.bytes(), range.clone(), Search::Always, input)?;
    if index.size.grid.tile_count() > u16::MAX.into() {
        return Err(ErrorKind::NoSize.at(range.start).into());
    }
    if !index.main.has(COD) || !index.main.has(QCD) {
        return Err(Refusal::NoCoding);
    }
    let end = if index.has_eoc { index.end + 2 } else { index.end };
    let first_part = index.tile_parts.first().map_or(index.end, |first| first.range.start);
    if Finder::new(input, first_part..end).next().is_some() {
        return Err(Refusal::InnerImage);
    }
    let readings = packets::read(input, &index);
    let is_only_cut = !index.has_eoc && !readings.iter().any(|reading| matches!(reading.state, State::Damaged { .. }));
    let mut plan = Plan::default();
    let (decisions, added) = tiles::decide(&index, readings, &mut plan)?;
    let has_lost_packets = !plan.losses.is_empty();
    if !described.agrees_with(&index.size) && !is_only_cut && has_lost_packets {
        return Err(Refusal::ContestedSize);
    }
    plan.losses.extend(tiles::doubtful_leftovers(input, &decisions));
    let (pieces, first_move) = writing::write(&index, &decisions, added, has_lost_packets, &mut plan)?;
    for (mut old, mut new) in pieces.replacements(input.bytes(), range.start..end) {
        // The report says where bytes start to move, so a patch just before that gets a splice of its own.
        let patched = first_move.saturating_sub(old.start);
        if patched > 0 && first_move <= old.end && patched <= new.len() as u64 {
            plan.splices.push(Splice::patch(old.start, new.drain(..patched as usize).as_slice()));
            old.start = first_move;
        }
        plan.splices.push(Splice::new(old, new));
    }
    if Finder::new(input, end..range.end).next().is_some() {
        plan.notes
            .push(format!("the bytes after EOC stay, as they hold another image, which {} finds", Setting("scan")));
    } else if end < range.end {
        plan.remove_stray(input, end..range.end, "after EOC");
    }
    Ok(plan)
}
