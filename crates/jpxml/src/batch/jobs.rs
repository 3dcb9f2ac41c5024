//! The jobs that read a file, or make a new one of its own format.

use std::ops::ControlFlow;

use jpxml_check::Report;
use jpxml_check::package::Member;
use jpxml_index::{Answer, XPath};
use jpxml_info::{Describe, Info};
use jpxml_rewrite::{Repack, Repair, RepairLog, Repaired};
use jpxml_walk::{Input, Walker};
use jpxml_xml::Document;
use serde::Serialize;

use super::packages::absence;
use super::page::Page;
use super::task::Task;
use crate::check::Check;
use crate::error::{Error, Result};
use crate::files::{Content, Output, extensions, input_name, name_of, or_stand_in};
use crate::report::json::{self, CheckKeys, Failure, RepairKeys, UnreadInfoKeys};
use crate::report::long_info::LongInfo;
use crate::report::search::each_result;
use crate::report::{self, Format, RepairRecord, one_line, text};

impl Task<'_> {
    /// Checks the input, and prints the result. With [`Options::packages`](super::Options::packages), a file of a package
    /// is also held to its packing lists, and one that is missing is invalid.
    pub fn check(&mut self, check: Check<'_>) -> Result<Report> {
        let file = &name_of(self.path());
        let member = self.run.batch.inputs.packages.member(self.path());
        let checked = match member.and_then(|member| Some(member.missing(absence(self.path())?))) {
            Some(missing) => Ok(missing),
            None => self.open().and_then(|input| self.run_check(check, &input, member)),
        };
        let report = self.or_print_failure(checked, CheckKeys { file, ..CheckKeys::default() })?;
        self.print(&report::check(file, &report))?;
        self.add_findings(&report);
        Ok(report)
    }

    pub(super) fn run_check(&self, check: Check<'_>, input: &Input<'_>, member: Option<&Member>) -> Result<Report> {
        match member {
            Some(member) => self.check_member(check, input, member),
            None => Ok(self.check_format(check, input)?),
        }
    }

    /// Also holds the input to its extension.
    pub(super) fn check_format(&self, check: Check<'_>, input: &Input<'_>) -> Result<Report, jpxml_walk::Error> {
        let contradiction = extensions::contradiction(self.path(), input);
        check.progress(self.progress).wrong_extension(contradiction.as_deref()).run(input)
    }

    /// Describes the input, which may be a document, and prints the result. For a `page` it is checked too.
    pub fn describe(&mut self, describe: Describe, page: Option<&Page<'_>>) -> Result<Info> {
        let file = &name_of(self.path());
        let described = self.open().and_then(|input| {
            if page.is_some() && Document::is_xml(&input) {
                return Err(Error::other("it is a document, and the page needs the file itself, which it checks"));
            }
            let input = self.or_stand_in(input, describe)?;
            let info = describe.run(&input)?;
            let report = page.map(|page| page.add(self, &input, &info)).transpose()?;
            Ok((info, report))
        });
        if let (Some(page), Err(error)) = (page, &described) {
            page.add_failure(self, error);
        }
        let (info, report) = self.or_print_failure(described, UnreadInfoKeys::of(file))?;
        self.print(&report::info(file, &info, report.as_ref()))?;
        report.inspect(|report| self.add_findings(report));
        self.end_description(&info)?;
        Ok(info)
    }

    /// Prints what [`Task::describe`] does without a page, and never holds all the pictures of the input.
    pub fn print_description(&mut self, describe: Describe) -> Result<()> {
        let (file, format) = (&name_of(self.path()), self.run.batch.options.format);
        let opened = self.open().and_then(|input| self.or_stand_in(input, describe));
        let described = opened.and_then(|input| LongInfo::of(describe, &input, format.unwrap_or(Format::Text)));
        let mut described = self.or_print_failure(described, UnreadInfoKeys::of(file))?;
        if format.is_some() {
            self.pass_on(&mut described.lines(file)?)?;
        }
        self.end_description(&described.info)
    }

    /// A scan takes a document as any other file.
    fn or_stand_in(&self, input: Input<'static>, describe: Describe) -> Result<Input<'static>> {
        if describe.scans() { Ok(input) } else { or_stand_in(input, self.path()) }
    }

    fn end_description(&mut self, info: &Info) -> Result<()> {
        self.outcome.warnings.extend_from_slice(&info.notes);
        if self.run.batch.has_several() && self.run.batch.options.format == Some(Format::Text) {
            self.write(|out| writeln!(out))?;
        }
        Ok(())
    }

    /// Prints the result of `path` on a walk of the input, and returns the number of its items.
    pub fn query<'w>(&mut self, walker: &'w Walker<'w>, path: &XPath) -> Result<u64> {
        self.print_answers(walker.input(), |locates, each| jpxml_index::each_answer(path, walker, locates, each))
    }

    /// The same for the document that `input` is, as it stands.
    pub fn query_document(&mut self, input: &Input<'_>, path: &XPath) -> Result<u64> {
        self.print_answers(input, |locates, each| Document::new(input)?.answers(path, locates, each))
    }

    /// `search` is told whether the answers need their locations.
    fn print_answers<E: Into<Error>>(
        &mut self,
        input: &Input<'_>,
        search: impl FnOnce(bool, &mut dyn FnMut(Answer) -> ControlFlow<()>) -> Result<(), E>,
    ) -> Result<u64> {
        let (batch, file) = (self.run.batch, name_of(self.path()));
        let is_text = batch.options.format == Some(Format::Text);
        let prefix = if batch.has_several() { format!("{}\t", one_line(&input_name(self.path()))) } else { "".into() };
        let count = each_result(
            input,
            |each| search(!is_text, each),
            |answer| match is_text {
                true => self.write(|out| writeln!(out, "{prefix}{}", one_line(&answer.text))),
                false => self.print(&report::answer(&file, &answer)),
            },
        )?;
        if count == 0 {
            self.outcome.status = "no-match".into();
        }
        Ok(count)
    }

    /// Repairs the input, and prints what was done. In a batch without outputs it is a dry run.
    ///
    /// It gives `None` if an earlier run has done the job.
    pub fn repair(&mut self, repair: Repair<'_>) -> Result<Option<Repaired>> {
        Ok(self.logged_repair(repair, true)?.map(RepairLog::unpack))
    }

    /// The same for the command, which makes a string of each loss only for a report file or a later run.
    #[doc(hidden)]
    pub fn repair_and_forget(&mut self, repair: Repair<'_>) -> Result<()> {
        self.logged_repair(repair, self.run.report.is_some() || self.run.batch.job_hash.is_some()).map(drop)
    }

    fn logged_repair(&mut self, repair: Repair<'_>, warns_of_losses: bool) -> Result<Option<RepairLog>> {
        let file = &name_of(self.path());
        let empty = RepairKeys { file, valid: Some(false), ..RepairKeys::default() };
        let repaired = self.open().and_then(|input| self.write_repaired(repair.progress(self.progress), &input));
        let Some(log) = self.or_print_failure(repaired, empty)? else { return Ok(None) };
        let output = self.outcome.output.clone();
        let record = RepairRecord { file, output: output.as_deref(), log };
        self.print_long(&record)?;
        let log = record.log;
        if log.losses().len() > 0 {
            self.outcome.status = "lost".into();
        }
        if warns_of_losses {
            self.outcome.warnings.extend(log.losses().map(|loss| ["lost: ", &loss].concat()));
        }
        match &log.report {
            Some(report) => self.add_findings(report),
            None if log.matches_record.is_some() => {}
            None => self.outcome.status = "unchecked".into(),
        }
        Ok(Some(log))
    }

    fn write_repaired(&mut self, repair: Repair<'_>, input: &Input<'_>) -> Result<Option<RepairLog>> {
        if self.run.batch.options.outputs.is_none() {
            return Ok(Some(repair.logged_dry_run(input)?));
        }
        let Some(mut output) = self.start_namesake()? else { return Ok(None) };
        let repaired = repair.write_to(input, output.destination())?;
        output.commit()?;
        Ok(Some(repaired))
    }

    /// Repacks the input.
    pub fn repack(&mut self, repack: Repack<'_>) -> Result<()> {
        let (input, repack) = (self.open()?, repack.progress(self.progress));
        let Some(mut output) = self.start_namesake()? else { return Ok(()) };
        output.require_name_fits(&input)?;
        let repacked = repack.write_to(&input, output.destination())?;
        output.commit()?;
        self.warn(&repacked.warnings);
        Ok(())
    }

    /// Starts a binary output that has the name of the input.
    fn start_namesake(&mut self) -> Result<Option<Output>> {
        let entry = self.entry;
        let output = self.start_output(Content::Other, &|| Ok(entry.relative.into()))?;
        output.iter().try_for_each(Output::refuse_terminal)?;
        Ok(output)
    }

    fn add_findings(&mut self, report: &Report) {
        if !report.is_valid() {
            self.outcome.status = "invalid".into();
        }
        self.outcome.warnings.extend(report.findings.iter().map(text::finding));
    }

    /// In JSON an input that fails has a line too, with the keys of `empty`.
    pub(super) fn or_print_failure<T>(&mut self, result: Result<T>, empty: impl Serialize) -> Result<T> {
        let result = result.map_err(|error| self.blame(error));
        if let (Err(error), Some(Format::Json)) = (&result, self.run.batch.options.format) {
            let failure = Failure { empty, error: self.run.listener.explain(error) };
            self.write(|out| json::write_line(out, &failure))?;
        }
        result
    }
}
