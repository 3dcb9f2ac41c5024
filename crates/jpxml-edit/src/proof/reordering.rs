//! Tells a document whose boxes were reordered from the document of a damaged file, where no offset does.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::setting::Setting;
use jpxml_walk::{Element, Expand, Format, Input, Kind, Walker};

use super::HIDDEN_REORDERING;
use super::kinds::Kinds;
use super::reading::{self, Evidence, Found, Pointer, Target, TargetKind, Values};
use crate::record::Ledger;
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
    let ledger = Ledger::unedited();
    let evidence = Evidence { ledger: &ledger, sample_limit: 0 };
    let kinds = Kinds::of(walker, evidence);
    let mut suspects = Vec::new();
    reading::read(walker, evidence, Values::New, |found| {
        if let Found::Pointer(pointer @ Pointer { target: Some(target), .. }) = found
            && suspects.len() < MOST_SUSPECTS
            && !kinds.allows(pointer.kind, target)
        {
            suspects.push((pointer, target));
        }
        Ok(())
    })?;
    let finding =
        |pointer: Pointer, target: Target| format!("it leads to {target}, which is not {}", pointer.kind.description());
    for &(pointer, target) in &suspects {
        if Suspect::read(walker, evidence, &kinds, pointer, target)?.is_explained(&walker.root()) {
            let cause = format!(
                "{}, but would be with the boxes in another order. {HIDDEN_REORDERING}",
                finding(pointer, target)
            );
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
    fn read<'w>(
        walker: &'w Walker<'w>,
        evidence: Evidence<'_>,
        kinds: &'k Kinds<'a>,
        pointer: Pointer,
        target: Target,
    ) -> Result<Self, Error> {
        let mut suspect = Self { kinds, kind: pointer.kind, target, companions: Vec::new(), taken: HashSet::new() };
        let owner = walker.root().children().map(|top| top.range()).find(|top| top.contains(&pointer.field));
        let is_media = |kind| matches!(kind, TargetKind::Picture | TargetKind::Media | TargetKind::Piece);
        let is_exclusive = matches!(pointer.kind, TargetKind::Picture | TargetKind::Box(_));
        reading::read(walker, evidence, Values::New, |found| {
            let Found::Pointer(other @ Pointer { target: Some(other_target), .. }) = found else { return Ok(()) };
            if is_exclusive && other.kind == pointer.kind && kinds.allows(other.kind, other_target) {
                suspect.taken.insert(other_target.range());
            }
            // An item in `idat` moves along with its pointer.
            let is_in_owner = |offset| owner.as_ref().is_some_and(|owner| owner.contains(&offset));
            let moves_along = is_in_owner(other_target.offset) && kinds.store_of(other_target).is_some();
            let is_beside = is_in_owner(other.field) && !moves_along;
            if is_beside && is_media(pointer.kind) && is_media(other.kind) && !other_target.range().is_empty() {
                suspect.companions.push(other_target.range());
            }
            Ok(())
        })?;
        suspect.companions.sort_by_key(|range| range.start);
        Ok(suspect)
    }

    fn is_explained(&self, root: &Element<'_>) -> bool {
        self.fits_another_store() || self.is_mended_among(root)
    }

    /// Whether the media of its table would exactly fill a box that lies elsewhere.
    fn fits_another_store(&self) -> bool {
        let [first, .., last] = &self.companions[..] else { return false };
        self.kinds.stores().iter().filter(|store| span(store) == last.end - first.start).any(|store| {
            store.start != first.start && self.leads_well(store.start.wrapping_sub(first.start).cast_signed()).is_some()
        })
    }

    /// Whether another order of the children of `parent`, or of the child that it leads into, mends the pointer.
    fn is_mended_among(&self, parent: &Element<'_>) -> bool {
        let boxes: Vec<_> =
            parent.children().filter(|child| child.kind() == Kind::Box).map(|child| child.range()).collect();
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
        let child = parent.children().filter(|child| child.kind() == Kind::Box).nth(around);
        child.is_some_and(|child| self.is_mended_among(&child))
    }

    /// Where it would lead, if that is the right kind of thing and no other pointer's.
    fn leads_well(&self, shift: i64) -> Option<Target> {
        let target = Target { offset: self.target.offset.checked_add_signed(shift)?, ..self.target };
        if self.kinds.allows(self.kind, target) && !self.taken.contains(&target.range()) { Some(target) } else { None }
    }

    /// Nearly any shift puts one stray pointer into a large box, but few suit its companions too.
    fn is_mended_by(&self, shift: i64) -> bool {
        let Some(target) = self.leads_well(shift) else { return false };
        let Some(store) = self.kinds.store_of(target).map(|index| &self.kinds.stores()[index]) else { return true };
        let old_store = store.start.saturating_add_signed(-shift)..store.end.saturating_add_signed(-shift);
        let starting_in = |range: &Range<u64>| {
            let first = self.companions.partition_point(|companion| companion.start < range.start);
            &self.companions[first..self.companions.partition_point(|companion| companion.start < range.end)]
        };
        let (Some(first), Some(last)) = (starting_in(&old_store).first(), starting_in(&old_store).last()) else {
            return false;
        };
        let fills_store = (first.start..last.end) == old_store;
        let now = starting_in(store);
        let spoils_none =
            now.first().into_iter().chain(now.last()).all(|companion| old_store.contains(&companion.start));
        fills_store || spoils_none && last.end <= old_store.end
    }
}
