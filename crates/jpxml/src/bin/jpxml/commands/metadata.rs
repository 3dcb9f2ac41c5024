//! `jpxml metadata`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use jpxml::batch::Status;
use jpxml::check::MetadataKind;
use jpxml::files::{self, Output};
use jpxml::{Error, Input, report};

use super::with_input;
use crate::options::{self, ForceArgs};
use crate::{signals, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// The file
    file: PathBuf,

    #[arg(long, help = kind_help())]
    kind: Option<MetadataKind>,

    /// Which item of that kind to write, from 1
    #[arg(long, value_name = "N", requires = "kind", conflicts_with = "json", value_parser = clap::value_parser!(u32).range(1..))]
    index: Option<u32>,

    /// Print a line of JSON for each item; with --kind, list only that kind
    #[arg(long)]
    json: bool,

    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    force: ForceArgs,
}

fn kind_help() -> String {
    let names: Vec<_> = MetadataKind::ALL.iter().map(|kind| kind.name()).collect();
    format!("Write the bytes of the first item of this kind: {}", names.join(", "))
}

pub fn run(args: &Args) -> Result<Status> {
    if args.output.is_some() {
        signals::clean_up_when_interrupted();
    }
    Ok(with_input(&args.file, |input| list_or_write(args, input))?)
}

fn list_or_write(args: &Args, input: &Input<'_>) -> Result<Status, Error> {
    let mut items = jpxml::metadata(input)?;
    items.retain(|item| args.kind.is_none_or(|kind| item.kind == kind));
    let output = Output::create(args.output.as_deref().unwrap_or(Path::new("-")), Some(&args.file), args.force.force)?;
    let Some(kind) = args.kind.filter(|_| !args.json) else {
        let format = options::format(args.json);
        output.write(|out| Ok(items.iter().try_for_each(|item| format.write(out, &report::metadata(item)))?))?;
        output.commit()?;
        return Ok(if items.is_empty() && args.kind.is_some() { Status::Negative } else { Status::Done });
    };
    let (name, count) = (files::input_name(&args.file), items.len());
    let Some(item) = items.get(args.index.unwrap_or(1) as usize - 1) else {
        let count = if count == 0 { "no".into() } else { format!("only {count}") };
        terminal::say(&format!("{name}: it has {count} {kind}"));
        return Ok(Status::Negative);
    };
    if count > 1 && args.index.is_none() {
        terminal::warn(&name, &format!("it has {count} items of kind {kind}, and this is the first; see --index"));
    }
    let written = output.copy(input, item.offset..item.offset + item.size);
    input.verify()?;
    written.and_then(|()| output.commit()).map(|()| Status::Done)
}
