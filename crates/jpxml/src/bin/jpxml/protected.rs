//! The files that no output of a run may write over.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use anyhow::{Result, bail};
use jpxml::xml::FileId;

use crate::files;

type Paths = HashMap<FileId, PathBuf>;
/// Files that are looked up only once an output turns out to exist, so that new outputs cost nothing.
type LazyFiles<'a> = LazyLock<Paths, Box<dyn FnOnce() -> Paths + Send + 'a>>;

fn lazily<'a>(paths: impl Iterator<Item = impl AsRef<Path>> + Send + 'a) -> LazyFiles<'a> {
    let identify = |path: &Path| Some((files::input_id(path)?, path.to_path_buf()));
    LazyLock::new(Box::new(move || paths.filter_map(|path| identify(path.as_ref())).collect()))
}

/// What a run reads, and its report, under any name or link.
pub struct Protected<'a> {
    inputs: LazyFiles<'a>,
    sources: LazyFiles<'a>,
    report: OnceLock<FileId>,
}

impl<'a> Protected<'a> {
    pub fn new(inputs: impl IntoIterator<Item = &'a Path, IntoIter: Send + 'a>) -> Self {
        Self {
            inputs: lazily(inputs.into_iter()),
            sources: lazily(std::iter::empty::<&Path>()),
            report: OnceLock::new(),
        }
    }

    /// Adds the files that documents take their payloads from.
    pub fn with_sources(self, sources: impl Iterator<Item = PathBuf> + Send + 'a) -> Self {
        Self { sources: lazily(sources), ..self }
    }

    pub fn add_report(&self, report: FileId) {
        self.report.get_or_init(|| report);
    }

    /// Fails if `file`, which the output called `name` would write over, is protected.
    pub fn refuse(&self, name: &str, file: FileId) -> Result<()> {
        self.refuse_unless_source(name, file)?;
        if let Some(source) = self.sources.get(&file) {
            bail!("{name}: the output would replace a source ({}), which only -o may do", files::input_name(source));
        }
        Ok(())
    }

    pub fn refuse_unless_source(&self, name: &str, file: FileId) -> Result<()> {
        self.refuse_report(name, file)?;
        if let Some(input) = self.inputs.get(&file) {
            bail!(
                "{name}: the output would replace its own input or another of this run ({})",
                files::input_name(input)
            );
        }
        Ok(())
    }

    pub fn refuse_report(&self, name: &str, file: FileId) -> Result<()> {
        if self.report.get() == Some(&file) {
            bail!("{name}: the output and the report are the same file");
        }
        Ok(())
    }
}
