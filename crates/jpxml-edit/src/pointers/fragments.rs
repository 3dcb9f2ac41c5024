//! The offsets of movie fragments and their indexes, most of which are relative.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::Element;
use jpxml_walk::encode::NewBox;
use jpxml_walk::media::{FragmentBase, FragmentRun, Sizes, fragment_runs};

use super::Mover;
use super::samples::MOST_SIZES;
use crate::Error;
use crate::boxes::numbers_named;

const HAS_DATA_OFFSET: u64 = 0x1;
const HAS_SIZES: u64 = 0x200;

impl<'a> Mover<'a, '_> {
    pub(super) fn movie_fragment(&mut self, moof: &Element<'a>) -> Result<(), Error> {
        let Some(old_offset) = self.moves.origin(moof.offset()) else { return Ok(()) };
        let runs = fragment_runs(moof, old_offset, |id| self.walker.movie().fragment_defaults(id));
        let displaced = self.displaced_children(moof);
        let mut data_end = moof.offset();
        for runs in runs.chunk_by(|one, other| one.traf.offset() == other.traf.offset()) {
            let FragmentRun { traf, base_kind, base: old_base, .. } = runs[0];
            let base = match base_kind {
                FragmentBase::Stated(field) => {
                    let base = self.start(field.offset(), old_base)?;
                    self.set(&field, base)?;
                    base
                }
                FragmentBase::Moof => moof.offset(),
                FragmentBase::Implied if displaced.binary_search(&traf.offset()).is_ok() => {
                    let cause = "its offsets count from a track fragment that the edit deleted or moved";
                    return Err(self.fault(traf.offset(), cause));
                }
                FragmentBase::Implied => data_end,
            };
            data_end = base;
            for run in runs {
                data_end = self.fragment_run(run, base, data_end)?;
            }
            for saio in traf.boxes(b"saio") {
                self.auxiliary_offsets(&saio, old_base, base)?;
            }
            for subs in traf.boxes(b"subs") {
                self.subsamples(&subs, runs.iter().map(|run| run.chunk))?;
            }
        }
        Ok(())
    }

    /// The offsets of the children that no longer follow the box that they followed.
    fn displaced_children(&self, moof: &Element<'a>) -> Vec<u64> {
        let old: Vec<_> =
            moof.children().filter_map(|child| Some((child.offset(), self.moves.old_range(child.range())?))).collect();
        old.windows(2).filter(|pair| pair[0].1.end != pair[1].1.start).map(|pair| pair[1].0).collect()
    }

    /// Follows one `trun`, and returns where its data now ends.
    fn fragment_run(&mut self, run: &FragmentRun<'a>, base: u64, implied_offset: u64) -> Result<u64, Error> {
        if run.chunk.size == 0 {
            return Ok(implied_offset);
        }
        let moved = self.chunk(&run.chunk)?;
        if let Some(field) = run.data_offset {
            let distance = i32::try_from(i128::from(moved.offset) - i128::from(base));
            let distance = distance.map_err(|_| self.too_large(field.offset(), moved.offset.abs_diff(base)))?;
            self.set(&field, distance.cast_unsigned().into())?;
        }
        let mut added_offset = None;
        if run.data_offset.is_none() && moved.offset != implied_offset {
            added_offset = Some(run.chunk.offset.wrapping_sub(run.base) as u32);
        }
        let added_size = match run.chunk.sizes {
            _ if !moved.needs_listed_sizes => None,
            Sizes::Same(size) if run.chunk.sample_count <= MOST_SIZES => Some(size),
            _ => return Err(self.too_large(run.trun.offset(), moved.size)),
        };
        if added_offset.is_some() || added_size.is_some() {
            self.rewrite(&run.trun, fuller_run(run, added_offset, added_size))?;
        }
        Ok(moved.offset.saturating_add(moved.size))
    }

    /// Follows `saio`, whose offsets count from a base.
    pub(super) fn auxiliary_offsets(&mut self, saio: &Element<'a>, old_base: u64, base: u64) -> Result<(), Error> {
        for (field, offset) in numbers_named(saio, "offset") {
            let target = self.start(field.offset(), old_base.saturating_add(offset))?;
            self.set_or_widen(saio, &field, self.distance(&field, base, target)?)?;
        }
        Ok(())
    }

    pub(super) fn distance(&self, field: &Element<'_>, base: u64, target: u64) -> Result<u64, Error> {
        let cause = "it can only point forward, and the edit put its target before it";
        target.checked_sub(base).ok_or_else(|| self.fault(field.offset(), cause))
    }

    /// Follows `sidx`, whose ranges follow each other from a point after the box.
    pub(super) fn segment_index(&mut self, sidx: &Element<'a>) -> Result<(), Error> {
        let Some(old) = self.moves.old_range(sidx.range()) else { return Ok(()) };
        let Some((first, first_offset)) = numbers_named(sidx, "first_offset").next() else { return Ok(()) };
        let mut old_start = old.end.saturating_add(first_offset);
        let mut previous: Option<(Element<'a>, Range<u64>)> = None;
        for (field, size) in numbers_named(sidx, "referenced_size") {
            let new = self.range(field.offset(), old_start, size)?;
            old_start = old_start.saturating_add(size);
            match previous.replace((field, new.clone())) {
                // Whatever was added between two subsegments joins the first, as there can be no gap.
                Some((field, range)) => self.set(&field, self.distance(&field, range.start, new.start)?)?,
                None => {
                    let distance = self.distance(&first, sidx.range().end, new.start)?;
                    self.set_or_widen(sidx, &first, distance)?;
                }
            }
        }
        if let Some((field, range)) = previous {
            self.set(&field, span(&range))?;
        }
        Ok(())
    }

    /// Follows `mfro`, which holds the size of its parent.
    pub(super) fn random_access_size(&mut self, mfra: &Element<'a>, mfro: &Element<'a>) -> Result<(), Error> {
        let (Some(old), Some(field)) = (self.moves.old_range(mfra.range()), mfro.find("size")) else { return Ok(()) };
        if span(&old) == mfra.size() || !mfra.is_box(b"mfra") { Ok(()) } else { self.set(&field, mfra.size()) }
    }
}

/// A `trun`, with a data offset and a size for each sample added.
fn fuller_run<'a>(run: &FragmentRun<'a>, data_offset: Option<u32>, sample_size: Option<u64>) -> NewBox<'a> {
    let mut trun = NewBox::like(b"trun", &run.trun);
    let mut flags = run.trun.number_at("flag").unwrap_or(0);
    if let Some(offset) = data_offset {
        flags |= HAS_DATA_OFFSET;
        trun = trun.set("data_offset", offset);
    }
    if let Some(size) = sample_size {
        flags |= HAS_SIZES;
        trun = trun.list("sample_size", std::iter::repeat(size));
    }
    trun.set("flag", flags)
}
