//! `jpxml query`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result};
use jpxml::batch::{Options, Status, Task, Wanted};
use jpxml::{Error, Expand, Level, XPath, files, xml};

use super::{hint_at_names, parse_path};
use crate::options::{self, BatchArgs, ExpandArgs};
use crate::{progress, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// Files, JPXML documents or folders, then the XPath. With several files, each line starts with the file's name and a tab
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
    options.wanted = args.expand.scan.wanted_or(Wanted::FilesElseDocuments);
    options.format = Some(options::format(args.json));
    let batch = args.batch.batch(paths, options)?;
    // One file that has printed a match has given its answer, but in a batch any other may still have none.
    if batch.has_several() {
        jpxml_edit::output::outlive_readers();
    }
    let total = AtomicU64::new(0);
    let status = progress::run_printing(&batch, batch.paths().len() == 1, &|task| {
        total.fetch_add(query(args, task, &path, batch.has_several())?, Relaxed);
        Ok(())
    })?;
    hint_at_names(&path, total.into_inner());
    Ok(status)
}

fn query(args: &Args, task: &mut Task<'_>, path: &XPath, is_batch: bool) -> Result<u64, Error> {
    let mut input = task.open()?;
    if let Some(document) = args.expand.document(&input)? {
        let (level, name) = (document.level()?, files::input_name(task.path()));
        match document.require_for(path, args.expand.expand.unwrap_or(Expand::NONE)) {
            // A fat document has every byte, so anything in it can be opened up.
            Err(xml::Error::NeedsFile { .. }) if level == Some(Level::Fat) => input = document.stand_in()?,
            Err(error) => return Err(error.into()),
            Ok(()) => {
                let count = task.query_document(&input, path)?;
                if level == Some(Level::Skeleton) {
                    terminal::warn(&name, "a skeleton has no values; those need the file");
                } else if count == 0
                    && document.require_for(path, Expand::FRAMES).is_err()
                    && path.names_part_of_picture()
                {
                    terminal::warn(
                        &name,
                        "no match, but the document does not open its frames; a search in them needs the file",
                    );
                }
                return Ok(count);
            }
        }
    }
    let walker = args.expand.walker(&input, path.expansions())?;
    let count = task.query(&walker, path)?;
    if count == 0 && !is_batch {
        args.expand.hint_at_frames(&walker, task.path(), path);
    }
    Ok(count)
}
