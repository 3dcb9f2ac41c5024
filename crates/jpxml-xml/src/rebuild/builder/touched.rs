//! Notes what an edit touched, as far as a document shows that without its source.

use std::ops::Range;

use jpxml_walk::Name;

use super::{Builder, Old};
use crate::document::{Head, Type};

impl Builder<'_, '_, '_> {
    /// Moves the parent's cursor past a finished child, and notes if that is new or follows another than it did.
    pub(super) fn pass_child(&mut self, old: Option<Old>, old_bits: Option<u128>, start: u64) {
        let old_offset = self.old_offset(old);
        let parent = self.parent();
        parent.pass(old, old_bits);
        let Some(offset) = old_offset else {
            parent.is_changed = true;
            return self.touch(self.since(start));
        };
        let old_end = parent.old_cursor.map(|bits| (bits / 8) as u64);
        if std::mem::replace(&mut parent.kept_until, old_end).is_some_and(|expected| expected != offset) {
            parent.has_shifted_fields |= parent.ends_with_integer;
            self.note_gap(start);
        }
    }

    /// Notes a field or a payload that has another size than it had.
    pub(super) fn note_resized_leaf(&mut self, head: &Head<'_>, start: u64) {
        let parent = self.parent();
        parent.is_changed = true;
        parent.has_shifted_fields |= head.type_ != Some(Type::Hex) || !parent.holds_payloads;
        self.touch(self.since(start));
    }

    /// Notes that something has gone from before `offset`, or has come there from elsewhere.
    fn note_gap(&mut self, offset: u64) {
        let is_root = self.stack.len() == 1;
        let parent = self.parent();
        parent.is_changed = true;
        let (start, is_codestream) = (parent.start, parent.tile_parts.start().is_some());
        match parent.name {
            Some(Name::Box(code)) => self.notes.boxes_with_gaps.extend([Some(code)]),
            _ if is_root => self.notes.boxes_with_gaps.extend([None]),
            _ => {}
        }
        // What is missing is reported at the parent, at a neighbour, or where a header ends.
        self.notes.touched.extend([start..start + 1, offset.saturating_sub(1)..offset + 1]);
        if is_codestream {
            self.notes.gaps_in_codestreams.push(offset);
        }
    }

    /// Notes what shows only at the end of the innermost element.
    pub(super) fn note_end_of_children(&mut self) {
        let end = self.plan.offset();
        let has_offsets = self.has_offsets;
        let own = self.parent();
        let start = own.start;
        let ends = own.kept_until.zip(own.old_end);
        let has_lost_tail = ends.is_some_and(|(kept, old_end)| kept < old_end);
        // A field whose `length` was raised overlaps the next one, or passes the end.
        own.has_shifted_fields |= own.ends_with_integer && ends.is_some_and(|(kept, old_end)| kept > old_end);
        // Without offsets, nothing says where among the children the gap is.
        let has_hidden_gap = !has_offsets && own.is_rearranged();
        if own.has_shifted_fields || has_hidden_gap {
            self.touch(start..end);
        }
        if has_lost_tail || has_hidden_gap {
            self.note_gap(end);
        }
    }

    fn touch(&mut self, range: Range<u64>) {
        let touched = &mut self.notes.touched;
        while touched.pop_if(|inner| range.start <= inner.start && inner.end <= range.end).is_some() {}
        // An emptied leaf has no byte of its own.
        touched.push(range.start..range.end.max(range.start + 1));
    }
}
