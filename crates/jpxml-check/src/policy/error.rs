//! What can be wrong with a policy.

/// Why a policy is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct PolicyError {
    /// The line of the fault, from 1.
    pub line: u32,
    /// What is wrong there.
    pub cause: String,
}

/// Gives an error of XPath the line of its expression.
pub(super) fn on_line<T>(line: u32, result: Result<T, jpxml_index::Error>) -> Result<T, PolicyError> {
    result.map_err(|error| PolicyError { line, cause: error.to_string() })
}
