//! Tells boxes that were reordered from a damaged file, for an edit that does not know its old offsets.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::setting::Setting;
use jpxml_walk::{Element, Expand, Format, Input, Walker};

use super::HIDDEN_REORDERING;
use super::kinds::Kinds;
use super::reading::{Pointer, Target, TargetKind, each_target};
use crate::{Error, Warning};

/// Every order is tried of this many boxes on either side of the one that a pointer may be meant for.
const NEAR: usize = 6;
/// Each box further away is tried alone, up to this many sizes.
const MOST_SIZES: usize = 256;
/// A file with more wrong pointers is judged by the first.
const MOST_SUSPECTS: usize = 8;

pub(super) fn looks_reordered(file: &Input<'_>) -> bool {
    weigh(&Walker::with_format(file, Format::Boxes).expand(Expand::NONE)).is_err()
}

/// Judges the pointers that lead to the wrong kind of thing. Other damage must still give its file back.
pub(super) fn weigh<'a>(walker: &'a Walker<'a>) -> Result<Option<Warning>, Error> {
    let kinds = Kinds::of(walker, None);
    let mut suspects = Vec::new();
    each_target(walker, None, |pointer, target| {
        if suspects.len() < MOST_SUSPECTS && !kinds.allows(pointer.kind, target) {
            suspects.push((pointer, target));
        }
    });
    let finding =
        |pointer: Pointer, target: Target| format!("it leads to {target}, which is not {}", pointer.kind.description());
    for &(pointer, target) in &suspects {
        let suspect = Suspect::read(walker, &kinds, pointer, target);
        if suspect.fills_another_box() || suspect.is_mended_among(&walker.root()) {
            let finding = finding(pointer, target);
            let cause = format!("{finding}, but would be with the boxes in another order. {HIDDEN_REORDERING}");
            return Err(Error::at_pointer(walker, pointer.field, cause));
        }
    }
    // No order of the boxes gives a file bytes that it lacks.
    let could_be_edit = |(pointer, target): &(Pointer, Target)| {
        target.range().end <= walker.root().size() && kinds.has_room_for(pointer.kind, *target)
    };
    let Some((pointer, target)) = suspects.into_iter().find(could_be_edit) else { return Ok(None) };
    let message = format!(
        "{}; without offsets or {}, nothing shows whether an edit caused that",
        finding(pointer, target),
        Setting("source")
    );
    Ok(Some(Warning::at(walker, pointer.field, message)))
}

/// A pointer that leads to the wrong kind of thing.
struct Suspect<'a, 'k> {
    kinds: &'k Kinds<'a>,
    kind: TargetKind,
    target: Target,
    /// Where the pointers to media in the same top-level box lead, in file order.
    companions: Vec<Range<u64>>,
    /// What other pointers of its kind rightly lead to.
    taken: HashSet<Range<u64>>,
}

impl<'a, 'k> Suspect<'a, 'k> {
    fn read<'w>(walker: &'w Walker<'w>, kinds: &'k Kinds<'a>, pointer: Pointer, target: Target) -> Self {
        let mut suspect = Self { kinds, kind: pointer.kind, target, companions: Vec::new(), taken: HashSet::new() };
        let owner = walker.root().children().map(|top| top.range()).find(|top| top.contains(&pointer.field));
        let is_exclusive = matches!(pointer.kind, TargetKind::Picture | TargetKind::Box(_));
        each_target(walker, None, |other, other_target| {
            if is_exclusive && other.kind == pointer.kind && kinds.allows(other.kind, other_target) {
                suspect.taken.insert(other_target.range());
            }
            // An item in `idat` moves along with its pointer.
            let is_in_owner = |offset| owner.as_ref().is_some_and(|owner| owner.contains(&offset));
            let moves_along = is_in_owner(other_target.offset) && kinds.media_around(other_target).is_some();
            let is_beside = is_in_owner(other.field) && !moves_along;
            if is_beside && pointer.kind.may_be_media() && other.kind.may_be_media() && !other_target.range().is_empty()
            {
                suspect.companions.push(other_target.range());
            }
        });
        suspect.companions.sort_by_key(|range| range.start);
        suspect
    }

    /// Whether the media of its table would exactly fill a box that lies elsewhere.
    fn fills_another_box(&self) -> bool {
        let [first, .., last] = &self.companions[..] else { return false };
        self.kinds.media.iter().filter(|body| span(body) == last.end - first.start).any(|body| {
            body.start != first.start && self.leads_well(body.start.wrapping_sub(first.start).cast_signed()).is_some()
        })
    }

    /// Whether another order of the children of `parent`, or of the child that it leads into, mends the pointer.
    fn is_mended_among(&self, parent: &Element<'_>) -> bool {
        let boxes: Vec<_> = parent.child_boxes().map(|child| child.range()).collect();
        let sizes: BTreeSet<i64> = boxes.iter().map(|range| span(range).cast_signed()).collect();
        let near = |index: usize| index.saturating_sub(NEAR)..boxes.len().min(index + NEAR + 1);
        let around = boxes.partition_point(|range| range.end <= self.target.offset);
        for host in near(around) {
            // A box that is before it now, and was not, has moved it on. One that is after it has moved it back.
            let mut shifts = vec![0];
            for other in near(host).filter(|other| *other != host) {
                let step = span(&boxes[other]).cast_signed() * if other < host { 1 } else { -1 };
                shifts = shifts.iter().flat_map(|shift| [*shift, shift + step]).collect();
            }
            shifts.extend(sizes.iter().take(MOST_SIZES).flat_map(|size| [*size, -size]));
            let leads_into_host = |shift: &i64| boxes[host].contains(&self.target.offset.saturating_add_signed(*shift));
            if shifts.into_iter().filter(leads_into_host).any(|shift| self.is_mended_by(shift)) {
                return true;
            }
        }
        parent.child_boxes().nth(around).is_some_and(|child| self.is_mended_among(&child))
    }

    /// Where it would lead, if that is the right kind of thing and no other pointer's.
    fn leads_well(&self, shift: i64) -> Option<Target> {
        let target = Target { offset: self.target.offset.checked_add_signed(shift)?, ..self.target };
        if self.kinds.allows(self.kind, target) && !self.taken.contains(&target.range()) { Some(target) } else { None }
    }

    /// Nearly any shift puts one stray pointer into a large box, but few suit its companions too.
    fn is_mended_by(&self, shift: i64) -> bool {
        let Some(target) = self.leads_well(shift) else { return false };
        let Some(body) = self.kinds.media_around(target).map(|index| &self.kinds.media[index]) else { return true };
        let old_body = body.start.saturating_add_signed(-shift)..body.end.saturating_add_signed(-shift);
        let starting_in = |range: &Range<u64>| {
            let first = self.companions.partition_point(|companion| companion.start < range.start);
            &self.companions[first..self.companions.partition_point(|companion| companion.start < range.end)]
        };
        let (Some(first), Some(last)) = (starting_in(&old_body).first(), starting_in(&old_body).last()) else {
            return false;
        };
        let fills_body = (first.start..last.end) == old_body;
        let now = starting_in(body);
        let spoils_none =
            now.first().into_iter().chain(now.last()).all(|companion| old_body.contains(&companion.start));
        fills_body || spoils_none && last.end <= old_body.end
    }
}
