//! `jpxml extract`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use jpxml::batch::Status;
use jpxml::index::Links;
use jpxml::{Expand, Extract, Selection, XPath, files};

use super::{hint_at_names, parse_path};
use crate::options::{self, ExpandArgs, ForceArgs};
use crate::terminal::Terminal;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true).args(["xpath", "frame", "codestream"]))]
pub struct Args {
    /// The file
    file: PathBuf,

    /// The elements whose bytes to write, one after another
    #[arg(conflicts_with_all = ["form", "follow_links", "link_root"])]
    xpath: Option<String>,

    /// Leave out the header of each box or marker
    #[arg(long, requires = "xpath", conflicts_with_all = ["frame", "codestream"])]
    body: bool,

    /// A frame of a movie, from 1; with --out-dir also 10-20, 10-, 1,5,9 or all
    #[arg(long, value_name = "N", value_parser = parse_numbers)]
    frame: Option<Numbers>,

    /// The ID of the track [default: the first JPEG 2000 track]
    #[arg(long, value_name = "ID", requires = "frame", conflicts_with_all = ["xpath", "codestream"])]
    track: Option<u32>,

    /// Only this field of an interlaced frame [default: both, in stored order]
    #[arg(long, value_name = "1|2", requires = "frame", conflicts_with_all = ["xpath", "codestream"], value_parser = clap::value_parser!(u8).range(1..=2))]
    field: Option<u8>,

    /// A codestream of a JP2, JPX, JPM, HEIF or TIFF file or of a scan, from 1; ranges as for --frame
    #[arg(long, value_name = "N", value_parser = parse_numbers)]
    codestream: Option<Numbers>,

    /// What to write for a frame or a codestream
    #[arg(long = "as", value_name = "FORM", value_enum)]
    form: Option<Form>,

    /// Read data that is in other local files, under the input's folder
    #[arg(long)]
    follow_links: bool,

    /// Also allow linked files under this folder
    #[arg(long, value_name = "DIR", requires = "follow_links")]
    link_root: Option<PathBuf>,

    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT", conflicts_with = "out_dir")]
    output: Option<PathBuf>,

    /// Write each frame, codestream or match to its own numbered file in this folder
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    #[command(flatten)]
    force: ForceArgs,

    #[command(flatten)]
    expand: ExpandArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    /// The bare codestream, from SOC to EOC (the default)
    #[value(alias = "j2k")]
    J2c,
    /// A JP2 file with the colours that the container states; refused if JP2 cannot state them
    Jp2,
}

/// Ranges of numbers from 1. An open range ends at `u64::MAX`.
#[derive(Clone)]
struct Numbers(Vec<RangeInclusive<u64>>);

fn parse_numbers(text: &str) -> Result<Numbers, &'static str> {
    let number = |text: &str| text.trim().parse::<u64>().ok().filter(|number| *number >= 1);
    let range = |part: &str| match part.split_once('-') {
        _ if part == "all" => Some(1..=u64::MAX),
        Some((first, "")) => Some(number(first)?..=u64::MAX),
        Some((first, last)) => Some(number(first)?..=number(last)?).filter(|range| !range.is_empty()),
        None => number(part).map(|only| only..=only),
    };
    let ranges = text.split(',').map(range).collect::<Option<_>>();
    ranges.map(Numbers).ok_or("expected a number from 1, a range such as 10-20, or all")
}

pub fn run(args: &Args) -> Result<Status> {
    let path = args.xpath.as_deref().map(parse_path).transpose()?;
    let mut extract =
        Extract::new(args.file.clone(), options::outputs(args.output.as_deref(), args.out_dir.as_deref()));
    (extract.force, extract.as_jp2) = (args.force.force, args.form == Some(Form::Jp2));
    (extract.track, extract.field) = (args.track, args.field.map(usize::from));
    if args.follow_links {
        let folder = args.file.parent().filter(|folder| !folder.as_os_str().is_empty());
        extract.links =
            Some(args.link_root.iter().fold(Links::under(folder.unwrap_or(Path::new("."))), Links::or_under));
    }
    let input = files::open(&args.file)?;
    let walker = args.expand.walker(&input, path.as_ref().map_or(Expand::NONE, XPath::expansions));
    let walker = walker.map_err(|error| error.in_file(&files::input_name(&args.file)))?;
    let selection = match (&path, &args.frame, &args.codestream) {
        (Some(path), ..) if args.body => Selection::Bodies(path),
        (Some(path), ..) => Selection::Elements(path),
        (_, Some(Numbers(numbers)), _) => Selection::Frames(numbers),
        (.., Some(Numbers(numbers))) => Selection::Codestreams(numbers),
        (None, None, None) => unreachable!("the parser requires one of them"),
    };
    if path.is_none() {
        jpxml_edit::output::outlive_readers();
    }
    let status = extract.run(&walker, selection, &Terminal::default())?;
    if let Some(path) = path.as_ref().filter(|_| status == Status::Negative) {
        hint_at_names(path, 0);
    }
    Ok(status)
}
