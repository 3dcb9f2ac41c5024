//! Frames and codestreams, on files assembled byte by byte.

mod mxf;
mod pictures;
