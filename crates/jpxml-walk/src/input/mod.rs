//! The bytes of a file, mapped or borrowed.

mod blocking;
mod fingerprint;
mod holes;
mod mapped;
mod mapping;
mod paging;
mod read_ahead;
mod residency;
mod spool;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;
use std::time::SystemTime;

use jpxml_codestream::slice;

pub use self::blocking::{Blocking, Descriptor};
pub use self::fingerprint::Fingerprint;
pub use self::holes::{DIGESTED_SIZE, Hole, Holes, Sha256Digest, digested_ranges};
use self::mapped::{MappedFile, no_room};
use self::mapping::Mapping;
pub(crate) use self::spool::Spool;
pub use self::spool::widen_pipe;
use crate::Error;

/// Reading a file up to this size costs less than mapping it, above all when several threads map files at once.
const LARGEST_READ: u64 = 256 << 10;

/// The bytes of one file: a memory map, or a slice that the caller owns. A small file is simply read.
///
/// Pages of a map are released behind the reader, so memory use does not grow with the file.
pub struct Input<'a> {
    backing: Backing<'a>,
    name: Option<String>,
    fingerprint: OnceLock<Fingerprint>,
    /// When the file was last written, if nothing may write to it any more.
    modified: Option<SystemTime>,
    /// What it lacks, if it only stands in for a file.
    holes: Option<Box<Holes>>,
}

enum Backing<'a> {
    Memory(Cow<'a, [u8]>),
    Read { file: File, bytes: Vec<u8> },
    Mapped(MappedFile),
    Window { whole: &'a Input<'a>, start: u64, bytes: &'a [u8] },
}

impl Input<'static> {
    /// Maps the file at `path`, and names the input after it.
    ///
    /// # A file that changes
    ///
    /// Nothing may write to the file while the input lives, and no portable call can enforce that. A file of up to
    /// 256 KiB is copied at once. A larger one is mapped, so a write changes bytes that Rust takes to be constant,
    /// which is undefined behaviour. A job then ends with [`Error::Changed`], or with a panic; worse is
    /// not ruled out. A file that shrinks ends the process with `SIGBUS`, unless [`Input::guard_against_shrinking`]
    /// was called. For a file that others may write to, use [`Input::from_reader`], which takes a private copy.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut input = Self::from_file(File::open(path).map_err(Error::Read)?)?.watched();
        input.name = path.file_name().map(|name| name.to_string_lossy().into_owned());
        Ok(input)
    }

    /// Maps an open file. A pipe, or anything else that cannot be mapped, is read as by [`Input::from_reader`].
    pub fn from_file(mut file: File) -> Result<Self, Error> {
        let metadata = file.metadata().map_err(Error::Read)?;
        let is_whole_file = metadata.is_file() && metadata.len() > 0 && matches!(file.stream_position(), Ok(0));
        if is_whole_file && metadata.len() <= LARGEST_READ {
            let mut bytes = Vec::with_capacity(metadata.len() as usize);
            (&file).take(metadata.len()).read_to_end(&mut bytes).map_err(Error::Read)?;
            return Ok(Self::new(Backing::Read { file, bytes }));
        }
        match is_whole_file.then(|| Mapping::new(&file)) {
            Some(Ok(mapping)) => Ok(Self::mapped(file, mapping)),
            Some(Err(cause)) if cause.kind() == io::ErrorKind::OutOfMemory => Err(no_room(metadata.len(), &cause)),
            _ => {
                widen_pipe(&file);
                Self::from_reader(Blocking(file))
            }
        }
    }

    /// Copies a stream to an unnamed file in the temporary folder, and maps that.
    pub fn from_reader(reader: impl Read) -> Result<Self, Error> {
        let mut spool = Spool::new(reader, None);
        spool.keep(u64::MAX)?;
        Self::from_spool(spool)
    }

    /// Takes bytes that are already in memory.
    #[doc(hidden)]
    pub fn from_vec(bytes: Vec<u8>) -> Self {
        Self::new(Backing::Memory(bytes.into()))
    }

    pub(crate) fn from_spool(spool: Spool<'_, impl Read>) -> Result<Self, Error> {
        // The copy may have holes where the stream had the blocks.
        let fingerprint = spool.fingerprint().into();
        let Some(file) = spool.finish()? else { return Ok(Self::from_bytes(&[])) };
        let mapping = Mapping::new(&file).map_err(|cause| match file.metadata() {
            Ok(metadata) if cause.kind() == io::ErrorKind::OutOfMemory => no_room(metadata.len(), &cause),
            _ => Error::Spool { cause },
        })?;
        Ok(Self { fingerprint, ..Self::mapped(file, mapping) })
    }

    fn mapped(file: File, mapping: Mapping) -> Self {
        Self::new(Backing::Mapped(MappedFile::new(file, mapping)))
    }

    /// Makes a file that shrinks while it is mapped an [`Error::Shrank`] instead of a crash, and one that cannot be
    /// read an [`Error::Read`].
    ///
    /// On Unix this installs a handler for `SIGBUS` in the whole process, so it is left to the application to call.
    /// Any other `SIGBUS` goes on to the handler that was there before.
    pub fn guard_against_shrinking() {
        mapping::install_guard();
    }
}

