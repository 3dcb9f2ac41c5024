//! The parts of a TIFF file. An entry has a fixed size, so values that outgrow it move to the end of the file.

use jpxml_edit::record::{FilePart, OddEntry, PartKind};
use jpxml_walk::Name;
use jpxml_walk::integer::{number_bytes, number_in};
use jpxml_walk::tiff::{Entry, MAKER_NOTE};

use super::{Builder, Old, OpenElement};
use crate::document::Head;
use crate::rebuild::number::{Number, Place};
use crate::{Error, Level};

/// The children of an entry, as bytes.
#[derive(Default)]
struct EntryFields {
    /// All of them in order.
    all: Vec<u8>,
    value_type: Vec<u8>,
    count: Vec<u8>,
    /// `None` if it has no `value` child.
    values: Option<Vec<u8>>,
    has_resized_value: bool,
    has_value_offset: bool,
}

impl<'d> Builder<'d, '_, '_> {
    /// Adds an entry, and returns its old size in bits.
    pub(super) fn entry(&mut self, head: &Head<'d>, old: Option<Old>) -> Result<Option<u128>, Error> {
        let unknown = "an entry's name must be its tag in four hex digits, such as _010E";
        let tag = Name::parse_tag(head.name).ok_or_else(|| head.fault(unknown))?;
        let start = self.plan.offset();
        let is_little_endian = self.is_little_endian(head);
        // Strips have no header, so the entries are all that shows whether the source is the right file.
        if let Some(header) = self.old_header(head, Name::Tag(tag), old)
            && self.level != Some(Level::Fat)
            && old.is_some_and(|old| old.is_stated)
            && self.source.as_ref().is_some_and(|source| !source.has(header, None))
        {
            return Err(header.is_missing_for(head, ""));
        }
        self.open_element(head, start, old, 2, head.length()).name = Some(Name::Tag(tag));
        let fields = self.entry_fields()?;
        if self.stack.pop().is_some_and(|own| own.has_guessed) {
            self.parent().has_guessed = true;
        }
        self.parent().entries += 1;
        self.notes.has_maker_note |= tag == MAKER_NOTE;

        if fields.has_value_offset && self.old_offset(old).is_none() {
            self.notes.new_entries.insert(start);
        }

        self.plan.push(&number_bytes(tag.into(), 2, is_little_endian))?;
        self.push_entry_fields(head, fields, is_little_endian)?;
        if self.notes.odd_entries.contains_key(&start) {
            self.recorder.rewritten(self.since(start), self.old_offset(old));
        }
        self.note_leaf(old, head.length(), start);
        Ok(head.bits)
    }

    fn entry_fields(&mut self) -> Result<EntryFields, Error> {
        let mut fields = EntryFields::default();
        while let Some(child) = self.next_child()? {
            let old = self.locate(&child)?;
            let bytes = self.entry_field(&child, old)?;
            fields.all.extend(&bytes);
            match child.name {
                "type" => fields.value_type = bytes,
                "count" => fields.count = bytes,
                "value" => {
                    fields.has_resized_value |= child.length() != Some(bytes.len() as u64);
                    fields.values.get_or_insert_default().extend(bytes);
                }
                "value_offset" => fields.has_value_offset = true,
                _ => {}
            }
            self.parent().pass(old, child.bits);
        }
        Ok(fields)
    }

    /// Adds what follows the tag of an entry.
    fn push_entry_fields(&mut self, head: &Head<'_>, fields: EntryFields, is_little_endian: bool) -> Result<(), Error> {
        // Another writer may give it all as one `content`.
        let is_opaque = fields.value_type.is_empty() && fields.count.is_empty() && matches!(fields.all.len(), 10 | 18);
        if self.is_verbatim || is_opaque {
            return Ok(self.plan.push(&fields.all)?);
        }
        let wrong_size = "an entry has a fixed size: a type of 2 bytes, then a count and a value or an offset of 4 \
                          (8 in BigTIFF)";
        let word = fields.count.len();
        if fields.value_type.len() != 2 || !matches!(word, 4 | 8) {
            return Err(head.fault(wrong_size));
        }
        let start = self.plan.offset() - 2;
        let value_size = Entry::size_of_type(number_in(&fields.value_type, is_little_endian) as u16);
        let counts_on_fitting = number_in(&fields.count, is_little_endian).saturating_mul(value_size) <= word as u64;
        let has_its_size = fields.all.len() == 2 + 2 * word;
        match fields.values {
            Some(values) if fields.has_resized_value || !has_its_size || !counts_on_fitting => {
                let size = values.len() as u64;
                if value_size == 0 || !size.is_multiple_of(value_size) {
                    return Err(head.fault(format!("its values take {size} bytes, which no count of its type does")));
                }
                self.plan.push(&fields.value_type)?;
                self.plan.push(&number_bytes(size / value_size, word, is_little_endian))?;
                self.push_values(values, start, word, is_little_endian)
            }
            _ if has_its_size => {
                if fields.has_value_offset && counts_on_fitting {
                    self.notes.odd_entries.insert(start, OddEntry::Shortened);
                }
                Ok(self.plan.push(&fields.all)?)
            }
            _ => Err(head.fault(wrong_size)),
        }
    }

