//! Where the files that a batch makes go.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use jpxml::xml::{FileId, PendingFile};

use super::Inputs;
use crate::files::{self, Output};
use crate::protected::Protected;

/// The options of the commands that make a file for each input.
#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to this file, which appears only when it is complete [default: standard output]
    #[arg(short, long, value_name = "OUT", conflicts_with = "out_dir")]
    pub output: Option<PathBuf>,

    /// Write a file for each input under this folder, keeping the folder structure
    #[arg(long, value_name = "DIR", help_heading = "Batches")]
    pub out_dir: Option<PathBuf>,

    /// Leave out the inputs whose outputs exist, to resume a stopped run
    #[arg(long, help_heading = "Batches")]
    pub skip_existing: bool,
}

/// Hands out outputs, each to one input only.
pub struct Outputs<'a, 'p> {
    args: &'a OutputArgs,
    protected: &'a Protected<'p>,
    taken: Mutex<HashMap<PathBuf, PathBuf>>,
}

impl<'a, 'p> Outputs<'a, 'p> {
    pub fn new(args: &'a OutputArgs, inputs: &Inputs, protected: &'a Protected<'p>) -> Result<Self> {
        if inputs.is_batch && args.out_dir.is_none() {
            bail!("several inputs or a folder need --out-dir DIR");
        }
        Ok(Self { args, protected, taken: Mutex::default() })
    }

    pub fn uses_standard_output(&self) -> bool {
        self.args.out_dir.is_none() && self.args.output.as_deref().is_none_or(files::is_standard)
    }

    /// The output for `input`, or `None` if it exists and is to be skipped. `relative` is its place in the folder.
    pub fn create(&self, input: &Path, relative: impl FnOnce() -> Result<PathBuf>) -> Result<Option<Output>> {
        let path = match &self.args.out_dir {
            Some(folder) => Some(self.take(folder.join(relative()?), input)?),
            None => self.args.output.clone().filter(|path| !files::is_standard(path)),
        };
        if self.args.skip_existing
            && let Some(path) = path.as_deref().filter(|path| !PendingFile::is_stream(path))
            && let Some(existing) = FileId::at(path)
        {
            self.protected.refuse_report(&path.to_string_lossy(), existing)?;
            return Ok(None);
        }
        let mut output = match &path {
            Some(path) if self.args.out_dir.is_some() => Output::create_with_folders(path, self.protected)?,
            _ => Output::create_over_source(path.as_deref(), self.protected)?,
        };
        // After a power cut, the next run would skip a file that had its name but not yet its bytes.
        output.is_durable = self.args.skip_existing;
        Ok(Some(output))
    }

    /// Reserves `path` for the output of `input`.
    fn take(&self, path: PathBuf, input: &Path) -> Result<PathBuf> {
        let mut taken = self.taken.lock().unwrap_or_else(PoisonError::into_inner);
        let first = taken.entry(path.clone()).or_insert(input.into());
        if first != input {
            bail!("{}: its output {} is also that of {}", files::input_name(input), path.display(), first.display());
        }
        Ok(path)
    }
}
