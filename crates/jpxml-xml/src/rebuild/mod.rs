//! The inverse converter.
//!
//! A document is read into a plan, which is then written. Where an edit moved bytes, the file is staged so that its
//! pointers can be corrected before anyone sees it.

mod builder;
mod emit;
mod moves;
mod payload;
mod plan;
mod pointers;
mod review;
mod rewrite;
mod source;
mod tile_parts;
mod values;
mod widths;

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::atomic::AtomicU64;

use jpxml_walk::{Expand, Input, Walker};

use self::builder::{Built, Settings, build};
use self::emit::Emitter;
use self::rewrite::Rewrites;
use self::source::Source;
use crate::output::{PendingFile, Sink, reserve};
use crate::{Document, Error, Report, Warning};

/// Each round of rewrites only widens fields, so a few are the most that a real file can need.
const MOST_ROUNDS: usize = 16;
/// An unedited file up to this size is staged even for a pipe, so that a fault leaves no partial output.
const LARGEST_STAGED: u64 = 64 << 20;

/// Converts a JPXML document, edited or not, back to a file.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct FromXml<'a> {
    source: Option<&'a Input<'a>>,
    verbatim: bool,
    progress: Option<&'a AtomicU64>,
}

/// One conversion.
struct Conversion<'a> {
    options: FromXml<'a>,
    document: &'a Input<'a>,
    walkers: Vec<Walker<'a>>,
    rewrites: Rewrites,
    rounds: usize,
}

impl<'a> FromXml<'a> {
    /// A converter for documents that hold their own payloads.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the file that the document was made from, which empty payloads take their bytes from.
    pub fn source(self, source: &'a Input<'a>) -> Self {
        Self { source: Some(source), ..self }
    }

    /// Writes lengths and pointers exactly as the document gives them, instead of making them follow an edit.
    pub fn verbatim(self, verbatim: bool) -> Self {
        Self { verbatim, ..self }
    }

    /// Keeps `done` at the number of the document's bytes that have been converted, for another thread to read.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { progress: Some(done), ..self }
    }

    /// Writes the file to `out`. An edited one passes through a temporary file.
    pub fn write(&self, document: &Input<'_>, mut out: impl Write) -> Result<Report, Error> {
        self.convert(&Document::new(document)?, |conversion| conversion.stream(Sink::Writer(&mut out)))
    }

    /// Writes the file to an open file, pipe or device, which is faster than through [`FromXml::write`].
    pub fn write_to_file(&self, document: &Input<'_>, out: &File) -> Result<Report, Error> {
        self.write_document(&Document::new(document)?, out, false)
    }

    /// Writes the file to `path`, where it appears only when it is complete.
    ///
    /// `path` may not be the document, but it may be the source. The new file is then on the disk before it replaces
    /// the old one. Windows cannot replace a source that is still mapped: use [`FromXml::save_and_close`].
    pub fn save(&self, document: &Input<'_>, path: impl AsRef<Path>) -> Result<Report, Error> {
        let (out, report) = self.write_pending(document, path.as_ref())?;
        let replaces_source = self.source.is_some_and(|source| out.replaces(source));
        out.commit(replaces_source).map_err(Error::Output)?;
        Ok(report)
    }

    /// As [`FromXml::save`] with this `source`, which is closed before the new file takes its name.
    pub fn save_and_close(
        &self,
        document: &Input<'_>,
        source: Input<'_>,
        path: impl AsRef<Path>,
    ) -> Result<Report, Error> {
        let (out, report) = self.source(&source).write_pending(document, path.as_ref())?;
        let replaces_source = out.replaces(&source);
        drop(source);
        out.commit(replaces_source).map_err(Error::Output)?;
        Ok(report)
    }

    fn write_pending(&self, document: &Input<'_>, path: &Path) -> Result<(PendingFile, Report), Error> {
        let out = PendingFile::create_apart_from(path, document).map_err(Error::Output)?;
        let report = self.write_document(&Document::new(document)?, out.file(), out.is_staged())?;
        Ok((out, report))
    }

    /// Writes to an open file. One that `is_staged` is new and private, so it can be corrected in place.
    #[doc(hidden)]
    pub fn write_document(&self, document: &Document<'_>, out: &File, is_staged: bool) -> Result<Report, Error> {
        self.convert(document, |conversion| match is_staged {
            true => conversion.stage(out, None, Error::Output),
            false => conversion.stream(Sink::file(out)),
        })
    }

    fn convert(
        &self,
        document: &Document<'_>,
        write: impl FnOnce(&mut Conversion<'_>) -> Result<Report, Error>,
    ) -> Result<Report, Error> {
        for input in self.source.into_iter().chain([document.input()]) {
            input.expect_sequential();
        }
        let walkers = self.source.map(source::walkers).unwrap_or_default();
        let outcome = write(&mut Conversion {
            options: *self,
            document: document.input(),
            walkers,
            rewrites: Rewrites::new(),
            rounds: 0,
        });
        self.source.map_or(Ok(()), Input::verify).map_err(Error::Source).and(outcome)
    }
}

