//! The steps of one conversion: plan, write, move the pointers, prove them, drop the orphans, and check the result.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Seek};

use jpxml_walk::{Input, Walker};

use super::builder::{Built, Settings, build};
use super::changes::{self, Change};
use super::emit::Emitter;
use super::orphans::{self, Omissions};
use super::pinning::{self, Layout};
use super::plan::Gap;
use super::pointers::{self, Patches};
use super::proof::Proof;
use super::rewrite::Rewrites;
use super::source::{self, Source};
use super::stock::Stock;
use super::{FromXml, review, structure, validity};
use crate::document::Reader;
use crate::output::{Scratch, Sink, map_written, reserve};
use crate::{Error, Report};

/// Each round of rewrites only widens fields, so a few are the most that a real file can need.
const MOST_ROUNDS: usize = 16;
/// An unedited file up to this size is staged even for a pipe, so that a fault leaves no partial output.
const LARGEST_STAGED: u64 = 64 << 20;

/// Says whose file it is that cannot be written.
type Blame = fn(io::Error) -> Error;

pub(super) struct Conversion<'a> {
    options: FromXml<'a>,
    document: &'a Input<'a>,
    walkers: Vec<Walker<'a>>,
    rewrites: Rewrites,
    layout: Option<Layout>,
    recounted: HashSet<usize>,
    /// `None` until a draft has had orphans. It is empty if they cannot be left out.
    omissions: Option<Omissions>,
    rounds: usize,
    pub(super) stock: Stock<'a>,
    pub(super) scratch: Scratch,
    /// Where the result has gaps, if the document may call for them.
    pub(super) gaps: Option<Vec<Gap>>,
}

/// What a draft, which still has the old pointers, calls for.
pub(super) struct Corrections {
    pub(super) proof: Proof,
    pub(super) patches: Patches,
}

impl<'a> Conversion<'a> {
    pub(super) fn new(options: FromXml<'a>, document: &'a Input<'a>) -> Self {
        let walkers = options.source.map(source::walkers).unwrap_or_default();
        Self {
            options,
            document,
            walkers,
            rewrites: Rewrites::new(),
            layout: None,
            recounted: HashSet::new(),
            omissions: None,
            rounds: 0,
            stock: Stock::default(),
            scratch: Scratch::default(),
            gaps: None,
        }
    }

    /// Writes to an output that cannot be read back or started again.
    pub(super) fn stream(&mut self, mut sink: Sink<'_>) -> Result<Report, Error> {
        let built = self.plan(false)?;
        let may_differ = self.source().is_some_and(|source| !source.has_in_place(&built.pieces, 0));
        let must_stage = (built.needs_proof() || may_differ) && !self.options.verbatim;
        let staged = if must_stage {
            Some(tempfile::tempfile().map_err(Error::Scratch)?)
        } else if built.pieces.size <= LARGEST_STAGED {
            tempfile::tempfile().ok()
        } else {
            None
        };
        let Some(staged) = staged else {
            return Ok(Report::new(self.emit(&built, sink)?, built.notes.warnings));
        };
        let report = self.stage(&staged, Some(built), Error::Scratch)?;
        sink.copy(&map_written(&staged).map_err(Error::Scratch)?, 0..report.bytes_written).map_err(Error::Output)?;
        sink.flush().map_err(Error::Output)?;
        Ok(report)
    }

    /// Writes to a private file, in which pointers are then moved and proved.
    pub(super) fn stage(&mut self, file: &File, mut planned: Option<Built>, blame: Blame) -> Result<Report, Error> {
        let mut trust_lengths = planned.is_none() && !self.stock.is_of_pipe();
        loop {
            let is_omitting = self.omissions.as_ref().is_some_and(|omissions| !omissions.is_empty());
            match self.draft(file, planned.take(), trust_lengths).and_then(|built| self.finish(file, &built)) {
                // The orphans could be left out only by moving what may not move, so they are zeroed instead.
                Ok(Some(Report { unfollowed: Some(_), .. })) | Err(Error::Pointer { .. }) if is_omitting => {
                    self.start_again(Omissions::default());
                }
                Ok(Some(report)) => return Ok(report),
                Ok(None) => {}
                // A length may have misled us, so only a second reading can tell where the fault really is.
                Err(Error::Document { .. }) if trust_lengths => {
                    trust_lengths = false;
                    self.rewrites.clear();
                    self.layout = None;
                }
                Err(Error::Output(fault)) => return Err(blame(fault)),
                Err(other) => return Err(other),
            }
        }
    }

    fn start_again(&mut self, omissions: Omissions) {
        self.omissions = Some(omissions);
        self.layout = None;
        self.rounds = 0;
    }

