//! The steps of one conversion: plan, write, move the pointers, prove them, drop the orphans, and check the result.

use std::fs::File;
use std::io::Seek;
use std::sync::atomic::Ordering::Relaxed;

use jpxml_edit::orphans::{self, Omissions};
use jpxml_edit::output::{Scratch, Sink, map_written, start_file};
use jpxml_edit::playback;
use jpxml_edit::write::PlanWriter;
use jpxml_edit::{Destination, Report, Rounds, review};
use jpxml_walk::Walker;

use super::Rebuild;
use super::builder::{Planning, build};
use super::changes::{self, Change};
use super::deferred::{Payloads, RereadFrom};
use super::payload::Edit;
use super::source::verify_digests;
use crate::Error;
use crate::document::Reader;

/// An unedited file up to this size is staged even for a pipe, so that a fault leaves no partial output.
const LARGEST_STAGED: u64 = 64 << 20;

pub(super) struct Conversion<'a> {
    planning: Planning<'a>,
    payloads: Payloads<'a>,
    has_draft: bool,
    has_verified_digests: bool,
    /// Whether a draft has had orphans. Those of any later one are zeroed.
    has_had_orphans: bool,
}

impl<'a> Conversion<'a> {
    pub(super) fn new(
        options: Rebuild<'a>,
        walkers: &'a [Walker<'a>],
        payloads: Payloads<'a>,
        scratch: Scratch,
    ) -> Self {
        let planning = Planning { options, walkers, scratch, ..Planning::default() };
        Self { planning, payloads, has_draft: false, has_verified_digests: false, has_had_orphans: false }
    }

    pub(super) fn write(mut self, mut to: Destination<'_>) -> Result<Report, Error> {
        match to.staged() {
            Some(file) => self.stage(file, None),
            None => self.stream(to.sink()),
        }
    }

    /// Writes to an output that cannot be read back or started again.
    fn stream(&mut self, mut sink: Sink<'_>) -> Result<Report, Error> {
        let edit = self.plan()?;
        let may_differ = self.planning.source().is_some_and(|source| !source.has_in_place(&edit.plan, 0));
        let must_stage = (edit.record.needs_proof() || may_differ) && !self.planning.options.verbatim;
        let staged = if must_stage {
            Some(self.planning.scratch.file()?)
        } else if edit.record.size <= LARGEST_STAGED {
            self.planning.scratch.file().ok()
        } else {
            None
        };
        let Some(staged) = staged else {
            return Ok(Report::new(self.emit(&edit, sink)?, edit.record.notes.warnings));
        };
        let blame = |error| if let Error::Output(fault) = error { Error::Scratch(fault) } else { error };
        let report = self.stage(&staged, Some(edit)).map_err(blame)?;
        sink.copy(&map_written(&staged).map_err(Error::Scratch)?, 0..report.bytes_written).map_err(Error::Output)?;
        sink.flush().map_err(Error::Output)?;
        Ok(report)
    }

    /// Writes to a private file, in which pointers are then moved and proved.
    fn stage(&mut self, file: &File, mut planned: Option<Edit>) -> Result<Report, Error> {
        let is_piped = matches!(self.payloads.reread_from, RereadFrom::Files { .. });
        self.planning.trust_lengths = planned.is_none() && !is_piped;
        loop {
            let is_omitting = !self.planning.omissions.is_empty();
            match self.draft(file, planned.take()).and_then(|edit| self.finish(file, &edit)) {
                // The orphans could be left out only by moving what may not move, so they are zeroed instead.
                Ok(Some(report)) if is_omitting && report.may_replace_source().is_err() => {
                    self.start_again(Omissions::default());
                }
                Err(Error::Pointer { .. }) if is_omitting => self.start_again(Omissions::default()),
                Ok(Some(report)) => return Ok(report),
                Ok(None) => {}
                // A length may have misled us, so only a second reading can tell where the fault really is.
                Err(Error::Document { .. }) if self.planning.trust_lengths => {
                    self.planning.trust_lengths = false;
                    self.planning.rounds = Rounds::default();
                }
                Err(other) => return Err(other),
            }
        }
    }

    fn start_again(&mut self, omissions: Omissions) {
        self.has_had_orphans = true;
        self.planning.omissions = omissions;
        self.planning.rounds.restart();
    }

    /// Turns a draft into the result. `None` calls for another draft.
    fn finish(&mut self, file: &File, edit: &Edit) -> Result<Option<Report>, Error> {
        let Rebuild { source, verbatim, validator, .. } = self.planning.options;
        let record = &edit.record;
        let written = || map_written(file).map_err(Error::Output);
        let mut report = Report::new(record.size, record.notes.warnings.clone());
        if verbatim {
            return Ok(Some(report));
        }
        let change = changes::measure(&written()?, edit, &Reader::new(self.payloads.document).root()?, source)?;
        if record.needs_proof() && !self.planning.rounds.follow_pointers(file, record, &mut report)? {
            return Ok(None);
        }
        if change != Change::Nothing {
            if let Some(validator) = validator {
                validator(&written()?, record, source, change == Change::Media)?;
            }
            let orphans = orphans::find(&written()?, record, source)?;
            if !orphans.is_empty() && !self.has_had_orphans {
                self.start_again(Omissions::of(&orphans, record));
                return Ok(None);
            }
            orphans::zero(file, &orphans).map_err(Error::Output)?;
        }
        let is_strict = change != Change::Nothing && validator.is_some();
        report.warnings.extend(review(&written()?, record, source, is_strict)?);
        if change != Change::Nothing && !record.notes.is_scan {
            report.warnings.extend(playback::changes(&written()?, source));
        }
        Ok(Some(report))
    }

    /// Reads the document until it calls for no further round.
    fn plan(&mut self) -> Result<Edit, Error> {
        if let Some(source) = self.planning.options.source {
            source.prefetch_all();
        }
        loop {
            let planning = &mut self.planning;
            planning.rounds.begin()?;
            let recounted_before = planning.recounted.len();
            let edit = build(Reader::resuming(self.payloads.text()), planning)?;
            let has_all_counts = planning.recounted.len() == recounted_before;
            if has_all_counts && planning.rounds.accept(&edit.record, !planning.options.verbatim)? {
                if let Some(source) = planning.options.source.filter(|_| !self.has_verified_digests) {
                    verify_digests(source, &planning.holes)?;
                    self.has_verified_digests = true;
                }
                return Ok(edit);
            }
        }
    }

    fn emit(&self, edit: &Edit, sink: Sink<'_>) -> Result<u64, Error> {
        let Rebuild { source, progress, .. } = self.planning.options;
        let document_size = self.payloads.document.bytes().len() as u128;
        let advance = |written: u64| {
            if let Some(done) = progress {
                done.fetch_max((u128::from(written) * document_size / u128::from(edit.record.size)) as u64, Relaxed);
            }
        };
        let writer = PlanWriter { plan: &edit.plan, source, deferred: &self.payloads };
        let written = writer.write(edit.plan.steps.iter(), sink, usize::MAX, advance);
        // A document that shrank explains any other failure.
        self.payloads.document.verify()?;
        written
    }

    /// Fills the file, with its pointers as the document gives them.
    pub(super) fn draft(&mut self, mut file: &File, planned: Option<Edit>) -> Result<Edit, Error> {
        let edit = planned.map_or_else(|| self.plan(), Ok)?;
        let is_first = !std::mem::replace(&mut self.has_draft, true);
        if self.payloads.prepare_draft(&edit.plan, file, is_first, &self.planning.scratch)? {
            file.set_len(edit.record.size).and_then(|()| file.rewind()).map_err(Error::Output)?;
        } else {
            start_file(file, edit.record.size).map_err(Error::Output)?;
        }
        self.emit(&edit, Sink::File(file))?;
        self.payloads.document.release();
        Ok(edit)
    }
}
