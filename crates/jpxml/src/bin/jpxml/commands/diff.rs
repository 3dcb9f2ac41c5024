//! `jpxml diff`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use jpxml::batch::{Batch, Options, Pairs, Status};

use crate::options::{self, ForceArgs};
use crate::progress;

#[derive(clap::Args)]
pub struct Args {
    /// A file, a document, or a folder of them: the earlier state, such as a record
    a: PathBuf,

    /// The same for the later state
    b: PathBuf,

    /// Compare only the pictures and the sound, whatever containers hold them
    #[arg(long)]
    pictures: bool,

    /// Print a line of JSON for each pair
    #[arg(long)]
    json: bool,

    /// Write a line of JSON for each pair to this file: status, bytes, seconds and differences
    #[arg(long, value_name = "FILE", help_heading = "Batches")]
    report: Option<PathBuf>,

    #[command(flatten)]
    force: ForceArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = Options::default();
    options.format = Some(options::format(args.json));
    (options.report, options.force) = (args.report.clone(), args.force.force);
    jpxml_edit::output::outlive_readers();
    match [&args.a, &args.b].map(|path| path.is_dir()) {
        [true, true] => {
            let pairs = Pairs::of_folders(&args.a, &args.b)?;
            progress::run(&Batch::of_pairs(&pairs, options)?, &|task| task.diff_pair(&pairs, args.pictures))
        }
        [false, false] if args.a == Path::new("-") && args.b == args.a => bail!("standard input can be read only once"),
        [false, false] => {
            options.also_read = Some(args.a.clone());
            progress::run(&Batch::new(vec![args.b.clone()], options)?, &|task| {
                task.diff(&args.a, args.pictures).map(drop)
            })
        }
        [is_first, _] => {
            let (folder, other) = if is_first { (&args.a, &args.b) } else { (&args.b, &args.a) };
            // A folder whose name is mistyped gets the usual message.
            jpxml::files::open(other)?;
            let [folder, other] = [folder, other].map(|path| jpxml::files::input_name(path));
            bail!("{folder} is a folder and {other} is not; name two files or two folders")
        }
    }
}
