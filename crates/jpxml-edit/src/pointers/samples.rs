//! Chunk offsets and sample sizes.

use jpxml_codestream::span;
use jpxml_walk::Element;
use jpxml_walk::encode::NewBox;
use jpxml_walk::media::{Chunk, Sizes, Trak};

use super::Mover;
use crate::Error;
use crate::boxes::{last_of, numbers_named};
use crate::record::Move;

/// Spelling out a table of equal sizes is refused beyond this many, as the count comes from the file.
pub(super) const MOST_SIZES: u64 = 1 << 24;

/// Where a chunk went.
pub(super) struct MovedChunk {
    pub(super) offset: u64,
    pub(super) size: u64,
    /// Whether a sample has a size that its table cannot hold in its present form.
    pub(super) needs_listed_sizes: bool,
}

impl<'a> Mover<'a, '_> {
    pub(super) fn sample_tables(&mut self) -> Result<(), Error> {
        for track in &self.walker.movie().traks {
            if let Some(stbl) = track.sample_table(self.walker) {
                self.sample_table(&stbl, track)?;
            }
        }
        Ok(())
    }

    fn sample_table(&mut self, stbl: &Element<'a>, track: &Trak) -> Result<(), Error> {
        let mut needs_wide_offsets = false;
        let mut needs_listed_sizes = false;
        for chunk in track.table_chunks(self.walker.input()).filter(|chunk| track.is_here(chunk)) {
            let moved = self.chunk(&chunk)?;
            let (bit, width) = track.chunk_offsets.place(chunk.number - 1);
            let is_set = moved.offset == chunk.offset || self.patches.set_bits(bit, width, moved.offset);
            needs_wide_offsets |= !is_set && chunk.offset < self.moves.old_size;
            needs_listed_sizes |= moved.needs_listed_sizes;
        }
        if let Some(table) = last_of(stbl, [b"stco", b"co64"]) {
            self.followed_tables.push(table.offset());
            if needs_wide_offsets {
                self.rewrite(&table, NewBox::like(b"co64", &table))?;
            }
        }
        if needs_listed_sizes && let Some(table) = last_of(stbl, [b"stsz", b"stz2"]) {
            self.list_sizes(&table)?;
        }
        for subs in stbl.boxes(b"subs") {
            self.subsamples(&subs, track.table_chunks(self.walker.input()))?;
        }
        Ok(())
    }

    /// Asks for an `stsz` with an entry of 32 bits for every sample.
    fn list_sizes(&mut self, table: &Element<'a>) -> Result<(), Error> {
        let shared = table.number_at("sample_size");
        let count = match table.number_at("num_entries") {
            Some(count) if count <= MOST_SIZES && shared != Some(0) => count,
            _ => return Err(self.fault(table.offset(), "a sample's new size cannot be put in this table")),
        };
        let listed = numbers_named(table, "entry_size").map(|(_, size)| size);
        let sizes = listed.chain(shared.into_iter().cycle());
        self.rewrite(table, NewBox::new(b"stsz").set("num_entries", count).list("entry_size", sizes))
    }

    /// Follows a chunk or a run, and patches the sizes of the samples in it that changed.
    pub(super) fn chunk(&mut self, chunk: &Chunk) -> Result<MovedChunk, Error> {
        let offset = match chunk.size {
            0 => self.moves.start(chunk.offset).unwrap_or(chunk.offset),
            _ => self.start(chunk.pointer, chunk.offset)?,
        };
        let mut moved = MovedChunk { offset, size: chunk.size, needs_listed_sizes: false };
        let input = self.walker.input();
        let old = chunk.offset..chunk.offset.saturating_add(chunk.size);
        let is_packed_sound = chunk.size != chunk.sizes.total(input, chunk.sample_count);
        if self.moves.is_intact(&old) && !self.has_resized_sample(offset, chunk) {
            return Ok(moved);
        }
        let ends_in_changed_payload = self.moves.is_uncertain(old.end.saturating_sub(1));
        let is_known = self.sample_at(offset).is_some() || self.is_one_element(chunk);
        if is_packed_sound || ends_in_changed_payload && !is_known {
            // Nothing says what became of its samples, so they keep their sizes, and the proof decides.
            return Ok(moved);
        }
        let mut next = offset;
        for (index, sample) in
            (0..).zip(chunk.samples(input)).take_while(|(_, sample)| sample.offset < self.moves.old_size)
        {
            let old = sample.offset..sample.offset.saturating_add(sample.size);
            // Trust the recorded sample over the table, which may have been edited to match it.
            let recorded = self.sample_at(next).filter(|found| {
                found.old.start == old.start || [span(&found.old), span(&found.new)].contains(&sample.size)
            });
            let new = match recorded {
                _ if sample.size == 0 => next..next,
                Some(found) => found.new,
                None => self.moves.range(&old).filter(|new| new.start == next).ok_or_else(|| {
                    let cause = format!("the edit deleted or moved its sample at offset {} of the original", old.start);
                    self.fault(chunk.pointer, cause)
                })?,
            };
            if span(&new) != sample.size {
                moved.needs_listed_sizes |= match chunk.sizes {
                    Sizes::Listed(column) => {
                        let (bit, width) = column.place(index);
                        !self.patches.set_bits(bit, width, span(&new))
                    }
                    Sizes::Same(_) => true,
                };
            }
            next = new.end;
        }
        moved.size = next - offset;
        Ok(moved)
    }

    fn sample_at(&self, new_offset: u64) -> Option<Move> {
        let (_, sample) = self.notes.sample_at(new_offset)?;
        Some(Move { old: sample.old?, new: sample.new })
    }

    /// Whether a chunk's only sample has another size than its table says, though its `length` was updated too.
    fn has_resized_sample(&self, new_offset: u64, chunk: &Chunk) -> bool {
        chunk.sample_count == 1 && self.sample_at(new_offset).is_some_and(|sample| span(&sample.new) != chunk.size)
    }

    /// Whether a chunk is one sample that was one element.
    fn is_one_element(&self, chunk: &Chunk) -> bool {
        chunk.sample_count == 1 && self.moves.changed_at(chunk.offset).any(|element| span(&element.old) == chunk.size)
    }
}
