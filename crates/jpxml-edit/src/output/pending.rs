//! An output file that appears under its name only when it is complete.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use jpxml_walk::Input;
use tempfile::TempPath;

use super::{FileId, attributes, lock, map_written, system};

/// The temporary names in use, for a signal handler's thread to remove.
static NAMED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes every unfinished output and then calls `exit`, during which no other output can appear.
pub fn remove_pending_files(exit: impl FnOnce()) {
    let named = lock(&NAMED);
    for path in named.iter() {
        let _ = fs::remove_file(path);
    }
    exit();
}

/// An output that leaves no trace, and leaves an older file as it was, unless it is committed.
///
/// Where the file system allows, it has no name until then, so that not even `SIGKILL` leaves anything behind.
pub struct PendingFile {
    file: File,
    target: PathBuf,
    staging: Staging,
    older: Option<Older>,
}

/// The file that had the name at the start, with what shows that it has been written since.
#[derive(Clone, Copy, PartialEq)]
struct Older {
    id: FileId,
    size: u64,
    modified: Option<SystemTime>,
}

impl Older {
    fn at(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        Some(Self { id: FileId::at(path)?, size: metadata.len(), modified: metadata.modified().ok() })
    }
}

fn name_is_taken() -> io::Error {
    io::Error::new(io::ErrorKind::AlreadyExists, "another file of this name was written in the meantime, and is kept")
}

enum Staging {
    /// A device or a FIFO, which cannot be replaced and so is written directly.
    Direct,
    #[cfg(target_os = "linux")]
    Unnamed,
    Named(Registered),
}

/// A temporary name that is listed in [`NAMED`] for as long as it exists.
struct Registered(Option<TempPath>);

impl Drop for Registered {
    fn drop(&mut self) {
        if let Some(path) = self.0.take() {
            let mut named = lock(&NAMED);
            named.retain(|other| **other != *path);
            drop(path);
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".jpxml-").suffix(".tmp");
    builder
}

/// Follows symbolic links, also to a file that does not exist yet, so that the link itself is not replaced.
fn link_target(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

/// Whether the path stands for a file that is already open, as `/dev/stdout` does.
fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|start| path.starts_with(start))
}

impl PendingFile {
    /// Whether `path` is a device, a FIFO or an open descriptor, which is written directly instead of being replaced.
    pub fn is_stream(path: &Path) -> bool {
        is_descriptor(path) || fs::metadata(path).is_ok_and(|existing| !existing.is_file())
    }

    /// Starts an output that will replace the regular file that is at `path` now, unless that may not be written.
    pub fn create(path: &Path) -> io::Result<Self> {
        let pending = Self::start(path)?;
        pending.require_writable()?;
        Ok(pending)
    }

    /// As [`PendingFile::create`], but leaves [`PendingFile::require_writable`] to the caller.
    pub fn start(path: &Path) -> io::Result<Self> {
        let older = Older::at(path);
        if Self::is_stream(path) {
            let file = File::options().write(true).append(is_descriptor(path)).open(path)?;
            return Ok(Self { file, target: path.into(), staging: Staging::Direct, older });
        }
        let target = link_target(path);
        let (file, staging) = match unnamed_file(folder_of(&target)) {
            Some(unnamed) => unnamed,
            None => named_file(folder_of(&target))?,
        };
        if let Ok(existing) = fs::metadata(&target) {
            attributes::inherit(&file, &target, &existing);
        }
        Ok(Self { file, target, staging, older })
    }

    /// Fails if it would replace a file that the user may not write.
    pub fn require_writable(&self) -> io::Result<()> {
        if !self.is_staged() || self.older.is_none() {
            return Ok(());
        }
        attributes::require_writable(&self.target, &fs::metadata(&self.target)?)
    }

