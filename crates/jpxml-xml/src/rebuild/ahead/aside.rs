//! The temporary file for decoded bytes of a pipe whose place in the new file is not known, or was another.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Mutex;

use jpxml_walk::Input;

use crate::Error;
use crate::output::{Scratch, Sink, lock};

/// A file that is made when it is first needed, and only grows.
pub(in crate::rebuild) struct Aside {
    scratch: Scratch,
    file: Mutex<Option<File>>,
}

impl Aside {
    pub(in crate::rebuild) fn new(scratch: Scratch) -> Self {
        Self { scratch, file: Mutex::default() }
    }

    /// Runs `write` at the end of the file, and returns where that was.
    fn append(&self, write: impl FnOnce(&File) -> std::io::Result<()>) -> Result<u64, Error> {
        let mut file = lock(&self.file);
        let file = match &mut *file {
            Some(file) => file,
            none => none.insert(self.scratch.file()?),
        };
        let start = file.seek(SeekFrom::End(0)).and_then(|start| write(file).map(|()| start));
        start.map_err(|fault| self.scratch.blame(fault))
    }

    /// Stores bytes, and returns where.
    pub(super) fn push(&self, bytes: &[u8]) -> Result<Range<u64>, Error> {
        let start = self.append(|mut file| file.write_all(bytes))?;
        Ok(start..start + bytes.len() as u64)
    }

    /// Stores a whole file, and returns where it starts.
    pub(in crate::rebuild) fn push_file(&self, whole: &Input<'_>) -> Result<u64, Error> {
        self.append(|file| Sink::File(file).copy(whole, 0..whole.bytes().len() as u64))
    }

    /// What has been stored so far.
    pub(in crate::rebuild) fn map(&self) -> Result<Input<'static>, Error> {
        match &*lock(&self.file) {
            Some(file) => crate::rebuild::conversion::map(file).map_err(|fault| self.scratch.blame(fault)),
            None => Ok(Input::from_bytes(&[])),
        }
    }
}
