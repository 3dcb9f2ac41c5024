//! The jobs that turn a file into a document, and back.

use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use jpxml_edit::output::Stream;
use jpxml_walk::{Blocking, Input};
use jpxml_xml::{Document, Piped, ToXml};

use super::sources;
use super::task::Task;
use crate::error::{Error, Result};
use crate::files::{Content, input_name, inputs};
use crate::{FromXml, verify};

impl Task<'_> {
    /// Writes the document of the opened `input`. With `verifies`, it appears only if it passes [`verify`].
    pub fn to_xml(&mut self, converter: ToXml<'_>, input: &Input<'_>, verifies: bool) -> Result<()> {
        let (entry, converter) = (self.entry, converter.progress(self.progress));
        let relative = || Ok(entry.relative.with_added_extension("xml"));
        let content = Content::Document {
            of: input,
            is_record: converter.vouches_for_all(),
            has_digests: converter.has_digests(),
        };
        let Some(mut output) = self.start_output(content, &relative)? else { return Ok(()) };
        output.is_durable |= verifies;
        let report = if verifies && output.staged().is_none() {
            verify_then_write(converter, input, output.file())?
        } else {
            converter.write_to(input, output.destination())?
        };
        if verifies && output.staged().is_some() {
            // Reading it back closes a descriptor, which could be the only one to hear of a failed write.
            output.check_writes()?;
            verify(&read_back(output.file())?, input)?;
        }
        self.warn(&report.warnings);
        output.commit()
    }

    /// Rebuilds the file of which the input is the document, with its source from the batch's options.
    pub fn from_xml(&mut self, converter: FromXml<'_>) -> Result<()> {
        let (entry, batch) = (self.entry, self.run.batch);
        let mut piped = None;
        let input = self.open_with(|path| {
            let file = inputs::open_file(path)?;
            if !inputs::is_pipe(&file) {
                return inputs::map(file, path);
            }
            piped = Some(Piped::new(Blocking(file))?);
            Ok(Input::from_bytes(&[]))
        })?;
        let document = match &piped {
            Some(piped) => piped.start(),
            None => Document::new(&input)?,
        };
        let relative = || {
            let name = sources::file_name(&document, entry)?;
            Ok(if batch.has_several() { entry.relative.with_file_name(name) } else { name.into() })
        };
        let source_path = match &batch.options.sources {
            Some(place) => sources::find(place, &document, entry)?,
            None => None,
        };
        let (source_path, name) = (source_path.as_deref(), sources::file_name(&document, entry).ok());
        let content = Content::Rebuilt { source: source_path, name: name.as_deref().map(Path::new) };
        let Some(mut output) = self.start_output(content, &relative)? else { return Ok(()) };
        output.refuse_terminal()?;
        let source = source_path.map(inputs::open).transpose()?;

        let converter = converter.progress(self.progress);
        let converter = source.as_ref().map_or(converter, |source| converter.source(source));
        let size = input.bytes().len() as u64;
        let converted = match &piped {
            Some(piped) => converter.0.write_piped(piped, output.destination()),
            None => converter.0.write(&document, output.destination()).map(|report| (report, size)),
        };
        let (report, size) = converted.map_err(|error| match (error, source_path) {
            (error @ jpxml_xml::Error::Source(_), Some(path)) => Error::from(error).in_file(&input_name(path)),
            (error, _) => error.into(),
        })?;
        if output.staged().zip(source.as_ref()).is_some_and(|(new, source)| new.replaces(source)) {
            report.may_replace_source().map_err(jpxml_xml::Error::from)?;
        }
        self.outcome.bytes = size;
        self.warn(&report.warnings);
        // Windows cannot replace a file that is mapped.
        drop(source);
        output.commit()
    }
}

/// For an output that cannot be read back.
fn verify_then_write(converter: ToXml<'_>, input: &Input<'_>, out: &File) -> Result<jpxml_edit::Report> {
    let mut spool = tempfile::tempfile().map_err(Error::in_spool)?;
    let report = converter.write_to_file(input, &spool).map_err(|error| match error {
        jpxml_xml::Error::Output(cause) => Error::in_spool(cause),
        other => other.into(),
    })?;
    verify(&read_back(&spool)?, input)?;
    spool.rewind()?;
    io::copy(&mut spool, &mut Stream(out))?;
    Ok(report)
}

fn read_back(mut document: &File) -> Result<Input<'static>> {
    document.rewind()?;
    Ok(Input::from_file(document.try_clone()?)?)
}
