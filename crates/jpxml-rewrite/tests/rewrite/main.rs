//! Repairs and repacks of files that are assembled here.

mod extract;
mod repack;
mod repair;
