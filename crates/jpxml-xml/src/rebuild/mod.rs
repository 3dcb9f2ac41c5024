//! The inverse converter.
//!
//! A document is read into a plan, which is then written. Where an edit moved bytes, the file is staged so that its
//! pointers can be corrected and proved before anyone sees it.

mod ahead;
mod anchors;
mod builder;
mod changes;
mod conversion;
mod emit;
mod fields;
mod ledger;
mod moves;
mod notes;
mod orphans;
mod payload;
mod pinning;
mod plan;
mod pointers;
mod proof;
mod ranges;
mod review;
mod rewrite;
mod routes;
mod shared_values;
mod source;
mod stock;
mod strings;
mod structure;
mod tile_parts;
mod validity;
mod values;

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use jpxml_walk::Input;

use self::conversion::Conversion;
pub use self::plan::Gap;
pub(crate) use self::proof::looks_reordered;
use self::routes::Destination;
use crate::document::Piped;
use crate::output::{PendingFile, Scratch, Sink};
use crate::{Document, Error, Report};

/// Converts a JPXML document, edited or not, back to a file.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct FromXml<'a> {
    source: Option<&'a Input<'a>>,
    verbatim: bool,
    allow_invalid: bool,
    is_internal: bool,
    progress: Option<&'a AtomicU64>,
}

impl<'a> FromXml<'a> {
    /// A converter for documents that hold their own payloads.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the file that the document was made from, which empty payloads take their bytes from.
    pub fn source(self, source: &'a Input<'a>) -> Self {
        Self { source: Some(source), ..self }
    }

    /// Writes lengths, counts and pointers exactly as the document gives them, keeps every byte, and checks nothing.
    pub fn verbatim(self, verbatim: bool) -> Self {
        Self { verbatim, ..self }
    }

    /// Writes an edited file even if it has an error that its source does not have.
    pub fn allow_invalid(self, allow_invalid: bool) -> Self {
        Self { allow_invalid, ..self }
    }

    /// For the documents of a repair or a repack, which keep every byte and check their own results.
    #[doc(hidden)]
    pub fn internal(self) -> Self {
        Self { is_internal: true, allow_invalid: true, ..self }
    }

    /// Keeps `done` at the number of the document's bytes that have been converted, for another thread to read.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { progress: Some(done), ..self }
    }

    /// Writes the file to `out`. An edited one passes through a temporary file.
    pub fn write(&self, document: &Input<'_>, mut out: impl Write) -> Result<Report, Error> {
        self.convert(Document::new(document)?.input(), Destination::Stream(Sink::Writer(&mut out)))
    }

    /// Writes the file to an open file, pipe or device, which is faster than through [`FromXml::write`].
    pub fn write_to_file(&self, document: &Input<'_>, out: &File) -> Result<Report, Error> {
        self.write_document(&Document::new(document)?, out, None)
    }

    /// Writes the file to `path`, where it appears only when it is complete.
    ///
    /// `path` may not be the document, but it may be the source. The new file is then on the disk before it replaces
    /// the old one. Windows cannot replace a source that is still mapped: use [`FromXml::save_and_close`].
    pub fn save(&self, document: &Input<'_>, path: impl AsRef<Path>) -> Result<Report, Error> {
        let (out, report) = self.write_pending(document, path.as_ref())?;
        out.commit(false).map_err(Error::Output)?;
        Ok(report)
    }

    /// As [`FromXml::save`] with this `source`, which is closed before the new file takes its name.
    pub fn save_and_close(
        &self,
        document: &Input<'_>,
        source: Input<'_>,
        path: impl AsRef<Path>,
    ) -> Result<Report, Error> {
        let (out, report) = self.source(&source).write_pending(document, path.as_ref())?;
        drop(source);
        out.commit(false).map_err(Error::Output)?;
        Ok(report)
    }

    fn write_pending(&self, document: &Input<'_>, path: &Path) -> Result<(PendingFile, Report), Error> {
        let out = PendingFile::create_apart_from(path, document).map_err(Error::Output)?;
        let report = self.write_document(&Document::new(document)?, out.file(), out.folder())?;
        if self.source.is_some_and(|source| out.replaces(source)) {
            report.may_replace_source()?;
        }
        Ok((out, report))
    }

    /// Writes to an open file. One that is `staged_in` a folder is new and private, so it can be corrected in place.
    #[doc(hidden)]
    pub fn write_document(
        &self,
        document: &Document<'_>,
        out: &File,
        staged_in: Option<&Path>,
    ) -> Result<Report, Error> {
        self.convert(document.input(), Destination::new(out, staged_in))
    }

    /// Writes to a new, private file in `folder`, and leaves a gap of its `length` for each element named `gap`.
    ///
    /// Pointers are moved and proved. The caller fills the gaps, whose places this returns, and reviews the result.
    #[doc(hidden)]
    pub fn write_with_gaps(
        &self,
        document: &Document<'_>,
        out: &File,
        folder: &Path,
    ) -> Result<(Report, Vec<Gap>), Error> {
        let mut conversion = Conversion::new(*self, document.input());
        conversion.scratch = Scratch::in_folder(folder);
        conversion.gaps = Some(Vec::new());
        let report = conversion.stage(out, None, Error::Output)?;
        Ok((report, conversion.gaps.unwrap_or_default()))
    }

    /// As [`FromXml::write_document`], for a pipe. It also returns the size of the document.
    #[doc(hidden)]
    pub fn write_piped(&self, piped: &Piped<'_>, out: &File, staged_in: Option<&Path>) -> Result<(Report, u64), Error> {
        self.convert_piped(piped, Destination::new(out, staged_in))
    }
}
