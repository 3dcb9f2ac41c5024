//! Tells a document whose boxes were reordered from the document of a damaged file, where no offset does.

use std::collections::{BTreeSet, HashSet};

use jpxml_walk::{Element, Expand, Format, Input, Kind, Walker};

use super::HIDDEN_REORDERING;
use super::kinds::Kinds;
use super::leads::{self, Aim, Evidence, Lead, Met, Target, Values};
use crate::rebuild::ledger::Ledger;
use crate::{Error, Warning};

/// Moves and swaps are tried among this many boxes on either side of the place that a pointer leads to.
const NEAR: usize = 16;
/// Of boxes further away, at most this many sizes are tried.
const MOST_SIZES: usize = 1024;

/// Whether a file's own document would be refused as reordered, if it had no offsets.
pub(crate) fn looks_reordered(file: &Input<'_>) -> bool {
    weigh(&Walker::with_format(file, Format::Boxes).expand(Expand::NONE)).is_err()
}

/// Judges the first pointer that leads to the wrong kind of thing. Other damage must still give its file back.
pub(super) fn weigh<'a>(walker: &'a Walker<'a>) -> Result<Option<Warning>, Error> {
    let ledger = Ledger::unedited();
    let evidence = Evidence { ledger: &ledger, sample_limit: 0 };
    let kinds = Kinds::of(walker, evidence);
    let mut suspect = None;
    leads::read(walker, evidence, Values::New, |met| {
        if let Met::Lead(lead @ Lead { aim: Some(aim), .. }) = met
            && suspect.is_none()
            && !kinds.allows(lead.target, aim)
        {
            suspect = Some((lead, aim));
        }
        Ok(())
    })?;
    let Some((lead, aim)) = suspect else { return Ok(None) };
    let finding = format!("it leads to {aim}, which is not {}", lead.target.description());
    if explains(walker, evidence, &kinds, lead, aim)? {
        let cause = format!("{finding}, but would be with the boxes in another order. {HIDDEN_REORDERING}");
        return Err(Error::at_pointer(walker, lead.pointer, cause));
    }
    // No order of the boxes gives a file bytes that it lacks.
    if aim.range().end > walker.root().size() || !kinds.has_room_for(lead.target, aim) {
        return Ok(None);
    }
    let message = format!("{finding}; without offsets or --source, nothing shows whether an edit caused that");
    Ok(Some(Warning::at(walker, lead.pointer, message)))
}

/// Whether moving a box, or swapping two, would mend a pointer without spoiling the samples of the same table.
fn explains<'a>(
    walker: &'a Walker<'a>,
    evidence: Evidence<'_>,
    kinds: &Kinds<'_>,
    lead: Lead,
    aim: Aim,
) -> Result<bool, Error> {
    let is_media = |target| matches!(target, Target::Picture | Target::Media | Target::Piece);
    let Some(owner) = walker.root().children().find(|top| top.range().contains(&lead.pointer)) else {
        return Ok(false);
    };
    let mut companions = Vec::new();
    let mut taken = HashSet::new();
    leads::read(walker, evidence, Values::New, |met| {
        if let Met::Lead(other @ Lead { aim: Some(other_aim), .. }) = met {
            if other.target != Target::Media && other.target == lead.target && kinds.allows(other.target, other_aim) {
                taken.insert(other_aim.range());
            }
            let is_sample = matches!(other.target, Target::Picture | Target::Media);
            if is_media(lead.target) && is_sample && owner.range().contains(&other.pointer) {
                companions.push(other_aim);
            }
        }
        Ok(())
    })?;

    let mut distances = BTreeSet::new();
    add_distances(&walker.root(), aim.offset, &mut distances);
    let mends = |shift: i64| {
        let shifted = |aim: Aim| Aim { offset: aim.offset.saturating_add_signed(shift), ..aim };
        kinds.allows(lead.target, shifted(aim))
            && !taken.contains(&shifted(aim).range())
            && companions.iter().all(|other| kinds.allows(Target::Media, shifted(*other)))
    };
    Ok(distances.into_iter().any(|distance| mends(distance.cast_signed()) || mends(-distance.cast_signed())))
}

/// Adds how far reordering the children of `parent`, and those of the child around `offset`, could move that place.
fn add_distances(parent: &Element<'_>, offset: u64, distances: &mut BTreeSet<u64>) {
    let boxes = || parent.children().filter(|child| child.kind() == Kind::Box);
    let sizes: Vec<u64> = boxes().map(|child| child.size()).collect();
    let distinct: BTreeSet<u64> = sizes.iter().copied().collect();
    distances.extend(distinct.into_iter().take(MOST_SIZES));

    let index = boxes().take_while(|child| child.range().end <= offset).count();
    let near = &sizes[index.saturating_sub(NEAR)..sizes.len().min(index + NEAR)];
    for (first, size) in near.iter().enumerate() {
        let mut run = *size;
        for other in &near[first + 1..] {
            run += other;
            distances.extend([run, size.abs_diff(*other)]);
        }
    }
    if let Some(around) = boxes().nth(index) {
        add_distances(&around, offset, distances);
    }
}
