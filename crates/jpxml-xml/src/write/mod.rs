//! The forward converter.

mod digits;
mod jobs;
mod tags;
mod templates;

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use jpxml_edit::output::{JobOutput, PendingFile, Sink, lock, reserve, run_in_order};
use jpxml_edit::proof::looks_reordered;
use jpxml_edit::{Destination, Report, Tally, Warning};
use jpxml_walk::{Expand, Input, Walker};

use self::jobs::{Job, JobPlanner};
use self::tags::Style;
use crate::{Error, Level};

/// What the `offset` attributes hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Offsets {
    /// The offset from the start of the file.
    #[default]
    Absolute,
    /// The element's location path.
    Path,
    /// There are none, so that two documents differ only where their files do.
    None,
}

impl FromStr for Offsets {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "absolute" => Ok(Self::Absolute),
            "path" => Ok(Self::Path),
            "none" => Ok(Self::None),
            _ => Err(format!("{name:?} is not one of absolute, path and none")),
        }
    }
}

/// Converts a file to a JPXML document. The default is an indented fat-skeleton with absolute offsets.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ToXml<'a> {
    style: Style,
    expand: Option<Expand>,
    scans: bool,
    progress: Option<&'a AtomicU64>,
}

impl<'a> ToXml<'a> {
    /// A converter with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how much of the file the document holds.
    pub fn level(mut self, level: Level) -> Self {
        self.style.level = level;
        self
    }

    /// Sets which payloads are replaced by the elements inside them.
    pub fn expand(self, expand: Expand) -> Self {
        Self { expand: Some(expand), ..self }
    }

    /// Makes the document a fixity record: each payload gets its SHA-256, or keeps its text if it is small and neither a
    /// picture nor sound. The default expansions are then [`Expand::CODESTREAM`] and [`Expand::SAMPLES`].
    pub fn digests(mut self, digests: bool) -> Self {
        self.style.digests = digests;
        self
    }

    /// Takes a file of any format, as [`Walker::scan`] does.
    pub fn scan(self, scans: bool) -> Self {
        Self { scans, ..self }
    }

    /// Sets what the `offset` attributes hold.
    pub fn offsets(mut self, offsets: Offsets) -> Self {
        self.style.offsets = offsets;
        self
    }

    /// Leaves out the line breaks and indentation between elements.
    pub fn compact(mut self, compact: bool) -> Self {
        self.style.compact = compact;
        self
    }

    /// Adds a comment after each value that has a meaning, such as `sRGB` after 16.
    pub fn annotate(mut self, annotate: bool) -> Self {
        self.style.annotate = annotate;
        self
    }

    /// Keeps `done` at the number of the input's bytes that have been converted, for another thread to read.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { progress: Some(done), ..self }
    }

    /// Whether its documents hold or vouch for every byte.
    #[doc(hidden)]
    pub fn vouches_for_all(&self) -> bool {
        self.style.level == Level::Fat || self.style.digests
    }

    /// Whether they do so by digests.
    #[doc(hidden)]
    pub fn has_digests(&self) -> bool {
        self.style.level != Level::Fat && self.style.digests
    }

    /// Writes the document to `out`, in large blocks.
    pub fn write(&self, input: &Input<'_>, mut out: impl Write) -> Result<Report, Error> {
        self.write_to(input, Destination::Writer(&mut out))
    }

    /// Writes the document to an open file, pipe or device, which is faster than through [`ToXml::write`].
    pub fn write_to_file(&self, input: &Input<'_>, out: &File) -> Result<Report, Error> {
        self.write_to(input, Destination::File(out))
    }

    /// Writes the document to `path`, where it appears only when it is complete. `path` may not be the input.
    pub fn save(&self, input: &Input<'_>, path: impl AsRef<Path>) -> Result<Report, Error> {
        let mut out = PendingFile::create_apart_from(path.as_ref(), input).map_err(Error::Output)?;
        let report = self.write_to(input, Destination::Pending(&mut out))?;
        out.commit(false).map_err(Error::Output)?;
        Ok(report)
    }

    /// Writes the document to any kind of output.
    #[doc(hidden)]
    pub fn write_to(&self, input: &Input<'_>, mut to: Destination<'_>) -> Result<Report, Error> {
        if self.style.digests && self.style.level == Level::Skeleton {
            return Err(Error::SkeletonWithDigests);
        }
        let expand = self.expand.unwrap_or(if self.style.digests { Expand::FOR_DIGESTS } else { Expand::default() });
        let walker = if self.scans { Walker::scan(input)? } else { Walker::new(input)? };
        if let Some(file) = to.staged().filter(|_| self.style.level == Level::Fat) {
            // The least that a document can take, so that nothing reserved is left unused.
            reserve(file, input.bytes().len() as u64 / 3 * 4);
        }
        self.convert(&walker.expand(expand), to.sink())
    }

    fn convert<'w>(&self, walker: &'w Walker<'w>, sink: Sink<'_>) -> Result<Report, Error> {
        let input = walker.input();
        let mut style = self.style;
        let mut warnings = Vec::new();
        if style.level == Level::Fat && style.offsets != Offsets::Absolute && looks_reordered(walker) {
            style.offsets = Offsets::Absolute;
            warnings.push(Warning::general(
                "its pointers are wrong as if its parts had been reordered, so the document has absolute offsets, \
                     without which from-xml would refuse it",
            ));
        }
        if self.vouches_for_all() {
            input.prefetch_all();
        }
        let tally = Mutex::new(Tally::default());
        let spare_templates = Mutex::new(Vec::new());
        let render = |job: Job<'_>, output: &mut JobOutput<'_>| {
            let reached = job.reached;
            let mut templates = lock(&spare_templates).pop().unwrap_or_default();
            let defects = job.render(input, style, &mut output.buffer, &mut templates);
            lock(&spare_templates).push(templates);
            if !defects.is_empty() {
                lock(&tally).merge(defects);
            }
            if let Some(done) = self.progress {
                done.fetch_max(reached, Relaxed);
            }
            input.verify_pages().map_err(Error::Input)
        };
        let bytes_written = run_in_order(JobPlanner::new(walker.root(), style), render, sink, usize::MAX)?;
        warnings.extend(tally.into_inner().unwrap_or_else(PoisonError::into_inner).warnings(walker));
        input.verify()?;
        Ok(Report::new(bytes_written, warnings))
    }
}
