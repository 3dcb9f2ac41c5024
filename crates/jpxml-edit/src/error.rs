//! Why an edit could not be made.

use std::io;

use jpxml_walk::Walker;

/// Why an edit could not be made. The message does not name the file, which only the caller knows.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The source could not be read.
    #[error(transparent)]
    Source(#[from] jpxml_walk::Error),
    /// The output could not be written.
    #[error("cannot write it: {0}")]
    Output(io::Error),
    /// A temporary file could not be written.
    #[error("cannot use a temporary file in {folder}: {0}", folder = std::env::temp_dir().display())]
    Scratch(io::Error),
    /// A pointer cannot follow the edit, or cannot be proved to have followed it.
    #[error("{path}: {cause}")]
    Pointer {
        /// The location path of the pointer.
        path: String,
        /// Its offset in the new file, if it has one.
        offset: Option<u64>,
        /// What became of its target.
        cause: String,
    },
    /// The edit would bring an error into the file.
    #[error("{path}: the edit would make the file invalid: {cause}")]
    Invalid {
        /// The location path of the fault in the new file.
        path: String,
        /// Its offset.
        offset: u64,
        /// What is wrong there.
        cause: String,
    },
}

impl Error {
    /// A fault of the pointer at this offset of the new file.
    pub fn at_pointer<'a>(walker: &'a Walker<'a>, pointer: u64, cause: impl Into<String>) -> Self {
        let path = walker.path_at(pointer).unwrap_or_else(|| "/jpxml".into());
        Self::Pointer { path, offset: Some(pointer), cause: cause.into() }
    }

    /// A fault of a pointer in a file that cannot be walked yet.
    pub fn at_path(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Pointer { path: path.into(), offset: None, cause: cause.into() }
    }

    /// A fault of the pointers as a whole.
    pub fn of_pointers(cause: impl Into<String>) -> Self {
        Self::at_path("/jpxml", cause)
    }
}
