//! Mends what a file's own bytes determine.

mod boxes;
mod codestream;
mod headers;
mod heal;
mod lines;
mod log;
mod movie;
mod origins;
mod pictures;
mod plan;
mod remedy;
mod segments;
mod start;
mod steps;

use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::AtomicU64;

use jpxml_check::Report;
use jpxml_edit::output::PendingFile;
use jpxml_edit::{Destination, Draft};
use jpxml_walk::Input;

pub use self::log::RepairLog;
pub use self::plan::Change;
pub use self::remedy::remedy;
use self::steps::Steps;
use crate::{Error, FrameRate};

/// Repairs a file. It never alters coded data that it keeps, and a valid file comes out identical.
///
/// A damaged file in which no picture is left, or none can be mended, is [refused](Error::Refused).
///
/// Lost packets and frames are recorded in the result, so that it never passes for lossless. Frames are read on the current rayon pool.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Repair<'a> {
    rate: Option<FrameRate>,
    model: Option<&'a Input<'a>>,
    record: Option<&'a Input<'a>>,
    copies: &'a [Input<'a>],
    is_strict: bool,
    progress: Option<&'a AtomicU64>,
    /// Set if it is made only to tell a check what it would do.
    trial: Option<&'a remedy::Trial>,
}

/// What a repair has done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repaired {
    /// In the order of the input.
    pub changes: Vec<Change>,
    /// What the result lacks, in words. If many pictures lack something, a summary comes before their lines.
    pub losses: Vec<String>,
    /// What was assumed, and why a fault was left.
    pub notes: Vec<String>,
    /// The check of the result, with its offsets. The dry run of a large file has none, nor has a repair against a record.
    pub report: Option<Report>,
    /// For a repair [against](Repair::against) a record: whether the result matches that in every byte.
    pub matches_record: Option<bool>,
}

impl Repaired {
    /// Whether nothing was lost, and the result was checked and is valid or matches its record.
    pub fn is_whole(&self) -> bool {
        self.losses.is_empty() && self.matches_record.unwrap_or(self.is_valid())
    }

    /// Whether the result was checked and is valid. It may still lack data.
    pub fn is_valid(&self) -> bool {
        self.report.as_ref().is_some_and(Report::is_valid)
    }
}

impl<'a> Repair<'a> {
    /// The dry run of a file over this size makes no copy of it, and so ends after the first step that changes anything.
    pub const LARGEST_FULL_DRY_RUN: u64 = 256 << 20;

    /// A repair with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the frame rate for a movie that has lost its `moov`. Without it, what is left of that must give the rate.
    pub fn rate(self, rate: FrameRate) -> Self {
        Self { rate: Some(rate), ..self }
    }

    /// Sets a good movie from the same recorder, which gives the sample entry, and the rate unless that is set.
    pub fn like(self, good: &'a Input<'a>) -> Self {
        Self { model: Some(good), ..self }
    }

    /// Restores the file that `record` stands in for, instead of mending what the input determines.
    ///
    /// Fields and small payloads come from the record. Each other payload comes from the input or from any of the `copies`
    /// that has it, or is merged from their sound parts. One that cannot be had is a loss, and keeps its damaged bytes.
    pub fn against(self, record: &'a Input<'a>, copies: &'a [Input<'a>]) -> Self {
        Self { record: Some(record), copies, ..self }
    }

    /// Also mends a file that has only warnings, such as one for stray bytes after its last box.
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// Keeps `done` at the bytes of coded data that the present step has read, for another thread to show.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { progress: Some(done), ..self }
    }

    /// Writes the result to `path`, where it appears only when it is complete. `path` may be none of the files that are read.
    pub fn save(&self, input: &Input<'_>, path: impl AsRef<Path>) -> Result<Repaired, Error> {
        let path = path.as_ref();
        for other in self.model.into_iter().chain(self.copies).filter(|_| !PendingFile::is_stream(path)) {
            PendingFile::create_apart_from(path, other).map_err(Error::Output)?;
        }
        let mut out = PendingFile::create_apart_from(path, input).map_err(Error::Output)?;
        let log = self.write_to(input, Destination::Pending(&mut out))?;
        out.commit(false).map_err(Error::Output)?;
        Ok(log.unpack())
    }

    /// Writes the result to `out`. One that differs from the input passes through a temporary file.
    pub fn write(&self, input: &Input<'_>, mut out: impl Write) -> Result<Repaired, Error> {
        self.write_to(input, Destination::Writer(&mut out)).map(RepairLog::unpack)
    }

    /// Says what a repair would do, and keeps nothing. See [`Repair::LARGEST_FULL_DRY_RUN`].
    pub fn dry_run(&self, input: &Input<'_>) -> Result<Repaired, Error> {
        self.logged_dry_run(input).map(RepairLog::unpack)
    }

    /// The same, without a string for each change.
    #[doc(hidden)]
    pub fn logged_dry_run(&self, input: &Input<'_>) -> Result<RepairLog, Error> {
        if let Some(record) = self.record {
            return heal::heal(self, record, input, None);
        }
        let may_write = input.bytes().len() as u64 <= Self::LARGEST_FULL_DRY_RUN;
        Steps::new(*self, &mut Draft::new(input, Destination::Writer(&mut io::sink())), may_write).run()
    }

    /// Writes the result to any kind of output.
    #[doc(hidden)]
    pub fn write_to<'d>(&self, input: &'d Input<'d>, to: Destination<'d>) -> Result<RepairLog, Error> {
        if let Some(record) = self.record {
            return heal::heal(self, record, input, Some(to));
        }
        let mut draft = Draft::new(input, to);
        let log = Steps::new(*self, &mut draft, true).run()?;
        draft.deliver()?;
        Ok(log)
    }
}
