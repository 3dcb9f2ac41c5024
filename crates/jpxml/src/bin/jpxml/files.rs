//! Opens inputs and outputs, where `-` stands for the standard streams.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use jpxml::xml::{FileId, PendingFile, system};
use jpxml::{Document, Expand, Input, Walker};

use crate::protected::Protected;
use crate::signals;

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub fn input_name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.to_string_lossy().into_owned() }
}

/// A standard stream as a file, which can be mapped, or written without a line buffer in the way.
#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub fn open(path: &Path) -> Result<Input<'static>> {
    map(open_file(path)?, path)
}

pub fn open_file(path: &Path) -> Result<File> {
    if !is_standard(path) {
        return File::open(path).map_err(jpxml::walk::Error::Read).with_context(|| input_name(path));
    }
    if io::stdin().is_terminal() {
        bail!("no input: name a file, or send one to standard input");
    }
    Ok(as_file(io::stdin())?)
}

/// Whether a file can be read only once. If so, it is made ready for that.
pub fn is_pipe(file: &File) -> bool {
    let is_pipe = file.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
    if is_pipe {
        jpxml::walk::widen_pipe(file);
    }
    is_pipe
}

pub fn map(file: File, path: &Path) -> Result<Input<'static>> {
    named(Input::from_file(file), path)
}

/// Opens an input of which nothing will be read but what a walk with `expand` reads.
pub fn open_for_structure(path: &Path, expand: Expand) -> Result<Input<'static>> {
    let file = open_file(path)?;
    if is_pipe(&file) { named(Input::without_payloads(&file, expand), path) } else { map(file, path) }
}

fn named(input: Result<Input<'static>, jpxml::walk::Error>, path: &Path) -> Result<Input<'static>> {
    let input = input.with_context(|| input_name(path))?;
    Ok(match path.file_name().filter(|_| !is_standard(path)) {
        Some(name) => input.with_name(name.to_string_lossy()),
        None => input,
    })
}

/// The regular file that an input is read from, if it is one.
pub fn input_id(path: &Path) -> Option<FileId> {
    if is_standard(path) { FileId::of(&as_file(io::stdin()).ok()?) } else { FileId::at(path) }
}

/// `-o *.jp2` takes the first image for the output's name, and text is never meant to replace an image.
pub fn refuse_text_over_media(output: Option<&Path>) -> Result<()> {
    match existing(output) {
        Some((path, file)) if Walker::new(&file).is_ok() => {
            bail!(
                "{}: text does not replace an image or a movie; the option takes the name of the output",
                path.display()
            )
        }
        _ => Ok(()),
    }
}

/// The same slip with `-o *.xml`.
pub fn refuse_media_over_document(output: Option<&Path>) -> Result<()> {
    match existing(output) {
        Some((path, file)) if Document::new(&file).is_ok_and(|document| document.level().is_ok()) => {
            bail!("{}: a rebuilt file does not replace a document; -o takes the name of the output", path.display())
        }
        _ => Ok(()),
    }
}

/// The regular file that an output would replace, if there is one that can be read.
fn existing(output: Option<&Path>) -> Option<(&Path, Input<'static>)> {
    let path = output.filter(|path| !is_standard(path) && !PendingFile::is_stream(path))?;
    Some((path, Input::open(path).ok()?))
}

/// Where the output of one job goes.
pub struct Output {
    /// What messages call it.
    pub name: String,
    /// The file that it replaces or writes into.
    pub older: Option<FileId>,
    /// Whether its bytes must be on the disk before it appears.
    pub is_durable: bool,
    target: Target,
}

enum Target {
    Open(File),
    Named(PendingFile),
}

fn cannot_write(name: &str) -> String {
    format!("{name}: cannot write it")
}

impl Output {
    /// Starts the file at `path`, or standard output, unless that would write over a protected file.
    pub fn create(path: Option<&Path>, protected: &Protected<'_>) -> Result<Self> {
        let output = Self::start(path)?;
        if let Some(older) = output.older {
            protected.refuse(&output.name, older)?;
        }
        Ok(output)
    }

    /// As [`Output::create`], but it may take the place of a source.
    pub fn create_over_source(path: Option<&Path>, protected: &Protected<'_>) -> Result<Self> {
        let output = Self::start(path)?;
        match output.older {
            Some(older) if output.staged().is_some() => protected.refuse_unless_source(&output.name, older)?,
            Some(older) => protected.refuse(&output.name, older)?,
            None => {}
        }
        Ok(output)
    }

    /// As [`Output::create`], making the folders above it too.
    pub fn create_with_folders(path: &Path, protected: &Protected<'_>) -> Result<Self> {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).with_context(|| format!("{}: cannot make the folder", folder.display()))?;
        }
        Self::create(Some(path), protected)
    }

    /// Standard output, whatever file it is.
    pub fn standard() -> Result<Self> {
        let file = as_file(io::stdout())?;
        // A file that the shell has just emptied has nothing left to lose, even if `find` went on to list it.
        let has_bytes = file.metadata().is_ok_and(|metadata| metadata.len() > 0);
        let older = if has_bytes { FileId::of(&file) } else { None };
        Ok(Self { name: "standard output".into(), older, is_durable: false, target: Target::Open(file) })
    }

    /// Empties or makes the file at `path` at once.
    pub fn in_place(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy().into_owned();
        let file = PendingFile::create_in_place(path).with_context(|| cannot_write(&name))?;
        Ok(Self { name, older: None, is_durable: false, target: Target::Open(file) })
    }

    fn start(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| !is_standard(path)) else { return Self::standard() };
        signals::clean_up_when_interrupted();
        let name = path.to_string_lossy().into_owned();
        let pending = PendingFile::create(path).with_context(|| cannot_write(&name))?;
        Ok(Self { name, older: pending.older(), is_durable: false, target: Target::Named(pending) })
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
        let mut out = BufWriter::with_capacity(64 << 10, self.file());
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

    /// Makes it appear, unless a write has failed.
    pub fn commit(self) -> Result<()> {
        match self.target {
            Target::Open(_) => self.check_writes(),
            Target::Named(pending) => pending.commit(self.is_durable).with_context(|| cannot_write(&self.name)),
        }
    }
}

/// Runs `write` on buffered standard output, which must not be the file of `input`.
pub fn print<T>(input: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let output = Output::create(None, &Protected::new(input))?;
    let value = output.buffered(write)?;
    output.commit()?;
    Ok(value)
}
