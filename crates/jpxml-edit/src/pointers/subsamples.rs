//! The sizes of the parts of samples (`subs`).

use jpxml_walk::Element;
use jpxml_walk::media::{Chunk, DividedSample, divided_samples};

use super::Mover;
use crate::Error;

impl<'a> Mover<'a, '_> {
    /// Sizes that do not add up to the old sample were written for the new one, or are left for the proof to refuse.
    pub(super) fn subsamples(&mut self, subs: &Element<'a>, chunks: impl Iterator<Item = Chunk>) -> Result<(), Error> {
        for DividedSample { sample, sizes } in divided_samples(subs, chunks).filter(DividedSample::is_filled) {
            let old = sample.offset..sample.offset.saturating_add(sample.size);
            if self.moves.is_intact(&old) {
                continue;
            }
            let new = self.range(subs.offset(), old.start, sample.size)?;
            let mut old_end = old.start;
            let mut start = new.start;
            for (field, size) in sizes {
                old_end += size;
                if self.moves.is_uncertain(old_end) {
                    return Err(self.fault(field.offset(), "it ends inside a payload whose size changed"));
                }
                // Whatever was added between two parts joins the first.
                let end = if old_end == old.end {
                    new.end
                } else {
                    self.range(field.offset(), old_end, old.end - old_end)?.start
                };
                self.set(&field, self.distance(&field, start, end)?)?;
                start = end;
            }
        }
        Ok(())
    }
}
