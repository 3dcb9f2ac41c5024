//! Runs of integer fields that are as they were. Most elements of a large document are in one.

use jpxml_walk::Name;

use super::{Builder, Old};
use crate::Error;
use crate::rebuild::tile_parts::TileParts;

impl Builder<'_, '_, '_> {
    /// Adds the integers that come next and follow one another as they did, with the effect of adding each by itself.
    #[inline]
    pub(super) fn integer_run(&mut self) -> Result<(), Error> {
        let [_, .., parent] = &self.stack[..] else { return Ok(()) };
        let is_watched =
            parent.listing.is_some() || matches!(parent.name, Some(Name::Marker(code)) if TileParts::watches(code));
        let needs_checks = parent.open_end.is_some() || parent.has_assumed_place || self.plan.bit() != 0;
        if is_watched || needs_checks || parent.is_little_endian || self.is_tiff {
            return Ok(());
        }
        let cursor = parent.old_cursor.filter(|bits| bits.is_multiple_of(8));
        let Some(old_start) = cursor.and_then(|bits| i64::try_from(bits / 8).ok()).map(i64::unsigned_abs) else {
            return Ok(());
        };
        let has_offsets = self.has_offsets;
        let bytes = &mut self.bytes;
        let mut last_size = 0;
        bytes.clear();
        self.reader.take_integers(|integer| {
            let is_in_turn = integer.offset == has_offsets.then_some(old_start + bytes.len() as u64);
            if !is_in_turn || matches!(integer.name, b"content" | b"num_entries") {
                return false;
            }
            bytes.extend((0..integer.length).rev().map(|index| (integer.value >> (8 * index)) as u8));
            last_size = integer.length;
            true
        });
        // The ledger looks at the last leaf by itself.
        let last_start = self.bytes.len() - last_size;
        for range in [0..last_start, last_start..self.bytes.len()] {
            if range.is_empty() {
                continue;
            }
            let old = Some(Old { offset: old_start + range.start as u64, is_stated: has_offsets });
            let start = self.plan.offset();
            let size = range.len() as u64;
            self.recorder.start(start, self.old_offset(old));
            self.plan.push(&self.bytes[range])?;
            self.note_leaf(old, Some(size), start);
            self.parent().ends_with_integer = true;
            self.pass_child(old, Some(u128::from(size) * 8), start);
        }
        Ok(())
    }
}