    /// As [`PendingFile::create`], but never over the file of `input`.
    pub fn create_apart_from(path: &Path, input: &Input<'_>) -> io::Result<Self> {
        let pending = Self::create(path)?;
        if pending.replaces(input) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it would replace its own input"));
        }
        Ok(pending)
    }

    /// An empty output for the same name, to take the place of this one.
    pub fn another(&self) -> io::Result<Self> {
        Ok(Self { older: self.older, ..Self::start(&self.target)? })
    }

    /// Opens or makes a file that is read while it grows. It refuses what [`PendingFile::create`] refuses.
    pub fn append_in_place(path: &Path) -> io::Result<File> {
        if let Ok(existing) = fs::metadata(path) {
            attributes::require_writable(path, &existing)?;
        }
        File::options().read(true).append(true).create(true).open(path)
    }

    /// The file to write to.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Whether it is a private regular file, which can be read back and changed before anyone sees it.
    pub fn is_staged(&self) -> bool {
        !matches!(self.staging, Staging::Direct)
    }

    /// The folder that it will appear in, if it is staged.
    pub fn folder(&self) -> Option<&Path> {
        self.is_staged().then(|| folder_of(&self.target))
    }

    /// The file that it replaces or writes into.
    pub fn older(&self) -> Option<FileId> {
        self.older.map(|older| older.id)
    }

    /// Whether it takes the place of the file of `input`.
    pub fn replaces(&self, input: &Input<'_>) -> bool {
        self.older.is_some() && self.older() == input.file().and_then(FileId::of)
    }

    /// Whether the older file has the very bytes that were written.
    pub fn is_like_older(&self) -> io::Result<bool> {
        let size = self.file.metadata()?.len();
        if !self.is_staged() || self.older.is_none_or(|older| older.size != size) {
            return Ok(false);
        }
        let (new, Ok(old)) = (map_written(&self.file)?, Input::open(&self.target)) else { return Ok(false) };
        Ok(old.bytes().len() as u64 == size && new.blocks(0..size).eq(old.blocks(0..size)) && old.verify().is_ok())
    }

    /// Drops what was written, and puts the older file on the disk as a durable commit would have put this one.
    pub fn keep_older(self) -> io::Result<()> {
        // Windows syncs only a file that is open for writing.
        File::options().read(true).write(cfg!(windows)).open(&self.target)?.sync_all()
    }

    /// Gives the file its name, unless a write has failed or another file has taken the name since the start.
    ///
    /// If it replaces a file, or with `durable`, its bytes are on the disk before that.
    pub fn commit(self, durable: bool) -> io::Result<()> {
        let is_synced = (durable || self.older.is_some()) && self.is_staged();
        let folder_to_sync = (is_synced && self.older.is_some()).then(|| folder_of(&self.target).to_path_buf());
        self.name_after(|file| {
            if is_synced {
                file.sync_all()?;
            }
            system::check_writes(file)
        })?;
        // A new name that a power cut loses is made again by the next run, but an older file could pass for this one.
        if let Some(folder) = folder_to_sync {
            // Some systems cannot open or sync a folder; the file itself is safe by now.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }

    fn name_after(mut self, finish: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        finish(&self.file)?;
        let mut named = lock(&NAMED);
        // No call replaces only a given file, so that one is looked at as late as can be.
        let replaces = self.older.is_some() && self.older == Older::at(&self.target);
        let temporary = match &mut self.staging {
            Staging::Direct => return Ok(()),
            // Only a rename replaces a file in one step, and that needs a name to start from.
            #[cfg(target_os = "linux")]
            Staging::Unnamed if replaces => {
                let linked = temporary_names().make_in(folder_of(&self.target), |path| link(&self.file, path))?;
                Some(linked.into_temp_path())
            }
            #[cfg(target_os = "linux")]
            Staging::Unnamed => {
                return match link(&self.file, &self.target) {
                    Err(fault) if fault.kind() == io::ErrorKind::AlreadyExists => Err(name_is_taken()),
                    linked => linked,
                };
            }
            Staging::Named(registered) => registered.0.take(),
        };
        let Some(temporary) = temporary else { return Ok(()) };
        named.retain(|other| **other != *temporary);
        if replaces {
            return Ok(temporary.persist(&self.target)?);
        }
        match temporary.persist_noclobber(&self.target) {
            Ok(()) => Ok(()),
            Err(_) if fs::symlink_metadata(&self.target).is_ok() => Err(name_is_taken()),
            // Some file systems have neither hard links nor a rename that does not replace.
            Err(fault) => Ok(fault.path.persist(&self.target)?),
        }
    }
}

fn named_file(folder: &Path) -> io::Result<(File, Staging)> {
    let mut named = lock(&NAMED);
    let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
    let (file, path) = temporary_names().make_in(folder, create)?.into_parts();
    named.push(path.to_path_buf());
    Ok((file, Staging::Named(Registered(Some(path)))))
}

#[cfg(target_os = "linux")]
fn unnamed_file(folder: &Path) -> Option<(File, Staging)> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
    descriptor_path(&file).exists().then_some((file, Staging::Unnamed))
}

#[cfg(not(target_os = "linux"))]
fn unnamed_file(_: &Path) -> Option<(File, Staging)> {
    None
}

#[cfg(target_os = "linux")]
fn descriptor_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file)).into()
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD};
    Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// File systems without unnamed files take this route.
    #[test]
    fn a_named_file_is_removed_unless_it_is_committed() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let start = || {
            let (file, staging) = named_file(folder.path()).unwrap();
            (&file).write_all(b"new").unwrap();
            PendingFile { file, target: target.clone(), staging, older: Older::at(&target) }
        };
        let entries = || fs::read_dir(folder.path()).unwrap().count();
        drop(start());
        assert_eq!(entries(), 0);
        let interrupted = start();
        remove_pending_files(|| assert_eq!(entries(), 0));
        drop(interrupted);
        let overtaken = start();
        fs::write(&target, "old").unwrap();
        assert_eq!(overtaken.commit(false).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!((fs::read(&target).unwrap(), entries()), (b"old".to_vec(), 1));
        start().commit(true).unwrap();
        assert_eq!((fs::read(&target).unwrap(), entries()), (b"new".to_vec(), 1));
    }

    #[test]
    fn a_write_that_fails_late_leaves_the_older_file() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        fs::write(&target, "old").unwrap();
        let (file, staging) = named_file(folder.path()).unwrap();
        let named = PendingFile { file, target: target.clone(), staging, older: None };
        for pending in [named, PendingFile::create(&target).unwrap()] {
            pending.file().write_all(b"new").unwrap();
            let fault = pending.name_after(|_| Err(io::ErrorKind::QuotaExceeded.into())).unwrap_err();
            assert_eq!(fault.kind(), io::ErrorKind::QuotaExceeded);
        }
        assert_eq!(fs::read(&target).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
