//! The work on one input: it opens the input, hands out its output, and gathers its outcome.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::hash::RandomState;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use jpxml_edit::output::{PendingFile, lock};
use jpxml_walk::{Expand, Input};
use serde::Serialize;
use tempfile::SpooledTempFile;

use super::entries::Entry;
use super::inputs::{Digest, digest};
use super::outcome::{Listener, Outcome};
use super::read_ahead::read_ends;
use super::report_file::ReportFile;
use super::resume::Resumption;
use super::setup::Batch;
use crate::error::{Error, Result};
use crate::files::inputs::{self, in_messages, is_standard};
use crate::files::{Content, FileOrFolder, NamedBy, Output, input_name, name_of};

/// The text of a task goes to a spool file beyond this size.
const TEXT_IN_MEMORY: usize = 1 << 20;
/// Text is passed on in pieces of about this size, which fit the buffer of an [`Output`].
const TEXT_PIECE: usize = 60 << 10;

/// What the tasks of a run share.
pub(super) struct Run<'a> {
    pub batch: &'a Batch,
    pub listener: &'a dyn Listener,
    pub report: Option<ReportFile>,
    pub hasher: RandomState,
    /// The input that each output in the folder belongs to.
    pub taken: Mutex<BTreeMap<Digest, u32>>,
}

/// The work on one input of a [`Batch`]. Its jobs note their verdicts, warnings and outputs in the input's [`Outcome`].
pub struct Task<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) index: usize,
    pub(super) entry: Entry<'a>,
    /// The input, if it has been read ahead and no job has taken it yet.
    read_ahead: Option<Input<'static>>,
    /// How long it took to open the input.
    pub(super) wait: Duration,
    pub(super) progress: &'a AtomicU64,
    pub(super) outcome: Outcome,
    /// Its text, but for the lines that do not fill a piece yet.
    pub(super) spool: SpooledTempFile,
    lines: Vec<u8>,
    started: Instant,
    resumption: Option<Resumption>,
}

impl<'a> Task<'a> {
    pub(super) fn new(
        run: &'a Run<'a>,
        index: usize,
        read_ahead: Option<Input<'static>>,
        progress: &'a AtomicU64,
    ) -> Self {
        let entry = run.batch.inputs.entries.get(index);
        let outcome = Outcome { file: name_of(entry.path), status: Outcome::OK.into(), ..Outcome::default() };
        let (spool, lines) = (SpooledTempFile::new(TEXT_IN_MEMORY), Vec::new());
        let (wait, started) = (Duration::ZERO, Instant::now());
        Self { run, index, entry, read_ahead, wait, progress, outcome, spool, lines, started, resumption: None }
    }

