//! `jpxml to-xml`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jpxml::batch::Status;
use jpxml::{Expand, Level, Offsets, ToXml};

use crate::options::{BatchArgs, OutputArgs, ScanArgs};
use crate::progress;

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// How much the document holds: structure only, values too, or every byte
    #[arg(long, default_value = "fat-skeleton",
        value_parser = PossibleValuesParser::new(["skeleton", "fat-skeleton", "fat"]).try_map(|name| name.parse::<Level>()))]
    level: Level,

    /// What to open up: none, codestream, frames, packets or all, separated by commas
    #[arg(long, value_name = "LIST", default_value = "codestream")]
    expand: Expand,

    /// What the offset attributes hold
    #[arg(long, default_value = "absolute",
        value_parser = PossibleValuesParser::new(["absolute", "path", "none"]).try_map(|name| name.parse::<Offsets>()))]
    offsets: Offsets,

    /// Leave out line breaks and indentation
    #[arg(long)]
    compact: bool,

    /// Add the meanings of values as comments
    #[arg(long)]
    annotate: bool,

    /// Exit with 1 if there is a warning; the document is still written
    #[arg(long)]
    strict: bool,

    /// Rebuild the input from the document, and keep the document only if every byte is the same
    ///
    /// A fat document must do so by itself. The other levels take their payloads from the input.
    #[arg(long)]
    verify: bool,

    #[command(flatten)]
    scan: ScanArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = args.output.options(args.strict);
    options.wanted = args.scan.wanted();
    let converter = ToXml::new().level(args.level).expand(args.expand).offsets(args.offsets).scan(args.scan.is_on);
    let converter = converter.compact(args.compact).annotate(args.annotate);
    let needs_payloads = args.level == Level::Fat || args.verify || args.scan.is_on;
    progress::run(&args.batch.batch(&args.inputs, options)?, &|task| {
        let input = if needs_payloads { task.open()? } else { task.open_for_structure(args.expand)? };
        task.to_xml(converter, &input, args.verify)
    })
}
