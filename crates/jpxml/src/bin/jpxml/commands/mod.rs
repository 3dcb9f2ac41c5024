//! One module for each command, and what several of them share.

pub mod check;
pub mod diff;
pub mod digest;
pub mod extract;
pub mod from_xml;
pub mod generated;
pub mod info;
pub mod locate;
pub mod metadata;
pub mod query;
pub mod repack;
pub mod repair;
pub mod to_xml;
pub mod tree;

use std::io::Write;
use std::path::Path;

use jpxml::batch::Status;
use jpxml::files::{self, Output};
use jpxml::{Error, Input, XPath};

use crate::terminal;

fn parse_path(expression: &str) -> Result<XPath, Error> {
    Ok(XPath::parse(expression)?)
}

/// Runs `job` on the only file of a command, and names that file in any error that names none.
fn with_input<T>(file: &Path, job: impl FnOnce(&Input<'_>) -> Result<T, Error>) -> Result<T, Error> {
    job(&files::open(file)?).map_err(|error| error.in_file(&files::input_name(file)))
}

/// Runs `write` on standard output, which must not be the file of `input`.
fn print<T>(input: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> Result<T, Error>) -> Result<T, Error> {
    let output = Output::create(Path::new("-"), input, false)?;
    let value = output.write(write)?;
    output.commit().map(|()| value)
}

/// Points out a misspelt name in a path that gave `count` results.
fn hint_at_names(path: &XPath, count: u64) {
    if !terminal::is_quiet()
        && let Some(hint) = jpxml_index::hint(path, count)
    {
        terminal::say(&format!("hint: {hint}"));
    }
}

/// To find nothing is a negative answer.
fn status_of_search(count: u64) -> Status {
    if count == 0 { Status::Negative } else { Status::Done }
}
