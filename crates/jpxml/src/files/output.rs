//! Where the output of one job goes: a file that appears when it is complete, or a stream.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use jpxml_edit::Destination;
use jpxml_edit::output::{FileId, PendingFile, Stream, map_written, system};
use jpxml_walk::Input;

use super::extensions::Promise;
use super::inputs::{as_file, is_standard, name_of};
use super::rule::{Content, NamedBy, OutputRule};
use crate::error::{Error, ErrorKind, InFile, Result};

/// Where the outputs of a run go, or where its sources are.
#[derive(Clone, Debug)]
pub enum FileOrFolder {
    /// The only file.
    File(PathBuf),
    /// A folder, in which each file has a name that follows from its input's.
    Folder(PathBuf),
}

/// A file that appears only when it is committed, or a stream.
///
/// It never replaces an input, and it refuses an extension that names another format than it holds.
pub struct Output {
    /// What messages call it.
    pub(crate) name: String,
    /// Whether its bytes must be on the disk before it appears, even if it replaces nothing.
    pub(crate) is_durable: bool,
    target: Target,
    promise: Option<Promise>,
    /// Whether an older file with the very same bytes stays instead.
    is_resumed: bool,
    /// Why it may not replace the older file.
    refusal: Option<Error>,
}

enum Target {
    Open(File),
    Named(PendingFile),
}

pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    let failure = |cause| Error::caused_by(ErrorKind::Write, cause).under("cannot make the folder");
    fs::create_dir_all(folder).map_err(failure).in_file(&name_of(folder))
}

impl Output {
    /// Starts the file at `path` for a job that reads `input`. Only with `force` does it replace a file that has bytes.
    pub fn create(path: &Path, input: Option<&Path>, force: bool) -> Result<Self> {
        let rule = OutputRule::new(input.map(PathBuf::from).into_iter(), force);
        Self::start(path, Content::Other, NamedBy::Caller, &rule, false)
    }

    /// Starts the file at `path`, if the rule allows it. If `is_resumed`, an older file is refused only once it has
    /// turned out to differ.
    pub(crate) fn start(
        path: &Path,
        content: Content<'_>,
        named_by: NamedBy,
        rule: &OutputRule,
        is_resumed: bool,
    ) -> Result<Self> {
        if is_standard(path) {
            let name = "standard output";
            let file = as_file(io::stdout()).in_file(name)?;
            // A file that the shell has just emptied has nothing left to lose, even if `find` went on to list it.
            let has_bytes = file.metadata().is_ok_and(|metadata| metadata.len() > 0);
            if let Some(older) = FileId::of(&file).filter(|_| has_bytes) {
                rule.keep_inputs(name, older, content, false)?;
            }
            return Ok(Self::of_open(file, name.into()));
        }
        if let (NamedBy::Job, Some(folder)) = (named_by, path.parent()) {
            make_folder(folder)?;
        }
        let name = name_of(path);
        let pending = PendingFile::start(path).in_file(&name)?;
        let (older, is_staged) = (pending.older(), pending.is_staged());
        let is_named_file = is_staged && named_by == NamedBy::Caller;
        if let Some(older) = older {
            rule.keep_inputs(&name, older, content, is_named_file)?;
        }
        let mut refusal = None;
        if is_staged && older.is_some() || is_disk(pending.file()) {
            match pending.require_writable().in_file(&name).and_then(|()| rule.keep_others(path, content, named_by)) {
                Err(cause) if !(is_resumed && is_staged) => return Err(cause),
                permitted => refusal = permitted.err(),
            }
        }
        let promise = match content {
            _ if !is_named_file => None,
            Content::Rebuilt { source, name } => Promise::of(path, &[source, name]),
            _ => Promise::of(path, &[]),
        };
        // After a power cut, the next run would trust a file that had its name but not yet its bytes.
        let is_durable = is_resumed;
        let output = Self { name, is_durable, target: Target::Named(pending), promise, is_resumed, refusal };
        match content {
            Content::Document { .. } => output.require_name_fits(&Input::from_bytes(b"<?xml"))?,
            Content::Own(kind) => output.require_name_fits(&Input::from_bytes(kind.start))?,
            _ => {}
        }
        Ok(output)
    }

    /// A file that is written where it is.
    pub(crate) fn of_open(file: File, name: String) -> Self {
        Self { name, is_durable: false, target: Target::Open(file), promise: None, is_resumed: false, refusal: None }
    }

    /// Fails if its extension names another format than that of `model`. [`Output::commit`] asks the same of what was
    /// written, so this only saves the work.
    pub(crate) fn require_name_fits(&self, model: &Input<'_>) -> Result<()> {
        self.promise.as_ref().map_or(Ok(()), |promise| promise.require(model))
    }

    pub(crate) fn file(&self) -> &File {
        match &self.target {
            Target::Open(file) => file,
            Target::Named(pending) => pending.file(),
        }
    }

    pub(crate) fn destination(&mut self) -> Destination<'_> {
        match &mut self.target {
            Target::Open(file) => Destination::File(file),
            Target::Named(pending) => Destination::Pending(pending),
        }
    }

    /// The file, if it stays private until it is committed.
    pub(crate) fn staged(&self) -> Option<&PendingFile> {
        match &self.target {
            Target::Named(pending) if pending.is_staged() => Some(pending),
            _ => None,
        }
    }

    pub(crate) fn refuse_terminal(&self) -> Result<()> {
        if self.file().is_terminal() {
            return Err(Error::new(ErrorKind::Terminal, "binary data is not written to a terminal"));
        }
        Ok(())
    }

    /// Runs `write` on a buffer in front of the file.
    pub fn write<T>(&self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let mut out = BufWriter::with_capacity(64 << 10, Stream(self.file()));
        let written = write(&mut out).and_then(|value| Ok(out.flush().map(|()| value)?));
        written.map_err(|error| error.in_output(&self.name))
    }

    /// Writes a range that lies in `input`. It goes to a terminal only if it is plain text.
    pub fn copy(&self, input: &Input<'_>, range: Range<u64>) -> Result<()> {
        let is_plain = |character: char| !character.is_control() || character.is_ascii_whitespace();
        let bytes = &input.bytes()[range.start as usize..range.end as usize];
        if self.file().is_terminal() && !str::from_utf8(bytes).is_ok_and(|text| text.chars().all(is_plain)) {
            return self.refuse_terminal();
        }
        self.write(|out| Ok(input.write_range(range, |block| out.write_all(block))?))
    }

    /// Fails if a write has failed in a way that only closing the file shows.
    pub(crate) fn check_writes(&self) -> Result<()> {
        system::check_writes(self.file()).in_file(&self.name)
    }

    /// Makes it appear, unless a write has failed or its name belies it.
    pub fn commit(self) -> Result<()> {
        let Target::Named(pending) = self.target else { return self.check_writes() };
        if let Some(promise) = &self.promise {
            promise.require(&map_written(pending.file()).in_file(&self.name)?)?;
        }
        if self.is_resumed && pending.is_like_older().in_file(&self.name)? {
            return pending.keep_older().in_file(&self.name);
        }
        if let Some(refusal) = self.refusal {
            return Err(refusal);
        }
        pending.commit(self.is_durable).in_file(&self.name)
    }
}

/// Unlike other devices, a disk loses what it held.
fn is_disk(file: &File) -> bool {
    cfg_select! {
        unix => file.metadata().is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_block_device(&file.file_type())),
        _ => false,
    }
}
