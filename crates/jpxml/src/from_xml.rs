//! The inverse converter, with the check of edits that makes it safe by default.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use jpxml_edit::output::PendingFile;
use jpxml_edit::{Destination, Report};
use jpxml_rewrite::refuse_new_errors;
use jpxml_walk::Input;
use jpxml_xml::{Document, Error, Rebuild};

/// Converts a JPXML document, edited or not, back to a file.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct FromXml<'a>(#[doc(hidden)] pub Rebuild<'a>);

impl Default for FromXml<'_> {
    fn default() -> Self {
        Self(Rebuild::default()).allow_invalid(false)
    }
}

impl<'a> FromXml<'a> {
    /// A converter for documents that hold their own payloads.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the file that the document was made from, which empty payloads take their bytes from.
    pub fn source(self, source: &'a Input<'a>) -> Self {
        Self(Rebuild { source: Some(source), ..self.0 })
    }

    /// Writes lengths, counts and pointers exactly as the document gives them, keeps every byte, and checks nothing.
    pub fn verbatim(self, verbatim: bool) -> Self {
        Self(Rebuild { verbatim, ..self.0 })
    }

    /// Writes an edited file even if it has an error that its source does not have.
    pub fn allow_invalid(self, allow_invalid: bool) -> Self {
        Self(Rebuild { validator: if allow_invalid { None } else { Some(refuse_new_errors) }, ..self.0 })
    }

    /// Keeps `done` at the number of the document's bytes that have been converted, for another thread to read.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self(Rebuild { progress: Some(done), ..self.0 })
    }

    /// Writes the file to `out`. An edited one passes through a temporary file.
    pub fn write(&self, document: &Input<'_>, mut out: impl Write) -> Result<Report, Error> {
        self.0.write(&Document::new(document)?, Destination::Writer(&mut out))
    }

    /// Writes the file to an open file, pipe or device, which is faster than through [`FromXml::write`].
    pub fn write_to_file(&self, document: &Input<'_>, out: &File) -> Result<Report, Error> {
        self.0.write(&Document::new(document)?, Destination::File(out))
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
        let mut out = PendingFile::create_apart_from(path, document).map_err(Error::Output)?;
        let report = self.0.write(&Document::new(document)?, Destination::Pending(&mut out))?;
        if self.0.source.is_some_and(|source| out.replaces(source)) {
            report.may_replace_source()?;
        }
        Ok((out, report))
    }
}
