//! `jpxml query`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result};
use jpxml::batch::{Options, Status};

use super::{hint_at_names, parse_path};
use crate::options::{self, BatchArgs, ExpandArgs};
use crate::progress;

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders, then the XPath. With several files, each line starts with the file's name and a tab
    #[arg(value_name = "FILE... XPATH", required = true)]
    arguments: Vec<PathBuf>,

    /// Print a line of JSON for each value, with its file, path, offset and length
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    expand: ExpandArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let (expression, paths) = args.arguments.split_last().context("no XPath")?;
    anyhow::ensure!(!paths.is_empty() || !expression.is_file(), "the last argument must be an XPath, and it is a file");
    let path = parse_path(expression.to_str().context("the XPath is not valid UTF-8")?)?;
    let mut options = Options::default();
    options.wanted = args.expand.scan.wanted();
    options.format = Some(options::format(args.json));
    let batch = args.batch.batch(paths, options)?;
    // One file that has printed a match has given its answer, but in a batch any other may still have none.
    if batch.has_several() {
        jpxml_edit::output::outlive_readers();
    }
    let total = AtomicU64::new(0);
    let status = progress::run_printing(&batch, batch.paths().len() == 1, &|task| {
        let input = task.open()?;
        let walker = args.expand.walker(&input, path.expansions())?;
        let count = task.query(&walker, &path)?;
        total.fetch_add(count, Relaxed);
        if count == 0 && !batch.has_several() {
            args.expand.hint_at_frames(&walker, task.path(), &path);
        }
        Ok(())
    })?;
    hint_at_names(&path, total.into_inner());
    Ok(status)
}
