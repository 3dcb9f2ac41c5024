//! Mends one codestream. It finds the smallest damage that explains the bytes, and drops only that.
//!
//! The main header is suspected first, in `header`. Otherwise `parts` says which bytes belong to which tile, `tile`
//! finds the packets of each around the damage, and `writing` makes the markers follow.

mod described;
mod header;
mod losses;
mod parts;
mod refusal;
mod sop;
mod tile;
mod tiles;
mod writing;

use std::ops::Range;

use jpxml_codestream::marker::{COD, QCD};
use jpxml_codestream::{Index, Search, slice, span};
use jpxml_edit::Splice;
use jpxml_walk::Input;
use jpxml_walk::scan::Finder;
use jpxml_walk::setting::Setting;

pub(super) use self::described::Described;
use self::header::MainHeader;
use self::parts::Part;
use self::refusal::{Refusal, refuse_doubtful_header, refuse_few_tiles, refuse_other_size};
pub(super) use self::sop::renumber_sop;
use self::tiles::{Salvage, Tiles};
use super::plan::{Plan, counted};

/// Work is counted in steps, of which a pass takes one for each sample.
const STEPS_PER_BYTE: u64 = 16 << 10;
const SPARE_STEPS: u64 = 1 << 26;

#[derive(Default)]
pub(super) struct Mended {
    pub(super) plan: Plan,
    /// Whether all its packets are empty now, so that it only holds the place of a picture.
    pub(super) is_blank: bool,
    /// Whether the plan is for the main header alone, so that other faults may be left.
    pub(super) is_of_header: bool,
}

/// The work that a codestream may take. A trial for a check gets less, and promises nothing if that runs out.
pub(super) fn steps_for(range: &Range<u64>, is_trial: bool) -> u64 {
    let per_byte = if is_trial { STEPS_PER_BYTE / 16 } else { STEPS_PER_BYTE };
    SPARE_STEPS.saturating_add(span(range).saturating_mul(per_byte))
}

/// Plans for the main header alone; `None` if that is sound, or if no single change does better.
pub(super) fn mend_header(
    input: &Input<'_>,
    range: Range<u64>,
    described: Described,
    mut steps: u64,
) -> Result<Option<Plan>, Refusal> {
    MainHeader::find(input, range, described, &mut steps).map_or(Ok(None), |mut header| header.mend())
}

/// Plans for a damaged codestream.
pub(super) fn mend(
    input: &Input<'_>,
    range: Range<u64>,
    described: Described,
    mut steps: u64,
) -> Result<Mended, Refusal> {
    if let Some(plan) = mend_header(input, range.clone(), described, steps)? {
        return Ok(Mended { plan, is_blank: false, is_of_header: true });
    }
    let index = read_index(input, &range)?;
    if !index.main.has(COD) || !index.main.has(QCD) || index.size.grid.tile_count() > u16::MAX.into() {
        return Err(Refusal::BadHeader);
    }
    let end = if index.has_eoc { index.end + 2 } else { index.end };
    if Finder::new(input, index.main_end()..end).next().is_some() {
        return Err(Refusal::InnerImage);
    }
    let parts = parts::of(input, &index);
    refuse_few_tiles(&index, &parts, described)?;
    let tiles = Tiles::new(input, &index, &parts);
    let salvage = tiles.salvage(&mut steps)?;
    if !described.agrees_in_extent(&index.size) {
        refuse_other_size(&tiles, &salvage, &mut steps)?;
    }
    refuse_doubtful_header(&index, &parts, &salvage)?;
    let mut plan = Plan::default();
    let has_lost_packets = list_losses(&index, &parts, &salvage, &mut plan);
    let (pieces, first_move) = writing::write(&index, &parts, salvage.decisions, has_lost_packets, &mut plan)?;
    for (mut old, mut new) in pieces.replacements(input.bytes(), range.start..end) {
        // The report says where bytes start to move, so a patch just before that gets a splice of its own.
        let patched = first_move.saturating_sub(old.start);
        if patched > 0 && first_move <= old.end && patched <= new.len() as u64 {
            plan.splices.push(Splice::patch(old.start, new.drain(..patched as usize).as_slice()));
            old.start = first_move;
        }
        plan.splices.push(Splice::new(old, new));
    }
    let is_vouched_for = !plan.splices.is_empty() && (plan.losses.is_empty() || salvage.has_fitting_passes);
    if !is_vouched_for && header::warnings_of(slice(input.bytes(), range.start..index.main_end())).is_none() {
        return Err(Refusal::BadHeader);
    }
    if Finder::new(input, end..range.end).next().is_some() {
        plan.notes.push(format!(
            "the bytes after EOC stay, as they hold another image, which `jpxml extract {}` takes out",
            Setting("scan")
        ));
    } else if end < range.end {
        plan.remove_stray(input, end..range.end, "after EOC");
    }
    Ok(Mended { plan, is_blank: has_lost_packets && salvage.kept_bytes == 0, is_of_header: false })
}

/// Where Psot leads through all the tile-parts, any other SOT has come in with the bytes of another picture.
fn read_index<'a>(input: &'a Input<'a>, range: &Range<u64>) -> Result<Index<'a>, Refusal> {
    if let Ok(index) = Index::read(input.bytes(), range.clone(), Search::Never, input)
        && index.first_break.is_none()
        && index.end + 2 == range.end
        && parts::are_all_there(&index)
    {
        return Ok(index);
    }
    Ok(Index::read(input.bytes(), range.clone(), Search::Always, input)?)
}

/// Says whether packets or passes are among them.
fn list_losses(index: &Index<'_>, parts: &[Part<'_>], salvage: &Salvage, plan: &mut Plan) -> bool {
    plan.losses = losses::in_words(&salvage.losses);
    let outside = parts.iter().filter(|part| u64::from(part.tile) >= index.size.grid.tile_count());
    if let count @ 1.. = outside.count() {
        plan.losses.push(format!("{} of tiles that SIZ does not have", counted(count as u64, "tile-part")));
    }
    let has_lost_packets = !plan.losses.is_empty();
    if salvage.doubtful_bytes > 0 {
        let size = counted(salvage.doubtful_bytes, "byte");
        plan.losses.push(format!("{size} after the packets of a tile-part, which may have been coded data"));
    }
    if salvage.has_unlocated_damage {
        let note =
            "damage shows only where a packet header fails, so packets that are kept before it may be damaged too";
        plan.notes.push(note.into());
    }
    has_lost_packets
}
