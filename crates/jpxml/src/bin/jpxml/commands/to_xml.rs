//! `jpxml to-xml`.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jpxml::xml::{Error, Report, Stream};
use jpxml::{Expand, FromXml, Input, Level, Offsets, ToXml};

use super::{Names, ScanArgs};
use crate::batch::{self, BatchArgs, Outcome, OutputArgs, Outputs, Prints, Work};
use crate::output::Output;
use crate::replacing::Content;
use crate::{Status, files};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// How much the document holds: structure only, values too, or every byte
    #[arg(long, default_value = "fat-skeleton",
        value_parser = PossibleValuesParser::new(["skeleton", "fat-skeleton", "fat"]).try_map(|name| name.parse::<Level>()))]
    level: Level,

    /// What to open up: none, codestream, frames, packets or all, separated by commas
    #[arg(long, value_name = "LIST", default_value = "codestream")]
    expand: Expand,

    /// What the offset attributes hold
    #[arg(long, default_value = "absolute",
        value_parser = PossibleValuesParser::new(["absolute", "path", "none"]).try_map(|name| name.parse::<Offsets>()))]
    offsets: Offsets,

    /// Leave out line breaks and indentation
    #[arg(long)]
    compact: bool,

    /// Add the meanings of values as comments
    #[arg(long)]
    annotate: bool,

    /// Exit with 1 if there is a warning; the document is still written
    #[arg(long)]
    strict: bool,

    /// Rebuild the input from the document, and keep the document only if every byte is the same
    ///
    /// A fat document must do so by itself. The other levels take their payloads from the input.
    #[arg(long)]
    verify: bool,

    #[command(flatten)]
    scan: ScanArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let inputs = args.batch.inputs(&args.inputs, args.scan.wanted())?;
    let rule = inputs.rule(None);
    let outputs = Outputs::new(&args.output, &inputs, &rule)?;
    let prints = if outputs.uses_standard_output() { Prints::Stream } else { Prints::Nothing };
    if args.strict {
        jpxml::xml::outlive_readers();
    }
    batch::run(&args.batch, &inputs, &rule, Some(&outputs), prints, |work| convert(args, &outputs, &work))
}

fn convert(args: &Args, outputs: &Outputs<'_, '_>, work: &Work<'_>) -> Result<Outcome> {
    let needs_payloads = args.level == Level::Fat || args.verify || args.scan.is_on;
    let path = &work.task.path;
    let input = if needs_payloads { files::open(path)? } else { files::open_for_structure(path, args.expand)? };
    let relative = || {
        let mut name = if files::is_standard(&work.task.path) {
            "stdin".into()
        } else {
            work.task.relative.clone().into_os_string()
        };
        name.push(".xml");
        Ok(name.into())
    };
    let Some(mut output) = outputs.create(work, Content::Document { of: &input }, relative)? else {
        return Ok(Outcome { is_skipped: true, ..Outcome::default() });
    };
    output.is_durable |= args.verify;
    let names = Names { input: &work.name, source: &work.name, output: &output.name };
    let converter = ToXml::new().level(args.level).expand(args.expand).offsets(args.offsets).scan(args.scan.is_on);
    let converter = converter.compact(args.compact).annotate(args.annotate).progress(work.progress);
    let report = match output.staged() {
        Some(pending) => converter.write_pending(&input, pending).map_err(|error| names.blame(error))?,
        None if args.verify => verify_then_write(&converter, &input, args.level, &output, &names)?,
        None => converter.write_to_file(&input, output.file()).map_err(|error| names.blame(error))?,
    };
    if args.verify && output.staged().is_some() {
        // Reading it back closes a descriptor, which could be the only one to hear of a failed write.
        output.check_writes()?;
        verify(output.file(), &input, args.level).with_context(|| work.name.clone())?;
    }
    let (warnings, name) = (names.warn(&report), output.name.clone());
    output.commit()?;
    let negative = (args.strict && !warnings.is_empty()).then_some("warnings");
    Ok(Outcome { negative, bytes: input.bytes().len() as u64, output: Some(name), warnings, ..Outcome::default() })
}

/// For an output that cannot be read back.
fn verify_then_write(
    converter: &ToXml<'_>,
    input: &Input<'_>,
    level: Level,
    output: &Output,
    names: &Names<'_>,
) -> Result<Report> {
    let in_scratch = |error| names.blame(if let Error::Output(cause) = error { Error::Scratch(cause) } else { error });
    let mut document = tempfile::tempfile().map_err(|cause| names.blame(Error::Scratch(cause)))?;
    let report = converter.write_to_file(input, &document).map_err(in_scratch)?;
    verify(&document, input, level).with_context(|| names.input.to_string())?;
    document
        .rewind()
        .and_then(|()| io::copy(&mut document, &mut Stream(output.file())))
        .map_err(|cause| names.blame(Error::Output(cause)))?;
    Ok(report)
}

fn verify(mut document: &File, input: &Input<'_>, level: Level) -> Result<()> {
    document.rewind()?;
    let document = Input::from_file(document.try_clone()?)?;
    let converter = if level == Level::Fat { FromXml::new() } else { FromXml::new().source(input) };
    let mut comparison = Comparison { input, offset: 0 };
    let rebuilt = converter.write(&document, &mut comparison);
    input.verify()?;
    match rebuilt {
        Err(Error::Output(difference)) => Err(anyhow!(difference).context("verification failed")),
        Err(error) => Err(anyhow!(error).context("verification failed")),
        Ok(_) if comparison.offset == input.bytes().len() as u64 => Ok(()),
        Ok(_) => bail!("verification failed: the rebuilt file ends at offset {}", comparison.offset),
    }
}

/// A writer that only accepts the bytes of the input, in order.
struct Comparison<'a> {
    input: &'a Input<'a>,
    offset: u64,
}

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.input.visit(self.offset);
        let expected = &self.input.bytes()[self.offset as usize..];
        if !expected.starts_with(bytes) {
            let same = expected.iter().zip(bytes).take_while(|(one, other)| one == other).count();
            return Err(io::Error::other(format!("the rebuilt file differs at offset {}", self.offset + same as u64)));
        }
        self.offset += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn verification_names_the_first_wrong_byte() {
        let document = tempfile::tempfile().unwrap();
        let original = Input::from_bytes(b"\0\0\0\x0Bfreeabc");
        ToXml::new().level(Level::Fat).write_to_file(&original, &document).unwrap();
        let outcome = |input: &[u8]| {
            verify(&document, &Input::from_bytes(input), Level::Fat).map_err(|error| format!("{error:#}"))
        };
        assert_eq!(outcome(original.bytes()), Ok(()));
        assert!(outcome(b"\0\0\0\x0BfreeaXc").unwrap_err().ends_with("differs at offset 9"));
        assert!(outcome(b"\0\0\0\x0Bfreeabcd").unwrap_err().ends_with("ends at offset 11"));
    }
}
