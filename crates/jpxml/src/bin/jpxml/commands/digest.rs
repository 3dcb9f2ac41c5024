//! `jpxml digest`.

use std::path::PathBuf;

use anyhow::Result;
use jpxml::batch::{Options, Status};
use jpxml::digest::{Algorithm, Digest};

use crate::options::{self, BatchArgs};
use crate::progress;

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print a line for each frame, and not for its track; sound keeps its one line
    #[arg(long)]
    frames: bool,

    /// Hash the stored bytes, and not what decides the decoded samples
    #[arg(long)]
    bytes: bool,

    /// The hash function
    #[arg(long, value_enum, default_value = "sha256")]
    algorithm: AlgorithmArg,

    /// Print each line as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum AlgorithmArg {
    Sha256,
    Md5,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = Options::default();
    options.format = Some(options::format(args.json));
    let batch = args.batch.batch(&args.files, options)?;
    let algorithm = match args.algorithm {
        AlgorithmArg::Sha256 => Algorithm::Sha256,
        AlgorithmArg::Md5 => Algorithm::Md5,
    };
    let digest = Digest::new().algorithm(algorithm).frames(args.frames).bytes(args.bytes);
    progress::run(&batch, &|task| task.digest(digest))
}
