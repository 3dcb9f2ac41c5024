//! The way that a conversion takes, by where its document comes from and where its file goes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use jpxml_walk::Input;

use super::FromXml;
use super::ahead::{self, Ahead, Aside};
use super::builder::Surroundings;
use super::conversion::{Conversion, deliver};
use super::stock::Stock;
use crate::document::Piped;
use crate::output::{Scratch, Sink};
use crate::{Error, Report};

/// Where a file goes.
pub(super) enum Destination<'a> {
    /// A new and private file, with the place for other temporary files.
    Staged(&'a File, Scratch),
    /// What cannot be read back or started again.
    Stream(Sink<'a>),
}

impl<'a> Destination<'a> {
    pub(super) fn new(out: &'a File, staged_in: Option<&Path>) -> Self {
        match staged_in {
            Some(folder) => Self::Staged(out, Scratch::in_folder(folder)),
            None => Self::Stream(Sink::file(out)),
        }
    }
}

impl FromXml<'_> {
    pub(super) fn convert(&self, document: &Input<'_>, to: Destination<'_>) -> Result<Report, Error> {
        self.blame_source(self.convert_mapped(document, to))
    }

    fn convert_mapped(&self, document: &Input<'_>, to: Destination<'_>) -> Result<Report, Error> {
        let surroundings = ahead::is_worthwhile(document).then(|| Surroundings::new(*self, document)).transpose()?;
        let mut conversion = Conversion::new(*self, document);
        if let Some(surroundings) = &surroundings {
            let out = if let Destination::Staged(file, _) = to { Some(file) } else { None };
            let excerpts = Ahead { surroundings, out }.of_input(document)?;
            conversion.stock = Stock::of_input(excerpts, surroundings, out.is_some());
        }
        match to {
            Destination::Staged(file, scratch) => {
                conversion.scratch = scratch;
                conversion.stage(file, None, Error::Output)
            }
            Destination::Stream(sink) => conversion.stream(sink),
        }
    }

    /// Returns the size of the document too.
    pub(super) fn convert_piped(&self, piped: &Piped<'_>, to: Destination<'_>) -> Result<(Report, u64), Error> {
        let start = &piped.start;
        let Some(rest) = piped.rest.take() else { return Ok((self.convert(start, to)?, start.bytes().len() as u64)) };
        match to {
            Destination::Staged(file, scratch) => self.blame_source(self.stage_pipe(start, rest, file, scratch)),
            Destination::Stream(sink) => {
                let file = Scratch::default().file()?;
                let outcome = self.blame_source(self.stage_pipe(start, rest, &file, Scratch::default()));
                let in_scratch = |error| if let Error::Output(fault) = error { Error::Scratch(fault) } else { error };
                let converted = outcome.map_err(in_scratch)?;
                deliver(&file, sink)?;
                Ok(converted)
            }
        }
    }

    fn stage_pipe(
        &self,
        start: &Input<'_>,
        rest: impl Read + Send,
        file: &File,
        scratch: Scratch,
    ) -> Result<(Report, u64), Error> {
        let surroundings = Surroundings::new(*self, start)?;
        let aside = Aside::new(scratch.clone());
        let ahead = Ahead { surroundings: &surroundings, out: Some(file) };
        let (excerpts, text, size) = ahead.of_pipe(start.bytes().chain(rest), &aside, scratch.clone())?;
        let mut conversion = Conversion::new(*self, &text);
        conversion.stock = Stock::of_pipe(excerpts, &aside)?;
        conversion.scratch = scratch;
        Ok((conversion.stage(file, None, Error::Output)?, size))
    }

    /// A source that shrank explains any other failure.
    fn blame_source<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        if let Some(source) = self.source {
            source.verify().map_err(Error::Source)?;
        }
        outcome
    }
}
