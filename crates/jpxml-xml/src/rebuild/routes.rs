//! The way that a conversion takes, by where its document comes from and where its file goes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use jpxml_walk::Input;

use super::FromXml;
use super::ahead::{self, Ahead};
use super::builder::Surroundings;
use super::conversion::Conversion;
use super::stock::Stock;
use crate::document::Piped;
use crate::output::{Scratch, Sink, map_written};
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

    fn staged(&self) -> Option<&'a File> {
        if let Self::Staged(file, _) = self { Some(file) } else { None }
    }

    fn scratch(&self) -> Scratch {
        if let Self::Staged(_, scratch) = self { scratch.clone() } else { Scratch::default() }
    }

    fn write(self, mut conversion: Conversion<'_>) -> Result<Report, Error> {
        conversion.scratch = self.scratch();
        match self {
            Self::Staged(file, _) => conversion.stage(file, None, Error::Output),
            Self::Stream(sink) => conversion.stream(sink),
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
            let excerpts = Ahead { surroundings, out: to.staged() }.of_input(document)?;
            conversion.stock = Stock::of_input(excerpts, surroundings, to.staged().is_some());
        }
        to.write(conversion)
    }

    /// Returns the size of the document too.
    pub(super) fn convert_piped(&self, piped: &Piped<'_>, to: Destination<'_>) -> Result<(Report, u64), Error> {
        match piped.rest.take() {
            Some(rest) => self.blame_source(self.convert_long_pipe(&piped.start, rest, to)),
            None => Ok((self.convert(&piped.start, to)?, piped.start.bytes().len() as u64)),
        }
    }

    fn convert_long_pipe(
        &self,
        start: &Input<'_>,
        rest: impl Read + Send,
        to: Destination<'_>,
    ) -> Result<(Report, u64), Error> {
        let surroundings = &Surroundings::new(*self, start)?;
        let scratch = to.scratch();
        let stand_in = if to.staged().is_none() { Some(scratch.file()?) } else { None };
        let ahead = Ahead { surroundings, out: to.staged().or(stand_in.as_ref()) };
        let blame = |error| if let Error::Output(fault) = error { scratch.blame(fault) } else { error };
        let remains = ahead.of_pipe(start.bytes().chain(rest), &scratch).map_err(blame)?;
        let expected = stand_in.as_ref().map(map_written).transpose().map_err(Error::Scratch)?;
        let mut conversion = Conversion::new(*self, &remains.text);
        conversion.stock = Stock::of_pipe(remains.excerpts, remains.aside, expected);
        Ok((to.write(conversion)?, remains.document_size))
    }

    /// A source that shrank explains any other failure.
    fn blame_source<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        if let Some(source) = self.source {
            source.verify().map_err(Error::Source)?;
        }
        outcome
    }
}
