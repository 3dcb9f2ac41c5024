//! Where the files that a batch makes go.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use jpxml::xml::PendingFile;

use super::{Inputs, Work};
use crate::files;
use crate::output::{self, Output};
use crate::replacing::{Content, NamedBy, OutputRule};

/// The options of the commands that make a file for each input.
#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to this file, which appears only when it is complete [default: standard output]
    #[arg(short, long, value_name = "OUT", conflicts_with = "out_dir")]
    pub output: Option<PathBuf>,

    /// Write a file for each input under this folder, keeping the folder structure
    #[arg(long, value_name = "DIR", help_heading = "Batches")]
    pub out_dir: Option<PathBuf>,

    /// Resume a stopped run: keep each output that this very job would write, with its verdict
    ///
    /// Give it to the first run too, or else each output is made again to be compared. An output that differs is
    /// treated as it is without this option.
    #[arg(long, help_heading = "Batches")]
    pub skip_existing: bool,
}

/// Hands out outputs, each to one input only.
pub struct Outputs<'a, 'p> {
    args: &'a OutputArgs,
    rule: &'a OutputRule<'p>,
    taken: Mutex<HashMap<PathBuf, PathBuf>>,
}

impl<'a, 'p> Outputs<'a, 'p> {
    pub fn new(args: &'a OutputArgs, inputs: &Inputs, rule: &'a OutputRule<'p>) -> Result<Self> {
        if inputs.is_batch && args.out_dir.is_none() {
            bail!("several inputs or a folder need --out-dir DIR; the output of one input is named by -o");
        }
        Ok(Self { args, rule, taken: Mutex::default() })
    }

    pub(super) fn is_resumed(&self) -> bool {
        self.args.skip_existing
    }

    pub(super) fn make_folder(&self) -> Result<()> {
        self.args.out_dir.as_deref().map_or(Ok(()), output::make_folder)
    }

    pub fn uses_standard_output(&self) -> bool {
        self.args.out_dir.is_none() && self.args.output.as_deref().is_none_or(files::is_standard)
    }

    /// The output of a job, or `None` if an earlier run has done that job. `relative` is its place in the folder.
    pub fn create(
        &self,
        work: &Work<'_>,
        content: Content<'_>,
        relative: impl FnOnce() -> Result<PathBuf>,
    ) -> Result<Option<Output>> {
        let (path, named_by) = match (&self.args.out_dir, &self.args.output) {
            (Some(folder), _) => (self.take(folder.join(relative()?), &work.task.path)?, NamedBy::Command),
            (None, Some(path)) if !files::is_standard(path) => (path.clone(), NamedBy::User),
            (None, _) => return Output::create(None, content, self.rule).map(Some),
        };
        let is_resumed = self.args.skip_existing && !PendingFile::is_stream(&path);
        let source = if let Content::Rebuilt { source, .. } = content { source } else { None };
        if is_resumed && work.resumption.is_done(&work.task.path, source, &path) {
            return Ok(None);
        }
        Output::start(&path, content, named_by, self.rule, is_resumed).map(Some)
    }

    /// Reserves `path` for the output of `input`.
    fn take(&self, path: PathBuf, input: &Path) -> Result<PathBuf> {
        let mut taken = self.taken.lock().unwrap_or_else(PoisonError::into_inner);
        let first = taken.entry(path.clone()).or_insert(input.into());
        if first != input {
            let (input, first) = (files::input_name(input), files::input_name(first));
            bail!(
                "{input}: its output {} is also that of {first}; name a folder that holds both",
                files::name_of(&path)
            );
        }
        Ok(path)
    }
}
