//! The work on one input: it opens the input, hands out its output, and gathers its outcome.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use jpxml_edit::output::{PendingFile, lock};
use jpxml_walk::{Expand, Input};
use serde::Serialize;
use tempfile::SpooledTempFile;

use super::inputs::Entry;
use super::outcome::{Listener, Outcome};
use super::report_file::ReportFile;
use super::resume::Resumption;
use super::setup::Batch;
use crate::error::{Error, Result};
use crate::files::inputs::{self, in_messages, is_standard};
use crate::files::{Content, FileOrFolder, NamedBy, Output, input_name, name_of};

/// The text of a task that waits for its turn goes to a spool file beyond this size.
const TEXT_IN_MEMORY: usize = 1 << 20;
/// Text is passed on in pieces of about this size, which fit the buffer of an [`Output`].
const TEXT_PIECE: usize = 60 << 10;

/// What the tasks of a run share.
pub(super) struct Run<'a> {
    pub batch: &'a Batch,
    pub listener: &'a dyn Listener,
    pub report: Option<ReportFile>,
    /// The input that each output in the folder belongs to.
    pub taken: Mutex<HashMap<PathBuf, usize>>,
}

/// The work on one input of a [`Batch`]. Its jobs note their verdicts, warnings and outputs in the input's [`Outcome`].
pub struct Task<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) index: usize,
    pub(super) entry: &'a Entry,
    pub(super) progress: &'a AtomicU64,
    pub(super) outcome: Outcome,
    /// Its text, but for the lines that do not fill a piece yet.
    pub(super) spool: SpooledTempFile,
    lines: Vec<u8>,
    /// Whether one waits in the spool, so that later lines must too.
    has_long_record: bool,
    started: Instant,
    resumption: Option<Resumption>,
}

impl<'a> Task<'a> {
    pub(super) fn new(run: &'a Run<'a>, index: usize, progress: &'a AtomicU64) -> Self {
        let entry = &run.batch.inputs.entries[index];
        let outcome = Outcome { file: name_of(&entry.path), status: Outcome::OK.into(), ..Outcome::default() };
        let (spool, lines) = (SpooledTempFile::new(TEXT_IN_MEMORY), Vec::new());
        Self {
            run,
            index,
            entry,
            progress,
            outcome,
            spool,
            lines,
            has_long_record: false,
            started: Instant::now(),
            resumption: None,
        }
    }

    /// The input.
    pub fn path(&self) -> &'a Path {
        &self.entry.path
    }

    /// Opens the input.
    pub fn open(&mut self) -> Result<Input<'static>> {
        inputs::open(self.path()).inspect(|input| self.outcome.bytes = input.bytes().len() as u64)
    }

    /// Opens the input for a walk with `expand` that reads no payload, so that those of a pipe need not be kept.
    pub fn open_for_structure(&mut self, expand: Expand) -> Result<Input<'static>> {
        inputs::open_for_structure(self.path(), expand).inspect(|input| self.outcome.bytes = input.bytes().len() as u64)
    }

    /// Sends a record to the listener, in the batch's format and in this input's turn.
    pub fn print(&mut self, record: &(impl Serialize + Display)) -> Result<()> {
        let Some(format) = self.run.batch.options.format else { return Ok(()) };
        self.write(|out| format.write(out, record))
    }

    /// The same for a record that may be too long for memory.
    pub(super) fn print_long(&mut self, record: &(impl Serialize + Display)) -> Result<()> {
        let Some(format) = self.run.batch.options.format else { return Ok(()) };
        self.pass_lines_on()?;
        self.has_long_record = true;
        let mut out = BufWriter::with_capacity(TEXT_PIECE, &mut self.spool);
        format.write(&mut out, record).and_then(|()| out.flush()).map_err(Error::in_spool)
    }

    pub(super) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(&mut self.lines)?;
        if self.lines.len() >= TEXT_PIECE { self.pass_lines_on() } else { Ok(()) }
    }

    /// The only task of a run waits for no other, so its lines go straight to the listener.
    pub(super) fn pass_lines_on(&mut self) -> Result<()> {
        let passed = match self.run.batch.paths().len() {
            1 if !self.lines.is_empty() && !self.has_long_record => self.run.listener.print(&mut &self.lines[..]),
            _ => self.spool.write_all(&self.lines).map_err(Error::in_spool),
        };
        self.lines.clear();
        passed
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
            let earlier = report.as_ref().and_then(|report| report.earlier.get(&self.outcome.file));
            self.resumption = Some(Resumption::new(job, &path, earlier));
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
        let first = *lock(&self.run.taken).entry(path.clone()).or_insert(self.index);
        if first == self.index {
            return Ok(path);
        }
        let (path, first) = (name_of(&path), input_name(&self.run.batch.inputs.entries[first].path));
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
