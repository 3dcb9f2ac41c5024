//! Why a conversion could not be done.

use std::io;

use jpxml_walk::setting::Setting;

/// Why a conversion could not be done. The message does not name the file, which only the caller knows.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file or the document could not be read.
    #[error(transparent)]
    Input(#[from] jpxml_walk::Error),
    /// The source file of an inverse conversion could not be read.
    #[error(transparent)]
    Source(jpxml_walk::Error),
    /// The output could not be written.
    #[error("cannot write it: {0}")]
    Output(io::Error),
    /// A temporary file could not be written.
    #[error("cannot use a temporary file in {folder}: {0}", folder = std::env::temp_dir().display())]
    Scratch(io::Error),
    /// The document is not one that can be turned into a file.
    #[error("line {line}{}: {cause}", element.as_ref().map(|name| format!(", element <{name}>")).unwrap_or_default())]
    #[non_exhaustive]
    Document {
        /// The line, from 1.
        line: u64,
        /// The innermost element at that place.
        element: Option<String>,
        /// What is wrong.
        cause: String,
    },
    /// A pointer cannot follow the edit, or cannot be proved to have followed it.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    Pointer {
        /// The location path of the pointer.
        path: String,
        /// Its offset in the new file, if it has one.
        offset: Option<u64>,
        /// What became of its target.
        cause: String,
    },
    /// The edit would bring an error into the file. See `FromXml::allow_invalid`.
    #[error("{path}: the edit would make the file invalid: {cause}. {} writes it anyway", Setting("allow_invalid"))]
    #[non_exhaustive]
    Invalid {
        /// The location path of the fault in the new file.
        path: String,
        /// Its offset.
        offset: u64,
        /// What the check found.
        cause: String,
    },
    /// A payload of the source is not the one that the document has a digest of.
    #[error(
        "the source has changed since the document was written: {place} at offset {offset} does not have its digest{}",
        if *count > 1 { format!(", nor do {} more", count - 1) } else { String::new() }
    )]
    #[non_exhaustive]
    Digest {
        /// The location path of the first such payload, with its frame.
        place: String,
        /// Its offset in the source.
        offset: u64,
        /// How many digests are not met.
        count: usize,
    },
    /// The document has not opened up what an XPath looks for.
    #[error("the answer needs the file, as the document does not have {lacks}")]
    #[non_exhaustive]
    NeedsFile {
        /// What that is, such as "the packets".
        lacks: &'static str,
    },
    /// Digests were asked for at the skeleton level.
    #[error("a skeleton lacks the values of the fields, so {} could not vouch for the file", Setting("digests"))]
    SkeletonWithDigests,
    /// An XPath could not be evaluated on the document.
    #[error(transparent)]
    XPath(#[from] jpxml_index::Error),
}

impl From<jpxml_edit::Error> for Error {
    fn from(error: jpxml_edit::Error) -> Self {
        use jpxml_edit::Error as Edit;
        match error {
            Edit::Source(cause) => Self::Source(cause),
            Edit::Output(cause) => Self::Output(cause),
            Edit::Scratch(cause) => Self::Scratch(cause),
            Edit::Pointer { path, offset, cause } => Self::Pointer { path, offset, cause },
            Edit::Invalid { path, offset, cause } => Self::Invalid { path, offset, cause },
        }
    }
}
