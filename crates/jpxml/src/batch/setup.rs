//! A batch before it runs: its inputs, and the rule that keeps them safe.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use jpxml_edit::output::lock;

use super::inputs::Inputs;
use super::options::Options;
use super::outcome::Totals;
use super::resume::JobHash;
use super::sources;
use crate::error::{Error, ErrorKind, Result};
use crate::files::inputs::is_standard;
use crate::files::{Content, FileOrFolder, NamedBy, Output, OutputRule};

/// The inputs of one run, and its options.
pub struct Batch {
    pub(super) inputs: Arc<Inputs>,
    pub(super) options: Options,
    pub(super) rule: OutputRule,
    /// The hash of what all tasks have in common, if the run is resumed.
    pub(super) job_hash: Option<JobHash>,
    pub(super) uses_standard_output: bool,
    pub(super) totals: Mutex<Totals>,
    /// How far each thread is into its current input.
    pub(super) progress: OnceLock<Vec<AtomicU64>>,
}

impl Batch {
    /// Takes the files among `paths`, and searches the folders.
    pub fn new(paths: Vec<PathBuf>, options: Options) -> Result<Self> {
        Self::of(Inputs::gather(&paths, &options)?, options)
    }

    pub(super) fn of(inputs: Inputs, options: Options) -> Result<Self> {
        let inputs = Arc::new(inputs);
        let (count, shared) = (inputs.entries.len(), inputs.clone());
        let others: Vec<_> = options.list.iter().chain(&options.also_read).cloned().collect();
        let all = count + others.len();
        let read = move |index| {
            Some(if index < count { shared.entries.get(index).path } else { &others[index - count] }.into())
        };
        let mut rule = OutputRule::numbered(all, read, options.force);
        if let Some(place) = options.sources.clone() {
            let shared = inputs.clone();
            rule = rule.with_sources(count, move |index| sources::in_advance(&place, shared.entries.get(index)));
        }
        if inputs.has_several && matches!(options.outputs, Some(FileOrFolder::File(_))) {
            return Err(Error::new(ErrorKind::SeveralInputs, "several inputs or a folder need a folder of outputs"));
        }
        if matches!(&options.sources, Some(FileOrFolder::File(source)) if is_standard(source))
            && inputs.entries.iter().any(|entry| is_standard(entry.path))
        {
            return Err(Error::other("the document and the source cannot both be standard input"));
        }
        Ok(Self {
            rule,
            job_hash: options.resume.as_deref().map(|job| JobHash::new(job).reading(options.also_read.as_deref())),
            uses_standard_output: options.uses_standard_output(),
            totals: Mutex::new(Totals { passed_over: inputs.passed_over.clone(), ..Totals::default() }),
            progress: OnceLock::new(),
            inputs,
            options,
        })
    }

    /// Its options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Its inputs, in their order.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &Path> {
        self.inputs.entries.iter().map(|entry| entry.path)
    }

    /// Whether it was given a folder, a list or several files. Its results have one form however many files those hold.
    pub fn has_several(&self) -> bool {
        self.inputs.has_several
    }

    /// Whether a whole file goes to standard output, so that nothing else may.
    pub fn uses_standard_output(&self) -> bool {
        self.uses_standard_output
    }

    /// Starts a further output, which replaces no file that the batch reads.
    pub fn create_output(&self, path: &Path) -> Result<Output> {
        Output::start(path, Content::Other, NamedBy::Caller, &self.rule, false)
    }

    /// How far it has come. Another thread may ask while it runs.
    pub fn totals(&self) -> Totals {
        let mut totals = lock(&self.totals).clone();
        totals.bytes += self.progress.get().into_iter().flatten().map(|done| done.load(Relaxed)).sum::<u64>();
        totals
    }
}
