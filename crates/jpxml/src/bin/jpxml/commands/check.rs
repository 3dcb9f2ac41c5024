//! `jpxml check`.

use std::path::PathBuf;

use anyhow::Result;
use jpxml::batch::{Options, Status};

use crate::options::{self, BatchArgs, FormatArg, RequirementArgs, ScanArgs};
use crate::progress;

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    ///
    /// In a folder with an ASSETMAP, each asset is also held to the size and the hash in its packing list.
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: FormatArg,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// Check only the boxes and markers, and leave the coded data unread and the assets unhashed
    #[arg(long)]
    quick: bool,

    /// Exit with 1 for warnings as well as errors
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    scan: ScanArgs,

    #[command(flatten)]
    requirements: RequirementArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = Options::default();
    options.wanted = args.scan.wanted();
    options.packages = true;
    options.also_read = args.requirements.policy.clone();
    options.strict = args.strict;
    options.format = Some(options::format(args.json || args.format == FormatArg::Json));
    let batch = args.batch.batch(&args.files, options)?;
    let policy = args.requirements.read_policy()?;
    let check = args.requirements.check(policy.as_ref()).quick(args.quick).scan(args.scan.is_on);
    jpxml_edit::output::outlive_readers();
    progress::run(&batch, &|task| task.check(check).map(drop))
}
