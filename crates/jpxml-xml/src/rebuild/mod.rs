//! The inverse converter.
//!
//! A document is read into an edit, which is then written. Where the edit moved bytes, the file is staged so that its
//! pointers can be corrected and proved before anyone sees it.

mod builder;
mod changes;
mod conversion;
mod deferred;
mod fields;
mod mxf_fill;
mod number;
mod payload;
mod prepass;
mod source;
mod stand_in;
mod strings;
#[cfg(test)]
mod tests;
mod tile_parts;
mod values;

use std::io::Read;
use std::sync::atomic::AtomicU64;

use jpxml_edit::output::map_written;
use jpxml_edit::record::Record;
use jpxml_edit::{Destination, Report};
use jpxml_walk::Input;

use self::builder::FrameBuilder;
use self::conversion::Conversion;
use self::deferred::{Payloads, RereadFrom};
pub(crate) use self::stand_in::stand_in;
use crate::{Document, Error, Piped};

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
        let walkers = &source::walkers(self.source);
        let needs_prepass = prepass::is_worthwhile(document);
        document.prefetch_all();
        if !needs_prepass {
            return Conversion::new(*self, walkers, Payloads::of(document), to.scratch()).write(to);
        }
        let frames = &FrameBuilder::new(*self, walkers, document)?;
        let decoded_ranges = prepass::of_input(document, frames, to.staged())?;
        let is_in_output = to.staged().is_some();
        let payloads = Payloads { document, decoded_ranges, is_in_output, reread_from: RereadFrom::Text(frames) };
        Conversion::new(*self, walkers, payloads, to.scratch()).write(to)
    }

    fn write_long_pipe(
        &self,
        start: &Input<'_>,
        rest: impl Read + Send,
        to: Destination<'_>,
    ) -> Result<(Report, u64), Error> {
        let walkers = &source::walkers(self.source);
        let frames = &FrameBuilder::new(*self, walkers, start)?;
        let scratch = to.scratch();
        let stand_in = if to.staged().is_none() { Some(scratch.file()?) } else { None };
        let out = to.staged().or(stand_in.as_ref());
        let blame = |error| if let Error::Output(fault) = error { scratch.blame(fault).into() } else { error };
        let (left, spooled) = prepass::of_pipe(start.bytes().chain(rest), frames, out, &scratch).map_err(blame)?;
        let document = &left.text.finish()?;
        let expected = stand_in.as_ref().map_or(Ok(Input::from_bytes(&[])), map_written).map_err(Error::Scratch)?;
        let reread_from = RereadFrom::Files { spooled, expected };
        let payloads =
            Payloads { document, decoded_ranges: left.decoded_ranges, is_in_output: stand_in.is_none(), reread_from };
        Ok((Conversion::new(*self, walkers, payloads, scratch).write(to)?, left.size_read as u64))
    }

    /// A source that shrank explains any other failure.
    fn blame_source<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        if let Some(source) = self.source {
            source.verify().map_err(Error::Source)?;
        }
        outcome
    }
}
