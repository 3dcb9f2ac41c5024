//! Records each element twice: in the log that moves pointers, and in the ledger that proves them.

use std::ops::Range;

use super::{Builder, Frame, Old};
use crate::document::Head;
use crate::rebuild::ledger::Blur;
use crate::rebuild::moves::Move;
use crate::rebuild::notes::{Part, PartKind};
use crate::rebuild::plan::Place;

impl Builder<'_, '_, '_> {
    pub(super) fn place(new: u64, old: Option<Old>) -> Place {
        Place { new, old: old.filter(|old| old.is_stated).map(|old| old.offset) }
    }

    /// The old offset to go by. In a document with offsets, an element without one is new.
    pub(super) fn anchor(&self, old: Option<Old>) -> Option<u64> {
        old.filter(|old| old.is_stated || !self.has_offsets).map(|old| old.offset)
    }

    fn old_range(&self, old: Option<Old>, old_size: Option<u64>) -> Option<Range<u64>> {
        let start = self.anchor(old)?;
        Some(start..start.saturating_add(old_size?))
    }

    /// Notes that the bytes from `start` on stand for as many old ones.
    pub(super) fn keep(&mut self, old: Option<Old>, start: u64) {
        if let Some(old) = self.anchor(old) {
            self.log.keep(old, self.since(start));
        }
    }

    /// Notes a finished element that has children or a header.
    pub(super) fn note_container(&mut self, old: Option<Old>, old_size: Option<u64>, start: u64) {
        let Some(old) = self.old_range(old, old_size) else { return };
        self.ledger.close(self.since(start), old.clone(), false);
        self.log.finish_element(Move { old, new: self.since(start) }, false);
    }

    /// Notes a finished leaf. One that has lost its `length` is taken to have kept its size.
    pub(super) fn note_leaf(&mut self, old: Option<Old>, old_size: Option<u64>, start: u64) {
        let size = self.plan.offset() - start;
        let old_size = old_size.unwrap_or(size);
        if old_size == size {
            self.keep(old, start);
        }
        let Some(old) = self.old_range(old, Some(old_size)) else { return };
        self.ledger.close(self.since(start), old.clone(), true);
        self.log.finish_element(Move { old, new: self.since(start) }, true);
    }

    /// A new element whose `offset` is past the old end is what pointers to there are meant for, with all inside it.
    pub(super) fn note_appended(&mut self, old: Option<Old>, start: u64) {
        let Some(old) = old.filter(|old| old.is_stated && self.notes.old_size.is_some_and(|size| old.offset >= size))
        else {
            return;
        };
        let new = self.since(start);
        self.ledger.forget_inside(&new);
        self.ledger.open(start, Some(old.offset));
        self.ledger.close(new.clone(), old.offset..old.offset.saturating_add(new.end - start), false);
        self.log.forget(&new);
        self.log.keep(old.offset, new);
    }

    pub(super) fn note_part(&mut self, kind: PartKind, head: &Head<'_>, old: Option<Old>, start: u64) {
        let new = self.since(start);
        let old = self.old_range(old, Some(head.length().unwrap_or(new.end - start)));
        self.notes.parts.push(Part { kind, label: head.label, position: Some(head.position), old, new });
    }

    /// Takes back what the sums said of a frame's children, and treats its body as one opaque leaf.
    pub(super) fn forget_children(&mut self, frame: &Frame) {
        let Some(old_start) = frame.old_body_start else { return };
        let new = self.since(frame.body_start);
        let old = old_start..frame.old_end.unwrap_or(old_start).max(old_start);
        for part in self.notes.parts.iter_mut().rev().take_while(|part| new.contains(&part.new.start)) {
            part.old = None;
        }
        // The bytes of a group have no headers by which a proof could recognise them.
        let is_group = frame.name.is_none() && !self.stack.is_empty();
        self.ledger.blur(new.clone(), old_start, if is_group { Blur::Resized } else { Blur::Rearranged });
        self.log.replace_with_leaf(Move { old, new });
    }
}
