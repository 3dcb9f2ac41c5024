//! `jpxml info`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use jpxml::Describe;
use jpxml::batch::{Options, Page, Status, Wanted};
use jpxml::report::Terms;

use crate::options::{self, BatchArgs, RequirementArgs, ScanArgs};
use crate::{progress, signals};

#[derive(clap::Args)]
pub struct Args {
    /// Files, JPXML documents or folders [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print a line of JSON for each file
    #[arg(long)]
    json: bool,

    /// Also check, and write one self-contained page: a report on a file, or a table of several
    ///
    /// The exit code is then that of check: 1 if a file is invalid.
    #[arg(long, value_name = "OUT", conflicts_with = "is_on")]
    html: Option<PathBuf>,

    /// Read every frame of a picture over 128 MiB too, which is otherwise never found lossless
    #[arg(long)]
    all_frames: bool,

    #[command(flatten)]
    scan: ScanArgs,

    #[command(flatten)]
    requirements: RequirementArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let (html, requirements) = (args.html.as_deref(), &args.requirements);
    if html.is_none() && requirements.are_given() {
        bail!("--profile, --rate and --policy need --html here; `jpxml check` takes them too");
    }
    let is_page_printed = html == Some(Path::new("-"));
    if is_page_printed && args.json {
        bail!("--json and --html - cannot share standard output");
    }
    let mut options = Options::default();
    options.wanted = args.scan.wanted_or(Wanted::FilesElseDocuments);
    options.also_read = requirements.policy.clone();
    options.format = (!is_page_printed).then_some(options::format(args.json));
    let mut batch = args.batch.batch(&args.files, options)?;
    let describe = Describe::new().all_frames(args.all_frames).scan(args.scan.is_on);
    let Some(html) = html else { return progress::run(&batch, &|task| task.print_description(describe)) };

    jpxml_edit::output::outlive_readers();
    signals::clean_up_when_interrupted();
    let policy = requirements.read_policy()?;
    let terms = Terms::new(requirements.profile, requirements.policy.as_deref());
    let page = Page::start(&mut batch, html, requirements.check(policy.as_ref()), terms)?;
    let status = progress::run(&batch, &|task| task.describe(describe, Some(&page)).map(drop))?;
    page.finish(&batch)?;
    Ok(status)
}
