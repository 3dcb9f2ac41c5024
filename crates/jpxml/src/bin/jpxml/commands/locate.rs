//! `jpxml locate`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use jpxml::batch::Status;
use jpxml::{Document, Error, Expand, Input, Location, XPath, files, report};

use super::{hint_at_names, parse_path, print, status_of_search, with_input};
use crate::options::{self, ExpandArgs};
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A file, or a JPXML document
    file: PathBuf,

    /// The elements to find
    #[arg(required_unless_present = "offset", conflicts_with = "offset")]
    xpath: Option<String>,

    /// Find the deepest element that holds this byte (decimal, or hex after 0x)
    ///
    /// It looks inside frames unless --expand says otherwise. The frame that has the byte is named on standard error,
    /// or in the JSON.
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
    let path = args.xpath.as_deref().map(parse_path).transpose()?;
    let count = with_input(&args.file, |input| print(Some(&args.file), |out| locate(args, input, path.as_ref(), out)))?;
    if let Some(path) = &path {
        hint_at_names(path, count);
    }
    Ok(status_of_search(count))
}

fn locate(args: &Args, input: &Input<'_>, path: Option<&XPath>, out: &mut dyn Write) -> Result<u64, Error> {
    let (format, offset) = (options::format(args.json), args.offset.unwrap_or(0));
    let mut print = |location: Location| Ok(format.write(out, &report::location(&location))?);
    let found = match (path, !args.expand.scan.is_on && Document::is_xml(input)) {
        (Some(path), false) => {
            let walker = args.expand.walker(input, path.expansions())?;
            let count = report::each_location(&walker, path, &mut print)?;
            if count == 0 {
                args.expand.hint_at_frames(&walker, &args.file, path);
            }
            return Ok(count);
        }
        (None, false) => {
            let also = if args.expand.expand.is_some() { Expand::NONE } else { Expand::FRAMES };
            Ok(Location::at(&args.expand.walker(input, also)?, offset))
        }
        (Some(path), true) => return report::each_location_in_document(input, path, &mut print),
        (None, true) => Document::new(input).and_then(|document| document.location_at(offset)),
    };
    input.verify()?;
    let Some(found) = found? else { return Ok(0) };
    // Scripts read three columns, so the text has the frame on standard error.
    if let Some(frame) = &found.frame
        && !args.json
        && !terminal::is_quiet()
    {
        terminal::say(&format!("{}: offset {offset} is in {frame}", files::input_name(&args.file)));
    }
    print(found).map(|()| 1)
}
