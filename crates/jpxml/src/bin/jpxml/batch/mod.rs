//! Runs one job over many inputs, on the same threads that share the work inside a large file.

mod folders;
mod inputs;
mod lists;
mod outputs;
mod progress;
mod report;
mod resume;

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Seek, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Instant;

use anyhow::{Result, anyhow};
use tempfile::SpooledTempFile;

pub use self::folders::Wanted;
pub use self::inputs::{Inputs, Task};
pub use self::outputs::{OutputArgs, Outputs};
use self::progress::Progress;
pub use self::report::is_report;
use self::report::{Line, Report};
use self::resume::Resumption;
use crate::output::Output;
use crate::replacing::{Content, ForceArgs, OutputRule};
use crate::{Status, files, messages};

/// The text of a file that waits for its turn goes to a temporary file beyond this size.
const TEXT_IN_MEMORY: usize = 1 << 20;

/// The options of every command that takes many inputs.
#[derive(clap::Args)]
pub struct BatchArgs {
    /// Also take the inputs listed in this file, one a line, in UTF-8 or UTF-16
    #[arg(long, value_name = "LIST", help_heading = "Batches")]
    files_from: Option<PathBuf>,

    /// The names in the list end with NUL, as from `find -print0`
    #[arg(short = '0', long, requires = "files_from", help_heading = "Batches")]
    null: bool,

    /// Write a line of JSON for each input to this file: status, bytes, seconds and warnings
    ///
    /// An older report is replaced, unless --skip-existing is given or another run is still writing to it.
    #[arg(long, value_name = "FILE", help_heading = "Batches")]
    report: Option<PathBuf>,

    #[command(flatten)]
    force: ForceArgs,
}

impl BatchArgs {
    pub fn inputs(&self, arguments: &[PathBuf], wanted: Wanted) -> Result<Inputs> {
        Inputs::gather(arguments, self, wanted)
    }
}

/// What a job is given for one input.
pub struct Work<'a> {
    pub task: &'a Task,
    /// What messages call the input.
    pub name: String,
    /// Standard output, in the order of the inputs.
    pub out: &'a mut dyn Write,
    pub progress: &'a AtomicU64,
    resumption: &'a Resumption<'a>,
}

/// What became of one input that could be read.
#[derive(Default)]
pub struct Outcome {
    /// The word for a negative answer.
    pub negative: Option<&'static str>,
    /// An earlier run has done the job, and its record says the rest.
    pub is_skipped: bool,
    /// The size of the input.
    pub bytes: u64,
    pub output: Option<String>,
    pub warnings: Vec<String>,
}

/// What a job writes to standard output.
#[derive(Clone, Copy, PartialEq)]
pub enum Prints {
    Nothing,
    Lines,
    /// A few lines at its end, which are held back so that a progress bar can show until then.
    Verdict,
    /// A whole file, by itself.
    Stream,
}

/// The number of inputs with each status.
type Totals = BTreeMap<String, u64>;

/// What the workers share.
#[derive(Default)]
struct Ledger {
    worst: Status,
    totals: Totals,
    /// Text that waits for earlier inputs, and the input whose turn it is.
    waiting: BTreeMap<usize, SpooledTempFile>,
    turn: usize,
    /// A failure that concerns the whole run.
    fatal: Option<anyhow::Error>,
}

struct Run<'a, J> {
    inputs: &'a Inputs,
    holds_text_back: bool,
    job: J,
    out: Output,
    report: Option<Report>,
    next: AtomicUsize,
    progress: Progress,
    ledger: Mutex<Ledger>,
}

/// A pool whose threads have as much stack as the main one, so that a file gets the same answer in a batch.
pub fn thread_pool() -> rayon::ThreadPoolBuilder {
    rayon::ThreadPoolBuilder::new().stack_size(8 << 20)
}

