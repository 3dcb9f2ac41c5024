//! `jpxml query`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Context, Result};
use jpxml::XPath;
use jpxml::index::{Answer, AnswerKind};
use serde_json::{Value, json};

use super::{ExpandArgs, parse_path, print_each};
use crate::batch::{self, BatchArgs, Outcome, Prints, Work};
use crate::messages::{self, one_line};
use crate::{Status, files};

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
    let inputs = args.batch.inputs(paths, args.expand.scan.wanted())?;
    // One file that has printed a match has given its answer, but in a batch any other may still have none.
    if inputs.is_batch {
        jpxml::xml::outlive_readers();
    }
    batch::run(&args.batch, &inputs, &inputs.rule(None), None, Prints::Lines, |work| {
        query(args, &path, work, inputs.is_batch)
    })
}

fn query(args: &Args, path: &XPath, Work { task, name, out, .. }: Work<'_>, is_batch: bool) -> Result<Outcome> {
    let input = files::open(&task.path)?;
    let walker = args.expand.walker(&input, &name, path.expansions())?;
    let prefix = if is_batch { format!("{}\t", one_line(&name)) } else { String::new() };
    let print = |answer: Answer| match args.json {
        true => Ok(print_json(out, &files::name_of(&task.path), answer)?),
        false => Ok(writeln!(out, "{prefix}{}", one_line(&answer.text))?),
    };
    let search = |each: &mut dyn FnMut(_) -> ControlFlow<()>| match args.json {
        true => path.each_answer(&walker, each),
        false => path.each_value(&walker, each),
    };
    let count = print_each(&input, &name, search, print)?;
    if count == 0 && !is_batch {
        args.expand.hint_at_frames(&walker, &name, path);
    }
    Ok(Outcome {
        negative: (count == 0).then_some("no-match"),
        bytes: input.bytes().len() as u64,
        ..Outcome::default()
    })
}

fn print_json(out: &mut dyn Write, file: &str, answer: Answer) -> io::Result<()> {
    let typed = matches!(answer.kind, AnswerKind::Number | AnswerKind::Boolean).then(|| answer.text.parse().ok());
    let mut line = json!({ "file": file, "value": typed.flatten().unwrap_or(Value::String(answer.text)) });
    if let Some(location) = answer.location {
        (line["path"], line["offset"], line["length"]) =
            (location.path.into(), location.offset.into(), location.length.into());
    }
    messages::write_json(out, &line)
}
