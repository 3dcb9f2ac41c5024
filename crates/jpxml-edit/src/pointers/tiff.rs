//! The offsets and counts of TIFF and JPEG XR. The directories come from the record, as the draft's pointers are old.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::tiff::{ALPHA_BYTE_COUNT, Dialect, Entry, MAKER_NOTE};

use super::{Mover, deleted};
use crate::record::{FilePart, PartKind};
use crate::{Error, Warning};

/// An entry with its new count, and where its values are.
struct MovedEntry {
    entry: Entry,
    /// In the draft.
    stored_at: u64,
    /// In the result. It is the entry's own last field if they have come to fit there.
    final_at: u64,
    has_new_count: bool,
}

/// An offset or a byte count: where it will be, and its old value.
#[derive(Clone, Copy)]
struct Stored {
    at: u64,
    size: u64,
    value: u64,
}

struct TiffMover<'m, 'a, 'r> {
    mover: &'m mut Mover<'a, 'r>,
    dialect: Dialect,
    bytes: &'a [u8],
    /// The path that a fault is reported at.
    place: String,
}

impl Mover<'_, '_> {
    pub(super) fn tiff(&mut self, dialect: Dialect) -> Result<(), Error> {
        let bytes = self.walker.input().bytes();
        let directories = self.notes.directories();
        let mut tiff = TiffMover { mover: self, dialect, bytes, place: "/jpxml/header[1]/first_ifd[1]".into() };
        tiff.pointer_at(dialect.offset_size())?;
        for (position, directory) in (1..).zip(directories) {
            tiff.directory(position, directory.new.start)?;
        }
        Ok(())
    }
}

impl<'a> TiffMover<'_, 'a, '_> {
    fn fault(&self, cause: String) -> Error {
        Error::at_path(&self.place, cause)
    }

    /// False if the value does not fit.
    fn try_set(&mut self, at: u64, size: u64, value: u64) -> bool {
        let width = size as u8 * 8;
        if value.checked_shr(width.into()).is_some_and(|excess| excess != 0) {
            return false;
        }
        let stored = if self.dialect.little_endian { value.swap_bytes() >> (64 - width) } else { value };
        self.mover.patches.set_bits(at * 8, width, stored)
    }

    fn change(&mut self, field: Stored, value: u64) -> Result<(), Error> {
        if value == field.value || self.try_set(field.at, field.size, value) {
            return Ok(());
        }
        Err(self.fault(format!("after the edit it would be {value}, which does not fit in its {} bytes", field.size)))
    }

    /// Moves an offset. One that was already past the end stays there if it has no room.
    fn offset(&mut self, field: Stored) -> Result<(), Error> {
        if field.value == 0 {
            return Ok(());
        }
        let new = self.mover.moves.start(field.value).ok_or_else(|| self.fault(deleted(field.value)))?;
        let was_in_file = field.value < self.mover.moves.old_size;
        match self.change(field, new) {
            Err(fault) if was_in_file => Err(fault),
            _ => Ok(()),
        }
    }

    fn pointer_at(&mut self, at: u64) -> Result<(), Error> {
        let size = self.dialect.offset_size();
        let Some(value) = self.dialect.number(self.bytes, at, size) else { return Ok(()) };
        if value != 0 && self.mover.moves.start(value).is_none() {
            return Err(self.fault(deleted(value) + "; to remove a page, copy its `next` into this"));
        }
        self.offset(Stored { at, size, value })
    }