/// Does `job` for every input, reports each failure, and returns the worst status.
pub fn run(
    args: &BatchArgs,
    inputs: &Inputs,
    rule: &OutputRule<'_>,
    outputs: Option<&Outputs<'_, '_>>,
    prints: Prints,
    job: impl Fn(Work<'_>) -> Result<Outcome> + Sync,
) -> Result<Status> {
    let out = if prints == Prints::Nothing { Output::standard()? } else { Output::create(None, Content::Other, rule)? };
    let is_resumed = outputs.is_some_and(Outputs::is_resumed);
    if let Some(outputs) = outputs.filter(|_| args.report.is_some()) {
        // The report may be meant to lie among the outputs.
        outputs.make_folder()?;
    }
    let report = args.report.as_deref().map(|path| Report::open(path, rule, prints, is_resumed)).transpose()?;
    if report.is_some() {
        jpxml::xml::outlive_readers();
    }
    let is_parallel = inputs.tasks.len() > 1;
    if is_parallel {
        // This fails if `--threads` has made the pool already.
        let _ = thread_pool().build_global();
    }
    let run = Run {
        inputs,
        holds_text_back: is_parallel || prints == Prints::Verdict,
        job,
        out,
        report,
        next: AtomicUsize::new(0),
        progress: Progress::new(if is_parallel { rayon::current_num_threads() } else { 1 }),
        ledger: Mutex::default(),
    };
    let writes_freely = prints == Prints::Stream || prints == Prints::Lines && !is_parallel;
    let is_watched = progress::is_watched(prints != Prints::Nothing) && !(writes_freely && io::stdout().is_terminal());
    std::thread::scope(|scope| {
        let (_working, work) = mpsc::channel();
        if is_watched {
            let total =
                || inputs.tasks.iter().filter_map(|task| task.path.metadata().ok()).map(|file| file.len()).sum();
            let progress = &run.progress;
            scope.spawn(move || progress.show(total, &work));
        }
        // A thread that runs out of files goes on to help with those that are left.
        if is_parallel { drop(rayon::broadcast(|thread| run.work(thread.index()))) } else { run.work(0) }
    });
    let ledger = run.ledger.into_inner().unwrap_or_else(PoisonError::into_inner);
    let was_waited_for = is_watched && run.progress.has_taken_long() && ledger.worst != Status::Failed;
    if inputs.is_batch && !messages::is_quiet() || was_waited_for {
        run.progress.summarise(&ledger.totals, &inputs.passed_over);
    }
    if let Some(fatal) = ledger.fatal {
        return Err(fatal);
    }
    if matches!(prints, Prints::Lines | Prints::Verdict) {
        run.out.commit()?;
    }
    if let Some(report) = run.report {
        report.close()?;
    }
    Ok(ledger.worst)
}

impl<J: Fn(Work<'_>) -> Result<Outcome> + Sync> Run<'_, J> {
    fn work(&self, worker: usize) {
        let progress = &self.progress.current[worker];
        loop {
            let index = self.next.fetch_add(1, Relaxed);
            let Some(task) = self.inputs.tasks.get(index) else { return };
            let (started, name, mut text) =
                (Instant::now(), files::input_name(&task.path), SpooledTempFile::new(TEXT_IN_MEMORY));
            let resumption = Resumption::new(self.report.as_ref().and_then(|report| report.earlier_line(task)));
            let resumption = &resumption;
            let job = |out: &mut dyn Write| match &task.fault {
                Some(fault) => Err(anyhow!("{name}: {fault}")),
                None => messages::without_panics(|| {
                    (self.job)(Work { task, name: name.clone(), out, progress, resumption })
                }),
            };
            let outcome = if self.holds_text_back { job(&mut text) } else { self.out.buffered(job) };
            progress.store(0, Relaxed);
            self.progress.finished.fetch_add(outcome.as_ref().map_or(0, |outcome| outcome.bytes), Relaxed);
            let mut line = Line::new(task, &outcome, started);
            let is_kept = resumption.settle(&mut line);

            let mut ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
            ledger.waiting.insert(index, text);
            let printed = ledger.print_in_turn(&self.out);
            if let Err(error) = &outcome {
                messages::report_error(error);
            }
            ledger.count(&line);
            let reported = self.report.as_ref().map_or(Ok(()), |report| report.add(line, is_kept));
            if let Err(fatal) = printed.and(reported) {
                ledger.fatal.get_or_insert(fatal);
                self.next.store(self.inputs.tasks.len(), Relaxed);
            }
        }
    }
}

impl Ledger {
    fn print_in_turn(&mut self, out: &Output) -> Result<()> {
        while let Some(mut text) = self.waiting.remove(&self.turn) {
            self.turn += 1;
            if text.stream_position()? > 0 {
                text.rewind()?;
                let printed = messages::around_the_bar(|| out.buffered(|out| Ok(io::copy(&mut text, out)?)));
                printed.inspect_err(messages::end_if_pipe_closed)?;
            }
        }
        Ok(())
    }

    fn count(&mut self, line: &Line) {
        self.worst = self.worst.max(line.status());
        messages::note_status(self.worst);
        *self.totals.entry(line.status.clone()).or_default() += 1;
    }
}