    /// The size of a field that every entry has. The count of its directory shows whether this is BigTIFF.
    pub(super) fn width_in_entry(&self, field: &Head<'_>) -> Option<u8> {
        let [.., directory, OpenElement { name: Some(Name::Tag(_)), .. }] = &self.stack[..] else { return None };
        match field.name {
            "type" => Some(2),
            "count" | "value_offset" => Some(directory.entry_count?.size.max(4)),
            _ => None,
        }
    }

    /// Adds the last field of the entry at `start`: its values if they fit, else room for their offset.
    fn push_values(
        &mut self,
        mut values: Vec<u8>,
        start: u64,
        word: usize,
        is_little_endian: bool,
    ) -> Result<(), Error> {
        if values.len() > word {
            let slot = self.plan.slot();
            let pointer = Number { value: 0, size: word as u8, is_little_endian, slot, place: Place::default() };
            self.outgrown_values.push((pointer, std::mem::take(&mut values)));
            self.notes.odd_entries.insert(start, OddEntry::Placed);
        }
        values.resize(word, 0);
        Ok(self.plan.push(&values)?)
    }

    pub(super) fn finish_directory(&mut self, head: &Head<'_>, own: &OpenElement) -> Result<(), Error> {
        let is_resized = head.length() != Some(self.plan.offset() - own.start);
        if is_resized
            && !self.is_verbatim
            && let Some(count) = own.entry_count
            && count.holds(own.entries)
        {
            count.set(own.entries, &mut self.plan)?;
        }
        Ok(())
    }

    /// Goes to where a part is pinned. Otherwise it stays on an even offset if it was on one, or is new.
    pub(super) fn place_tiff_part(&mut self, head: &Head<'_>, old: Option<Old>) -> Result<(), Error> {
        if let Some(offset) = self.planning.rounds.pinning.as_ref().and_then(|pinning| pinning.offset_of(head.position))
        {
            self.plan.go_to(offset);
            return Ok(());
        }
        let is_aligned = PartKind::of_tiff(head.name).is_aligned();
        if is_aligned && !self.is_verbatim && self.old_offset(old).is_none_or(|offset| offset % 2 == 0) {
            self.plan.pad_to_word()?;
        }
        Ok(())
    }

    pub(super) fn note_tiff_part(&mut self, head: &Head<'_>, old: Option<Old>, start: u64) {
        let mut kind = PartKind::of_tiff(head.name);
        let size = self.plan.offset() - start;
        if kind != PartKind::Unclaimed {
            self.notes.has_pointers = true;
            self.check_sums_of_part(kind, head, old);
        } else {
            kind = PartKind::of_unclaimed(head.length().unwrap_or(size), size, || self.plan.ends_with_zeros(size));
        }
        self.note_part(kind, head, old, start);
    }

    /// Adds the values that outgrew their entries, after all other parts.
    pub(super) fn finish_tiff(&mut self) -> Result<(), Error> {
        if let Some(pinning) = &self.planning.rounds.pinning {
            self.notes.is_pinned = true;
            self.plan.go_to(pinning.size);
        }
        for (pointer, values) in std::mem::take(&mut self.outgrown_values) {
            self.plan.pad_to_word()?;
            let start = self.plan.offset();
            if !pointer.holds(start) {
                let cause = "a value would lie past 4 GiB, which needs BigTIFF";
                return Err(self.reader.fault(self.reader.position(), cause));
            }
            pointer.set(start, &mut self.plan)?;
            self.recorder.start(start, None);
            self.plan.push(&values)?;
            let new = self.since(start);
            self.notes.parts.push(FilePart { kind: PartKind::Values, label: None, key: None, old: None, new });
        }
        Ok(())
    }
}
