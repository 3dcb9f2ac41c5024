//! `jpxml repair`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use jpxml::rewrite::{Change, Error, FrameRate, Repaired};
use jpxml::{Input, Repair};
use serde_json::json;

use super::check::{self, Format};
use crate::batch::{self, BatchArgs, Outcome, OutputArgs, Outputs, Prints, Wanted, Work};
use crate::messages::{self, one_line};
use crate::replacing::Content;
use crate::{Status, files};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// List the changes, and write no file
    #[arg(long)]
    dry_run: bool,

    /// The frame rate of a movie that has lost its moov, such as 25, 29.97 or 24000/1001 [default: what is left
    /// of the moov says]
    #[arg(long, value_name = "FPS")]
    rate: Option<FrameRate>,

    /// Take the sample entry and the frame rate from this good movie of the same recorder
    #[arg(long, value_name = "GOOD_FILE")]
    like: Option<PathBuf>,

    /// Also mend a file that has only warnings, and exit with 1 if any remain
    #[arg(long)]
    strict: bool,

    /// The form of the list, which goes to standard error if the file goes to standard output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

impl Args {
    fn is_json(&self) -> bool {
        self.json || self.format == Format::Json
    }
}

struct Job<'a, 'p> {
    args: &'a Args,
    repair: Repair<'a>,
    /// `None` in a dry run.
    outputs: Option<Outputs<'a, 'p>>,
    writes_to_standard_output: bool,
}

pub fn run(args: &Args) -> Result<Status> {
    let inputs = args.batch.inputs(&args.files, Wanted::Files)?.without_earlier_outputs(args.output.out_dir.as_deref());
    jpxml::xml::outlive_readers();
    let rule = inputs.rule(args.like.as_deref());
    let model = args.like.as_deref().map(files::open).transpose()?;
    let mut repair = Repair::new().strict(args.strict);
    if let Some(rate) = args.rate {
        repair = repair.rate(rate);
    }
    if let Some(model) = &model {
        repair = repair.like(model);
    }
    let outputs = if args.dry_run { None } else { Some(Outputs::new(&args.output, &inputs, &rule)?) };
    let is_standard = |path: &Path| path == Path::new("/dev/stdout");
    let writes_to_standard_output = outputs.as_ref().is_some_and(|outputs| {
        outputs.uses_standard_output() || args.output.output.as_deref().is_some_and(is_standard)
    });
    let job = Job { args, repair, outputs, writes_to_standard_output };
    let prints = if writes_to_standard_output { Prints::Stream } else { Prints::Verdict };
    batch::run(&args.batch, &inputs, &rule, job.outputs.as_ref(), prints, |work| job.run(work))
}

impl Job<'_, '_> {
    fn run(&self, work: Work<'_>) -> Result<Outcome> {
        let done = files::open(&work.task.path)
            .and_then(|input| Ok((self.repair(&input, &work)?, input.bytes().len() as u64)));
        let file = files::name_of(&work.task.path);
        let mut standard_error = jpxml::xml::Stream(io::stderr());
        let out: &mut dyn Write = if self.writes_to_standard_output { &mut standard_error } else { work.out };
        if let Some(error) = done.as_ref().err().filter(|_| self.args.is_json()) {
            let line = json!({ "file": file, "output": null, "valid": false, "changes": [], "losses": [], "notes": [], "check": null, "error": format!("{error:#}") });
            messages::write_json(out, &line)?;
        }
        let (Some((repaired, output)), bytes) = done? else {
            return Ok(Outcome { is_skipped: true, ..Outcome::default() });
        };
        if self.args.is_json() {
            messages::write_json(out, &as_json(&file, output.as_deref(), &repaired))?;
        } else if !(self.writes_to_standard_output && messages::is_quiet()) {
            print_text(out, &one_line(&work.name), output.as_deref(), &repaired)?;
        }
        let findings = repaired.report.iter().flat_map(|report| &report.findings);
        let negative = match &repaired.report {
            Some(report) if !report.is_valid() => Some("invalid"),
            None => Some("unchecked"),
            _ if !repaired.losses.is_empty() => Some("lost"),
            Some(report) if self.args.strict && !report.findings.is_empty() => Some("warnings"),
            _ => None,
        };
        let warnings =
            repaired.losses.iter().map(|loss| format!("lost: {loss}")).chain(findings.map(check::describe)).collect();
        Ok(Outcome { negative, bytes, output, warnings, ..Outcome::default() })
    }

    /// Also gives the name of the output. `None` if the input is skipped.
    fn repair(&self, input: &Input<'_>, work: &Work<'_>) -> Result<Option<(Repaired, Option<String>)>> {
        let repair = self.repair.progress(work.progress);
        let blame = |error: Error, output: &str| {
            let name = match (&error, &self.args.like) {
                (Error::Output(_), _) => output.into(),
                (Error::Model(_), Some(model)) => format!("{}: --like {}", work.name, files::input_name(model)),
                _ => work.name.clone(),
            };
            anyhow::Error::new(error).context(name)
        };
        let Some(outputs) = &self.outputs else {
            return Ok(Some((repair.dry_run(input).map_err(|error| blame(error, ""))?, None)));
        };
        let Some(mut output) = outputs.create(work, Content::Other, || Ok(work.task.same_name()))? else {
            return Ok(None);
        };
        output.refuse_terminal()?;
        let name = output.name.clone();
        let repaired = match output.staged_mut() {
            Some(pending) => repair.write_pending(input, pending),
            None => repair.write_to_file(input, output.file()),
        };
        let repaired = repaired.map_err(|error| blame(error, &name))?;
        output.commit()?;
        Ok(Some((repaired, Some(name))))
    }
}

fn print_text(out: &mut dyn Write, name: &str, output: Option<&str>, repaired: &Repaired) -> io::Result<()> {
    for Change { offset, what, old, new, .. } in &repaired.changes {
        writeln!(out, "{name}: offset {offset}: {}", one_line(&format!("{what}: {old} -> {new}")))?;
    }
    if repaired.changes.is_empty() {
        writeln!(out, "{name}: no changes")?;
    }
    for loss in &repaired.losses {
        writeln!(out, "{name}: lost: {}", one_line(loss))?;
    }
    for note in &repaired.notes {
        writeln!(out, "{name}: note: {}", one_line(note))?;
    }
    let result = output.map_or_else(|| format!("{name} (dry run)"), |output| one_line(output).into_owned());
    match &repaired.report {
        Some(report) => check::print_text(out, &result, report),
        None => writeln!(out, "{result}: not checked"),
    }
}

fn as_json(file: &str, output: Option<&str>, repaired: &Repaired) -> serde_json::Value {
    let change =
        |change: &Change| json!({ "offset": change.offset, "what": change.what, "old": change.old, "new": change.new });
    json!({
        "file": file,
        "output": output,
        "valid": repaired.report.as_ref().map(|report| report.is_valid()),
        "changes": repaired.changes.iter().map(change).collect::<Vec<_>>(),
        "losses": repaired.losses,
        "notes": repaired.notes,
        "check": repaired.report.as_ref().map(|report| check::as_json(output.unwrap_or(file), report)),
    })
}
