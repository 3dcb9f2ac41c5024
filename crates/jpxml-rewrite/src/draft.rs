//! The file as the steps so far have left it. Until the first change, that is the input itself.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use jpxml_walk::{Format, Input};
use jpxml_xml::{Document, FromXml, Gap, PendingFile, Report, copy_range, map_written, reserve, write_at};

use crate::splice::{Splice, size_after};
use crate::{Error, document};

/// Where drafts are written.
pub(crate) enum Home<'a> {
    /// In a staged output, which is replaced by another for each draft after the first.
    Output(&'a mut PendingFile),
    Temporary,
}

pub(crate) struct Draft<'a> {
    source: &'a Input<'a>,
    written: Option<(File, Input<'static>)>,
    home: Home<'a>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(source: &'a Input<'a>, home: Home<'a>) -> Self {
        Self { source, written: None, home }
    }

    pub(crate) fn input(&self) -> &Input<'_> {
        self.written.as_ref().map_or(self.source, |(_, input)| input)
    }

    pub(crate) fn is_written(&self) -> bool {
        self.written.is_some()
    }

    pub(crate) fn blame(&self, fault: io::Error) -> Error {
        match self.home {
            Home::Output(_) => Error::Output(fault),
            Home::Temporary => Error::Scratch(fault),
        }
    }

    pub(crate) fn folder(&self) -> PathBuf {
        match &self.home {
            Home::Output(pending) if let Some(folder) = pending.folder() => folder.into(),
            _ => std::env::temp_dir(),
        }
    }

    /// Gives the file to `write`, which sends it on.
    pub(crate) fn deliver(&self, write: impl FnOnce(&Input<'_>) -> io::Result<()>) -> Result<(), Error> {
        let written = write(self.input());
        self.input().verify()?;
        written.map_err(Error::Output)
    }

    /// Has `write` fill a new file from the present one, and goes on with that unless `write` declines.
    fn replace<T>(
        &mut self,
        write: impl FnOnce(&Input<'_>, &File) -> io::Result<Result<T, String>>,
    ) -> Result<Result<T, String>, Error> {
        let attempt = || {
            let (file, next) = match &self.home {
                Home::Output(pending) => {
                    pending.another().and_then(|next| Ok((next.file().try_clone()?, Some(next))))?
                }
                Home::Temporary => (tempfile::tempfile()?, None),
            };
            let outcome = write(self.input(), &file)?;
            Ok((map_written(&file)?, file, next, outcome))
        };
        let attempted = attempt();
        self.input().verify()?;
        let (input, file, next, outcome) = attempted.map_err(|fault| self.blame(fault))?;
        if outcome.is_ok() {
            self.input().release();
            self.written = Some((file, input));
            if let (Home::Output(pending), Some(next)) = (&mut self.home, next) {
                **pending = next;
            }
        }
        Ok(outcome)
    }

    /// Makes sorted splices, and nothing else. `meanwhile` reads the file as it was, on the threads that are free.
    pub(crate) fn splice<T: Send>(
        &mut self,
        splices: &[Splice],
        meanwhile: impl FnOnce(&Input<'_>) -> T + Send,
    ) -> Result<T, Error> {
        let old = 0..self.input().bytes().len() as u64;
        let size = size_after(&old, splices);
        let moves_nothing = splices
            .iter()
            .rev()
            .enumerate()
            .all(|(from_the_end, splice)| splice.growth() == 0 || from_the_end == 0 && splice.range.end == old.end);
        if moves_nothing && let Some((file, input)) = self.written.take() {
            let value = meanwhile(&input);
            drop(input);
            let patched = splices.iter().try_for_each(|splice| write_at(&file, splice.range.start, &splice.bytes));
            let input = patched.and_then(|()| file.set_len(size)).and_then(|()| map_written(&file));
            self.written = Some((file, input.map_err(|fault| self.blame(fault))?));
            return Ok(value);
        }
        let replaced = self.replace(|input, file| {
            let (written, value) = rayon::join(|| write_spliced(input, splices, size, file), || meanwhile(input));
            written.map(|()| Ok(value))
        });
        replaced?.map_err(Error::Refused)
    }

    /// Makes sorted splices, with lengths and pointers following. Gives the converter's warnings, or why it refuses.
    pub(crate) fn edit(&mut self, format: Format, splices: &[Splice]) -> Result<Result<Vec<String>, String>, Error> {
        let folder = self.folder();
        self.replace(|input, file| {
            let write =
                |converter: FromXml<'_>, text: &Document<'_>| converter.write_document(text, file, Some(&folder));
            Ok(convert(input, format, splices, &folder, write)?.map(|report| warnings(&report)))
        })
    }

    /// The same for splices with gaps. `fill` is given the new file and the places of the gaps in it.
    pub(crate) fn edit_and_fill(
        &mut self,
        format: Format,
        splices: &[Splice],
        fill: impl FnOnce(&File, &[Gap]) -> io::Result<()>,
    ) -> Result<Result<Vec<String>, String>, Error> {
        let folder = self.folder();
        self.replace(|input, file| {
            let write = |converter: FromXml<'_>, text: &Document<'_>| converter.write_with_gaps(text, file, &folder);
            let (report, gaps) = match splices {
                [whole] if format == Format::Codestream => {
                    reserve(file, whole.gap);
                    (Report::default(), vec![Gap { range: 0..whole.gap, source: None }])
                }
                _ => match convert(input, format, splices, &folder, write)? {
                    Ok(converted) => converted,
                    Err(refusal) => return Ok(Err(refusal)),
                },
            };
            fill(file, &gaps)?;
            Ok(Ok(warnings(&report)))
        })
    }
}

/// Has `write` convert the document for these splices.
fn convert<T>(
    input: &Input<'_>,
    format: Format,
    splices: &[Splice],
    folder: &Path,
    write: impl FnOnce(FromXml<'_>, &Document<'_>) -> Result<T, jpxml_xml::Error>,
) -> io::Result<Result<T, String>> {
    let text = tempfile::tempfile_in(folder)?;
    if let Err(fault) = document::write(input, format, splices, BufWriter::new(&text)) {
        return if fault.kind() == io::ErrorKind::Other { Ok(Err(fault.to_string())) } else { Err(fault) };
    }
    let text = map_written(&text)?;
    match Document::new(&text).and_then(|text| write(FromXml::new().source(input).internal(), &text)) {
        Ok(value) => Ok(Ok(value)),
        Err(jpxml_xml::Error::Output(fault) | jpxml_xml::Error::Scratch(fault)) => Err(fault),
        Err(refusal) => Ok(Err(refusal.to_string())),
    }
}

fn warnings(report: &Report) -> Vec<String> {
    report.warnings.iter().map(ToString::to_string).collect()
}

fn write_spliced(input: &Input<'_>, splices: &[Splice], size: u64, mut file: &File) -> io::Result<()> {
    reserve(file, size);
    let mut position = 0;
    for splice in splices {
        copy_range(input, position..splice.range.start, file)?;
        file.write_all(&splice.bytes)?;
        position = splice.range.end;
    }
    copy_range(input, position..input.bytes().len() as u64, file)
}

pub(crate) fn write_whole(file: &Input<'_>, mut out: impl Write) -> io::Result<()> {
    file.blocks(0..file.bytes().len() as u64).try_for_each(|block| out.write_all(block))?;
    out.flush()
}

pub(crate) fn copy_whole(file: &Input<'_>, out: &File) -> io::Result<()> {
    copy_range(file, 0..file.bytes().len() as u64, out)
}
