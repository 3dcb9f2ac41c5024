//! What one step of a repair would do.

use std::fmt::Display;
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::{Follow, Splice, Splices};
use jpxml_walk::Input;

use super::RepairLog;
use crate::Error;

/// The size of a MacBinary header, and of the blocks that such wrappers pad a file to.
pub(crate) const LONGEST_STRAY: u64 = 128;

/// One thing that a repair has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Where it is in the input.
    pub offset: u64,
    /// What it is, such as `Psot of tile 2`. The wording may change.
    pub what: String,
    /// What it was: a number, a code, a description of bytes, or `none`.
    pub old: String,
    /// What it is now.
    pub new: String,
}

/// The old value of what is added, and the new one of what is removed.
pub(crate) const NONE: &str = "none";

/// A number of things, as in "1 byte" and "2 bytes".
pub(crate) fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// Its offsets are those of the present draft.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub(crate) splices: Vec<Splice>,
    pub(crate) follow: Follow,
    /// Bytes that an earlier step inserted, and that the pointers have yet to follow.
    pub(crate) unfollowed: Option<Range<u64>>,
    pub(crate) changes: Vec<Change>,
    pub(crate) losses: Vec<String>,
    /// Whether whole frames of a movie are among the losses.
    pub(crate) loses_frames: bool,
    pub(crate) notes: Vec<String>,
}

impl Plan {
    /// A plan that only says why something stays as it is.
    pub(crate) fn declined(reason: impl Into<String>) -> Self {
        Self { notes: vec![reason.into()], ..Self::default() }
    }

    pub(crate) fn list(&mut self, offset: u64, what: impl Display, old: impl Display, new: impl Display) {
        self.changes.push(Change { offset, what: what.to_string(), old: old.to_string(), new: new.to_string() });
    }

    /// Adds a splice and lists it.
    pub(crate) fn change(&mut self, splice: Splice, what: impl Display, old: impl Display, new: impl Display) {
        self.list(splice.range.start, what, old, new);
        self.splices.push(splice);
    }

    /// Gives the big-endian number in a range a new value, and lists that.
    pub(crate) fn set_number(&mut self, range: Range<u64>, what: impl Display, old: u64, new: u64) {
        self.change(Splice::number(range, new), what, old, new);
    }

    /// Inserts bytes, and lists them as `new`.
    pub(crate) fn insert(&mut self, offset: u64, bytes: &[u8], what: &str, new: impl Display) {
        self.change(Splice::new(offset..offset, bytes), what, NONE, new);
    }

    /// Removes bytes, and lists their number.
    pub(crate) fn remove(&mut self, range: Range<u64>, what: impl Display) {
        self.change(Splice::new(range.clone(), []), what, counted(span(&range), "byte"), NONE);
    }

    /// Removes bytes that nothing accounts for. More than a little padding may have been something, and so is a loss.
    pub(crate) fn remove_stray(&mut self, input: &Input<'_>, range: Range<u64>, what: &str) {
        if span(&range) > LONGEST_STRAY && input.blocks(range.clone()).flatten().any(|byte| *byte != 0) {
            self.losses.push(format!("{} bytes {what}, which are too many for padding", span(&range)));
        }
        self.remove(range, format_args!("stray bytes {what}"));
    }

    /// Takes in another plan.
    pub(crate) fn append(&mut self, mut other: Self) {
        self.splices.append(&mut other.splices);
        self.changes.append(&mut other.changes);
        self.losses.append(&mut other.losses);
        self.notes.append(&mut other.notes);
    }
}

/// Any number of plans as one, whose splices wait in a spool file.
pub(super) struct PackedPlan {
    pub(super) splices: Splices,
    pub(super) follow: Follow,
    pub(super) unfollowed: Option<Range<u64>>,
    pub(super) log: RepairLog,
    pub(super) loses_frames: bool,
}

impl PackedPlan {
    pub(super) fn new(splices: Splices, follow: Follow) -> Self {
        Self { splices, follow, unfollowed: None, log: RepairLog::default(), loses_frames: false }
    }

    /// Takes in a plan, and puts `prefix` before all that it says.
    pub(super) fn add(&mut self, plan: Plan, prefix: &str) -> Result<(), Error> {
        self.log.add(&plan.changes, &plan.losses, &plan.notes, prefix);
        self.unfollowed = self.unfollowed.take().or(plan.unfollowed);
        self.loses_frames |= plan.loses_frames;
        Ok(plan.splices.into_iter().try_for_each(|splice| self.splices.push(splice))?)
    }
}
