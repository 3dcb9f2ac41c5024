//! The one rule for what an output may replace.
//!
//! An output never replaces an input of the run. Without `--force` it replaces only an empty file, `from-xml`'s own
//! source if `-o` names it, or a document, page or report of ours by one of the same kind; in a folder of outputs, only
//! a document of the same input.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use anyhow::{Context, Result, bail};
use jpxml::xml::FileId;
use jpxml::{Document, Input};

use crate::{batch, files, page};

/// The option of every command that writes files.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct ForceArgs {
    /// Let an output replace any file but an input
    ///
    /// Without it, an output replaces only an empty file, the source that from-xml is given, or a document, page or
    /// report of jpxml's by one of the same kind; under --out-dir, only a document of the same input.
    #[arg(long)]
    force: bool,
}

/// What an output will hold.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    Document {
        of: &'a Input<'a>,
    },
    Page,
    Report,
    /// What `from-xml` makes from `source` and a document whose root has `name`.
    Rebuilt {
        source: Option<&'a Path>,
        name: Option<&'a Path>,
    },
    Other,
}

/// Who chose the name of an output.
#[derive(Clone, Copy, PartialEq)]
pub enum NamedBy {
    User,
    /// It is under `--out-dir`.
    Command,
}

type Paths = HashMap<FileId, PathBuf>;
/// Files that are looked up only once an output turns out to exist, so that new outputs cost nothing.
type LazyFiles<'a> = LazyLock<Paths, Box<dyn FnOnce() -> Paths + Send + 'a>>;

fn lazily<'a>(paths: impl Iterator<Item = impl AsRef<Path>> + Send + 'a) -> LazyFiles<'a> {
    let identify = |path: &Path| Some((files::input_id(path)?, path.to_path_buf()));
    LazyLock::new(Box::new(move || paths.filter_map(|path| identify(path.as_ref())).collect()))
}

/// The rule, with what one run reads and its report, which it knows under any name or link.
pub struct OutputRule<'a> {
    inputs: LazyFiles<'a>,
    sources: LazyFiles<'a>,
    report: OnceLock<FileId>,
    is_forced: bool,
}

impl<'a> OutputRule<'a> {
    pub fn new(inputs: impl IntoIterator<Item = &'a Path, IntoIter: Send + 'a>, args: ForceArgs) -> Self {
        Self {
            inputs: lazily(inputs.into_iter()),
            sources: lazily(std::iter::empty::<&Path>()),
            report: OnceLock::new(),
            is_forced: args.force,
        }
    }

    /// Adds the files that documents take their payloads from.
    pub fn with_sources(self, sources: impl Iterator<Item = PathBuf> + Send + 'a) -> Self {
        Self { sources: lazily(sources), ..self }
    }

    pub fn add_report(&self, report: FileId) {
        self.report.get_or_init(|| report);
    }

    /// The part of the rule that nothing overrides: the output `name` may not write over a file that the run uses.
    ///
    /// `is_in_place` says that `-o` names the file, and that it is replaced in one step.
    pub fn keep_inputs(&self, name: &str, older: FileId, content: Content<'_>, is_in_place: bool) -> Result<()> {
        if self.report.get() == Some(&older) {
            bail!("{name}: the output and the report are the same file");
        }
        if let Some(input) = self.inputs.get(&older) {
            let input = files::input_name(input);
            bail!("{name}: the output would replace its own input or another of this run ({input})");
        }
        let is_own_source = content.has_source(older);
        if is_own_source && is_in_place {
            return Ok(());
        }
        if is_own_source || self.sources.contains_key(&older) {
            bail!("{name}: the output would replace a source, which only -o may do");
        }
        Ok(())
    }

    /// The part that `--force` overrides: the file at `path` stays unless nothing is lost with it.
    pub fn keep_others(&self, path: &Path, content: Content<'_>, named_by: NamedBy) -> Result<()> {
        let Ok(metadata) = path.metadata() else { return Ok(()) };
        let is_empty = metadata.is_file() && metadata.len() == 0;
        if self.is_forced || is_empty || FileId::at(path).is_some_and(|older| content.has_source(older)) {
            return Ok(());
        }
        let name = files::name_of(path);
        let older = || Input::open(path).with_context(|| format!("{name}: it exists, and only --force replaces it"));
        let what = match content {
            _ if !metadata.is_file() => "it is a disk".into(),
            Content::Document { of } => {
                let older = older()?;
                // Only jpxml states a level.
                match Document::new(&older).ok().filter(|document| matches!(document.level(), Ok(Some(_)))) {
                    Some(document) if named_by == NamedBy::User || document.is_of(of).unwrap_or(false) => return Ok(()),
                    Some(_) => {
                        let input = of.name().unwrap_or("the input");
                        format!("it is the document of another file, or of {input} before that was changed")
                    }
                    None => "it exists, and is not a document of jpxml's".into(),
                }
            }
            Content::Page if page::is_ours(older()?.bytes()) => return Ok(()),
            Content::Page => "it exists, and is not a page of jpxml's".into(),
            Content::Report if batch::is_report(older()?.bytes()) => return Ok(()),
            Content::Report => "it exists, and is not a report of jpxml's".into(),
            Content::Rebuilt { .. } | Content::Other => "it exists".into(),
        };
        bail!("{name}: {what}; give the output another name, or replace it with --force")
    }
}

impl Content<'_> {
    fn has_source(self, file: FileId) -> bool {
        matches!(self, Self::Rebuilt { source: Some(source), .. } if files::input_id(source) == Some(file))
    }
}
