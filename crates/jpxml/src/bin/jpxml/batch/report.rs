//! The file of `--report`, which grows a line at a time so that it can be read during the run.
//!
//! Each run holds a shared lock on it, and only one that finds itself alone takes anything out.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail};
use jpxml::Input;
use jpxml::xml::{FileId, PendingFile};
use serde::{Deserialize, Serialize};

use super::{Outcome, Prints, Task};
use crate::extensions::Promise;
use crate::output::{Output, cannot_write};
use crate::replacing::{Content, NamedBy, OutputRule};
use crate::{Status, files, messages};

const LINE_START: &[u8] = br#"{"file":"#;

/// What became of one input.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Line {
    pub file: String,
    pub status: String,
    bytes: u64,
    seconds: f64,
    pub warnings: Vec<String>,
    pub output: Option<String>,
    error: Option<String>,
    /// Tells a resumed run that the job and its output are still the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamp: Option<String>,
}

impl Line {
    pub fn new(task: &Task, outcome: &Result<Outcome>, started: Instant) -> Self {
        let status = match outcome {
            Err(_) => "failed",
            Ok(Outcome { negative: Some(word), .. }) => word,
            Ok(Outcome { is_skipped: true, .. }) => "skipped",
            Ok(_) => "ok",
        };
        let done = outcome.as_ref().ok();
        let size_on_disk = || task.path.metadata().ok().filter(|file| file.is_file()).map_or(0, |file| file.len());
        Self {
            file: files::name_of(&task.path),
            status: status.into(),
            bytes: done.map(|done| done.bytes).filter(|bytes| *bytes > 0).unwrap_or_else(size_on_disk),
            seconds: started.elapsed().as_micros() as f64 / 1e6,
            warnings: done.map(|done| done.warnings.clone()).unwrap_or_default(),
            output: done.and_then(|done| done.output.clone()),
            error: outcome.as_ref().err().map(|error| format!("{error:#}")),
            stamp: None,
        }
    }

    /// Whether it is about the same job as an `earlier` line on its file. Another job has another output.
    fn overtakes(&self, earlier: &Self) -> bool {
        self.output == earlier.output || self.error.is_some() || earlier.error.is_some()
    }

    pub fn status(&self) -> Status {
        match self.status.as_str() {
            "ok" | "skipped" => Status::Done,
            "failed" => Status::Failed,
            _ => Status::Negative,
        }
    }
}

/// The whole lines of a text. A run that met a full disk may have left part of another.
fn whole_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| line.ends_with(b"\n"))
}

fn parse(line: &[u8]) -> Option<Line> {
    serde_json::from_slice(line).ok()
}

/// Whether these are the bytes of a report, with nothing else among them.
pub fn is_report(bytes: &[u8]) -> bool {
    let has_line = || bytes.starts_with(LINE_START) && bytes.contains(&b'\n');
    let last = || bytes.rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
    has_line()
        && whole_lines(bytes).all(|line| parse(line).is_some())
        && last().iter().zip(LINE_START).all(|(byte, expected)| byte == expected)
}

pub(super) struct Report {
    out: Output,
    /// The last line on each file, from the runs that this one resumes.
    earlier: HashMap<String, Line>,
    /// Its path, if it may come to hold lines that later ones have overtaken.
    resumed: Option<PathBuf>,
}

impl Report {
    pub fn open(path: &Path, rule: &OutputRule<'_>, prints: Prints, is_resumed: bool) -> Result<Self> {
        let stream = |path| {
            let out = Output::create(path, Content::Report, rule)?;
            anyhow::Ok(Self { out, earlier: HashMap::new(), resumed: None })
        };
        let report = if is_standard_output(path)? {
            if prints == Prints::Stream && !io::stdout().is_terminal() {
                bail!("the output and the report cannot both go to standard output");
            }
            stream(None)?
        } else if PendingFile::is_stream(path) {
            stream(Some(path))?
        } else {
            Self::open_file(path, rule, is_resumed)?
        };
        if let Some(id) = FileId::of(report.out.file()) {
            rule.add_report(id);
        }
        Ok(report)
    }

