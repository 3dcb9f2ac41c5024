//! Inputs and outputs by name, where `-` stands for a standard stream.

pub(crate) mod extensions;
pub(crate) mod hash_index;
pub(crate) mod inputs;
pub(crate) mod output;
mod rule;

pub use self::inputs::{input_name, name_of, open, or_stand_in, read_policy};
pub use self::output::{FileOrFolder, Output};
pub(crate) use self::rule::{Content, NamedBy, OutputRule, OwnKind};
