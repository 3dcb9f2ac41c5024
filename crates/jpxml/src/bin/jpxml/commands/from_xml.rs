//! `jpxml from-xml`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use jpxml::FromXml;
use jpxml::batch::{Status, Wanted};
use jpxml::files::FileOrFolder;

use crate::options::{BatchArgs, OutputArgs};
use crate::progress;

#[derive(clap::Args)]
pub struct Args {
    /// JPXML documents, or folders of them [default: standard input]
    #[arg(value_name = "DOC")]
    documents: Vec<PathBuf>,

    /// The file that the document was made from, for its payloads; -o may replace it
    #[arg(long, value_name = "FILE", conflicts_with = "source_dir")]
    source: Option<PathBuf>,

    /// Write lengths, counts and pointers exactly as given, keep every byte, and check nothing
    #[arg(long)]
    verbatim: bool,

    /// Write an edited file even if it has an error that the source does not have
    #[arg(long)]
    allow_invalid: bool,

    /// Exit with 1 if there is a warning; the file is still written
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    output: OutputArgs,

    /// Find the source of each document under this folder: a/b.mj2 for a/b.mj2.xml
    #[arg(long, value_name = "DIR", help_heading = "Batches")]
    source_dir: Option<PathBuf>,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = args.output.options(args.strict);
    options.wanted = Wanted::Documents;
    options.sources = args.source.clone().map(FileOrFolder::File).or(args.source_dir.clone().map(FileOrFolder::Folder));
    let batch = args.batch.batch(&args.documents, options)?;
    if batch.has_several() && args.source.is_some() {
        bail!("--source is for one document; a batch takes --source-dir");
    }
    let converter = FromXml::new().verbatim(args.verbatim).allow_invalid(args.allow_invalid);
    progress::run(&batch, &|task| task.from_xml(converter))
}
