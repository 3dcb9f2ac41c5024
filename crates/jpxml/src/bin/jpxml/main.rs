//! The `jpxml` command.

mod args;
mod batch;
mod commands;
mod extensions;
mod files;
mod messages;
mod output;
mod page;
mod replacing;
mod signals;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};

/// How a command ended. The worst of several is the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Done = 0,
    /// A warning under `--strict`, no match, or a failed check.
    Negative = 1,
    Failed = 2,
}

impl Status {
    fn negative_if(is_negative: bool) -> Self {
        if is_negative { Self::Negative } else { Self::Done }
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    signals::prepare();
    let status = messages::without_panics(|| run(cli)).unwrap_or_else(|error| {
        messages::report_error(&error);
        Status::Failed
    });
    ExitCode::from(status as u8)
}

fn run(Cli { command, threads, quiet }: Cli) -> anyhow::Result<Status> {
    messages::set_quiet(quiet);
    if let Some(threads) = threads {
        batch::thread_pool().num_threads(threads.into()).build_global()?;
    }
    match command {
        Command::Info(args) => commands::info::run(&args),
        Command::ToXml(args) => commands::to_xml::run(&args),
        Command::FromXml(args) => commands::from_xml::run(&args),
        Command::Locate(args) => commands::locate::run(&args),
        Command::Query(args) => commands::query::run(&args),
        Command::Extract(args) => commands::extract::run(&args),
        Command::Tree(args) => commands::tree::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::Repair(args) => commands::repair::run(&args),
        Command::Repack(args) => commands::repack::run(&args),
        Command::Metadata(args) => commands::metadata::run(&args),
        Command::Schema => commands::generated::schema(),
        Command::Completions { shell } => commands::generated::completions(shell),
        Command::Man => commands::generated::manual(),
    }
}
