//! The steps of one conversion: plan, write, move the pointers, prove them, drop the orphans, and check the result.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Seek};
use std::sync::atomic::Ordering::Relaxed;

use jpxml_edit::orphans::{self, Omissions};
use jpxml_edit::output::{Scratch, Sink, map_written, start_file};
use jpxml_edit::write::PlanWriter;
use jpxml_edit::{Destination, MOST_ROUNDS, Pinning, Rewrites, follow_pointers, review};
use jpxml_walk::{Input, Walker};

use super::Rebuild;
use super::builder::{Settings, build};
use super::changes::{self, Change};
use super::deferred::Payloads;
use super::excerpt_bytes::ExcerptBytes;
use super::payload::Edit;
use super::source::{self, Source};
use crate::document::Reader;
use crate::{Error, Report};

/// An unedited file up to this size is staged even for a pipe, so that a fault leaves no partial output.
const LARGEST_STAGED: u64 = 64 << 20;

/// Says whose file it is that cannot be written.
type Blame = fn(io::Error) -> Error;

pub(super) struct Conversion<'a> {
    options: Rebuild<'a>,
    document: &'a Input<'a>,
    excerpts: ExcerptBytes<'a>,
    scratch: Scratch,
    walkers: Vec<Walker<'a>>,
    rewrites: Rewrites,
    pinning: Option<Pinning>,
    recounted: HashSet<usize>,
    /// `None` until a draft has had orphans. It is empty if they cannot be left out.
    omissions: Option<Omissions>,
    rounds: usize,
}

impl<'a> Conversion<'a> {
    pub(super) fn new(
        options: Rebuild<'a>,
        document: &'a Input<'a>,
        excerpts: ExcerptBytes<'a>,
        scratch: Scratch,
    ) -> Self {
        Self {
            options,
            document,
            excerpts,
            scratch,
            walkers: options.source.map(source::walkers).unwrap_or_default(),
            rewrites: Rewrites::new(),
            pinning: None,
            recounted: HashSet::new(),
            omissions: None,
            rounds: 0,
        }
    }

    pub(super) fn write(mut self, mut to: Destination<'_>) -> Result<Report, Error> {
        match to.staged() {
            Some(file) => self.stage(file, None, Error::Output),
            None => self.stream(to.sink()),
        }
    }

    /// Writes to an output that cannot be read back or started again.
    fn stream(&mut self, mut sink: Sink<'_>) -> Result<Report, Error> {
        let edit = self.plan(false)?;
        let source = self.options.source.map(|input| Source::new(input, &self.walkers));
        let may_differ = source.is_some_and(|source| !source.has_in_place(&edit.plan, 0));
        let must_stage = (edit.record.needs_proof() || may_differ) && !self.options.verbatim;
        let staged = if must_stage {
            Some(self.scratch.file()?)
        } else if edit.record.size <= LARGEST_STAGED {
            self.scratch.file().ok()
        } else {
            None
        };
        let Some(staged) = staged else {
            return Ok(Report::new(self.emit(&edit, sink)?, edit.record.notes.warnings));
        };
        let report = self.stage(&staged, Some(edit), Error::Scratch)?;
        sink.copy(&map_written(&staged).map_err(Error::Scratch)?, 0..report.bytes_written).map_err(Error::Output)?;
        sink.flush().map_err(Error::Output)?;
        Ok(report)
    }

    /// Writes to a private file, in which pointers are then moved and proved.
    fn stage(&mut self, file: &File, mut planned: Option<Edit>, blame: Blame) -> Result<Report, Error> {
        let mut trust_lengths = planned.is_none() && !self.excerpts.is_of_pipe();
        loop {
            let is_omitting = self.omissions.as_ref().is_some_and(|omissions| !omissions.is_empty());
            match self.draft(file, planned.take(), trust_lengths).and_then(|edit| self.finish(file, &edit)) {
                // The orphans could be left out only by moving what may not move, so they are zeroed instead.
                Ok(Some(report)) if is_omitting && report.may_replace_source().is_err() => {
                    self.start_again(Omissions::default());
                }
                Err(Error::Pointer { .. }) if is_omitting => self.start_again(Omissions::default()),
                Ok(Some(report)) => return Ok(report),
                Ok(None) => {}
                // A length may have misled us, so only a second reading can tell where the fault really is.
                Err(Error::Document { .. }) if trust_lengths => {
                    trust_lengths = false;
                    self.rewrites.clear();
                    self.pinning = None;
                }
                Err(Error::Output(fault)) => return Err(blame(fault)),
                Err(other) => return Err(other),
            }
        }
    }

