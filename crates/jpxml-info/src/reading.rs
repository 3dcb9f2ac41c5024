//! What all the pictures of a file share while they are read.

use std::ops::Range;

use jpxml_walk::{Budget, Defect, DefectKind, Input};

use crate::words::SEE_CHECK;

pub(crate) struct Reading<'a> {
    pub(crate) input: &'a Input<'a>,
    pub(crate) examines_all: bool,
    pub(crate) notes: Vec<String>,
    /// Whether the top level of the file is damaged or cut short.
    pub(crate) has_damage: bool,
    budget: Budget,
    /// A frame that starts in it has been asked of the disk.
    fetched: Range<u64>,
}

impl<'a> Reading<'a> {
    pub(crate) fn new(input: &'a Input<'a>, examines_all: bool) -> Self {
        let budget = Budget::for_file(input.bytes().len() as u64);
        Self { input, examines_all, notes: Vec::new(), has_damage: false, budget, fetched: 0..0 }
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

    /// Reads ahead of a small frame: the whole of many costs less than a seek to the header of each.
    pub(crate) fn approach(&mut self, frame: Range<u64>) {
        const SMALL: u64 = 128 << 10;
        const STRIDE: u64 = 2 << 20;
        if frame.end - frame.start < SMALL && !self.fetched.contains(&frame.start) {
            self.fetched = frame.start..frame.start + STRIDE;
            self.input.prefetch(frame.start..(frame.start + 2 * STRIDE).min(self.input.bytes().len() as u64));
        }
    }
}
