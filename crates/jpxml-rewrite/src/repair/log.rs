//! What a repair has done, in the form that it has until a caller asks for strings.

use jpxml_check::Report;

use super::lines::{Line, Lines};
use super::{Change, Repaired};

/// A [`Repaired`] that takes a few bytes a line.
#[derive(Default)]
pub struct RepairLog {
    pub(super) changes: Lines,
    pub(super) losses: Lines,
    pub(super) notes: Lines,
    /// See [`Repaired::report`].
    pub report: Option<Report>,
    /// See [`Repaired::matches_record`].
    pub matches_record: Option<bool>,
}

impl RepairLog {
    /// See [`Repaired::changes`].
    pub fn changes(&self) -> impl ExactSizeIterator<Item = Change> {
        self.changes.iter().map(|line| Change::of(&line))
    }

    /// See [`Repaired::losses`].
    pub fn losses(&self) -> impl ExactSizeIterator<Item = String> {
        self.losses.texts()
    }

    /// See [`Repaired::notes`].
    pub fn notes(&self) -> impl ExactSizeIterator<Item = String> {
        self.notes.texts()
    }

    /// Adds lines, each with `prefix` before it.
    pub(super) fn add(&mut self, changes: &[Change], losses: &[String], notes: &[String], prefix: &str) {
        for Change { offset, what, old, new } in changes {
            self.changes.push_fields(*offset, &[&[prefix, what].concat(), old, new]);
        }
        losses.iter().for_each(|loss| self.losses.push([prefix, loss].concat()));
        notes.iter().for_each(|note| self.notes.push([prefix, note].concat()));
    }

    /// Adds the lines of another.
    pub(super) fn append(&mut self, later: Self) {
        self.changes.append(later.changes);
        self.losses.append(later.losses);
        self.notes.append(later.notes);
    }

    /// The same as strings.
    pub fn unpack(self) -> Repaired {
        let (changes, losses, notes) = (self.changes().collect(), self.losses().collect(), self.notes().collect());
        Repaired { changes, losses, notes, report: self.report, matches_record: self.matches_record }
    }

    /// The opposite of [`RepairLog::unpack`].
    pub fn of(repaired: &Repaired) -> Self {
        let mut log =
            Self { report: repaired.report.clone(), matches_record: repaired.matches_record, ..Self::default() };
        log.add(&repaired.changes, &repaired.losses, &repaired.notes, "");
        log
    }
}

impl Change {
    pub(super) fn of(line: &Line<'_>) -> Self {
        let [what, old, new] = line.fields();
        Self { offset: line.offset, what, old, new }
    }
}
