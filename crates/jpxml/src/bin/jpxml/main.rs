//! The `jpxml` command.

mod args;
mod commands;
mod memory;
mod options;
mod progress;
mod signals;
mod terminal;

use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use clap::Parser;
use jpxml::batch::{self, Listener, Status};

use crate::args::{Cli, Command};

fn main() -> ExitCode {
    let cli = Cli::parse();
    signals::prepare();
    jpxml_walk::setting::spell_with(|name| format!("--{}", name.replace('_', "-")));
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        // A panic is reported as an error instead.
        std::panic::set_hook(Box::new(|_| {}));
    }
    let ran = batch::without_panics(|| run(cli)).unwrap_or_else(|panic| Err(panic.into()));
    let status = ran.unwrap_or_else(|error| {
        match error.downcast_ref() {
            Some(error) => terminal::Terminal::default().fail(error),
            None => terminal::say(&format!("{error:#}")),
        }
        Status::Failed
    });
    exit_code(status).into()
}

fn exit_code(status: Status) -> u8 {
    match status {
        Status::Done => 0,
        Status::Negative => 1,
        Status::Failed => 2,
    }
}

/// A builder for a thread that the command can do without, unless there is no room for one.
fn spare_thread() -> Option<std::thread::Builder> {
    (jpxml_walk::threads::affordable() > 0).then(std::thread::Builder::new)
}

fn run(Cli { command, threads, quiet }: Cli) -> anyhow::Result<Status> {
    terminal::QUIET.store(quiet, Relaxed);
    if let Some(threads) = threads {
        jpxml_walk::threads::set_count(threads.into());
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
        Command::Diff(args) => commands::diff::run(&args),
        Command::Digest(args) => commands::digest::run(&args),
        Command::Repair(args) => commands::repair::run(&args),
        Command::Repack(args) => commands::repack::run(&args),
        Command::Metadata(args) => commands::metadata::run(&args),
        Command::Schema => commands::generated::schema(),
        Command::Completions { shell } => commands::generated::completions(shell),
        Command::Man => commands::generated::manual(),
    }
}
