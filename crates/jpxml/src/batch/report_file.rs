//! The report of a batch, which grows a line at a time so that it can be read during the run.
//!
//! Each run holds a shared lock on it, and only one that finds itself alone takes anything out.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use jpxml_edit::output::{FileId, PendingFile, lock};
use jpxml_walk::Input;

use super::outcome::Outcome;
use super::setup::Batch;
use crate::error::{Error, InFile, Result};
use crate::files::extensions::Promise;
use crate::files::hash_index::HashIndex;
use crate::files::inputs::{as_file, is_standard_output, name_of};
use crate::files::{Content, NamedBy, Output, OutputRule, OwnKind};
use crate::report::json;

const LINE_START: &[u8] = br#"{"file":"#;
const REPORT: Content<'_> = Content::Own(&OwnKind { noun: "report", start: LINE_START, holds: is_report });

/// The lines of a text, with their offsets.
fn lines<'a>(text: &'a Input<'_>) -> impl Iterator<Item = (u64, &'a [u8])> {
    let mut end = 0;
    text.bytes().split_inclusive(|byte| *byte == b'\n').map(move |line| {
        text.visit(end);
        end += line.len() as u64;
        (end - line.len() as u64, line)
    })
}

/// A run that met a full disk may have left part of a line.
fn whole_lines<'a>(text: &'a Input<'_>) -> impl Iterator<Item = (u64, &'a [u8])> {
    lines(text).filter(|(_, line)| line.ends_with(b"\n"))
}

fn parse(line: &[u8]) -> Option<Outcome> {
    serde_json::from_slice(line).ok()
}

/// Whether this is a report, with nothing else in it.
fn is_report(text: &Input<'_>) -> bool {
    let fits = |(offset, line): (u64, &[u8])| match line.ends_with(b"\n") {
        true => parse(line).is_some(),
        false => offset > 0 && line.iter().zip(LINE_START).all(|(byte, expected)| byte == expected),
    };
    text.bytes().starts_with(LINE_START) && lines(text).all(fits)
}

/// The lines that a report had when it was opened, which are read again when they are wanted.
struct LinesByFile {
    report: Mutex<BufReader<File>>,
    offsets: HashIndex,
}

impl LinesByFile {
    fn of(text: &Input<'_>, path: &Path) -> io::Result<Self> {
        let files = whole_lines(text).filter_map(|(offset, line)| Some((parse(line)?.file, offset)));
        let report = Mutex::new(BufReader::with_capacity(1 << 10, File::open(path)?));
        Ok(Self { report, offsets: HashIndex::new(text.bytes().len() as u64, files) })
    }

    /// The lines on a file with their offsets, last first.
    fn on(&self, file: &str) -> impl Iterator<Item = (u64, Outcome)> {
        let read = |offset| {
            let (mut report, mut line) = (lock(&self.report), Vec::new());
            report.seek(SeekFrom::Start(offset)).and_then(|_| report.read_until(b'\n', &mut line)).ok()?;
            Some((offset, parse(&line)?))
        };
        self.offsets.candidates(file).filter_map(read).filter(move |(_, line)| line.file == file)
    }
}

pub struct ReportFile {
    out: Output,
    /// The lines of the runs that this one resumes.
    earlier: Option<LinesByFile>,
    /// Its path, if it may come to hold lines that later ones have overtaken.
    resumed: Option<PathBuf>,
}

impl ReportFile {
    pub fn open(path: &Path, batch: &Batch) -> Result<Self> {
        let stream = |path| {
            let out = Output::start(path, REPORT, NamedBy::Caller, &batch.rule, false);
            out.map(|out| Self { out, earlier: None, resumed: None })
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
            let mut earlier = None;
            let mut kept = 0;
            if is_resumed {
                let older = Input::open(path)?;
                if is_report(&older) {
                    kept = older.bytes().iter().rposition(|byte| *byte == b'\n').map_or(0, |at| at as u64 + 1);
                    earlier = Some(LinesByFile::of(&older, path)?);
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

    /// The last line on a file from the runs that this one resumes.
    pub fn earlier(&self, file: &str) -> Option<Outcome> {
        self.earlier.as_ref()?.on(file).next().map(|(_, line)| line)
    }

    /// Adds a line. If the older output `is_kept`, an earlier line that says the same stands instead.
    pub fn add(&self, mut line: Outcome, is_kept: bool) -> Result<()> {
        let says_the_same = |earlier: &Outcome| {
            (earlier.status(), &earlier.warnings, &earlier.output) == (line.status(), &line.warnings, &line.output)
        };
        if is_kept && let Some(earlier) = self.earlier(&line.file).filter(says_the_same) {
            if earlier.stamp == line.stamp {
                return Ok(());
            }
            line = Outcome { stamp: line.stamp, ..earlier };
        }
        // One write for each line, so that neither a kill nor another run can cut one.
        let mut bytes = Vec::new();
        json::write_line(&mut bytes, &line)?;
        self.out.write(|out| Ok(out.write_all(&bytes)?))
    }

    pub fn close(self) -> Result<()> {
        drop(self.earlier);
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
fn drop_overtaken_lines(path: &Path, locked: &File) -> Result<()> {
    if FileId::of(locked) != FileId::at(path) {
        return Ok(());
    }
    let text = Input::open(path)?;
    let by_file = LinesByFile::of(&text, path)?;
    let mut overtaken = Vec::new();
    for (offset, Outcome { file, .. }) in whole_lines(&text).filter_map(|(offset, line)| Some((offset, parse(line)?))) {
        // The lines on a file are judged together, at the last of them.
        let mut lines = by_file.on(&file).peekable();
        if by_file.offsets.candidates(&file).len() == 1 || lines.peek().is_none_or(|(last, _)| *last != offset) {
            continue;
        }
        let mut later: Vec<Outcome> = Vec::new();
        for (offset, line) in lines {
            // Another job on the same file has another output.
            if later.iter().any(|other| other.output == line.output || other.error.is_some() || line.error.is_some()) {
                overtaken.push(offset);
            } else {
                later.push(line);
            }
        }
    }
    if overtaken.is_empty() {
        return Ok(());
    }
    overtaken.sort_unstable();
    let pending = PendingFile::create(path)?;
    let mut out = BufWriter::new(pending.file());
    for (_, line) in whole_lines(&text).filter(|(offset, _)| overtaken.binary_search(offset).is_err()) {
        out.write_all(line)?;
    }
    out.into_inner().map_err(io::Error::from)?;
    text.verify()?;
    Ok(pending.commit(true)?)
}