impl Conversion<'_> {
    /// Reads the document until it calls for no more rewrites.
    fn plan(&mut self, trust_lengths: bool) -> Result<Built, Error> {
        loop {
            self.rounds += 1;
            if self.rounds > MOST_ROUNDS {
                return Err(Error::Pointer { path: "/jpxml".into(), cause: "its pointers do not settle".into() });
            }
            let source = self.options.source.map(|input| Source::new(input, &self.walkers));
            let (settings, known) = (Settings { verbatim: self.options.verbatim, trust_lengths }, self.rewrites.len());
            let built = build(self.document, source, settings, &mut self.rewrites)?;
            if self.rewrites.len() == known {
                return Ok(built);
            }
        }
    }

    fn emit(&self, built: &Built, sink: Sink<'_>) -> Result<u64, Error> {
        let FromXml { source, progress, .. } = self.options;
        Emitter { pieces: &built.pieces, document: self.document, source, progress }.write(sink)
    }

    /// Writes to an output that cannot be read back or started again.
    fn stream(&mut self, mut sink: Sink<'_>) -> Result<Report, Error> {
        let built = self.plan(false)?;
        let must_stage = built.notes.is_edited && !self.options.verbatim;
        let staged = match (must_stage || built.pieces.size <= LARGEST_STAGED).then(tempfile::tempfile) {
            Some(Ok(staged)) => staged,
            Some(Err(fault)) if must_stage => return Err(Error::Scratch(fault)),
            _ => return Ok(Report { bytes_written: self.emit(&built, sink)?, warnings: built.notes.warnings }),
        };
        let report = self.stage(&staged, Some(built), Error::Scratch)?;
        sink.copy(&map(&staged).map_err(Error::Scratch)?, 0..report.bytes_written).map_err(Error::Output)?;
        sink.flush().map_err(Error::Output)?;
        Ok(report)
    }

    /// Writes to a private file, corrects its pointers and reviews it. `blame` names whose file it is.
    fn stage(
        &mut self,
        file: &File,
        mut planned: Option<Built>,
        blame: fn(io::Error) -> Error,
    ) -> Result<Report, Error> {
        let mut trust_lengths = planned.is_none();
        loop {
            let attempt = planned.take().map_or_else(|| self.plan(trust_lengths), Ok).and_then(|built| {
                // Emptying a file that is already empty would make ext4 flush it when it is closed.
                if file.metadata().map_err(blame)?.len() > 0 {
                    file.set_len(0).and_then(|()| { file }.rewind()).map_err(blame)?;
                }
                reserve(file, built.pieces.size);
                self.emit(&built, Sink::File(file)).map(|_| built)
            });
            let mut built = match attempt {
                // A length may have misled us, so only a second reading can tell where the fault really is.
                Err(Error::Document { .. }) if trust_lengths => {
                    trust_lengths = false;
                    self.rewrites.clear();
                    continue;
                }
                Err(Error::Output(fault)) => return Err(blame(fault)),
                other => other?,
            };
            let mut warnings = std::mem::take(&mut built.notes.warnings);
            if !self.options.verbatim {
                let Some(doubts) = self.move_pointers(file, &built, blame)? else { continue };
                warnings.extend(doubts);
                warnings.extend(review::review(&map(file).map_err(blame)?, &built, self.options.source));
            }
            return Ok(Report { bytes_written: built.pieces.size, warnings });
        }
    }

    /// Returns doubts about the result, or `None` if a table must be rewritten first.
    fn move_pointers(
        &mut self,
        file: &File,
        built: &Built,
        blame: fn(io::Error) -> Error,
    ) -> Result<Option<Vec<Warning>>, Error> {
        let mut warnings = Vec::new();
        if built.notes.is_edited && built.notes.has_original && !built.notes.has_offsets {
            warnings.push(Warning::general(match built.moves {
                Some(_) => {
                    "a length changed and the document has no offsets, so pointers were moved by its lengths alone"
                }
                None => "a length changed and the document has no offsets, so no pointer was moved",
            }));
        }
        if let Some(moves) = built.moves.as_ref().filter(|moves| built.notes.is_edited && !moves.is_identity()) {
            let staged = map(file).map_err(blame)?;
            let Ok(walker) = Walker::new(&staged).map(|walker| walker.expand(Expand::NONE)) else {
                return Ok(Some(warnings));
            };
            let (patches, doubts) = pointers::follow(&walker, moves, &built.notes, &mut self.rewrites)?;
            if patches.needs_rewrites() {
                return Ok(None);
            }
            warnings.extend(doubts);
            drop(walker);
            drop(staged);
            patches.apply(file).map_err(blame)?;
        }
        Ok(Some(warnings))
    }
}

fn map(mut file: &File) -> io::Result<Input<'static>> {
    file.rewind()?;
    Input::from_file(file.try_clone()?).map_err(io::Error::other)
}
