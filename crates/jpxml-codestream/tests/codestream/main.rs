//! Codestreams that are assembled here from Part 1.

mod index;
mod packets;
mod precincts;
mod writer;
