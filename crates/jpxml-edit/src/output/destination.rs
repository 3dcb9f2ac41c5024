//! The three kinds of output that every job can write to.

use std::fs::File;
use std::io::Write;

use super::{PendingFile, Scratch, Sink};

/// Where a job writes its file.
pub enum Destination<'a> {
    /// An output that the caller commits afterwards.
    Pending(&'a mut PendingFile),
    /// An open file, pipe or device.
    File(&'a File),
    /// Any writer. It is slower than a file.
    Writer(&'a mut dyn Write),
}

impl Destination<'_> {
    /// The file, if it is new and private, so that it can be read back, corrected or started again.
    pub fn staged(&self) -> Option<&File> {
        match self {
            Self::Pending(pending) if pending.is_staged() => Some(pending.file()),
            _ => None,
        }
    }

    /// Where the temporary files of the job go.
    pub fn scratch(&self) -> Scratch {
        match self {
            Self::Pending(pending) if let Some(folder) = pending.folder() => Scratch::Folder(folder.into()),
            _ => Scratch::default(),
        }
    }

    /// Takes bytes in their order.
    pub fn sink(&mut self) -> Sink<'_> {
        match self {
            Self::Pending(pending) => Sink::file(pending.file()),
            Self::File(file) => Sink::file(file),
            Self::Writer(writer) => Sink::Writer(writer),
        }
    }
}
