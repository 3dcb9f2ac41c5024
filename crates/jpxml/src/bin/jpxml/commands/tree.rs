//! `jpxml tree`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::Result;
use clap::ColorChoice;
use jpxml::batch::Status;
use jpxml::files;
use jpxml::report::Tree;

use super::{hint_at_names, parse_path, print, status_of_search, with_input};
use crate::options::ExpandArgs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A file, or a JPXML document
    file: PathBuf,

    /// Show only these elements
    #[arg(default_value = "/jpxml", hide_default_value = true)]
    xpath: String,

    /// Show long tables and long values in full
    #[arg(long)]
    all: bool,

    /// Show no more than this many levels below the top
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// When to use colour; auto honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", alias = "colour")]
    color: ColorChoice,

    #[command(flatten)]
    expand: ExpandArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let path = parse_path(&args.xpath)?;
    let mut tree = Tree::default();
    (tree.in_full, tree.depth, tree.has_colour) = (args.all, args.depth, has_colour(args.color));
    let (count, warnings) = with_input(&args.file, |input| {
        let stand_in = args.expand.stand_in(input, &path)?;
        let walker = args.expand.walker(stand_in.as_ref().unwrap_or(input), path.expansions())?;
        print(Some(&args.file), |out| tree.write(&walker, &path, out))
    })?;
    warnings.iter().for_each(|warning| terminal::warn(&files::input_name(&args.file), &warning.to_string()));
    hint_at_names(&path, count);
    Ok(status_of_search(count))
}

fn has_colour(choice: ColorChoice) -> bool {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    choice == ColorChoice::Always || choice == ColorChoice::Auto && !is_unwanted && io::stdout().is_terminal()
}
