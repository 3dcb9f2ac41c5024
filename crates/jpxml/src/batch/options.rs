//! What a batch reads and writes.

use std::path::PathBuf;

use crate::files::FileOrFolder;
use crate::files::inputs::is_standard_output;
use crate::report::Format;

/// What a batch reads and writes. A file named `-` is a standard stream.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What folders are searched for.
    pub wanted: Wanted,
    /// Makes each file of a DCP or an IMF package in the folders an input, even a missing one.
    /// [`Task::check`](super::Task::check) then holds it to its size and hash. No other job expects such inputs.
    pub packages: bool,
    /// A folder that searches pass over, as it holds the outputs of an earlier run.
    pub earlier_outputs: Option<PathBuf>,
    /// A file that names further inputs, one a line, in UTF-8 or UTF-16.
    pub list: Option<PathBuf>,
    /// Whether the names in the list end with NUL instead.
    pub list_has_nul: bool,
    /// A file that the job reads for every input, such as a policy. No output replaces it.
    pub also_read: Option<PathBuf>,
    /// The file that a document takes its payloads from, or a folder with `a/b.mj2` for the document `a/b.mj2.xml`.
    pub sources: Option<FileOrFolder>,
    /// Where the job's files go. A folder gets the structure of the inputs' folders.
    pub outputs: Option<FileOrFolder>,
    /// Lets an output replace any file but an input.
    pub force: bool,
    /// Keeps each output that this very job would write, with its verdict. The text stands for the job and its settings.
    pub resume: Option<String>,
    /// A file that gets each [`Outcome`](super::Outcome) as a line of JSON.
    pub report: Option<PathBuf>,
    /// Makes a warning a negative answer.
    pub strict: bool,
    /// The form in which results go to [`Listener::print`](super::Listener::print). Without one, none do.
    pub format: Option<Format>,
}

impl Options {
    /// Whether the job's file goes to standard output.
    pub fn uses_standard_output(&self) -> bool {
        matches!(&self.outputs, Some(FileOrFolder::File(path)) if is_standard_output(path))
    }
}

/// What a folder is searched for.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Wanted {
    /// The extensions of the formats that jpxml reads.
    #[default]
    Files,
    /// The extensions of JPXML documents.
    Documents,
    /// Files or, in a folder that has none at any depth, documents.
    FilesElseDocuments,
    /// Every file.
    Anything,
}
