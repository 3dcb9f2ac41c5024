//! Tells a resumed run whether a job has been done, and with what verdict.
//!
//! A stamp is a hash of the settings and of the state of the files that a job read and wrote. It is kept with the
//! verdict in the report, and in an extended attribute of the output. It only saves time: without one that fits, the
//! job is done again, and the older output stays if it has the same bytes.

use std::fs::Metadata;
use std::hash::{DefaultHasher, Hash, Hasher};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use jpxml_edit::output::FileId;
use serde::{Deserialize, Serialize};

use super::outcome::{Listener, Outcome, Status};
use crate::error::Error;
use crate::files::inputs::{is_standard, name_of};

/// The hash of a job and of what it reads; `None` if part of that is a stream.
#[derive(Clone)]
pub struct JobHash(Option<DefaultHasher>);

impl JobHash {
    pub fn new(settings: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), settings).hash(&mut hasher);
        Self(Some(hasher))
    }

    /// Adds an input, with the time of its last change, which no program can set back. An output's moves with its stamp.
    pub fn reading(self, input: Option<&Path>) -> Self {
        let Some(input) = input else { return self };
        Self(self.0.and_then(|mut hasher| {
            let _metadata = hash_file(input, &mut hasher)?;
            #[cfg(unix)]
            (_metadata.ctime(), _metadata.ctime_nsec()).hash(&mut hasher);
            Some(hasher)
        }))
    }

    fn stamp(&self, output: &Path) -> Option<String> {
        let mut hasher = self.0.clone()?;
        hash_file(output, &mut hasher)?;
        Some(format!("{:016x}", hasher.finish()))
    }
}

/// Adds what changes when a file is written or replaced. `None` unless it is a regular file.
fn hash_file(path: &Path, hasher: &mut DefaultHasher) -> Option<Metadata> {
    let metadata = path.metadata().ok().filter(|file| file.is_file() && !is_standard(path))?;
    (path.file_name(), metadata.len(), metadata.modified().ok()?).hash(hasher);
    #[cfg(unix)]
    metadata.ino().hash(hasher);
    Some(metadata)
}

/// How things stood before the job on one input.
pub struct Resumption {
    job: JobHash,
    output: PathBuf,
    older: Option<FileId>,
    done: Option<Verdict>,
}

impl Resumption {
    /// `earlier` is the input's line in the report.
    pub fn new(job: JobHash, output: &Path, earlier: Option<&Outcome>) -> Self {
        let done = job.stamp(output).and_then(|stamp| {
            let fits = |verdict: &Verdict| verdict.stamp == stamp;
            earlier.and_then(Verdict::of).filter(fits).or_else(|| Verdict::read(output).filter(fits))
        });
        Self { job, output: output.into(), older: FileId::at(output), done }
    }

    /// Whether the output is known to be what the job would write.
    pub fn is_done(&self) -> bool {
        self.done.is_some()
    }

    /// Gives the outcome its earlier verdict, or records a new one. Returns whether the older output has stayed.
    pub fn settle(self, outcome: &mut Outcome, listener: &dyn Listener) -> bool {
        let is_kept = self.older.is_some() && self.older == FileId::at(&self.output);
        if let Some(Verdict { stamp, status, warnings }) = self.done {
            (outcome.stamp, outcome.status, outcome.warnings) = (Some(stamp), status, warnings);
            outcome.output = Some(name_of(&self.output));
            if outcome.status() == Status::Negative {
                let skipped = format!("skipped, with the verdict of an earlier run: {}", outcome.status);
                for warning in [&skipped].into_iter().chain(&outcome.warnings) {
                    listener.warn(&Error::other(warning).in_file(&outcome.file));
                }
            }
        } else {
            outcome.stamp = self.job.stamp(&self.output);
            Verdict::of(outcome).inspect(|verdict| verdict.write(&self.output));
        }
        if is_kept && outcome.status() == Status::Done {
            outcome.status = Outcome::SKIPPED.into();
        }
        is_kept
    }
}

/// The verdict of a job, and the stamp under which it holds. It names no file, as it travels with the output.
#[derive(Serialize, Deserialize)]
struct Verdict {
    stamp: String,
    status: String,
    warnings: Vec<String>,
}

impl Verdict {
    fn of(outcome: &Outcome) -> Option<Self> {
        Some(Self { stamp: outcome.stamp.clone()?, status: outcome.status.clone(), warnings: outcome.warnings.clone() })
    }

    fn read(output: &Path) -> Option<Self> {
        cfg_select! {
            unix => serde_json::from_slice(&xattr::get_deref(output, jpxml_edit::output::STAMP_ATTRIBUTE).ok()??).ok(),
            _ => None,
        }
    }

    /// Not every file system has attributes, or room for all the warnings.
    fn write(&self, output: &Path) {
        #[cfg(unix)]
        if let Ok(text) = serde_json::to_vec(self) {
            let _ = xattr::set_deref(output, jpxml_edit::output::STAMP_ATTRIBUTE, &text);
        }
    }
}
