//! `jpxml metadata`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use jpxml::check::{Item, MetadataKind};
use serde_json::json;

use crate::messages::{self, one_line};
use crate::output::Output;
use crate::replacing::{Content, ForceArgs, OutputRule};
use crate::{Status, files};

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
    let (input, name) = (files::open(&args.file)?, files::input_name(&args.file));
    let mut items = jpxml::metadata(&input).with_context(|| name.clone())?;
    items.retain(|item| args.kind.is_none_or(|kind| item.kind == kind));
    let output =
        Output::create(args.output.as_deref(), Content::Other, &OutputRule::new([args.file.as_path()], args.force))?;
    let Some(kind) = args.kind.filter(|_| !args.json) else {
        output.buffered(|out| items.iter().try_for_each(|item| list(out, item, args.json)))?;
        return output.commit().map(|()| Status::negative_if(items.is_empty() && args.kind.is_some()));
    };
    let (kind, count) = (kind.name(), items.len());
    let Some(item) = items.get(args.index.unwrap_or(1) as usize - 1) else {
        messages::say(&format!(
            "{name}: it has {} {kind}",
            if count == 0 { "no".into() } else { format!("only {count}") }
        ));
        return Ok(Status::Negative);
    };
    if count > 1 && args.index.is_none() {
        messages::warn(&name, &format!("it has {count} items of kind {kind}, and this is the first; see --index"));
    }
    let range = item.offset..item.offset + item.size;
    output.refuse_terminal_unless_text(&input.bytes()[range.start as usize..range.end as usize])?;
    let written = output.buffered(|out| Ok(input.blocks(range).try_for_each(|block| out.write_all(block))?));
    input.verify().context(name).and(written)?;
    output.commit().map(|()| Status::Done)
}

fn list(out: &mut dyn Write, item: &Item, as_json: bool) -> Result<()> {
    let Item { kind, label, path, offset, size, attached_to, .. } = item;
    if as_json {
        let line = json!({ "kind": kind.name(), "label": label, "path": path, "offset": offset, "size": size, "attached_to": attached_to });
        return Ok(messages::write_json(out, &line)?);
    }
    let attached = if attached_to.is_empty() { "-".into() } else { attached_to.join(", ") };
    Ok(writeln!(
        out,
        "{}\t{}\t{path}\t{size}\t{}",
        kind.name(),
        one_line(label.as_deref().unwrap_or("-")),
        one_line(&attached)
    )?)
}
