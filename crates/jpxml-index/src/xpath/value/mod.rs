//! Atomic values, with their operators and functions.

mod atom;
pub(super) mod engine;
mod operators;
pub(super) mod scalars;
mod set;

pub(super) use self::atom::Atom;
pub(super) use self::operators::{Arithmetic, Comparison, Numbers};
pub(super) use self::set::ValueSet;
