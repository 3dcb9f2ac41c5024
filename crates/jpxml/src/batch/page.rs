//! Gathers the page of a batch.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use jpxml_check::Report;
use jpxml_edit::output::FileId;
use jpxml_info::Info;
use jpxml_walk::Input;

use super::packages::Packages;
use super::setup::Batch;
use super::task::Task;
use crate::check::Check;
use crate::error::{Error, Result};
use crate::files::inputs::is_standard;
use crate::files::{Content, NamedBy, Output, input_name};
use crate::report::Terms;
use crate::report::page::{self, FileRow, PAGE};

/// The page that [`Task::describe`] fills: a report on the only input, or a table of several.
pub struct Page<'a> {
    check: Check<'a>,
    packages: Packages,
    terms: Terms,
    path: PathBuf,
    output: Output,
    of_only_input: OnceLock<String>,
    rows: Vec<OnceLock<FileRow>>,
}

impl<'a> Page<'a> {
    /// Starts the page at `path`. Each input will be held to `check`, and an asset of a package to its size and hash.
    pub fn start(batch: &mut Batch, path: &Path, check: Check<'a>, terms: Terms) -> Result<Self> {
        batch.uses_standard_output |= is_standard(path);
        let output = Output::start(path, Content::Own(&PAGE), NamedBy::Caller, &batch.rule, false)?;
        let rows = batch.paths().map(|_| OnceLock::new()).collect();
        let mut packages = Packages::default();
        for asset_map in &batch.inputs.asset_maps {
            packages.add(asset_map);
        }
        Ok(Self { check, packages, terms, path: path.into(), output, of_only_input: OnceLock::new(), rows })
    }

    pub(super) fn add(&self, task: &Task<'_>, input: &Input<'_>, info: &Info) -> Result<Report> {
        let report = task.run_check(self.check, input, self.packages.member(task.path()))?;
        if task.run.batch.has_several() {
            self.rows[task.index].get_or_init(|| FileRow::of(info, &report));
        } else {
            let name = input_name(task.path().file_name().map_or(task.path(), Path::new));
            let page = page::of_file(&name, input, info, &report, &self.terms)?;
            self.of_only_input.get_or_init(|| page);
        }
        Ok(report)
    }

    pub(super) fn add_failure(&self, task: &Task<'_>, error: &Error) {
        self.rows[task.index].get_or_init(|| FileRow::of_failure(&error.message));
    }

    /// Writes the page after the run, unless the only input has failed.
    pub fn finish(self, batch: &Batch) -> Result<()> {
        let page = if batch.has_several() {
            let rows = batch.inputs.entries.iter().zip(self.rows).map(|(entry, row)| {
                let unread = || FileRow::of_failure(entry.fault.unwrap_or("it could not be read"));
                (entry.path, row.into_inner().unwrap_or_else(unread))
            });
            page::of_folder(rows.collect(), &self.terms)
        } else {
            let Some(page) = self.of_only_input.into_inner() else { return Ok(()) };
            page
        };
        if let Some(existing) = FileId::at(&self.path) {
            // The report was opened after the page.
            batch.rule.keep_inputs(&self.output.name, existing, Content::Own(&PAGE), false)?;
        }
        self.output.write(|out| Ok(out.write_all(page.as_bytes())?))?;
        self.output.commit()
    }
}
