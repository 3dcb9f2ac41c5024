//! The temporary file for decoded bytes of a pipe whose place in the new file is not known.

use std::fs::File;
use std::io::{Seek, Write};
use std::ops::Range;
use std::sync::Mutex;

use jpxml_walk::Input;

use crate::Error;
use crate::output::{Scratch, lock, map_written};

/// A file that is made when it is first needed.
pub(super) struct Aside {
    scratch: Scratch,
    file: Mutex<Option<File>>,
}

impl Aside {
    pub(super) fn new(scratch: Scratch) -> Self {
        Self { scratch, file: Mutex::default() }
    }

    /// Stores bytes, and returns where.
    pub(super) fn push(&self, bytes: &[u8]) -> Result<Range<u64>, Error> {
        let mut file = lock(&self.file);
        let file = match &mut *file {
            Some(file) => file,
            none => none.insert(self.scratch.file()?),
        };
        let end = file.write_all(bytes).and_then(|()| file.stream_position());
        let end = end.map_err(|fault| self.scratch.blame(fault))?;
        Ok(end - bytes.len() as u64..end)
    }

    pub(super) fn finish(self) -> Result<Input<'static>, Error> {
        match &*lock(&self.file) {
            Some(file) => map_written(file).map_err(|fault| self.scratch.blame(fault)),
            None => Ok(Input::from_bytes(&[])),
        }
    }
}
