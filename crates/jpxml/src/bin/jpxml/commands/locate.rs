//! `jpxml locate`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use jpxml::{Document, Expand, Location};
use serde_json::json;

use super::{ExpandArgs, parse_path, print_each, with_pointer};
use crate::{Status, files, messages, output};

#[derive(clap::Args)]
pub struct Args {
    /// A file, or a JPXML document
    file: PathBuf,

    /// The elements to find
    #[arg(required_unless_present = "offset", conflicts_with = "offset")]
    xpath: Option<String>,

    /// Find the deepest element that holds this byte (decimal, or hex after 0x)
    ///
    /// It looks inside frames unless --expand says otherwise.
    #[arg(long, value_name = "N", value_parser = parse_offset)]
    offset: Option<u64>,

    /// Print a line of JSON for each match
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    expand: ExpandArgs,
}

fn parse_offset(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.strip_prefix("0x").or(text.strip_prefix("0X")).map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16))
}

pub fn run(args: &Args) -> Result<Status> {
    let (path, offset) = (args.xpath.as_deref().map(parse_path).transpose()?, args.offset.unwrap_or(0));
    let (input, name) = (files::open(&args.file)?, files::input_name(&args.file));
    let count = output::print(Some(&args.file), |out| {
        let found = match (&path, !args.expand.scan.is_on && Document::is_xml(&input)) {
            (Some(path), false) => {
                let walker = args.expand.walker(&input, &name, path.expansions())?;
                let count = print_each(
                    &input,
                    &name,
                    |each| path.each_location(&walker, each),
                    |found| print(args, out, &found),
                )?;
                if count == 0 {
                    args.expand.hint_at_frames(&walker, &name, path);
                }
                return Ok(count);
            }
            (None, false) => {
                let also = if args.expand.expand.is_some() { Expand::NONE } else { Expand::FRAMES };
                Ok(Vec::from_iter(Location::at(&args.expand.walker(&input, &name, also)?, offset)))
            }
            (Some(path), true) => Document::new(&input).and_then(|document| document.locate(path)),
            (None, true) => Document::new(&input).and_then(|document| document.location_at(offset)).map(Vec::from_iter),
        };
        let found = input.verify().map_err(Into::into).and(found).map_err(|error| match error {
            jpxml::xml::Error::XPath(error) => with_pointer(error),
            other => other.into(),
        });
        let found = found.with_context(|| name.clone())?;
        found.iter().try_for_each(|location| print(args, out, location)).map(|()| found.len() as u64)
    })?;
    Ok(Status::negative_if(count == 0))
}

fn print(args: &Args, out: &mut dyn Write, location: &Location) -> Result<()> {
    let Location { offset, length, path, .. } = location;
    Ok(match args.json {
        true => messages::write_json(out, &json!({ "offset": offset, "length": length, "path": path })),
        false => writeln!(out, "{offset}\t{length}\t{}", messages::one_line(path)),
    }?)
}
