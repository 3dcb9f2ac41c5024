//! Tells the recorder where each element was.

use std::ops::Range;

use jpxml_edit::record::{Doubt, FilePart, PartKind};

use super::{Builder, Old, OpenElement};
use crate::document::Head;
use crate::rebuild::number::Place;

impl Builder<'_, '_, '_> {
    pub(super) fn place(new: u64, old: Option<Old>) -> Place {
        Place { new, old: old.filter(|old| old.is_stated).map(|old| old.offset) }
    }

    /// The old offset for the record. In a document with offsets, an element without one is new.
    pub(super) fn old_offset(&self, old: Option<Old>) -> Option<u64> {
        old.filter(|old| old.is_stated || !self.has_offsets).map(|old| old.offset)
    }

    fn old_range(&self, old: Option<Old>, old_size: Option<u64>) -> Option<Range<u64>> {
        let start = self.old_offset(old)?;
        Some(start..start.saturating_add(old_size?))
    }

    /// Notes that the bytes from `start` on stand for as many old ones.
    pub(super) fn keep(&mut self, old: Option<Old>, start: u64) {
        self.recorder.keep(self.since(start), self.old_offset(old));
    }

    /// Notes a finished element that has children or a header.
    pub(super) fn note_container(&mut self, old: Option<Old>, old_size: Option<u64>, start: u64) {
        if let Some(old) = self.old_range(old, old_size) {
            self.recorder.end_container(self.since(start), old);
        }
    }

    /// Notes a finished leaf. One that has lost its `length` is taken to have kept its size.
    pub(super) fn note_leaf(&mut self, old: Option<Old>, old_size: Option<u64>, start: u64) {
        if let Some(old) = self.old_range(old, old_size.or(Some(self.plan.offset() - start))) {
            self.recorder.end_leaf(self.since(start), old);
        }
    }

    /// A new element whose `offset` is past the old end is what pointers to there are meant for, with all inside it.
    pub(super) fn note_appended(&mut self, old: Option<Old>, start: u64) {
        if let Some(old) = old.filter(|old| old.is_stated && self.notes.old_size.is_some_and(|size| old.offset >= size))
        {
            self.recorder.appended(self.since(start), old.offset);
        }
    }

    pub(super) fn note_part(&mut self, kind: PartKind, head: &Head<'_>, old: Option<Old>, start: u64) {
        let new = self.since(start);
        let old = self.old_range(old, Some(head.length().unwrap_or(new.end - start)));
        self.notes.parts.push(FilePart { kind, label: head.label, key: Some(head.position), old, new });
    }

    /// Takes back what the sums said of an element's children, and treats its body as one opaque leaf.
    pub(super) fn forget_children(&mut self, open: &OpenElement) {
        let Some(old_start) = open.old_body_start else { return };
        let new = self.since(open.body_start);
        let old = old_start..open.old_end.unwrap_or(old_start).max(old_start);
        let parts = &mut self.notes.parts;
        let inside = parts.iter().rev().take_while(|part| new.contains(&part.new.start)).count();
        parts.change_from(parts.len() - inside, |part| part.old = None);
        // The bytes of a group have no headers by which a proof could recognise them.
        let is_group = open.name.is_none() && !self.stack.is_empty();
        self.recorder.replace_with_leaf(new, old, if is_group { Doubt::Resized } else { Doubt::Rearranged });
    }
}