    fn numbers(&self, found: &MovedEntry) -> impl Iterator<Item = Stored> + use<'a> {
        let MovedEntry { entry, stored_at, final_at, .. } = *found;
        let numbers = entry.numbers(self.dialect, self.bytes, stored_at);
        numbers.map(move |(at, value)| Stored { at: final_at + (at - stored_at), size: entry.value_size(), value })
    }

    fn directory(&mut self, position: usize, offset: u64) -> Result<(), Error> {
        let Some(directory) = self.dialect.directory(self.bytes, offset) else { return Ok(()) };
        self.mover.walker.input().visit(offset);
        self.place = format!("/jpxml/ifd[{position}]/next[1]");
        if let Some(next) = directory.next {
            self.pointer_at(next)?;
        }
        let place_of = |entry: &Entry| format!("/jpxml/ifd[{position}]/_{:04X}[1]", entry.tag);
        let mut offsets = Vec::new();
        let mut byte_counts: Vec<MovedEntry> = Vec::new();
        for entry in self.dialect.entries(self.bytes, &directory) {
            self.place = place_of(&entry);
            let Some(found) = self.values(entry)? else { continue };
            if entry.holds_offsets() {
                offsets.push(found);
            } else if entry.holds_byte_counts() && byte_counts.iter().all(|other| other.entry.tag != entry.tag) {
                byte_counts.push(found);
            }
        }
        for found in &offsets {
            self.place = place_of(&found.entry);
            let counts = byte_counts.iter().find(|counts| Some(counts.entry.tag) == found.entry.byte_count_tag());
            self.offsets(found, counts)?;
        }
        Ok(())
    }

    fn offsets(&mut self, offsets: &MovedEntry, counts: Option<&MovedEntry>) -> Result<(), Error> {
        for offset in self.numbers(offsets) {
            self.offset(offset)?;
        }
        let Some(counts) = counts else { return Ok(()) };
        if (offsets.has_new_count || counts.has_new_count) && offsets.entry.count != counts.entry.count {
            let cause = format!("it has {} offsets, but {} byte counts", offsets.entry.count, counts.entry.count);
            return Err(self.fault(cause));
        }
        for (offset, count) in self.numbers(offsets).zip(self.numbers(counts)) {
            if counts.entry.tag == ALPHA_BYTE_COUNT && count.value == self.mover.moves.old_size {
                self.change(count, self.bytes.len() as u64)?;
            } else if offset.value != 0 {
                let new = self.mover.moves.range(&(offset.value..offset.value.saturating_add(count.value)));
                self.change(count, span(&new.ok_or_else(|| self.fault(deleted(offset.value)))?))?;
            }
        }
        Ok(())
    }

    /// Follows an entry's values. `None` if they never were in the file.
    fn values(&mut self, mut entry: Entry) -> Result<Option<MovedEntry>, Error> {
        let moves = self.mover.moves;
        let word = self.dialect.offset_size();
        let Some(offset) = self.mover.notes.old_value_offset(&entry, self.dialect, self.bytes) else {
            let at = entry.values_at();
            return Ok(Some(MovedEntry { entry, stored_at: at, final_at: at, has_new_count: false }));
        };
        let slot = Stored { at: entry.slot, size: word, value: offset };
        let old = offset..offset.saturating_add(entry.size());
        if self.mover.notes.new_entries.contains(&entry.offset) && !self.may_hold_values(&old) {
            return Err(self.fault(format!(
                "it is new, and the original has no values of its size at offset {offset}; give it `value` children in \
                 place of `value_offset`"
            )));
        }
        // The user may have updated the count along with the values.
        let is_updated = moves.changed_at(offset).any(|values| span(&values.new) == entry.size());
        if old.end > moves.old_size && !is_updated && !moves.was_appended(offset) {
            self.offset(slot)?;
            return Ok(None);
        }
        let new = moves.range(&old).ok_or_else(|| self.fault(deleted(offset)))?;
        if entry.value_size() == 0 || !span(&new).is_multiple_of(entry.value_size()) {
            return Err(self.fault(format!("its values take {} bytes, which no count of its type does", span(&new))));
        }
        let count = Stored { at: entry.slot - word, size: word, value: entry.count };
        entry.count = span(&new) / entry.value_size();
        self.change(count, entry.count)?;
        if entry.tag == MAKER_NOTE && new.start != offset {
            let message = "the Exif MakerNote moved, and any pointers in it did not follow";
            self.mover.report.warn_of_unfollowed(Warning::general(message));
        }
        let mut found =
            MovedEntry { entry, stored_at: new.start, final_at: new.start, has_new_count: entry.count != count.value };
        if span(&new) > word {
            self.change(slot, new.start)?;
        } else {
            self.move_into_entry(slot, new)?;
            found.final_at = slot.at;
        }
        Ok(Some(found))
    }

    /// An entry copied from another file would take whatever this one has at its offset.
    fn may_hold_values(&self, old: &Range<u64>) -> bool {
        let is_meant = |part: FilePart| match (part.kind, &part.old) {
            (PartKind::Values, Some(own)) => {
                own.start == old.start && [span(own), span(&part.new)].contains(&span(old))
            }
            (PartKind::Unclaimed, Some(own)) => own.start <= old.start && old.end <= own.end,
            _ => false,
        };
        self.mover.moves.was_appended(old.start) || self.mover.notes.parts.iter().any(is_meant)
    }

    /// Readers look for values this short in the entry itself.
    fn move_into_entry(&mut self, slot: Stored, values: Range<u64>) -> Result<(), Error> {
        let Some(stored) = self.bytes.get(values.start as usize..values.end as usize) else {
            return Err(self.fault(deleted(slot.value)));
        };
        let mut inline = stored.to_vec();
        inline.resize(slot.size as usize, 0);
        if let Some(value) = self.dialect.number(&inline, 0, slot.size) {
            self.change(slot, value)?;
        }
        let is_whole_part = self.mover.moves.changed_at(slot.value).any(|part| part.new == values);
        if self.mover.notes.is_pinned && is_whole_part && !values.is_empty() {
            self.try_set(values.start, span(&values), 0);
        }
        Ok(())
    }
}
