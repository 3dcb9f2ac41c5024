//! Tells whether two names, links or descriptors lead to one file.

use std::fs::{self, File};
use std::path::Path;

/// The identity of a regular file. Pipes and devices have none, since writing to them destroys nothing.
///
/// It holds no descriptor, so a run can keep one for each of its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId([u64; 2]);

impl FileId {
    /// The file that `path` leads to.
    pub fn at(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Self::new(&metadata, || same_file::Handle::from_path(path).ok())
    }

    /// The file that is open as `file`.
    pub fn of(file: &File) -> Option<Self> {
        let metadata = file.metadata().ok().filter(fs::Metadata::is_file)?;
        Self::new(&metadata, || file.try_clone().and_then(same_file::Handle::from_file).ok())
    }

    /// The numbers that a handle would compare, without opening a file that may be unreadable.
    #[cfg(unix)]
    fn new(metadata: &fs::Metadata, _: impl FnOnce() -> Option<same_file::Handle>) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        Some(Self([metadata.dev(), metadata.ino()]))
    }

    /// A handle shows its numbers only to a hasher. A collision could refuse an output, but never allow one.
    #[cfg(not(unix))]
    fn new(_: &fs::Metadata, open: impl FnOnce() -> Option<same_file::Handle>) -> Option<Self> {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        Some(Self([0, BuildHasherDefault::<DefaultHasher>::new().hash_one(open()?)]))
    }
}
