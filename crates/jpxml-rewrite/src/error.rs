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
