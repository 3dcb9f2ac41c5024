//! The checks and the list of metadata, on files assembled byte by byte.

mod docs;
mod metadata;
mod rules;
mod shapes;
mod support;
