//! `jpxml from-xml`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use jpxml::walk::Blocking;
use jpxml::xml::{PendingFile, Piped};
use jpxml::{Document, FromXml, Input, Level};

use super::Names;
use crate::batch::{self, BatchArgs, Outcome, OutputArgs, Outputs, Prints, Task, Wanted, Work};
use crate::replacing::Content;
use crate::{Status, files};

#[derive(clap::Args)]
pub struct Args {
    /// JPXML documents, or folders of them [default: standard input]
    #[arg(value_name = "DOC")]
    documents: Vec<PathBuf>,

    /// The file that the document was made from, for its payloads; -o may replace it
    #[arg(long, value_name = "FILE", conflicts_with = "source_dir")]
    source: Option<PathBuf>,

    /// Write lengths, counts and pointers exactly as given, keep every byte, and check nothing
    #[arg(long)]
    verbatim: bool,

    /// Write an edited file even if it has an error that the source does not have
    #[arg(long)]
    allow_invalid: bool,

    /// Exit with 1 if there is a warning; the file is still written
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    output: OutputArgs,

    /// Find the source of each document under this folder: a/b.mj2 for a/b.mj2.xml
    #[arg(long, value_name = "DIR", help_heading = "Batches")]
    source_dir: Option<PathBuf>,

    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let inputs = args.batch.inputs(&args.documents, Wanted::Documents)?;
    let sources = inputs.tasks.iter().filter_map(|task| source_in_advance(args, task));
    let rule = inputs.rule(None).with_sources(sources);
    let outputs = Outputs::new(&args.output, &inputs, &rule)?;
    if inputs.is_batch && args.source.is_some() {
        bail!("--source is for one document; a batch takes --source-dir");
    }
    if args.source.as_deref().is_some_and(files::is_standard) && files::is_standard(&inputs.tasks[0].path) {
        bail!("the document and the source cannot both be standard input");
    }
    let prints = if outputs.uses_standard_output() { Prints::Stream } else { Prints::Nothing };
    if args.strict {
        jpxml::xml::outlive_readers();
    }
    batch::run(&args.batch, &inputs, &rule, Some(&outputs), prints, |work| {
        rebuild(args, &outputs, &work, inputs.is_batch)
    })
}

/// The document's own name without `.xml`.
fn stem(task: &Task) -> Option<OsString> {
    task.path.file_stem().filter(|_| task.path.extension().is_some()).map(OsString::from)
}

/// The name of the file that a document describes. The root's `name` is cut down to a base name, so that a document
/// cannot choose a folder.
fn file_name(document: &Document<'_>, task: &Task) -> Result<OsString> {
    let stated = document.file_name()?;
    let base = stated.as_deref().and_then(|name| name.rsplit(std::path::is_separator).next());
    let is_name =
        |base: &&str| Path::new(base).file_name().is_some_and(|name| name == *base) && !base.contains(char::is_control);
    // U+FFFD stands for bytes that XML could not hold, which the document's own file name still has.
    match base.filter(is_name) {
        Some(base) if !base.contains('\u{FFFD}') => Ok(base.into()),
        base => stem(task)
            .or(base.map(OsString::from))
            .ok_or_else(|| anyhow!("its root has no name to give the file; use -o")),
    }
}

/// The source of a document under `--source-dir`; `None` for a fat document that has none.
fn find_source(folder: &Path, document: &Document<'_>, task: &Task) -> Result<Option<PathBuf>> {
    let names = [stem(task), file_name(document, task).ok()];
    let paths: Vec<_> = names.iter().flatten().map(|name| folder.join(task.relative.with_file_name(name))).collect();
    match paths.iter().find(|path| path.is_file()) {
        None if document.level()? == Some(Level::Fat) => Ok(None),
        found => Ok(found.or(paths.last()).cloned()),
    }
}

/// The source of a document before its turn has come. A pipe can be read only once, so it is not asked.
fn source_in_advance(args: &Args, task: &Task) -> Option<PathBuf> {
    let Some(folder) = &args.source_dir else { return args.source.clone() };
    if files::is_standard(&task.path) || !task.path.is_file() {
        return None;
    }
    let input = files::open(&task.path).ok()?;
    find_source(folder, &Document::new(&input).ok()?, task).ok()?
}

fn rebuild(args: &Args, outputs: &Outputs<'_, '_>, work: &Work<'_>, is_batch: bool) -> Result<Outcome> {
    let (task, in_document) = (work.task, || work.name.clone());
    let file = files::open_file(&task.path)?;
    let (input, piped) = match files::is_pipe(&file) {
        true => (Input::from_bytes(&[]), Some(Piped::new(Blocking(file)).with_context(in_document)?)),
        false => (files::map(file, &task.path)?, None),
    };
    let document = match &piped {
        Some(piped) => piped.start(),
        None => Document::new(&input).with_context(in_document)?,
    };
    let relative = || {
        let name = file_name(&document, task).with_context(in_document)?;
        Ok(if is_batch { task.relative.with_file_name(name) } else { name.into() })
    };
    let source_path = match &args.source_dir {
        Some(folder) => find_source(folder, &document, task).with_context(in_document)?,
        None => args.source.clone(),
    };
    let stated_name = file_name(&document, task).ok();
    let content = Content::Rebuilt { source: source_path.as_deref(), name: stated_name.as_deref().map(Path::new) };
    let Some(output) = outputs.create(work, content, relative)? else {
        return Ok(Outcome { is_skipped: true, ..Outcome::default() });
    };
    output.refuse_terminal()?;
    let source = source_path.as_deref().map(files::open).transpose()?;
    let source_name = source_path.as_deref().map(files::input_name).unwrap_or_default();
    let names = Names { input: &work.name, source: &source_name, output: &output.name };

    let converter = FromXml::new().verbatim(args.verbatim).allow_invalid(args.allow_invalid).progress(work.progress);
    let converter = source.as_ref().map_or(converter, |source| converter.source(source));
    let staged_in = output.staged().and_then(PendingFile::folder);
    let converted = match &piped {
        Some(piped) => converter.write_piped(piped, output.file(), staged_in),
        None => converter
            .write_document(&document, output.file(), staged_in)
            .map(|report| (report, input.bytes().len() as u64)),
    };
    let (report, bytes) = converted.map_err(|error| names.blame(error))?;
    if output.staged().zip(source.as_ref()).is_some_and(|(new, source)| new.replaces(source)) {
        report.may_replace_source().map_err(|error| names.blame(error))?;
    }
    let (warnings, name) = (names.warn(&report), output.name.clone());
    // Windows cannot replace a file that is mapped.
    drop(source);
    output.commit()?;
    let negative = (args.strict && !warnings.is_empty()).then_some("warnings");
    Ok(Outcome { negative, bytes, output: Some(name), warnings, ..Outcome::default() })
}
