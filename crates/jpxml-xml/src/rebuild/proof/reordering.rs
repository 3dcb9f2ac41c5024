//! Tells a document whose boxes were reordered from the document of a damaged file, where no offset does.

use std::collections::{BTreeSet, HashSet};

use jpxml_walk::{Element, Kind, Walker};

use super::kinds::Kinds;
use super::leads::{self, Aim, Lead, Met, Target, Values};
use crate::Error;
use crate::rebuild::builder::Built;

/// Moves and swaps are tried among this many boxes on either side of the place that a pointer leads to.
const NEAR: usize = 16;
/// Of boxes further away, at most this many sizes are tried.
const MOST_SIZES: usize = 1024;

/// Whether moving a box, or swapping two, would mend a pointer without spoiling those that lead into the same box.
pub(super) fn explains<'a>(walker: &'a Walker<'a>, built: &Built, kinds: &Kinds<'_>, lead: Lead) -> Result<bool, Error> {
    let Some(aim) = lead.aim else { return Ok(false) };
    let is_media = |target| matches!(target, Target::Picture | Target::Media | Target::Piece);
    let Some(owner) = walker.root().children().find(|top| top.range().contains(&lead.pointer)) else { return Ok(false) };
    let mut companions = Vec::new();
    let mut taken = HashSet::new();
    leads::read(walker, built, Values::New, |met| {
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
