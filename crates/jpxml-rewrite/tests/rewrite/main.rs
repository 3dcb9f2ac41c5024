//! Repairs and repacks of files that are assembled here.

mod repack;
mod repair;
