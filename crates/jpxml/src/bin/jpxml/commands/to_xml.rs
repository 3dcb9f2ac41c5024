//! `jpxml to-xml`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jpxml::batch::Status;
use jpxml::{Expand, Level, Offsets, ToXml};

use crate::options::{BatchArgs, OutputArgs, ScanArgs};
use crate::{progress, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// How much the document holds: structure only, values too, or every byte
    #[arg(long, default_value = "fat-skeleton",
        value_parser = PossibleValuesParser::new(["skeleton", "fat-skeleton", "fat"]).try_map(|name| name.parse::<Level>()))]
    level: Level,

    /// What to open up: none, codestream, frames, samples, packets or all, separated by commas
    ///
    /// The default is codestream, and with --digests codestream,samples.
    #[arg(long, value_name = "LIST")]
    expand: Option<Expand>,

    /// Make the document a fixity record, which holds or vouches for every byte: see diff and repair --against
    #[arg(long)]
    digests: bool,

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

    /// Test the document before it is kept, by rebuilding the input from it
    ///
    /// A fat document must give every byte by itself. The other levels take their payloads from the input, so the test
    /// says nothing about those. To show later that a file is unchanged, use --digests.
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
    let mut converter = ToXml::new().level(args.level).digests(args.digests).offsets(args.offsets);
    converter = converter.scan(args.scan.is_on).compact(args.compact).annotate(args.annotate);
    if let Some(expand) = args.expand {
        converter = converter.expand(expand);
    }
    if args.digests && args.level == Level::Skeleton {
        return Err(jpxml::Error::from(jpxml::xml::Error::SkeletonWithDigests).into());
    }
    let vouches_for_payloads = converter.vouches_for_all();
    if args.verify && !vouches_for_payloads && !terminal::is_quiet() {
        terminal::say(
            "hint: at this level --verify tests no payload; only --digests can show later that a file is unchanged",
        );
    }
    let needs_payloads = vouches_for_payloads || args.verify || args.scan.is_on;
    progress::run(&args.batch.batch(&args.inputs, options)?, &|task| {
        let input =
            if needs_payloads { task.open()? } else { task.open_for_structure(args.expand.unwrap_or_default())? };
        task.to_xml(converter, &input, args.verify)
    })
}