    /// Turns a draft into the result. `None` calls for another draft.
    fn finish(&mut self, file: &File, built: &Built) -> Result<Option<Report>, Error> {
        let FromXml { source, verbatim, allow_invalid, is_internal, .. } = self.options;
        let written = || map_written(file).map_err(Error::Output);
        let mut report = Report::new(built.pieces.size, built.notes.warnings.clone());
        if verbatim {
            return Ok(Some(report));
        }
        let change = if is_internal { Change::Nothing } else { changes::measure(&written()?, built, source)? };
        if built.needs_proof() {
            let Corrections { proof, patches } = self.corrections(&written()?, built, &mut report)?;
            if patches.needs_rewrites() {
                return Ok(None);
            }
            patches.apply(file).map_err(Error::Output)?;
            proof.confirm(&written()?, built, &mut report)?;
        }
        if let Some(gaps) = &mut self.gaps {
            gaps.extend(built.pieces.gaps());
            return Ok(Some(report));
        }
        let is_strict = change != Change::Nothing && !allow_invalid;
        if change != Change::Nothing {
            if is_strict {
                validity::confirm(&written()?, built, source, change)?;
            }
            let orphans = orphans::find(&written()?, built, source)?;
            if !orphans.is_empty() && self.omissions.is_none() {
                self.start_again(Omissions::of(&orphans, built));
                return Ok(None);
            }
            orphans::zero(file, &orphans).map_err(Error::Output)?;
        }
        report.warnings.extend(review::review(&written()?, built, source, is_strict)?);
        Ok(Some(report))
    }

    fn source(&self) -> Option<Source<'_>> {
        self.options.source.map(|input| Source::new(input, &self.walkers))
    }

    /// Reads the document until it calls for no more rewrites.
    fn plan(&mut self, trust_lengths: bool) -> Result<Built, Error> {
        self.document.expect_sequential();
        // What a gap stands for is not read.
        if let Some(source) = self.options.source.filter(|_| self.gaps.is_none()) {
            source.expect_sequential();
        }
        let no_omissions = Omissions::default();
        loop {
            self.rounds += 1;
            if self.rounds > MOST_ROUNDS {
                return Err(Error::Pointer { path: "/jpxml".into(), cause: "its pointers do not settle".into() });
            }
            let source = self.options.source.map(|input| Source::new(input, &self.walkers));
            let settings = Settings {
                options: self.options,
                trust_lengths,
                leaves_gaps: self.gaps.is_some(),
                layout: self.layout.as_ref(),
                recounted: &self.recounted,
                omissions: self.omissions.as_ref().unwrap_or(&no_omissions),
                scratch: self.scratch.clone(),
            };
            let known_rewrites = self.rewrites.len();
            let reader = Reader::with_excerpts(self.document, &self.stock.excerpts);
            let built = build(reader, source, settings, &mut self.rewrites)?;
            if !built.notes.to_recount.is_empty() {
                self.recounted.extend(built.notes.to_recount);
                continue;
            }
            if self.layout.is_none() && !self.options.verbatim {
                self.layout = pinning::layout(&built)?;
                if self.layout.is_some() {
                    continue;
                }
            }
            if self.rewrites.len() == known_rewrites {
                return Ok(built);
            }
        }
    }

    fn emit(&self, built: &Built, sink: Sink<'_>) -> Result<u64, Error> {
        let FromXml { source, progress, .. } = self.options;
        Emitter { pieces: &built.pieces, document: self.document, source, stock: Some(&self.stock), progress }
            .write(sink)
    }

    /// Fills the file, with its pointers as the document gives them.
    pub(super) fn draft(
        &mut self,
        mut file: &File,
        planned: Option<Built>,
        trust_lengths: bool,
    ) -> Result<Built, Error> {
        let mut built = match planned {
            Some(built) => built,
            None => self.plan(trust_lengths)?,
        };
        built.pieces.join_gaps();
        if self.stock.prepare_draft(&built.pieces, file, &self.scratch)? {
            file.set_len(built.pieces.size).map_err(Error::Output)?;
        } else {
            // Emptying a file that is already empty would make ext4 flush it when it is closed.
            if file.metadata().map_err(Error::Output)?.len() > 0 {
                file.set_len(0).map_err(Error::Output)?;
            }
            reserve(file, built.pieces.size);
        }
        file.rewind().map_err(Error::Output)?;
        self.emit(&built, Sink::File(file))?;
        if self.gaps.is_some() {
            file.set_len(built.pieces.size).map_err(Error::Output)?;
        }
        self.document.release();
        Ok(built)
    }

    pub(super) fn corrections(
        &mut self,
        draft: &Input<'_>,
        built: &Built,
        report: &mut Report,
    ) -> Result<Corrections, Error> {
        let walker = structure::walker(draft, &built.notes)?;
        let proof = Proof::prepare(&walker, built)?;
        if !built.moves_pointers() {
            return Ok(Corrections { proof, patches: Patches::default() });
        }
        Ok(Corrections { proof, patches: pointers::follow(&walker, built, &mut self.rewrites, report)? })
    }
}