    /// The input.
    pub fn path(&self) -> &'a Path {
        self.entry.path
    }

    /// Opens the input.
    pub fn open(&mut self) -> Result<Input<'static>> {
        self.open_with(inputs::open)
    }

    /// Opens the input for a walk with `expand` that reads no payload, so that those of a pipe need not be kept.
    pub fn open_for_structure(&mut self, expand: Expand) -> Result<Input<'static>> {
        self.open_with(|path| inputs::open_for_structure(path, expand))
    }

    pub(super) fn open_with(&mut self, open: impl FnOnce(&Path) -> Result<Input<'static>>) -> Result<Input<'static>> {
        let started = Instant::now();
        let input = self.read_ahead.take().map_or_else(|| open(self.path()).inspect(read_ends), Ok);
        self.wait = started.elapsed();
        input.inspect(|input| self.outcome.bytes = input.bytes().len() as u64)
    }

    /// Sends a record to the listener, in the batch's format and in this input's turn.
    pub fn print(&mut self, record: &(impl Serialize + Display)) -> Result<()> {
        let Some(format) = self.run.batch.options.format else { return Ok(()) };
        self.write(|out| format.write(out, record))
    }

    /// The same for a record that may be too long for memory.
    pub(super) fn print_long(&mut self, record: &(impl Serialize + Display)) -> Result<()> {
        let Some(format) = self.run.batch.options.format else { return Ok(()) };
        let mut text = SpooledTempFile::new(TEXT_IN_MEMORY);
        let mut out = BufWriter::with_capacity(TEXT_PIECE, &mut text);
        format.write(&mut out, record).and_then(|()| out.rewind()).map_err(Error::in_spool)?;
        drop(out);
        self.pass_on(&mut text)
    }

    pub(super) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(&mut self.lines)?;
        if self.lines.len() >= TEXT_PIECE { self.pass_lines_on() } else { Ok(()) }
    }

    pub(super) fn pass_lines_on(&mut self) -> Result<()> {
        let mut lines = std::mem::take(&mut self.lines);
        let passed = if lines.is_empty() { Ok(()) } else { self.pass_on(&mut &lines[..]) };
        lines.clear();
        self.lines = lines;
        passed
    }

    /// Passes on whole lines of any size. The only task of a run waits for no other, so its go straight to the listener.
    pub(super) fn pass_on(&mut self, lines: &mut dyn Read) -> Result<()> {
        self.pass_lines_on()?;
        match self.run.batch.paths().len() {
            1 => self.run.listener.print(lines),
            _ => io::copy(lines, &mut self.spool).map(drop).map_err(Error::in_spool),
        }
    }

    /// Tells the listener of warnings, and keeps them for the outcome.
    pub(super) fn warn(&mut self, warnings: &[impl ToString]) {
        for warning in warnings.iter().map(ToString::to_string) {
            self.run.listener.warn(&self.blame(Error::other(&warning)));
            self.outcome.warnings.push(warning);
        }
    }

    /// Names the file at fault in an error that names none: the output if a write has failed, and else the input.
    pub(super) fn blame(&self, mut error: Error) -> Error {
        if let Some(output) = &self.outcome.output {
            error = error.in_output(output);
        }
        error.in_file(in_messages(&self.outcome.file))
    }

    /// The output, or `None` if an earlier run has done this job. `relative` gives its place in a folder of outputs.
    pub(super) fn start_output(
        &mut self,
        content: Content<'_>,
        relative: &dyn Fn() -> Result<PathBuf>,
    ) -> Result<Option<Output>> {
        let Run { batch, report, .. } = self.run;
        let (path, named_by) = match &batch.options.outputs {
            Some(FileOrFolder::Folder(folder)) => (self.take(folder.join(relative()?))?, NamedBy::Job),
            Some(FileOrFolder::File(path)) => (path.clone(), NamedBy::Caller),
            None => return Err(Error::other("the batch has no place for its output")),
        };
        if let Some(job) = &batch.job_hash
            && !is_standard(&path)
            && !PendingFile::is_stream(&path)
        {
            let job = job.clone().reading(content.source()).reading(Some(self.path()));
            let earlier = report.as_ref().and_then(|report| report.earlier(&self.outcome.file));
            self.resumption = Some(Resumption::new(job, &path, earlier.as_ref()));
        }
        if self.is_done_already() {
            return Ok(None);
        }
        let output = Output::start(&path, content, named_by, &batch.rule, self.resumption.is_some())?;
        self.outcome.output = Some(output.name.clone());
        Ok(Some(output))
    }

    /// Reserves `path` for this input's output.
    fn take(&self, path: PathBuf) -> Result<PathBuf> {
        let key = digest(&self.run.hasher, &path);
        let first = *lock(&self.run.taken).entry(key).or_insert(self.index as u32) as usize;
        if first == self.index {
            return Ok(path);
        }
        let (path, first) = (name_of(&path), input_name(self.run.batch.inputs.entries.get(first).path));
        Err(Error::other(format!("its output {path} is also that of {first}; name a folder that holds both")))
    }

    pub(super) fn is_done_already(&self) -> bool {
        self.resumption.as_ref().is_some_and(Resumption::is_done)
    }

    /// Completes the outcome. Returns whether an older output has stayed.
    pub(super) fn settle(&mut self, error: Option<&Error>) -> bool {
        let (outcome, listener) = (&mut self.outcome, self.run.listener);
        self.progress.store(0, Relaxed);
        outcome.seconds = self.started.elapsed().as_micros() as f64 / 1e6;
        if outcome.bytes == 0 {
            outcome.bytes = self.entry.path.metadata().ok().filter(|file| file.is_file()).map_or(0, |file| file.len());
        }
        if let Some(error) = error {
            outcome.status = Outcome::FAILED.into();
            (outcome.warnings, outcome.output, outcome.error) = (Vec::new(), None, Some(listener.explain(error)));
            return false;
        }
        if self.run.batch.options.strict && outcome.status == Outcome::OK && !outcome.warnings.is_empty() {
            outcome.status = "warnings".into();
        }
        self.resumption.take().is_some_and(|resumption| resumption.settle(outcome, listener))
    }
}
