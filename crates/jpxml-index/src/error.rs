//! What can go wrong with a path or a picture.

/// A path that cannot be evaluated, or a picture that cannot be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The expression is not XPath, or it failed.
    #[error("{cause}")]
    #[non_exhaustive]
    XPath {
        /// What is wrong.
        cause: String,
        /// The expression, as it was given.
        expression: String,
        /// Where in the expression, in bytes, if that is known.
        position: Option<usize>,
    },
    /// The file has no such track, frame or codestream.
    #[error("{0}")]
    NotFound(String),
    /// The picture is described, but its bytes cannot be read.
    #[error("{0}")]
    Unavailable(String),
    /// The picture is cut short or overwritten.
    #[error("{0}")]
    Damaged(String),
}
