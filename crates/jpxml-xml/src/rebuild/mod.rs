//! The inverse converter.
//!
//! A document is read into an edit, which is then written. Where the edit moved bytes, the file is staged so that its
//! pointers can be corrected and proved before anyone sees it.

mod ahead;
mod anchors;
mod builder;
mod changes;
mod conversion;
mod deferred;
mod excerpt_bytes;
mod fields;
mod number;
mod payload;
mod source;
mod strings;
#[cfg(test)]
mod tests;
mod tile_parts;
mod values;

use std::io::Read;
use std::sync::atomic::AtomicU64;

use jpxml_edit::Destination;
use jpxml_edit::output::map_written;
use jpxml_edit::record::Record;
use jpxml_walk::Input;

use self::ahead::Ahead;
use self::builder::Surroundings;
use self::conversion::Conversion;
use self::excerpt_bytes::ExcerptBytes;
use crate::document::Piped;
use crate::{Document, Error, Report};

/// Refuses an edited file that breaks its standard. It is given the file, the source, and whether any media changed.
pub type Validator = fn(&Input<'_>, &Record, Option<&Input<'_>>, bool) -> Result<(), jpxml_edit::Error>;

/// Converts a JPXML document, edited or not, back to a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rebuild<'a> {
    /// The file that the document was made from, which empty payloads take their bytes from.
    pub source: Option<&'a Input<'a>>,
    /// Whether lengths, counts and pointers are written as the document gives them, and nothing is checked.
    pub verbatim: bool,
    /// Without one, an edit may make the file invalid.
    pub validator: Option<Validator>,
    /// Kept at the number of the document's bytes that have been converted.
    pub progress: Option<&'a AtomicU64>,
}

impl Rebuild<'_> {
    /// Writes the file of a document.
    pub fn write(&self, document: &Document<'_>, to: Destination<'_>) -> Result<Report, Error> {
        self.blame_source(self.write_mapped(document.input(), to))
    }

    /// Writes the file of a document that comes through a pipe. It also returns the size of the document.
    pub fn write_piped(&self, piped: &Piped<'_>, to: Destination<'_>) -> Result<(Report, u64), Error> {
        self.blame_source(match piped.rest.take() {
            Some(rest) => self.write_long_pipe(&piped.start, rest, to),
            None => self.write_mapped(&piped.start, to).map(|report| (report, piped.start.bytes().len() as u64)),
        })
    }

    fn write_mapped(&self, document: &Input<'_>, to: Destination<'_>) -> Result<Report, Error> {
        if !ahead::is_worthwhile(document) {
            return Conversion::new(*self, document, ExcerptBytes::default(), to.scratch()).write(to);
        }
        let surroundings = &Surroundings::new(*self, document)?;
        let excerpts = Ahead { surroundings, out: to.staged() }.of_input(document)?;
        let bytes = ExcerptBytes::of_input(excerpts, surroundings, to.staged().is_some());
        Conversion::new(*self, document, bytes, to.scratch()).write(to)
    }

    fn write_long_pipe(
        &self,
        start: &Input<'_>,
        rest: impl Read + Send,
        to: Destination<'_>,
    ) -> Result<(Report, u64), Error> {
        let surroundings = &Surroundings::new(*self, start)?;
        let scratch = to.scratch();
        let stand_in = if to.staged().is_none() { Some(scratch.file()?) } else { None };
        let ahead = Ahead { surroundings, out: to.staged().or(stand_in.as_ref()) };
        let blame = |error| if let Error::Output(fault) = error { scratch.blame(fault).into() } else { error };
        let remains = ahead.of_pipe(start.bytes().chain(rest), &scratch).map_err(blame)?;
        let expected = stand_in.as_ref().map(map_written).transpose().map_err(Error::Scratch)?;
        let bytes = ExcerptBytes::of_pipe(remains.excerpts, remains.spooled, expected);
        Ok((Conversion::new(*self, &remains.text, bytes, scratch).write(to)?, remains.document_size))
    }

    /// A source that shrank explains any other failure.
    fn blame_source<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        if let Some(source) = self.source {
            source.verify().map_err(Error::Source)?;
        }
        outcome
    }
}
