//! The progress bar, which only a terminal sees, and the closing totals.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};

use super::Totals;
use super::folders::PassedOver;
use crate::messages;

/// Work that ends sooner than this shows no bar.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Bytes done, counted by the workers.
pub struct Progress {
    started: Instant,
    pub finished: AtomicU64,
    /// How far each worker is into its current file.
    pub current: Vec<AtomicU64>,
}

/// Whether someone is watching. A bar would get in the way of output that goes to a pager or another program.
pub fn is_watched(uses_standard_output: bool) -> bool {
    io::stderr().is_terminal() && !messages::is_quiet() && !(uses_standard_output && standard_output_is_a_pipe())
}

#[cfg(unix)]
fn standard_output_is_a_pipe() -> bool {
    use std::os::unix::fs::FileTypeExt;
    std::fs::metadata("/dev/stdout").is_ok_and(|metadata| metadata.file_type().is_fifo())
}

#[cfg(not(unix))]
fn standard_output_is_a_pipe() -> bool {
    !io::stdout().is_terminal()
}

impl Progress {
    pub fn new(workers: usize) -> Self {
        let current = (0..workers).map(|_| AtomicU64::new(0)).collect();
        Self { started: Instant::now(), finished: AtomicU64::new(0), current }
    }

    /// Draws the bar until the sender of `work` is dropped.
    pub fn show(&self, total: impl FnOnce() -> u64, work: &Receiver<()>) {
        let goes_on_after = |pause| work.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
        if !goes_on_after(DELAY) {
            return;
        }
        let (bar, template) = match total() {
            0 => (ProgressBar::no_length(), "{spinner} {bytes}, {bytes_per_sec}"),
            total => (ProgressBar::new(total), "{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left"),
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let done = || self.current.iter().chain([&self.finished]).map(|count| count.load(Relaxed)).sum();
        let bar = messages::BAR.get_or_init(|| bar.with_style(style).with_position(done()));
        bar.reset_eta();
        while goes_on_after(TICK) {
            bar.set_position(done());
        }
        bar.finish_and_clear();
    }

    /// Whether the work has gone on long enough for a bar.
    pub fn has_taken_long(&self) -> bool {
        self.started.elapsed() >= DELAY
    }

    pub fn summarise(&self, totals: &Totals, passed_over: &PassedOver) {
        let counts: Vec<_> = totals.iter().map(|(status, count)| format!("{count} {status}")).collect();
        let passed_over: String =
            passed_over.iter().map(|(why, count)| format!("; {count} passed over {why}")).collect();
        let (bytes, seconds) = (self.finished.load(Relaxed), self.started.elapsed().as_secs_f64());
        let (size, rate) = (HumanBytes(bytes), HumanBytes((bytes as f64 / seconds) as u64));
        messages::say(&format!("in all: {}{passed_over}; {size} in {seconds:.1} s, {rate}/s", counts.join(", ")));
    }
}