    fn open_file(path: &Path, rule: &OutputRule<'_>, is_resumed: bool) -> Result<Self> {
        let name = files::name_of(path);
        let in_report = || cannot_write(&name);
        if let Some(older) = FileId::at(path) {
            rule.keep_inputs(&name, older, Content::Report, false)?;
        } else {
            require_name_fits(path)?;
        }
        loop {
            let file = PendingFile::append_in_place(path).with_context(in_report)?;
            // Where there are no locks, a run must take itself to be alone. Those of Windows would stop the writes.
            let is_alone = cfg!(not(unix)) || !matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            if !is_alone {
                let _ = file.lock_shared();
            }
            rule.keep_others(path, Content::Report, NamedBy::User)?;
            require_name_fits(path)?;
            let mut earlier = HashMap::new();
            let mut kept = 0;
            if is_resumed {
                let older = Input::open(path).with_context(|| name.clone())?;
                if is_report(older.bytes()) {
                    kept = whole_lines(older.bytes()).map(|line| line.len() as u64).sum();
                    earlier.extend(whole_lines(older.bytes()).filter_map(parse).map(|line| (line.file.clone(), line)));
                }
            }
            if is_alone {
                file.set_len(kept).with_context(in_report)?;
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

    pub fn earlier_line(&self, task: &Task) -> Option<&Line> {
        if self.earlier.is_empty() { None } else { self.earlier.get(&files::name_of(&task.path)) }
    }

    /// Adds a line. If the older output `is_kept`, an earlier line that says the same stands instead.
    pub fn add(&self, mut line: Line, is_kept: bool) -> Result<()> {
        let says_the_same = |earlier: &&Line| {
            (earlier.status(), &earlier.warnings, &earlier.output) == (line.status(), &line.warnings, &line.output)
        };
        if let Some(earlier) = self.earlier.get(&line.file).filter(says_the_same).filter(|_| is_kept) {
            if earlier.stamp == line.stamp {
                return Ok(());
            }
            line = Line { stamp: line.stamp, ..earlier.clone() };
        }
        // One write for each line, so that neither a kill nor another run can cut one.
        let mut bytes = Vec::new();
        messages::write_json(&mut bytes, &serde_json::to_value(line)?)?;
        self.out.buffered(|out| Ok(out.write_all(&bytes)?))
    }

    pub fn close(self) -> Result<()> {
        self.out.check_writes()?;
        if let Some(path) = &self.resumed
            && cfg!(unix)
            && self.out.file().try_lock().is_ok()
        {
            drop_overtaken_lines(path, self.out.file()).with_context(|| cannot_write(&self.out.name))?;
        }
        self.out.commit()
    }
}

/// Leaves the last line on each job, so that a failure which has been made good is gone.
fn drop_overtaken_lines(path: &Path, locked: &File) -> Result<()> {
    if FileId::of(locked) != FileId::at(path) {
        return Ok(());
    }
    let text = std::fs::read(path)?;
    let lines: Vec<_> = whole_lines(&text).collect();
    let mut later: HashMap<String, Vec<Line>> = HashMap::new();
    let mut kept = Vec::new();
    for text in lines.iter().rev() {
        if let Some(line) = parse(text) {
            let others = later.entry(line.file.clone()).or_default();
            if others.iter().any(|other| other.overtakes(&line)) {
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
    crate::signals::clean_up_when_interrupted();
    let pending = PendingFile::create(path)?;
    pending.file().write_all(&kept.concat())?;
    Ok(pending.commit(true)?)
}

fn require_name_fits(path: &Path) -> Result<()> {
    Promise::of(path, &[]).map_or(Ok(()), |promise| promise.require(&Input::from_bytes(LINE_START)))
}

/// A second descriptor for a redirected standard output would write over what the first one wrote.
fn is_standard_output(path: &Path) -> Result<bool> {
    let redirected = FileId::of(Output::standard()?.file());
    let is_named = files::is_standard(path) || path == Path::new("/dev/stdout");
    Ok(is_named || redirected.is_some() && redirected == FileId::at(path))
}
