//! Shares the inputs out among the threads, and puts their results back in order.

use std::collections::BTreeMap;
use std::io::Seek;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use jpxml_edit::output::lock;
use tempfile::SpooledTempFile;

use super::outcome::{Listener, Status};
use super::report_file::ReportFile;
use super::setup::Batch;
use super::task::{Run, Task};
use crate::error::{Error, Result};
use crate::files::output::make_folder;
use crate::files::{FileOrFolder, name_of};

/// The stack that the threads of the pool need, so that a file gets the same answer there as on the main thread.
pub const STACK_SIZE: usize = 8 << 20;

/// The results that wait for those of earlier inputs.
#[derive(Default)]
struct Queue {
    waiting: BTreeMap<usize, SpooledTempFile>,
    /// The input whose turn it is.
    turn: usize,
    /// A failure that concerns the whole run.
    fatal: Option<Error>,
}

impl Batch {
    /// Does `job` for every input, on the current rayon pool, and returns the worst status.
    ///
    /// It fails only if the report or the listener cannot take more. The listener hears of each input that fails.
    pub fn run(&self, listener: &dyn Listener, job: &(dyn Fn(&mut Task<'_>) -> Result<()> + Sync)) -> Result<Status> {
        for link in &self.inputs.unfollowed_links {
            let why = "it leads in a circle, or to a folder that is searched under another name";
            listener.warn(&Error::other(why).under("the link is not followed").in_file(&name_of(link)));
        }
        let run = Run { batch: self, listener, report: self.open_report()?, taken: Mutex::default() };
        let (count, next, queue) = (self.paths().len(), AtomicUsize::new(0), Mutex::new(Queue::default()));
        let work = |progress: &AtomicU64| {
            while let index = next.fetch_add(1, Relaxed)
                && index < count
            {
                let mut task = Task::new(&run, index, progress);
                let done = match &task.entry.fault {
                    Some(fault) => Err(Error::other(fault)),
                    None => without_panics(|| job(&mut task)).flatten(),
                };
                if !end(&run, task, done, &queue) {
                    next.store(count, Relaxed);
                }
            }
        };
        let threads = if count > 1 { rayon::current_num_threads() } else { 1 };
        let progress = self.progress.get_or_init(|| (0..threads).map(|_| AtomicU64::new(0)).collect());
        if count > 1 {
            // A thread that runs out of files goes on to help with those that are left.
            rayon::broadcast(|thread| work(&progress[thread.index() % progress.len()]));
        } else {
            work(&progress[0]);
        }
        if let Some(fatal) = lock(&queue).fatal.take() {
            return Err(fatal);
        }
        run.report.map(ReportFile::close).transpose()?;
        Ok(lock(&self.totals).worst)
    }

    fn open_report(&self) -> Result<Option<ReportFile>> {
        let Some(path) = &self.options.report else { return Ok(None) };
        if let Some(FileOrFolder::Folder(folder)) = &self.options.outputs {
            // The report may be meant to lie among the outputs.
            make_folder(folder)?;
        }
        ReportFile::open(path, self).map(Some)
    }
}

/// Prints, counts and reports what became of a task. Returns whether the run can go on.
fn end(run: &Run<'_>, mut task: Task<'_>, done: Result<()>, queue: &Mutex<Queue>) -> bool {
    let passed = task.pass_lines_on();
    let error = done.err().map(|error| task.blame(error));
    let bytes = if error.is_some() || task.is_done_already() { 0 } else { task.outcome.bytes };
    let is_kept = task.settle(error.as_ref());
    let Task { index, spool, outcome, .. } = task;

    let mut queue = lock(queue);
    queue.waiting.insert(index, spool);
    let printed = queue.print_in_turn(run.listener);
    error.inspect(|error| run.listener.fail(error));
    run.listener.finish(&outcome);
    let mut totals = lock(&run.batch.totals);
    totals.bytes += bytes;
    totals.worst = totals.worst.max(outcome.status());
    *totals.statuses.entry(outcome.status.clone()).or_default() += 1;
    drop(totals);
    let reported = run.report.as_ref().map_or(Ok(()), |report| report.add(outcome, is_kept));
    if let Err(fatal) = passed.and(printed).and(reported) {
        queue.fatal.get_or_insert(fatal);
    }
    queue.fatal.is_none()
}

impl Queue {
    fn print_in_turn(&mut self, listener: &dyn Listener) -> Result<()> {
        while let Some(mut text) = self.waiting.remove(&self.turn) {
            self.turn += 1;
            if text.stream_position().map_err(Error::in_spool)? > 0 {
                text.rewind().map_err(Error::in_spool)?;
                listener.print(&mut text)?;
            }
        }
        Ok(())
    }
}

/// Makes a panic an error, as a batch does so that a bug met on one file does not end it.
pub fn without_panics<T>(run: impl FnOnce() -> T) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(run)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Error::other(message.unwrap_or("no details")).under("internal error, please report it")
    })
}
