//! Shares the inputs out among the threads.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, OnceLock};
use std::thread::{self, Scope};

use jpxml_edit::output::lock;
use jpxml_walk::threads;

use super::outcome::{Listener, Status};
use super::queue::Queue;
use super::read_ahead::ReadAhead;
use super::report_file::ReportFile;
use super::setup::Batch;
use super::task::{Run, Task};
use crate::error::{Error, Result};
use crate::files::output::make_folder;
use crate::files::{FileOrFolder, name_of};

/// The most files that a job keeps open: its input, its source, its output and the drafts of that, and spool files.
const FILES_PER_TASK: usize = 12;

type Job<'a> = dyn Fn(&mut Task<'_>) -> Result<()> + Sync + 'a;

/// What the threads of a run share.
struct Workers<'a> {
    run: &'a Run<'a>,
    job: &'a Job<'a>,
    inputs: ReadAhead<'a>,
    queue: Mutex<Queue>,
    /// A failure that concerns the whole run.
    fatal: OnceLock<Error>,
}

impl Batch {
    /// Does `job` for every input, on the current rayon pool, and returns the worst status.
    ///
    /// It does fewer at once than there are threads if the limit on open files calls for that.
    ///
    /// It fails only if the report or the listener cannot take more. The listener hears of each input that fails.
    pub fn run(&self, listener: &dyn Listener, job: &(dyn Fn(&mut Task<'_>) -> Result<()> + Sync)) -> Result<Status> {
        for link in &self.inputs.unfollowed_links {
            let why = "it leads in a circle, or to a folder that is searched under another name";
            listener.warn(&Error::other(why).under("the link is not followed").in_file(&name_of(link)));
        }
        let report = self.open_report()?;
        let run = Run { batch: self, listener, report, hasher: Default::default(), taken: Mutex::default() };
        let (at_once, spare_files) = if self.paths().len() > 1 { share_open_files() } else { (1, 0) };
        let progress = self.progress.get_or_init(|| (0..at_once).map(|_| AtomicU64::new(0)).collect());
        let inputs = ReadAhead::new(&self.inputs.entries, spare_files);
        let workers = Workers { run: &run, job, inputs, queue: Mutex::default(), fatal: OnceLock::new() };
        thread::scope(|scope| {
            let work = |index: usize| workers.work(&progress[index % progress.len()], scope);
            if self.paths().len() > 1 {
                // A thread that has no file goes on to help with those that are under way.
                rayon::broadcast(|thread| (thread.index() < at_once).then(|| work(thread.index())));
            } else {
                work(0);
            }
        });
        if let Some(fatal) = workers.fatal.into_inner() {
            return Err(fatal);
        }
        drop(run.taken);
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

/// How many tasks can be under way, and how many more files can then be open.
fn share_open_files() -> (usize, usize) {
    threads::prepare();
    // The queue may need one.
    let free = free_descriptors().saturating_sub(1);
    let tasks = (free / FILES_PER_TASK).clamp(1, rayon::current_num_threads());
    (tasks, free.saturating_sub(tasks * FILES_PER_TASK))
}

#[cfg(unix)]
fn free_descriptors() -> usize {
    let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
    let open = std::fs::read_dir("/dev/fd").map_or(FILES_PER_TASK, Iterator::count);
    limit.and_then(|limit| usize::try_from(limit).ok()).unwrap_or(usize::MAX).saturating_sub(open)
}

#[cfg(not(unix))]
fn free_descriptors() -> usize {
    usize::MAX
}

/// Ends the readers, which would wait for ever for a thread that has panicked.
struct StopAtEnd<'s, 'a>(&'s ReadAhead<'a>);

impl Drop for StopAtEnd<'_, '_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl Workers<'_> {
    /// Does one input after another, until none is left or the run fails.
    fn work<'s>(&'s self, progress: &AtomicU64, scope: &'s Scope<'s, '_>) {
        let _stop = StopAtEnd(&self.inputs);
        while self.fatal.get().is_none()
            && let Some((index, input)) = self.inputs.next()
        {
            let mut task = Task::new(self.run, index, input, progress);
            let done = match task.entry.fault {
                Some(fault) => Err(Error::other(fault)),
                None => without_panics(|| (self.job)(&mut task)).flatten(),
            };
            self.inputs.note_wait(task.wait, scope);
            if let Err(fatal) = self.end(task, done) {
                self.fatal.get_or_init(|| fatal);
            }
        }
    }

    /// Prints, counts and reports what became of a task. It fails if the run cannot go on.
    fn end(&self, mut task: Task<'_>, done: Result<()>) -> Result<()> {
        let Run { batch, listener, report, .. } = self.run;
        let passed = task.pass_lines_on();
        let error = done.err().map(|error| task.blame(error));
        let bytes = if error.is_some() || task.is_done_already() { 0 } else { task.outcome.bytes };
        let is_kept = task.settle(error.as_ref());
        let Task { index, spool, outcome, .. } = task;

        let mut queue = lock(&self.queue);
        let printed = queue.add(index, spool, *listener);
        error.inspect(|error| listener.fail(error));
        listener.finish(&outcome);
        let mut totals = lock(&batch.totals);
        totals.bytes += bytes;
        totals.worst = totals.worst.max(outcome.status());
        *totals.statuses.entry(outcome.status.clone()).or_default() += 1;
        drop(totals);
        let reported = report.as_ref().map_or(Ok(()), |report| report.add(outcome, is_kept));
        passed.and(printed).and(reported)
    }
}

/// Makes a panic an error, as a batch does so that a bug met on one file does not end it.
pub fn without_panics<T>(run: impl FnOnce() -> T) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(run)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Error::other(message.unwrap_or("no details")).under("internal error, please report it")
    })
}
