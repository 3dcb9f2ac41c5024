//! The walker on sound, damaged and generated files.

mod damage;
mod documents;
mod encode;
mod expansions;
mod fingerprint;
mod layouts;
mod lookups;
mod mxf;
mod names;
mod packed;
mod recognition;
mod reference;
mod scan;
mod sound;
mod strings;
mod support;
mod tiff;
mod timecodes;
mod unreadable;
