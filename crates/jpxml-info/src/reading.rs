//! What all the pictures of a file share while they are read.

use jpxml_walk::{Budget, Defect, DefectKind, Input};

use crate::words::SEE_CHECK;

pub(crate) struct Reading<'a> {
    pub(crate) input: &'a Input<'a>,
    pub(crate) examines_all: bool,
    pub(crate) notes: Vec<String>,
    /// Whether the top level of the file is damaged or cut short.
    pub(crate) has_damage: bool,
    budget: Budget,
}

impl<'a> Reading<'a> {
    pub(crate) fn new(input: &'a Input<'a>, examines_all: bool) -> Self {
        let budget = Budget::for_file(input.bytes().len() as u64);
        Self { input, examines_all, notes: Vec::new(), has_damage: false, budget }
    }

    pub(crate) fn note(&mut self, note: String) {
        const MOST_NOTES: usize = 16;
        if self.notes.len() < MOST_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// For damage at the top level of the file.
    pub(crate) fn note_damage(&mut self, defect: &Defect) {
        self.has_damage = true;
        let fault =
            if defect.kind == DefectKind::TrailingBytes { "ends with stray bytes" } else { "is damaged or cut short" };
        self.note(format!("The file {fault}{SEE_CHECK}"));
    }

    /// Whether so many more bytes may be read. Any number of pointers can lead to the same ones.
    pub(crate) fn may_read(&mut self, bytes: u64) -> bool {
        let is_allowed = self.budget.spend(bytes);
        if !is_allowed {
            self.note("Pointers cover the file many times over. What the later ones lead to was not read.".into());
        }
        is_allowed
    }
}
