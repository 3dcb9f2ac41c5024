//! The one rule for what an output may replace.
//!
//! An output never replaces an input of the run. Without force it replaces only an empty file, the source of a rebuilt
//! file if the caller names it, or a document, page or report of ours by one of the same kind; in a folder of outputs,
//! only a document of the same input. A fixity record gives way only to another that vouches for the same bytes.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use jpxml_edit::output::FileId;
use jpxml_walk::Input;
use jpxml_xml::{Document, Level};

use super::hash_index::HashIndex;
use super::inputs::{input_id, input_name, name_of};
use crate::error::{Error, ErrorKind, Result};

/// What an output will hold.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    /// The JPXML of this file, which may hold or vouch for all its bytes. To one with digests, a fat one is a record too.
    Document {
        of: &'a Input<'a>,
        is_record: bool,
        has_digests: bool,
    },
    Own(&'static OwnKind),
    /// The file that is rebuilt from `source` and a document whose root has `name`.
    Rebuilt {
        source: Option<&'a Path>,
        name: Option<&'a Path>,
    },
    Other,
}

/// A kind of file that only jpxml writes, such as its page.
pub struct OwnKind {
    pub noun: &'static str,
    /// The bytes that each starts with.
    pub start: &'static [u8],
    /// Whether this is one.
    pub holds: fn(&Input<'_>) -> bool,
}

/// Who chose the name of an output.
#[derive(Clone, Copy, PartialEq)]
pub enum NamedBy {
    Caller,
    /// It is in a folder of outputs.
    Job,
}

/// Files that are looked up only once an output turns out to exist, so that new outputs cost nothing.
struct LazyFiles {
    count: usize,
    path_of: Box<dyn Fn(usize) -> Option<PathBuf> + Send + Sync>,
    by_id: OnceLock<HashIndex>,
}

impl LazyFiles {
    fn new(count: usize, path_of: impl Fn(usize) -> Option<PathBuf> + Send + Sync + 'static) -> Self {
        Self { count, path_of: Box::new(path_of), by_id: OnceLock::new() }
    }

    fn find(&self, file: FileId) -> Option<PathBuf> {
        let (count, path_of) = (self.count as u64, |number| (self.path_of)(number as usize));
        let ids = (0..count).filter_map(|number| Some((input_id(&path_of(number)?)?, number)));
        let by_id = self.by_id.get_or_init(|| HashIndex::new(count, ids));
        by_id.candidates(file).filter_map(path_of).find(|path| input_id(path) == Some(file))
    }
}

/// The rule, with what one run reads and its report, which it knows under any name or link.
pub struct OutputRule {
    inputs: LazyFiles,
    sources: LazyFiles,
    pub report: OnceLock<FileId>,
    is_forced: bool,
}

impl OutputRule {
    pub fn new(inputs: impl Iterator<Item = PathBuf>, is_forced: bool) -> Self {
        let inputs: Vec<_> = inputs.collect();
        Self::numbered(inputs.len(), move |index| inputs.get(index).cloned(), is_forced)
    }

    /// For inputs that are too many to hold.
    pub fn numbered(
        count: usize,
        input: impl Fn(usize) -> Option<PathBuf> + Send + Sync + 'static,
        is_forced: bool,
    ) -> Self {
        let (inputs, sources) = (LazyFiles::new(count, input), LazyFiles::new(0, |_| None));
        Self { inputs, sources, report: OnceLock::new(), is_forced }
    }

    /// Adds the files that documents take their payloads from.
    pub fn with_sources(self, count: usize, source: impl Fn(usize) -> Option<PathBuf> + Send + Sync + 'static) -> Self {
        Self { sources: LazyFiles::new(count, source), ..self }
    }

    /// The part of the rule that nothing overrides: the output `name` may not write over a file that the run uses.
    ///
    /// `is_in_place` says that the caller named the file, and that it is replaced in one step.
    pub fn keep_inputs(&self, name: &str, older: FileId, content: Content<'_>, is_in_place: bool) -> Result<()> {
        let refusal = if self.report.get() == Some(&older) {
            Error::other("the output and the report are the same file")
        } else if let Some(input) = self.inputs.find(older) {
            let input = input_name(&input);
            Error::other(format!("the output would replace its own input or another of this run ({input})"))
        } else if content.has_source(older) && is_in_place {
            return Ok(());
        } else if content.has_source(older) || self.sources.find(older).is_some() {
            Error::new(ErrorKind::ReplacesSource, "the output would replace a source")
        } else {
            return Ok(());
        };
        Err(refusal.in_file(name))
    }

    /// The part that force overrides: the file at `path` stays unless nothing is lost with it.
    pub fn keep_others(&self, path: &Path, content: Content<'_>, named_by: NamedBy) -> Result<()> {
        let Ok(metadata) = path.metadata() else { return Ok(()) };
        let is_empty = metadata.is_file() && metadata.len() == 0;
        if self.is_forced || is_empty || FileId::at(path).is_some_and(|older| content.has_source(older)) {
            return Ok(());
        }
        let refusal = |why: String| Error::new(ErrorKind::Exists, why).in_file(&name_of(path));
        let older = || Input::open(path).map_err(|cause| refusal(format!("it exists: {cause}")));
        Err(refusal(match content {
            _ if !metadata.is_file() => "it is a disk".into(),
            Content::Document { of: input, is_record, has_digests } => {
                let older = older()?;
                let is_fat = |document: &Document<'_>| matches!(document.level(), Ok(Some(Level::Fat)));
                let is_older_record =
                    |older: &Document<'_>| if is_fat(older) { has_digests } else { older.has_digests() };
                // Only jpxml states a level.
                match Document::new(&older).ok().filter(|document| matches!(document.level(), Ok(Some(_)))) {
                    // It may be all that can show that the file has changed.
                    Some(record) if is_older_record(&record) => {
                        if !is_record {
                            "it is a fixity record, and the new document would have no digests".into()
                        } else if record.is_of(input).unwrap_or(false) {
                            return Ok(());
                        } else {
                            format!(
                                "it is a fixity record that {} does not match; `diff` says how",
                                input.name().unwrap_or("the input")
                            )
                        }
                    }
                    Some(_) if named_by == NamedBy::Caller => return Ok(()),
                    Some(document) if document.is_of(input).unwrap_or(false) => return Ok(()),
                    Some(_) => {
                        let input = input.name().unwrap_or("the input");
                        format!("it is the document of another file, or of {input} before that was changed")
                    }
                    None => "it exists, and is not a document of jpxml's".into(),
                }
            }
            Content::Own(kind) if (kind.holds)(&older()?) => return Ok(()),
            Content::Own(kind) => format!("it exists, and is not a {} of jpxml's", kind.noun),
            Content::Rebuilt { .. } | Content::Other => "it exists".into(),
        }))
    }
}

impl<'a> Content<'a> {
    pub fn source(self) -> Option<&'a Path> {
        if let Self::Rebuilt { source, .. } = self { source } else { None }
    }

    fn has_source(self, file: FileId) -> bool {
        self.source().and_then(input_id) == Some(file)
    }
}
