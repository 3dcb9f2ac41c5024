//! Where each byte of a new file was in the old one.
//!
//! It is recorded twice, in forms that share no code: the [`Moves`] move the pointers, and the [`Ledger`] proves them.

mod ledger;
mod moves;
mod notes;

use std::ops::Range;

use jpxml_codestream::span;

pub(crate) use self::ledger::Answer;
use self::ledger::LedgerWriter;
pub use self::ledger::{Doubt, Ledger};
use self::moves::MoveLog;
pub use self::moves::{Move, Moves};
pub use self::notes::{FilePart, Notes, OddEntry, Origins, PartKind};

/// All that is known of an edit besides its bytes.
pub struct Record {
    /// The size of the new file.
    pub size: u64,
    /// What else the maker of the edit saw.
    pub notes: Notes,
    /// From old offsets to new ones.
    pub moves: Moves,
    /// From new offsets to old ones.
    pub ledger: Ledger,
    /// Whether any element moved, changed its size, went or is new.
    pub is_edited: bool,
}

impl Record {
    /// Whether there is an edit for pointers to follow.
    pub fn moves_pointers(&self) -> bool {
        self.is_edited && self.notes.origins != Origins::None
    }

    /// Whether the file may only appear after a proof. Without known origins, even an edit may not show.
    pub fn needs_proof(&self) -> bool {
        self.is_edited || self.notes.has_pointers && self.notes.origins != Origins::Known
    }
}

/// Takes note of each element, in the order of the new file.
#[derive(Default)]
pub struct Recorder {
    log: MoveLog,
    ledger: LedgerWriter,
}

impl Recorder {
    /// Notes the start of an element. One without an old offset is new.
    #[inline]
    pub fn start(&mut self, new: u64, old: Option<u64>) {
        self.ledger.open(new, old);
    }

    /// Notes bytes that stand for as many old ones, such as a header. New bytes need no note.
    #[inline]
    pub fn keep(&mut self, new: Range<u64>, old: Option<u64>) {
        if let Some(old) = old {
            self.log.keep(old, new);
        }
    }

    /// Notes the end of an element that has children or a header.
    #[inline]
    pub fn end_container(&mut self, new: Range<u64>, old: Range<u64>) {
        self.ledger.close(new.clone(), old.clone(), false);
        self.log.finish_element(Move { old, new }, false);
    }

    /// Notes the end of a field or a payload.
    #[inline]
    pub fn end_leaf(&mut self, new: Range<u64>, old: Range<u64>) {
        if span(&old) == span(&new) {
            self.log.keep(old.start, new.clone());
        }
        self.ledger.close(new.clone(), old.clone(), true);
        self.log.finish_element(Move { old, new }, true);
    }

    /// Notes that the latest bytes have taken another form, so that only their start is known.
    pub fn rewritten(&mut self, new: Range<u64>, old: Option<u64>) {
        if let Some(old) = old {
            self.ledger.doubt(new, old, Doubt::Resized);
        }
    }

    /// Takes back what was noted of the latest bytes, and treats them as one opaque leaf.
    pub fn replace_with_leaf(&mut self, new: Range<u64>, old: Range<u64>, doubt: Doubt) {
        self.ledger.doubt(new.clone(), old.start, doubt);
        self.log.replace_with_leaf(Move { old, new });
    }

    /// Notes that the latest bytes are what pointers to `old`, which is past the old end, are meant for.
    pub fn appended(&mut self, new: Range<u64>, old: u64) {
        self.ledger.forget_inside(&new);
        self.ledger.open(new.start, Some(old));
        self.ledger.close(new.clone(), old..old.saturating_add(span(&new)), false);
        self.log.forget(&new);
        self.log.keep(old, new);
    }

    /// The last leaf that kept its size.
    pub fn last_leaf(&self) -> Option<Range<u64>> {
        self.ledger.last_leaf()
    }

    /// The record of a new file of this size.
    pub fn finish(self, mut notes: Notes, size: u64) -> Record {
        notes.parts.sort_by_key(|part| part.new.start);
        notes.rewritable.sort_by_key(|(offset, _)| *offset);
        let ledger = self.ledger.finish();
        Record { size, moves: self.log.finish(notes.old_size, size), notes, is_edited: ledger.shows_edit(), ledger }
    }
}
