//! `jpxml info`.

mod json;

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail};
use jpxml::Describe;
use jpxml::check::{Check, Report};
use jpxml::info::Info;
use jpxml::info::map::ByteMap;
use jpxml::info::summary::{self, Row};

use super::check;
use super::requirements::RequirementArgs;
use crate::batch::{self, BatchArgs, Outcome, Prints, Wanted, Work};
use crate::messages::{self, one_line};
use crate::output::Output;
use crate::page::{self, Line, Terms};
use crate::replacing::Content;
use crate::{Status, files};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print a line of JSON for each file
    #[arg(long)]
    json: bool,

    /// Also check, and write one self-contained page: a report on a file, or a table of several
    ///
    /// The exit code is then that of check: 1 if a file is invalid.
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,

    /// Read every frame of a picture over 128 MiB too, which is otherwise never found lossless
    #[arg(long)]
    all_frames: bool,

    #[command(flatten)]
    requirements: RequirementArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

struct Job<'a> {
    args: &'a Args,
    /// `None` without a page.
    check: Option<Check<'a>>,
    terms: Terms,
    is_batch: bool,
    prints: Prints,
    /// The page on the only file, or else a line for each.
    page: Mutex<Option<String>>,
    lines: Mutex<HashMap<PathBuf, Line>>,
}

pub fn run(args: &Args) -> Result<Status> {
    let html = args.html.as_deref();
    if html.is_none() && args.requirements.are_given() {
        bail!("--profile, --rate and --policy need --html here; `jpxml check` takes them too");
    }
    let is_page_printed = html.is_some_and(files::is_standard);
    if is_page_printed && args.json {
        bail!("--json and --html - cannot share standard output");
    }
    let inputs = args.batch.inputs(&args.files, Wanted::Files)?;
    let policy = args.requirements.read_policy()?;
    let rule = inputs.rule(args.requirements.policy.as_deref());
    if html.is_some() {
        jpxml::xml::outlive_readers();
    }
    let output = html.map(|path| Output::create(Some(path), Content::Page, &rule)).transpose()?;
    let job = Job {
        args,
        check: html.map(|_| args.requirements.check(policy.as_ref())),
        terms: Terms::new(args.requirements.profile, args.requirements.policy.as_deref()),
        is_batch: inputs.is_batch,
        prints: if is_page_printed { Prints::Stream } else { Prints::Verdict },
        page: Mutex::default(),
        lines: Mutex::default(),
    };
    let status = batch::run(&args.batch, &inputs, &rule, None, job.prints, |work| job.run(work))?;
    let Some(output) = output else { return Ok(status) };
    let page = if job.is_batch {
        let lines = job.lines.into_inner().unwrap_or_else(PoisonError::into_inner);
        let line_of = |task: &batch::Task| {
            let failed = || Line::of_failure(task.fault.as_deref().unwrap_or("it could not be read"));
            (task.path.clone(), lines.get(&task.path).cloned().unwrap_or_else(failed))
        };
        Some(page::of_folder(inputs.tasks.iter().map(line_of).collect(), &job.terms)?)
    } else {
        job.page.into_inner().unwrap_or_else(PoisonError::into_inner)
    };
    if let Some(page) = page {
        if let Some(existing) = html.and_then(jpxml::xml::FileId::at) {
            // The report was opened after the page.
            rule.keep_inputs(&output.name, existing, Content::Page, false)?;
        }
        output.buffered(|out| Ok(out.write_all(page.as_bytes())?))?;
        output.commit()?;
    }
    Ok(status)
}

impl Job<'_> {
    fn run(&self, work: Work<'_>) -> Result<Outcome> {
        let file = files::name_of(&work.task.path);
        let described = self.describe(&work);
        if self.is_batch && self.check.is_some() {
            let line = match &described {
                Ok((info, Some(report))) => Line::of(info, report),
                Ok((_, None)) => unreachable!("a page comes with a check"),
                Err(error) => Line::of_failure(&error.root_cause().to_string()),
            };
            self.lines.lock().unwrap_or_else(PoisonError::into_inner).insert(work.task.path.clone(), line);
        }
        if let Some(error) = described.as_ref().err().filter(|_| self.args.json) {
            messages::write_json(work.out, &json::of_failure(&file, error))?;
        }
        let (info, report) = described?;
        if self.args.json {
            messages::write_json(work.out, &json::of(&file, &info, report.as_ref()))?;
        } else if self.prints == Prints::Verdict {
            print_text(work.out, &work.name, &info, report.as_ref(), self.is_batch)?;
        }
        let negative = report.as_ref().filter(|report| !report.is_valid()).map(|_| "invalid");
        let findings = report.iter().flat_map(|report| &report.findings).map(check::describe);
        let warnings = findings.chain(info.notes).collect();
        Ok(Outcome { negative, bytes: info.size, warnings, ..Outcome::default() })
    }

    fn describe(&self, work: &Work<'_>) -> Result<(Info, Option<Report>)> {
        let input = files::open(&work.task.path)?;
        let name = || work.name.clone();
        let info = Describe::new().all_frames(self.args.all_frames).run(&input).with_context(name)?;
        let Some(check) = self.check else { return Ok((info, None)) };
        let report = check.progress(work.progress).run(&input).with_context(name)?;
        if !self.is_batch {
            let map = ByteMap::of(&input).with_context(name)?;
            let base_name = files::input_name(work.task.path.file_name().map_or(&work.task.path, Path::new));
            let page = page::of_file(&base_name, &info, &report, &map, &self.terms)?;
            *self.page.lock().unwrap_or_else(PoisonError::into_inner) = Some(page);
        }
        Ok((info, Some(report)))
    }
}

fn print_text(out: &mut dyn Write, name: &str, info: &Info, report: Option<&Report>, is_batch: bool) -> io::Result<()> {
    const MOST_PICTURES: usize = 4;
    let print_rows = |out: &mut dyn Write, indent: &str, rows: &[Row]| {
        let width = 14 - indent.len();
        rows.iter().try_for_each(|(label, text)| writeln!(out, "{indent}{label:width$} {}", one_line(text)))
    };
    writeln!(out, "{}: {}", one_line(name), one_line(&summary::headline(info)))?;
    for picture in info.pictures.iter().take(MOST_PICTURES) {
        writeln!(out, "{}", page::capitalised(&picture.name))?;
        print_rows(out, "  ", &summary::picture_rows(picture))?;
    }
    let mut rows = summary::file_rows(info);
    if let more @ 1.. = info.pictures.len().saturating_sub(MOST_PICTURES) {
        rows.insert(0, ("More", format!("--json has {more} more of JPEG 2000")));
    }
    rows.extend(report.map(|report| ("Check", check::verdict(report))));
    print_rows(out, "", &rows)?;
    if is_batch { writeln!(out) } else { Ok(()) }
}
