//! Where the output of one job goes: a file that appears when it is complete, or a stream.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use jpxml::Input;
use jpxml::xml::{FileId, PendingFile, Stream, map_written, system};

use crate::extensions::Promise;
use crate::replacing::{Content, ForceArgs, NamedBy, OutputRule};
use crate::{files, signals};

pub struct Output {
    /// What messages call it.
    pub name: String,
    /// The file that it replaces or writes into.
    pub older: Option<FileId>,
    /// Whether its bytes must be on the disk before it appears, even if it replaces nothing.
    pub is_durable: bool,
    target: Target,
    promise: Option<Promise>,
    /// Whether an older file with the very same bytes stays instead.
    is_resumed: bool,
    /// Why it may not replace the older file.
    refusal: Option<anyhow::Error>,
}

enum Target {
    Open(File),
    Named(PendingFile),
}

pub fn cannot_write(name: &str) -> String {
    format!("{name}: cannot write it")
}

pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("{}: cannot make the folder", files::name_of(folder)))
}

impl Output {
    /// Starts the file that the user named, or standard output, if the rule allows it.
    pub fn create(path: Option<&Path>, content: Content<'_>, rule: &OutputRule<'_>) -> Result<Self> {
        match path.filter(|path| !files::is_standard(path)) {
            Some(path) => Self::start(path, content, NamedBy::User, rule, false),
            None => {
                let output = Self::standard()?;
                if let Some(older) = output.older {
                    rule.keep_inputs(&output.name, older, content, false)?;
                }
                Ok(output)
            }
        }
    }

    /// Starts a file under `--out-dir`, if the rule allows it.
    pub fn create_in_folder(path: &Path, content: Content<'_>, rule: &OutputRule<'_>) -> Result<Self> {
        Self::start(path, content, NamedBy::Command, rule, false)
    }

    /// Starts the file at `path`. If `is_resumed`, an older file is refused only once it has turned out to differ.
    pub fn start(
        path: &Path,
        content: Content<'_>,
        named_by: NamedBy,
        rule: &OutputRule<'_>,
        is_resumed: bool,
    ) -> Result<Self> {
        if let (NamedBy::Command, Some(folder)) = (named_by, path.parent()) {
            make_folder(folder)?;
        }
        signals::clean_up_when_interrupted();
        let name = files::name_of(path);
        let pending = PendingFile::start(path).with_context(|| cannot_write(&name))?;
        let (older, is_staged) = (pending.older(), pending.is_staged());
        let is_named_file = is_staged && named_by == NamedBy::User;
        if let Some(older) = older {
            rule.keep_inputs(&name, older, content, is_named_file)?;
        }
        let mut refusal = None;
        if is_staged && older.is_some() || is_disk(pending.file()) {
            let writable = pending.require_writable().with_context(|| cannot_write(&name));
            match writable.and_then(|()| rule.keep_others(path, content, named_by)) {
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
        let output = Self { name, older, is_durable, target: Target::Named(pending), promise, is_resumed, refusal };
        match content {
            Content::Document { .. } => output.require_name_fits(&Input::from_bytes(b"<?xml"))?,
            Content::Page => output.require_name_fits(&Input::from_bytes(b"<!DOCTYPE html>"))?,
            _ => {}
        }
        Ok(output)
    }

    /// Standard output, whatever file it is.
    pub fn standard() -> Result<Self> {
        let file = files::as_file(io::stdout())?;
        // A file that the shell has just emptied has nothing left to lose, even if `find` went on to list it.
        let has_bytes = file.metadata().is_ok_and(|metadata| metadata.len() > 0);
        let older = if has_bytes { FileId::of(&file) } else { None };
        Ok(Self { older, ..Self::of_open(file, "standard output".into()) })
    }

    /// A file that is written where it is.
    pub fn of_open(file: File, name: String) -> Self {
        let target = Target::Open(file);
        Self { name, older: None, is_durable: false, target, promise: None, is_resumed: false, refusal: None }
    }

    /// Fails if its extension names another format than that of `model`. [`Output::commit`] asks the same of what was
    /// written, so this only saves the work.
    pub fn require_name_fits(&self, model: &Input<'_>) -> Result<()> {
        self.promise.as_ref().map_or(Ok(()), |promise| promise.require(model))
    }

    pub fn file(&self) -> &File {
        match &self.target {
            Target::Open(file) => file,
            Target::Named(pending) => pending.file(),
        }
    }

    /// The file, if it stays private until it is committed.
    pub fn staged(&self) -> Option<&PendingFile> {
        match &self.target {
            Target::Named(pending) if pending.is_staged() => Some(pending),
            _ => None,
        }
    }

    pub fn staged_mut(&mut self) -> Option<&mut PendingFile> {
        match &mut self.target {
            Target::Named(pending) if pending.is_staged() => Some(pending),
            _ => None,
        }
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        if self.file().is_terminal() {
            bail!("binary data is not written to a terminal; use -o FILE or a pipe");
        }
        Ok(())
    }

    /// Lets `bytes` go to a terminal only if they are plain text.
    pub fn refuse_terminal_unless_text(&self, bytes: &[u8]) -> Result<()> {
        let is_plain =
            |text: &str| text.chars().all(|character| !character.is_control() || character.is_ascii_whitespace());
        if self.file().is_terminal() && !str::from_utf8(bytes).is_ok_and(is_plain) {
            self.refuse_terminal()
        } else {
            Ok(())
        }
    }

    /// Runs `write` on a buffer in front of the file.
    pub fn buffered<T>(&self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let mut out = BufWriter::with_capacity(64 << 10, Stream(self.file()));
        let written = write(&mut out).and_then(|value| Ok(out.flush().map(|()| value)?));
        // Every other failure has been given the name of its own file by now.
        written.map_err(|error| match error.chain().next().is_some_and(|first| first.is::<io::Error>()) {
            true => error.context(cannot_write(&self.name)),
            false => error,
        })
    }

    /// Fails if a write has failed in a way that only closing the file shows.
    pub fn check_writes(&self) -> Result<()> {
        system::check_writes(self.file()).with_context(|| cannot_write(&self.name))
    }

    /// Makes it appear, unless a write has failed or its name belies it.
    pub fn commit(self) -> Result<()> {
        let Target::Named(pending) = self.target else { return self.check_writes() };
        let in_output = || cannot_write(&self.name);
        if let Some(promise) = &self.promise {
            promise.require(&map_written(pending.file()).with_context(in_output)?)?;
        }
        if self.is_resumed && pending.is_like_older().with_context(in_output)? {
            return pending.keep_older().with_context(in_output);
        }
        if let Some(refusal) = self.refusal {
            return Err(refusal);
        }
        pending.commit(self.is_durable).with_context(in_output)
    }
}

/// Unlike other devices, a disk loses what it held.
fn is_disk(file: &File) -> bool {
    cfg_select! {
        unix => file.metadata().is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_block_device(&file.file_type())),
        _ => false,
    }
}

/// Runs `write` on buffered standard output, which must not be the file of `input`.
pub fn print<T>(input: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let output = Output::create(None, Content::Other, &OutputRule::new(input, ForceArgs::default()))?;
    let value = output.buffered(write)?;
    output.commit()?;
    Ok(value)
}
