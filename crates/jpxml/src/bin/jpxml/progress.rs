//! Runs a batch with a progress bar, which only a terminal sees, and the closing totals.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use jpxml::batch::{Batch, Status, Task, Totals};
use jpxml::files::Output;

use crate::terminal::{self, Terminal};

/// Work that ends sooner than this shows no bar.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

type Job<'a> = &'a (dyn Fn(&mut Task<'_>) -> Result<(), jpxml::Error> + Sync);

/// Runs a job that prints no more than a few lines at its end.
pub fn run(batch: &Batch, job: Job<'_>) -> Result<Status> {
    run_printing(batch, batch.uses_standard_output(), job)
}

/// `prints_freely` says that the job writes to standard output while it works, where a bar would be in its way.
pub fn run_printing(batch: &Batch, prints_freely: bool, job: Job<'_>) -> Result<Status> {
    let (options, started) = (batch.options(), Instant::now());
    let prints_results = options.format.is_some() && !batch.uses_standard_output();
    let results = prints_results.then(|| batch.create_output(Path::new("-"))).transpose()?;
    if options.strict || options.report.is_some() {
        jpxml_edit::output::outlive_readers();
    }
    let is_in_the_way =
        (prints_results || prints_freely) && standard_output_is_a_pipe() || prints_freely && io::stdout().is_terminal();
    let is_watched = io::stderr().is_terminal() && !terminal::is_quiet() && !is_in_the_way;
    let status = std::thread::scope(|scope| {
        let (_working, work) = mpsc::channel();
        if is_watched && let Some(thread) = crate::spare_thread() {
            let _ = thread.spawn_scoped(scope, move || show_bar(batch, &work));
        }
        batch.run(&Terminal { results: results.as_ref(), model: options.also_read.as_deref() }, job)
    });
    let totals = batch.totals();
    let was_waited_for = is_watched && started.elapsed() >= DELAY && totals.worst != Status::Failed;
    if (batch.has_several() && !terminal::is_quiet() || was_waited_for) && !totals.statuses.is_empty() {
        summarise(&totals, started.elapsed().as_secs_f64());
    }
    let status = status?;
    results.map(Output::commit).transpose()?;
    Ok(status)
}

/// Output that goes to a pager or another program leaves no room for a bar.
fn standard_output_is_a_pipe() -> bool {
    cfg_select! {
        unix => std::fs::metadata("/dev/stdout").is_ok_and(|own| std::os::unix::fs::FileTypeExt::is_fifo(&own.file_type())),
        _ => !io::stdout().is_terminal(),
    }
}

/// Draws the bar until the sender of `work` is dropped.
fn show_bar(batch: &Batch, work: &Receiver<()>) {
    let goes_on_after = |pause| work.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
    if !goes_on_after(DELAY) {
        return;
    }
    let (bar, template) = match batch.paths().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum() {
        0 => (ProgressBar::no_length(), "{spinner} {bytes}, {bytes_per_sec}"),
        total => (ProgressBar::new(total), "{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left"),
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = terminal::BAR.get_or_init(|| bar.with_style(style).with_position(batch.totals().bytes));
    bar.reset_eta();
    while goes_on_after(TICK) {
        bar.set_position(batch.totals().bytes);
    }
    bar.finish_and_clear();
}

fn summarise(Totals { statuses, passed_over, bytes, .. }: &Totals, seconds: f64) {
    let counts: Vec<_> = statuses.iter().map(|(status, count)| format!("{count} {status}")).collect();
    let passed_over: String = passed_over.iter().map(|(why, count)| format!("; {count} passed over {why}")).collect();
    let (size, rate) = (HumanBytes(*bytes), HumanBytes((*bytes as f64 / seconds) as u64));
    terminal::say(&format!("in all: {}{passed_over}; {size} in {seconds:.1} s, {rate}/s", counts.join(", ")));
}