impl<'a> Input<'a> {
    fn new(backing: Backing<'a>) -> Self {
        Self { backing, name: None, fingerprint: OnceLock::new(), modified: None, holes: None }
    }

    /// Borrows bytes that are already in memory.
    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Self::new(Backing::Memory(bytes.into()))
    }

    /// Sets the name that the root element of a document carries.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The base name of the file, if there is one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// All of the bytes.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.backing {
            Backing::Memory(bytes) => bytes,
            Backing::Read { bytes, .. } => bytes,
            Backing::Window { bytes, .. } => bytes,
            Backing::Mapped(file) => file.mapping.bytes(),
        }
    }

    /// The `fingerprint` that the root element of a document carries. It reads ten small blocks at most.
    pub fn fingerprint(&self) -> Fingerprint {
        *self.fingerprint.get_or_init(|| {
            let length = self.bytes().len() as u64;
            self.prefetch_each(fingerprint::blocks(length));
            Fingerprint::of(length, fingerprint::blocks(length).map(|block| slice(self.bytes(), block)))
        })
    }

    /// Fails if the file has shrunk since it was mapped, or a page of it could not be read. What was read may then
    /// hold zeros in its place.
    ///
    /// It also fails if a file from [`Input::open`] has been written since, as its modification time shows.
    pub fn verify(&self) -> Result<(), Error> {
        let Some(file) = self.file() else { return Ok(()) };
        let metadata = file.metadata().map_err(Error::Read)?;
        let size = self.bytes().len() as u64;
        if matches!(self.backing, Backing::Mapped(_)) && metadata.len() < size {
            return Err(Error::Shrank);
        }
        if self.modified.is_some() && (self.modified != metadata.modified().ok() || metadata.len() != size) {
            return Err(Error::Changed);
        }
        match &self.backing {
            Backing::Mapped(mapped) if let Some(range) = mapped.unreadable() => Err(mapped.read_error(range)),
            _ => Ok(()),
        }
    }
}

/// For the other jpxml crates.
#[doc(hidden)]
impl Input<'_> {
    /// Makes [`Input::verify`] fail once the file has been written.
    #[must_use]
    pub fn watched(self) -> Self {
        Self { modified: self.file().and_then(|file| file.metadata().ok()?.modified().ok()), ..self }
    }

    /// A range of it as an input of its own, whose pages are released as this one's are.
    pub fn window(&self, range: Range<u64>) -> Input<'_> {
        let bytes = &self.bytes()[range.start as usize..range.end as usize];
        Input::new(Backing::Window { whole: self, start: range.start, bytes })
    }

    /// The file that the bytes come from.
    pub fn file(&self) -> Option<&File> {
        match &self.backing {
            Backing::Memory(_) | Backing::Window { .. } => None,
            Backing::Read { file, .. } | Backing::Mapped(MappedFile { file, .. }) => Some(file),
        }
    }

    /// The same as [`Input::verify`] once a page could not be read. Until then it makes no system call.
    pub fn verify_pages(&self) -> Result<(), Error> {
        match &self.backing {
            Backing::Mapped(file) if file.unreadable().is_some() => self.verify(),
            _ => Ok(()),
        }
    }
}

impl std::fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Input").field("name", &self.name).field("size", &self.bytes().len()).finish()
    }
}
