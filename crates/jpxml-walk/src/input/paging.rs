//! What the other jpxml crates tell an input about their reads.

use std::io;
use std::ops::Range;

use jpxml_codestream::search::Pages;
use jpxml_codestream::{TILE_PARTS_BETWEEN_NOTES, slice, span, tlm};

use super::read_ahead::is_long;
use super::{Backing, Input};

/// A range of up to this size is read sooner than it is asked for, if it is in the cache.
const SHORT: u64 = 16 << 10;

#[doc(hidden)]
impl Input<'_> {
    /// Says that all of `range` will be read soon. The reader of a long one must [`visit`](Self::visit) as it goes.
    pub fn prefetch(&self, range: Range<u64>) {
        let range = range.start..range.end.min(self.bytes().len() as u64);
        if range.end.saturating_sub(range.start) <= SHORT || self.holes.is_some() {
            return;
        }
        match &self.backing {
            Backing::Mapped(file) => file.prefetch(range),
            Backing::Window { whole, start, .. } => whole.prefetch(start + range.start..start + range.end),
            Backing::Memory(_) | Backing::Read { .. } => {}
        }
    }

    /// The same for a job that reads every byte.
    pub fn prefetch_all(&self) {
        self.prefetch(0..u64::MAX);
    }

    /// Brings a frame into memory now, for a job that takes longer over it than the disk does.
    ///
    /// On a local disk the kernel reads ahead of a read call while the job works, but not ahead of a page fault.
    pub fn load(&self, range: Range<u64>) {
        if let Backing::Mapped(file) = &self.backing
            && !is_long(&range)
            && file.read_ahead.is_on_local_disk
            && file.read_ahead.is_cold()
        {
            self.each_copy(range, |_| {});
        }
    }

    /// As [`Input::prefetch`], for a reader that is likely to go on after `range`, but does not know how far.
    pub fn prefetch_onward(&self, range: Range<u64>) {
        match &self.backing {
            Backing::Mapped(file) if !is_long(&range) => file.read_ahead.go_on(range, &file.mapping),
            _ => self.prefetch(range),
        }
    }

    /// The same for many short ranges, such as headers. Those that nearly touch are asked for as one.
    pub fn prefetch_each(&self, ranges: impl IntoIterator<Item = Range<u64>>) {
        const JOINED_GAP: u64 = 8 << 10;
        let Backing::Mapped(file) = &self.backing else { return };
        let mut joined: Vec<Range<u64>> = Vec::new();
        for range in ranges {
            let end = range.end.min(self.bytes().len() as u64);
            match joined.last_mut() {
                Some(last) if (last.start..last.end + JOINED_GAP).contains(&range.start) => {
                    last.end = last.end.max(end)
                }
                _ => joined.push(range.start..end),
            }
        }
        file.request_all(joined);
    }

    /// For a reader that finds each header from the one before, and has `walked` so far in so many steps. Where the
    /// steps are short, reading all that lies between costs less than a round trip for each.
    #[inline]
    pub(crate) fn prefetch_chain(&self, walked: Range<u64>, steps: u64) {
        const STEPS_AT_A_TIME: u64 = 64;
        const LONGEST_STEP: u64 = 32 << 10;
        if steps.is_multiple_of(STEPS_AT_A_TIME)
            && let Some(step @ ..=LONGEST_STEP) = span(&walked).checked_div(steps)
            && self.is_cold()
        {
            // Three lots, so that the next has arrived by the time that it is reached.
            self.prefetch(walked.end..walked.end + (3 * STEPS_AT_A_TIME * step).max(256 << 10));
        }
    }

    /// Whether reads have had to wait for the storage, so that it pays to work out which come next.
    pub(crate) fn is_cold(&self) -> bool {
        match &self.backing {
            // A stand-in has just been written, and to read its holes ahead would fill the cache with zeros.
            Backing::Mapped(file) => self.holes.is_none() && file.read_ahead.is_cold(),
            // So that tests and fuzzers run the code that looks ahead.
            Backing::Memory(_) | Backing::Read { .. } => cfg!(debug_assertions),
            Backing::Window { .. } => false,
        }
    }

    /// Whether `range` is part of a long one that will all be read.
    pub(crate) fn is_prefetched(&self, range: &Range<u64>) -> bool {
        matches!(&self.backing, Backing::Mapped(file) if file.read_ahead.covers(range))
    }

    /// Lets all pages go, when the reads are over for now.
    pub fn release(&self) {
        if let Backing::Mapped(file) = &self.backing {
            file.residency.clear(&file.mapping);
        }
    }

    /// Notes a read at `offset`. The pages of older reads are let go, and those ahead of it are asked for.
    #[inline]
    pub fn visit(&self, offset: u64) {
        match &self.backing {
            Backing::Mapped(file) => {
                if !file.residency.has(offset) {
                    file.enter_window(offset);
                }
            }
            Backing::Window { whole, start, .. } => whole.visit_from_window(start.saturating_add(offset)),
            Backing::Memory(_) | Backing::Read { .. } => {}
        }
    }

    /// Keeps the recursion out of the inlined code.
    #[inline(never)]
    fn visit_from_window(&self, offset: u64) {
        self.visit(offset);
    }

    /// The bytes of `range` in pieces, each noted as read. This is how to scan a range of any size.
    pub fn blocks(&self, range: Range<u64>) -> impl Iterator<Item = &[u8]> {
        const BLOCK: u64 = 1 << 20;
        self.prefetch(range.clone());
        (range.start..range.end).step_by(BLOCK as usize).map(move |start| {
            let end = range.end.min(start + BLOCK);
            self.visit(start);
            self.visit(end - 1);
            slice(self.bytes(), start..end)
        })
    }

    /// Fills `out` with the bytes from `offset` on, which are to be read only once.
    pub fn copy_to(&self, offset: u64, out: &mut [u8]) {
        let range = offset..offset + out.len() as u64;
        self.visit(range.start);
        self.visit(range.end.saturating_sub(1));
        // A long copy costs less than mapping its pages and letting them go again. The map reports any failure.
        #[cfg(unix)]
        if let Backing::Mapped(mapped) = &self.backing
            && span(&range) >= SHORT
            && std::os::unix::fs::FileExt::read_exact_at(&mapped.file, out, offset).is_ok()
        {
            return;
        }
        out.copy_from_slice(slice(self.bytes(), range));
    }

    /// Gives the pieces of [`Input::blocks`] to `write`. After a failure, [`Input::verify`] says whether the input was its cause.
    pub fn write_range(&self, range: Range<u64>, mut write: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let mut start = range.start;
        for block in self.blocks(range) {
            let end = start + block.len() as u64;
            // Zeros have taken the place of the whole map.
            self.verify_pages().map_err(io::Error::other)?;
            let written = write(block);
            if let (Err(cause), Backing::Mapped(file)) = (&written, &self.backing) {
                file.note_failed_write(start..end, cause);
            }
            written?;
            start = end;
        }
        Ok(())
    }
}

#[doc(hidden)]
impl Pages for Input<'_> {
    fn will_read(&self, range: Range<u64>) {
        // A search that has come this far is likely to go on.
        if span(&range) > SHORT {
            self.prefetch_onward(range.clone());
        }
        self.visit(range.start);
        self.visit(range.end);
    }

    fn passed_tile_parts(&self, walked: Range<u64>, count: u64) {
        /// The header of a tile-part, with a short PLT.
        const HEADER: u64 = 512;
        if count == TILE_PARTS_BETWEEN_NOTES && self.is_cold() && !self.is_prefetched(&walked) {
            let offsets = tlm::offsets(self.bytes(), walked.clone());
            self.prefetch_each(offsets.map(|offset| offset..offset.saturating_add(HEADER)));
        }
        self.prefetch_chain(walked, count);
    }
}
