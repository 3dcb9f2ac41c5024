//! Why no file could be written.

use std::io;

use jpxml_walk::setting::Setting;

/// Why no file could be written. The message does not name the file, which only the caller knows.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    #[error(transparent)]
    Input(#[from] jpxml_walk::Error),
    /// The output could not be written.
    #[error("cannot write it: {0}")]
    Output(io::Error),
    /// A temporary file could not be written.
    #[error("cannot use a temporary file in {folder}: {0}", folder = std::env::temp_dir().display())]
    Scratch(io::Error),
    /// The file that was given as a model is of no use.
    #[error("{0}")]
    Model(String),
    /// The fixity record is of no use for this file.
    #[error("the record is of no use: {0}")]
    Record(String),
    /// Nothing of use can be made of the input, for this reason.
    #[error("it cannot be repaired: {0}")]
    Refused(String),
    /// A movie needs a new `moov`, and its frame rate is neither given nor left in it.
    #[error(
        "it needs a new 'moov', and nothing in it gives one frame rate for that; add {} FPS or {} GOOD_FILE",
        Setting("rate"),
        Setting("like")
    )]
    NoRate,
    /// The input cannot be repacked as asked, for this reason.
    #[error("it cannot be repacked: {0}")]
    Unfit(String),
    /// The repacked file would have this error, of a kind that the input does not have.
    #[error("it cannot be repacked: the result would be invalid: {0}")]
    InvalidResult(String),
}

impl Error {
    /// Rewords the reason why a repack is refused.
    pub(crate) fn map_reason(mut self, reword: impl FnOnce(&str) -> String) -> Self {
        if let Self::Unfit(reason) = &mut self {
            *reason = reword(reason);
        }
        self
    }
}

impl From<jpxml_codestream::Error> for Error {
    fn from(error: jpxml_codestream::Error) -> Self {
        Self::Unfit(error.to_string())
    }
}

impl From<jpxml_codestream::Unread> for Error {
    fn from(reason: jpxml_codestream::Unread) -> Self {
        Self::Unfit(format!("its packets cannot be read, as {reason}"))
    }
}

impl From<jpxml_edit::Error> for Error {
    fn from(error: jpxml_edit::Error) -> Self {
        match error {
            jpxml_edit::Error::Source(cause) => Self::Input(cause),
            jpxml_edit::Error::Output(cause) => Self::Output(cause),
            jpxml_edit::Error::Scratch(cause) => Self::Scratch(cause),
            refusal => Self::Unfit(format!("its pointers could not follow: {refusal}")),
        }
    }
}