    fn start_again(&mut self, omissions: Omissions) {
        self.omissions = Some(omissions);
        self.pinning = None;
        self.rounds = 0;
    }

    /// Turns a draft into the result. `None` calls for another draft.
    fn finish(&mut self, file: &File, edit: &Edit) -> Result<Option<Report>, Error> {
        let Rebuild { source, verbatim, validator, .. } = self.options;
        let record = &edit.record;
        let written = || map_written(file).map_err(Error::Output);
        let mut report = Report::new(record.size, record.notes.warnings.clone());
        if verbatim {
            return Ok(Some(report));
        }
        let change = changes::measure(&written()?, edit, source)?;
        if record.needs_proof() && !follow_pointers(file, record, &mut self.rewrites, &mut report)? {
            return Ok(None);
        }
        if change != Change::Nothing {
            if let Some(validator) = validator {
                validator(&written()?, record, source, change == Change::Media)?;
            }
            let orphans = orphans::find(&written()?, record, source)?;
            if !orphans.is_empty() && self.omissions.is_none() {
                self.start_again(Omissions::of(&orphans, record));
                return Ok(None);
            }
            orphans::zero(file, &orphans).map_err(Error::Output)?;
        }
        let is_strict = change != Change::Nothing && validator.is_some();
        report.warnings.extend(review(&written()?, record, source, is_strict)?);
        Ok(Some(report))
    }

    /// Reads the document until it calls for no more rewrites.
    fn plan(&mut self, trust_lengths: bool) -> Result<Edit, Error> {
        self.document.expect_sequential();
        if let Some(source) = self.options.source {
            source.expect_sequential();
        }
        let no_omissions = Omissions::default();
        while self.rounds < MOST_ROUNDS {
            self.rounds += 1;
            let source = self.options.source.map(|input| Source::new(input, &self.walkers));
            let settings = Settings {
                options: self.options,
                trust_lengths,
                pinning: self.pinning.as_ref(),
                recounted: &self.recounted,
                omissions: self.omissions.as_ref().unwrap_or(&no_omissions),
                scratch: self.scratch.clone(),
            };
            let known_rewrites = self.rewrites.len();
            let reader = Reader::with_excerpts(self.document, &self.excerpts.excerpts);
            let edit = build(reader, source, settings, &mut self.rewrites)?;
            if !edit.record.notes.to_recount.is_empty() {
                self.recounted.extend(edit.record.notes.to_recount);
                continue;
            }
            if self.pinning.is_none() && !self.options.verbatim {
                self.pinning = Pinning::of(&edit.record)?;
                if self.pinning.is_some() {
                    continue;
                }
            }
            if self.rewrites.len() == known_rewrites {
                return Ok(edit);
            }
        }
        Err(jpxml_edit::Error::of_pointers("its pointers do not settle").into())
    }

    fn emit(&self, edit: &Edit, sink: Sink<'_>) -> Result<u64, Error> {
        let Rebuild { source, progress, .. } = self.options;
        let document_size = self.document.bytes().len() as u128;
        let advance = |written: u64| {
            if let Some(done) = progress {
                done.fetch_max((u128::from(written) * document_size / u128::from(edit.record.size)) as u64, Relaxed);
            }
        };
        let deferred = &Payloads { document: self.document, excerpts: &self.excerpts };
        let writer = PlanWriter { plan: &edit.plan, source, deferred };
        let written = writer.write(edit.plan.steps.iter().cloned(), sink, usize::MAX, advance);
        // A document that shrank explains any other failure.
        self.document.verify()?;
        written
    }

    /// Fills the file, with its pointers as the document gives them.
    pub(super) fn draft(&mut self, mut file: &File, planned: Option<Edit>, trust_lengths: bool) -> Result<Edit, Error> {
        let edit = match planned {
            Some(edit) => edit,
            None => self.plan(trust_lengths)?,
        };
        if self.excerpts.prepare_draft(&edit.plan, file, &self.scratch)? {
            file.set_len(edit.record.size).and_then(|()| file.rewind()).map_err(Error::Output)?;
        } else {
            start_file(file, edit.record.size).map_err(Error::Output)?;
        }
        self.emit(&edit, Sink::File(file))?;
        self.document.release();
        Ok(edit)
    }
}
