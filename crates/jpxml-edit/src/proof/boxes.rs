//! Judges each pointer in the boxes of the result.

use std::cell::OnceCell;

use jpxml_codestream::span;
use jpxml_walk::Walker;
use jpxml_walk::packed::PackedVec;
use jpxml_walk::setting::Setting;

use super::kinds::Kinds;
use super::reading::{self, Found, OldTarget, Pointer, Target, TargetKind, Values};
use super::unfollowed::Unfollowed;
use super::{HIDDEN_REORDERING, compare, reordering, went_astray};
use crate::record::{Answer, Doubt, Origins, Record};
use crate::{Error, Report, Warning};

/// What each pointer led to. Without an edit to follow, that is what it leads to in the result.
pub(super) fn old_targets<'a>(draft: &'a Walker<'a>, record: &Record) -> PackedVec<OldTarget> {
    let mut targets = PackedVec::default();
    if record.moves_pointers() {
        reading::read(draft, Some(record), Values::Old, &mut |found| {
            if let Found::Pointer(pointer) = found {
                targets.push(OldTarget(pointer.target));
            }
        });
    }
    targets
}

struct Judge<'a> {
    walker: &'a Walker<'a>,
    record: &'a Record,
    kinds: OnceCell<Kinds<'a>>,
    /// The old offset of what the last pointer leads to.
    previous_origin: Option<u64>,
    /// For each recorded part, how many pointers lead to it as a sample.
    claims: Vec<u8>,
    /// The samples that were accepted because their table had been edited, with their pointers.
    relisted: Vec<(usize, u64)>,
}

pub(super) fn confirm<'a>(
    result: &'a Walker<'a>,
    old_targets: &PackedVec<OldTarget>,
    record: &'a Record,
    report: &mut Report,
) -> Result<(), Error> {
    let mut judge = Judge {
        walker: result,
        record,
        kinds: OnceCell::new(),
        previous_origin: None,
        claims: vec![0; record.notes.parts.len()],
        relisted: Vec::new(),
    };
    let mut unfollowed = Unfollowed::new(result, record);
    let mut old_targets = old_targets.iter();
    let has_pointers = old_targets.len() > 0;
    let mut verdict = Ok(());
    reading::read(result, Some(record), Values::New, &mut |found| match found {
        _ if verdict.is_err() => {}
        Found::Pointer(_) if !record.moves_pointers() => {}
        Found::Pointer(pointer) => verdict = judge.moved(pointer, old_targets.next().and_then(|old| old.0)),
        Found::Unfollowed { owner, top } => verdict = unfollowed.known(&owner, &top),
        Found::Unread(owner) => unfollowed.unread(&owner),
    });
    verdict?;
    judge.refuse_shared_samples()?;
    unfollowed.add_to(report);
    if !record.moves_pointers() && record.notes.origins != Origins::Known {
        report.warnings.extend(reordering::weigh(result)?);
    }
    if has_pointers && record.notes.origins == Origins::Assumed {
        report.warnings.push(Warning::general(
            "the document has no offsets, so pointers were moved by its lengths and proved only by the kind of their \
             targets",
        ));
    }
    Ok(())
}

impl<'a> Judge<'a> {
    fn kinds(&self) -> &Kinds<'a> {
        self.kinds.get_or_init(|| Kinds::of(self.walker, Some(self.record)))
    }

    fn moved(&mut self, pointer: Pointer, old: Option<Target>) -> Result<(), Error> {
        let Some(new) = pointer.target else { return Ok(()) };
        let mut answer = match old {
            Some(old) => compare(old, new, self.record),
            None if new.size == Some(0) => Answer::Yes,
            None => Answer::Unknown(Doubt::Rearranged),
        };
        if let Some((index, sample)) = self.record.notes.sample_at(new.offset)
            && matches!(pointer.kind, TargetKind::Picture | TargetKind::Media)
            && sample.new == new.range()
        {
            self.claims[index] = self.claims[index].saturating_add(1);
            if answer == Answer::No && old.is_some_and(|old| self.is_relisted(index, old, pointer.follows)) {
                self.relisted.push((index, pointer.field));
                answer = Answer::Yes;
            }
        }
        self.previous_origin = self.record.ledger.old_start(new.offset);

        let expected = || pointer.kind.description();
        let was_in_file = old.is_none_or(|old| self.record.notes.old_size.is_none_or(|size| old.range().end <= size));
        let rests_on_sums = self.record.notes.origins == Origins::Assumed && was_in_file;
        let is_same_size = old.is_none_or(|old| old.size == new.size);
        let cause = match answer {
            Answer::Yes if rests_on_sums && !self.kinds().allows(pointer.kind, new) => {
                format!("it would lead to {new}, which is not {}. {HIDDEN_REORDERING}", expected())
            }
            Answer::Yes => return Ok(()),
            Answer::No => went_astray(old.unwrap_or(new), new, self.record),
            // This comes first to spare the list of all boxes, as each movie in fragments has such a size in `mfro`.
            Answer::Unknown(_) if let TargetKind::Share { adds_up } = pointer.kind => match adds_up {
                true => return Ok(()),
                false => "what it measures was edited, and it no longer adds up".into(),
            },
            Answer::Unknown(doubt) if is_same_size && self.kinds().shows(pointer.kind, new, doubt) => return Ok(()),
            Answer::Unknown(Doubt::Resized) => format!(
                "it leads into a payload whose size changed, and nothing shows that {new} is {} still; \
                 edit inside a `sample` of {} frames, or divide the payload into elements with their own offsets",
                expected(),
                Setting("expand")
            ),
            Answer::Unknown(Doubt::Rearranged) => format!(
                "the document cannot say what it led to, as elements were removed or reordered and no offset tells \
                 which, and nothing shows that {new} is the same; convert with {} absolute",
                Setting("offsets")
            ),
        };
        Err(Error::at_pointer(self.walker, pointer.field, cause))
    }

    /// Whether a table that the user edited along with its samples lists this one in its turn.
    fn is_relisted(&self, index: usize, listed: Target, follows: bool) -> bool {
        let sample = self.record.notes.parts.at(index);
        let Some(old) = &sample.old else { return false };
        let is_in_turn = match self.previous_origin {
            Some(previous) if follows => old.start > previous,
            _ => old.start == listed.offset,
        };
        is_in_turn && [Some(span(old)), Some(span(&sample.new))].contains(&listed.size)
    }

    /// If a table was not edited after all, a deleted sample's entry now leads to the next one, which then has two.
    fn refuse_shared_samples(&self) -> Result<(), Error> {
        match self.relisted.iter().find(|(index, _)| self.claims[*index] > 1) {
            Some((_, pointer)) => Err(Error::at_pointer(self.walker, *pointer, "the edit deleted or moved its sample")),
            None => Ok(()),
        }
    }
}
