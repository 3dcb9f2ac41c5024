//! The walker on sound, damaged and generated files.

mod damage;
mod expansions;
mod fingerprint;
mod mxf;
mod names;
mod recognition;
mod scan;
mod sound;
mod strings;
#[path = "../support/mod.rs"]
mod support;
mod tiff;
