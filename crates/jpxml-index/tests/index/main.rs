//! Paths, frames and codestreams, on files assembled byte by byte.

mod mxf;
mod pictures;
#[cfg(feature = "xpath")]
mod xpath;
