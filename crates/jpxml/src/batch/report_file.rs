//! The report of a batch, which grows a line at a time so that it can be read during the run.
//!
//! Each run holds a shared lock on it, and only one that finds itself alone takes anything out.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use jpxml_edit::output::{FileId, PendingFile};
use jpxml_walk::Input;

use super::outcome::Outcome;
use super::setup::Batch;
use crate::error::{Error, InFile, Result};
use crate::files::extensions::Promise;
use crate::files::inputs::{as_file, is_standard_output, name_of};
use crate::files::{Content, NamedBy, Output, OutputRule, OwnKind};
use crate::report::json;

const LINE_START: &[u8] = br#"{"file":"#;
const REPORT: Content<'_> = Content::Own(&OwnKind { noun: "report", start: LINE_START, holds: is_report });

/// The whole lines of a text. A run that met a full disk may have left part of another.
fn whole_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| line.ends_with(b"\n"))
}

fn parse(line: &[u8]) -> Option<Outcome> {
    serde_json::from_slice(line).ok()
}

/// Whether these are the bytes of a report, with nothing else among them.
fn is_report(bytes: &[u8]) -> bool {
    let has_line = || bytes.starts_with(LINE_START) && bytes.contains(&b'\n');
    let last = || bytes.rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
    has_line()
        && whole_lines(bytes).all(|line| parse(line).is_some())
        && last().iter().zip(LINE_START).all(|(byte, expected)| byte == expected)
}

pub struct ReportFile {
    out: Output,
    /// The last line on each file, from the runs that this one resumes.
    pub earlier: HashMap<String, Outcome>,
    /// Its path, if it may come to hold lines that later ones have overtaken.
    resumed: Option<PathBuf>,
}

impl ReportFile {
    pub fn open(path: &Path, batch: &Batch) -> Result<Self> {
        let stream = |path| {
            let out = Output::start(path, REPORT, NamedBy::Caller, &batch.rule, false);
            out.map(|out| Self { out, earlier: HashMap::new(), resumed: None })
        };
        // A second descriptor for a redirected standard output would write over what the first one wrote.
        let redirected = as_file(io::stdout()).ok().and_then(|file| FileId::of(&file));
        let report = if is_standard_output(path) || redirected.is_some() && redirected == FileId::at(path) {
            if batch.uses_standard_output && !io::stdout().is_terminal() {
                return Err(Error::other("the output and the report cannot both go to standard output"));
            }
            stream(Path::new("-"))?
        } else if PendingFile::is_stream(path) {
            stream(path)?
        } else {
            Self::open_file(path, &batch.rule, batch.job_hash.is_some()).in_file(&name_of(path))?
        };
        if let Some(id) = FileId::of(report.out.file()) {
            batch.rule.report.get_or_init(|| id);
        }
        Ok(report)
    }

    fn open_file(path: &Path, rule: &OutputRule, is_resumed: bool) -> Result<Self> {
        let name = name_of(path);
        let require_name_fits =
            || Promise::of(path, &[]).map_or(Ok(()), |promise| promise.require(&Input::from_bytes(LINE_START)));
        match FileId::at(path) {
            Some(older) => rule.keep_inputs(&name, older, REPORT, false)?,
            None => require_name_fits()?,
        }
        loop {
            let file = PendingFile::append_in_place(path)?;
            // Where there are no locks, a run must take itself to be alone. Those of Windows would stop the writes.
            let is_alone = cfg!(not(unix)) || !matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            if !is_alone {
                let _ = file.lock_shared();
            }
            rule.keep_others(path, REPORT, NamedBy::Caller)?;
            require_name_fits()?;
            let mut earlier = HashMap::new();
            let mut kept = 0;
            if is_resumed {
                let older = Input::open(path)?;
                if is_report(older.bytes()) {
                    kept = whole_lines(older.bytes()).map(|line| line.len() as u64).sum();
                    earlier.extend(whole_lines(older.bytes()).filter_map(parse).map(|line| (line.file.clone(), line)));
                }
            }
            if is_alone {
                file.set_len(kept)?;
            }
            if cfg!(unix) {
                let _ = file.lock_shared();
            }
            // A run that was ending may have put another file in its place.
            if FileId::of(&file) == FileId::at(path) {
                let resumed = Some(path.into()).filter(|_| is_resumed);
                return Ok(Self { out: Output::of_open(file, name), earlier, resumed });
            }
        }
    }

    /// Adds a line. If the older output `is_kept`, an earlier line that says the same stands instead.
    pub fn add(&self, mut line: Outcome, is_kept: bool) -> Result<()> {
        let says_the_same = |earlier: &&Outcome| {
            (earlier.status(), &earlier.warnings, &earlier.output) == (line.status(), &line.warnings, &line.output)
        };
        if let Some(earlier) = self.earlier.get(&line.file).filter(says_the_same).filter(|_| is_kept) {
            if earlier.stamp == line.stamp {
                return Ok(());
            }
            line = Outcome { stamp: line.stamp, ..earlier.clone() };
        }
        // One write for each line, so that neither a kill nor another run can cut one.
        let mut bytes = Vec::new();
        json::write_line(&mut bytes, &line)?;
        self.out.write(|out| Ok(out.write_all(&bytes)?))
    }

    pub fn close(self) -> Result<()> {
        self.out.check_writes()?;
        if let Some(path) = &self.resumed
            && cfg!(unix)
            && self.out.file().try_lock().is_ok()
        {
            drop_overtaken_lines(path, self.out.file()).in_file(&self.out.name)?;
        }
        self.out.commit()
    }
}

/// Leaves the last line on each job, so that a failure which has been made good is gone.
fn drop_overtaken_lines(path: &Path, locked: &File) -> io::Result<()> {
    if FileId::of(locked) != FileId::at(path) {
        return Ok(());
    }
    let text = std::fs::read(path)?;
    let lines: Vec<_> = whole_lines(&text).collect();
    let mut later: HashMap<String, Vec<Outcome>> = HashMap::new();
    let mut kept = Vec::new();
    for text in lines.iter().rev() {
        if let Some(line) = parse(text) {
            let others = later.entry(line.file.clone()).or_default();
            // Another job on the same file has another output.
            if others.iter().any(|other| other.output == line.output || other.error.is_some() || line.error.is_some()) {
                continue;
            }
            others.push(line);
        }
        kept.push(*text);
    }
    if kept.len() == lines.len() {
        return Ok(());
    }
    kept.reverse();
    let pending = PendingFile::create(path)?;
    pending.file().write_all(&kept.concat())?;
    pending.commit(true)
}
