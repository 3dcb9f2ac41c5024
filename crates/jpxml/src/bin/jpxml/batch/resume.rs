//! Tells for `--skip-existing` whether a job has been done, and with what verdict.
//!
//! A stamp is a hash of the options and of the state of the files that a job read and wrote. It is kept with the
//! verdict in the report, and in an extended attribute of the output. It only saves time: without one that fits, the
//! job is done again, and the older output stays if it has the same bytes.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use clap::CommandFactory;
use jpxml::xml::{FileId, STAMP_ATTRIBUTE};
use serde::{Deserialize, Serialize};

use super::report::Line;
use crate::args::Cli;
use crate::{Status, files, messages};

/// The verdict of a job, and the stamp under which it holds. It names no file, as it travels with the output.
#[derive(Serialize, Deserialize)]
struct Record {
    stamp: String,
    status: String,
    warnings: Vec<String>,
}

/// What is known of the job for one input.
pub(super) struct Resumption<'a> {
    earlier: Option<&'a Line>,
    start: OnceLock<Start>,
}

/// How things stood before the job.
struct Start {
    /// The hash of what it reads, or `None` if part of that is a stream.
    job: Option<DefaultHasher>,
    output: PathBuf,
    older: Option<FileId>,
    done: Option<Record>,
}

/// The version, the command and its options. They come from the parser, so that a new option cannot be forgotten.
static OPTIONS: LazyLock<Option<DefaultHasher>> = LazyLock::new(|| {
    const WITHOUT_EFFECT: [&str; 3] = ["force", "quiet", "threads"];
    let mut cli = Cli::command();
    let matches = cli.try_get_matches_from_mut(std::env::args_os()).ok()?;
    let (command, given) = matches.subcommand()?;
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), command).hash(&mut hasher);
    for option in cli.find_subcommand(command)?.get_arguments() {
        let id = option.get_id().as_str();
        if option.is_positional() || option.get_help_heading() == Some("Batches") || WITHOUT_EFFECT.contains(&id) {
            continue;
        }
        for value in given.try_get_raw(id).ok().flatten().into_iter().flatten() {
            (id, value).hash(&mut hasher);
        }
        // A file that an option names, as --like does, counts as read.
        if let Ok(Some(path)) = given.try_get_one::<PathBuf>(id)
            && id != "output"
        {
            hash_input(path, &mut hasher)?;
        }
    }
    Some(hasher)
});

/// Adds what changes when a file is written or replaced. `None` unless it is a regular file.
fn hash_file(path: &Path, hasher: &mut DefaultHasher) -> Option<std::fs::Metadata> {
    let metadata = path.metadata().ok().filter(|file| file.is_file() && !files::is_standard(path))?;
    (path.file_name(), metadata.len(), metadata.modified().ok()?).hash(hasher);
    #[cfg(unix)]
    std::os::unix::fs::MetadataExt::ino(&metadata).hash(hasher);
    Some(metadata)
}

/// Also adds the time of the last change, which no program can set back. An output's moves with its stamp.
fn hash_input(path: &Path, hasher: &mut DefaultHasher) -> Option<()> {
    let _metadata = hash_file(path, hasher)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (_metadata.ctime(), _metadata.ctime_nsec()).hash(hasher);
    }
    Some(())
}

fn hash_job(input: &Path, source: Option<&Path>) -> Option<DefaultHasher> {
    let mut hasher = OPTIONS.clone()?;
    for path in source.into_iter().chain([input]) {
        hash_input(path, &mut hasher)?;
    }
    Some(hasher)
}

fn stamp(job: Option<&DefaultHasher>, output: &Path) -> Option<String> {
    let mut hasher = job?.clone();
    hash_file(output, &mut hasher)?;
    Some(format!("{:016x}", hasher.finish()))
}

impl<'a> Resumption<'a> {
    /// `earlier` is the input's line in the report.
    pub fn new(earlier: Option<&'a Line>) -> Self {
        Self { earlier, start: OnceLock::new() }
    }

    /// Whether `output` is known to be what this job would make of `input` and `source`.
    pub fn is_done(&self, input: &Path, source: Option<&Path>, output: &Path) -> bool {
        let job = hash_job(input, source);
        let done = stamp(job.as_ref(), output).and_then(|stamp| {
            let in_report = self.earlier.and_then(Record::of).filter(|record| record.stamp == stamp);
            in_report.or_else(|| Record::read(output).filter(|record| record.stamp == stamp))
        });
        self.start.get_or_init(|| Start { job, output: output.into(), older: FileId::at(output), done }).done.is_some()
    }

    /// Gives the line of a job its earlier verdict, or records a new one. Returns whether the older output has stayed.
    pub fn settle(&self, line: &mut Line) -> bool {
        let Some(start) = self.start.get().filter(|_| line.status() != Status::Failed) else { return false };
        let is_kept = start.older.is_some() && start.older == FileId::at(&start.output);
        if let Some(Record { stamp, status, warnings }) = &start.done {
            (line.stamp, line.status, line.warnings) = (Some(stamp.clone()), status.clone(), warnings.clone());
            line.output = Some(files::name_of(&start.output));
            if line.status() == Status::Negative {
                messages::warn(&line.file, &format!("skipped, with the verdict of an earlier run: {status}"));
                warnings.iter().for_each(|warning| messages::warn(&line.file, warning));
            }
        } else {
            line.stamp = stamp(start.job.as_ref(), &start.output);
            if let Some(record) = Record::of(line) {
                record.write(&start.output);
            }
        }
        if is_kept && line.status() == Status::Done {
            line.status = "skipped".into();
        }
        is_kept
    }
}

impl Record {
    fn of(line: &Line) -> Option<Self> {
        Some(Self { stamp: line.stamp.clone()?, status: line.status.clone(), warnings: line.warnings.clone() })
    }

    fn read(output: &Path) -> Option<Self> {
        cfg_select! {
            unix => serde_json::from_slice(&xattr::get_deref(output, STAMP_ATTRIBUTE).ok()??).ok(),
            _ => None,
        }
    }

    /// Not every file system has attributes, or room for all the warnings.
    fn write(&self, output: &Path) {
        #[cfg(unix)]
        if let Ok(text) = serde_json::to_vec(self) {
            let _ = xattr::set_deref(output, STAMP_ATTRIBUTE, &text);
        }
    }
}
