//! Judges each pointer in the boxes of the result.

use std::cell::OnceCell;

use jpxml_walk::Walker;

use super::kinds::Kinds;
use super::leads::{self, Aim, Evidence, Lead, Met, Target, Values};
use super::unfollowed::Unfollowed;
use super::{HIDDEN_REORDERING, compare, reordering, went_astray};
use crate::rebuild::builder::Built;
use crate::rebuild::ledger::{Answer, Blur};
use crate::rebuild::moves::span;
use crate::rebuild::notes::Origins;
use crate::{Error, Report, Warning};

/// What each pointer led to. Without an edit to follow, that is what it leads to in the result.
pub(super) fn old_aims<'a>(draft: &'a Walker<'a>, built: &Built) -> Result<Vec<Option<Aim>>, Error> {
    let mut aims = Vec::new();
    if built.moves_pointers() {
        leads::read(draft, Evidence::of(built), Values::Old, |met| {
            if let Met::Lead(lead) = met {
                aims.push(lead.aim);
            }
            Ok(())
        })?;
    }
    Ok(aims)
}

struct Judge<'a> {
    walker: &'a Walker<'a>,
    built: &'a Built,
    kinds: OnceCell<Kinds<'a>>,
    /// The old offset of what the last pointer leads to.
    previous_origin: Option<u64>,
    /// For each part of the document, how many pointers lead to it as a sample.
    claims: Vec<u8>,
    /// The samples that were accepted because their table had been edited, with their pointers.
    relisted: Vec<(usize, u64)>,
}

pub(super) fn confirm<'a>(
    result: &'a Walker<'a>,
    old_aims: &[Option<Aim>],
    built: &'a Built,
    report: &mut Report,
) -> Result<(), Error> {
    let mut judge = Judge {
        walker: result,
        built,
        kinds: OnceCell::new(),
        previous_origin: None,
        claims: vec![0; built.notes.parts.len()],
        relisted: Vec::new(),
    };
    let mut unfollowed = Unfollowed::new(result, built);
    let mut old_aims = old_aims.iter();
    let has_pointers = old_aims.len() > 0;
    leads::read(result, Evidence::of(built), Values::New, |met| match met {
        Met::Lead(lead) if built.moves_pointers() => judge.moved(lead, old_aims.next().copied().flatten()),
        Met::Lead(_) => Ok(()),
        Met::Unfollowed { owner, top } => unfollowed.known(&owner, &top),
        Met::Unread(owner) => {
            unfollowed.unread(&owner);
            Ok(())
        }
    })?;
    judge.refuse_shared_samples()?;
    unfollowed.add_to(report);
    if !built.moves_pointers() && built.notes.origins != Origins::Known {
        report.warnings.extend(reordering::weigh(result)?);
    }
    if has_pointers && built.notes.origins == Origins::Assumed {
        report.warnings.push(Warning::general(
            "the document has no offsets, so pointers were moved by its lengths and proved only by the kind of their \
             targets",
        ));
    }
    Ok(())
}

impl<'a> Judge<'a> {
    fn kinds(&self) -> &Kinds<'a> {
        self.kinds.get_or_init(|| Kinds::of(self.walker, Evidence::of(self.built)))
    }

    fn moved(&mut self, lead: Lead, old: Option<Aim>) -> Result<(), Error> {
        let Some(new) = lead.aim else { return Ok(()) };
        let mut answer = match old {
            Some(old) => compare(old, new, self.built),
            None if new.size == Some(0) => Answer::Yes,
            None => Answer::Unknown(Blur::Rearranged),
        };
        if let Some((index, sample)) = self.built.notes.sample_at(new.offset)
            && matches!(lead.target, Target::Picture | Target::Media)
            && sample.new == new.range()
        {
            self.claims[index] = self.claims[index].saturating_add(1);
            if answer == Answer::No && old.is_some_and(|old| self.is_relisted(index, old, lead.follows)) {
                self.relisted.push((index, lead.pointer));
                answer = Answer::Yes;
            }
        }
        self.previous_origin = self.built.ledger.old_start(new.offset);

        let expected = lead.target.description();
        let was_in_file = old.is_none_or(|old| self.built.notes.old_size.is_none_or(|size| old.range().end <= size));
        let rests_on_sums = self.built.notes.origins == Origins::Assumed && was_in_file;
        let is_same_size = old.is_none_or(|old| old.size == new.size) || matches!(lead.target, Target::Share { .. });
        let cause = match answer {
            Answer::Yes if rests_on_sums && !self.kinds().allows(lead.target, new) => {
                format!("it would lead to {new}, which is not {expected}. {HIDDEN_REORDERING}")
            }
            Answer::Yes => return Ok(()),
            Answer::No => went_astray(old.unwrap_or(new), new, self.built),
            Answer::Unknown(blur) if is_same_size && self.kinds().shows(lead.target, new, blur) => return Ok(()),
            Answer::Unknown(_) if matches!(lead.target, Target::Share { .. }) => {
                "what it measures was edited, and it no longer adds up".into()
            }
            Answer::Unknown(Blur::Resized) => format!(
                "it leads into a payload whose size changed, and nothing shows that {new} is {expected} still; \
                 edit inside a `sample` of --expand frames, or divide the payload into elements with their own offsets"
            ),
            Answer::Unknown(Blur::Rearranged) => format!(
                "the document cannot say what it led to, as elements were removed or reordered and no offset tells \
                 which, and nothing shows that {new} is the same; convert with --offsets absolute"
            ),
        };
        Err(Error::at_pointer(self.walker, lead.pointer, cause))
    }

    /// Whether a table that the user edited along with its samples lists this one in its turn.
    fn is_relisted(&self, index: usize, listed: Aim, follows: bool) -> bool {
        let sample = &self.built.notes.parts[index];
        let Some(old) = &sample.old else { return false };
        let is_in_turn = match self.previous_origin {
            Some(previous) if follows => old.start > previous,
            _ => old.start == listed.offset,
        };
        is_in_turn && [Some(span(old)), Some(span(&sample.new))].contains(&listed.size)
    }

    /// A table that was not edited after all takes the next sample of the same size, which has its own pointer.
    fn refuse_shared_samples(&self) -> Result<(), Error> {
        match self.relisted.iter().find(|(index, _)| self.claims[*index] > 1) {
            Some((_, pointer)) => Err(Error::at_pointer(self.walker, *pointer, "the edit deleted or moved its sample")),
            None => Ok(()),
        }
    }
}
