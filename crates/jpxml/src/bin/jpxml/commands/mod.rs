//! One module for each command, and what several of them share.

pub mod check;
pub mod extract;
pub mod from_xml;
pub mod generated;
pub mod info;
pub mod locate;
pub mod metadata;
pub mod query;
pub mod repack;
pub mod repair;
mod requirements;
pub mod to_xml;
pub mod tree;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

use anyhow::{Context, Result};
use jpxml::xml::{Error, Report};
use jpxml::{Expand, Frames, Input, Walker, XPath};

use crate::batch::Wanted;
use crate::messages::{self, BadPath};

/// The options of the commands that take an XPath.
#[derive(clap::Args)]
pub struct ExpandArgs {
    /// What to open up: none, codestream, frames, packets or all, separated by commas
    ///
    /// The default is codestream. An XPath that names sample, chunk or fragment adds frames, and one that names
    /// packet, SOP or EPH adds packets.
    #[arg(long, value_name = "LIST")]
    pub expand: Option<Expand>,

    #[command(flatten)]
    pub scan: ScanArgs,
}

/// The option of the commands that can look inside files of other formats.
#[derive(clap::Args)]
pub struct ScanArgs {
    /// Take any file, and find the JP2 files and codestreams that lie whole in it
    ///
    /// The format around them, such as PDF, DICOM, NITF or GRIB2, is not read. In a folder, every file is taken.
    #[arg(long = "scan")]
    pub is_on: bool,
}

impl ScanArgs {
    fn wanted(&self) -> Wanted {
        if self.is_on { Wanted::Anything } else { Wanted::Files }
    }
}

impl ExpandArgs {
    fn walker<'a>(&self, input: &'a Input<'a>, name: &str, also: Expand) -> Result<Walker<'a>> {
        let walker = if self.scan.is_on { Walker::scan(input) } else { Walker::new(input) };
        Ok(walker.with_context(|| name.to_string())?.expand(self.expand.unwrap_or_default().with(also)))
    }

    /// Tells a person why a path may have found nothing in a movie. A script gets only the exit code.
    fn hint_at_frames<'a>(&self, walker: &'a Walker<'a>, name: &str, path: &XPath) {
        let could_differ = self.expand.is_none() && path.expansions() != path.expansions().with(Expand::FRAMES);
        if could_differ && io::stderr().is_terminal() && !messages::is_quiet() && Frames::of(walker, None).is_ok() {
            messages::say(&format!("{name}: no match; to search its frames too, add --expand frames"));
        }
    }
}

fn parse_path(expression: &str) -> Result<XPath> {
    XPath::parse(expression).map_err(with_pointer)
}

/// Makes an error that has a place in its XPath point to it.
fn with_pointer(error: jpxml::index::Error) -> anyhow::Error {
    match error {
        jpxml::index::Error::XPath { cause, expression, position: Some(position), .. } => {
            BadPath { expression, position, cause }.into()
        }
        other => other.into(),
    }
}

/// Calls `print` on each result of `search` until it fails, and returns how many there were.
fn print_each<T>(
    input: &Input<'_>,
    name: &str,
    search: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> Result<(), jpxml::index::Error>,
    mut print: impl FnMut(T) -> Result<()>,
) -> Result<u64> {
    let (mut count, mut printed) = (0, Ok(()));
    let searched = search(&mut |found| {
        count += 1;
        printed = print(found);
        if printed.is_ok() && !input.has_faulted() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    input.verify().with_context(|| name.to_string())?;
    printed?;
    searched.map_err(with_pointer).with_context(|| name.to_string()).map(|()| count)
}

/// The names of the files of one conversion.
struct Names<'a> {
    input: &'a str,
    source: &'a str,
    output: &'a str,
}

impl Names<'_> {
    /// Puts the name of the file at fault before an error.
    fn blame(&self, error: Error) -> anyhow::Error {
        let name = match error {
            Error::Output(_) => self.output,
            Error::Source(_) => self.source,
            _ => self.input,
        };
        anyhow::Error::new(error).context(name.to_string())
    }

    /// Prints the warnings of a conversion, and returns them for the report.
    fn warn(&self, report: &Report) -> Vec<String> {
        report.warnings.iter().map(ToString::to_string).inspect(|warning| messages::warn(self.input, warning)).collect()
    }
}
