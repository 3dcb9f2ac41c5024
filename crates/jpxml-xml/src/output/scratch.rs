//! Temporary files.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use jpxml_walk::Input;

use crate::Error;

/// Where unnamed temporary files go: beside the output, or else in the system's folder.
#[derive(Clone, Default)]
pub(crate) struct Scratch(Option<Arc<Path>>);

impl Scratch {
    pub(crate) fn in_folder(folder: &Path) -> Self {
        Self(Some(folder.into()))
    }

    pub(crate) fn file(&self) -> Result<File, Error> {
        let file = match &self.0 {
            Some(folder) => tempfile::tempfile_in(folder),
            None => tempfile::tempfile(),
        };
        file.map_err(|fault| self.blame(fault))
    }

    /// Says whose folder it is that cannot be written.
    pub(crate) fn blame(&self, fault: io::Error) -> Error {
        if self.0.is_some() { Error::Output(fault) } else { Error::Scratch(fault) }
    }
}

/// Bytes that are collected in memory, and in a temporary file once they are many.
#[derive(Default)]
pub(crate) struct Spool {
    scratch: Scratch,
    recent: Vec<u8>,
    /// The earlier bytes and their size.
    spilled: Option<File>,
    spilled_size: u64,
}

impl Spool {
    const LARGEST_IN_MEMORY: usize = 4 << 20;

    pub(crate) fn new(scratch: Scratch) -> Self {
        Self { scratch, ..Self::default() }
    }

    pub(crate) fn size(&self) -> u64 {
        self.spilled_size + self.recent.len() as u64
    }

    /// The last bytes, as far as they are still in memory.
    pub(crate) fn recent(&self) -> &[u8] {
        &self.recent
    }

    #[inline]
    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.recent.extend_from_slice(bytes);
        if self.recent.len() > Self::LARGEST_IN_MEMORY { self.spill() } else { Ok(()) }
    }

    #[cold]
    fn spill(&mut self) -> Result<(), Error> {
        let file = match &mut self.spilled {
            Some(file) => file,
            None => self.spilled.insert(self.scratch.file()?),
        };
        let written = file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(&self.recent));
        written.map_err(|fault| self.scratch.blame(fault))?;
        self.spilled_size += self.recent.len() as u64;
        self.recent.clear();
        Ok(())
    }

    /// Overwrites bytes that were pushed together.
    pub(crate) fn patch(&mut self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        if offset < self.spilled_size
            && let Some(file) = &self.spilled
        {
            return super::write_at(file, offset, bytes).map_err(|fault| self.scratch.blame(fault));
        }
        let start = (offset - self.spilled_size) as usize;
        self.recent[start..start + bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<Input<'static>, Error> {
        if self.spilled.is_some() {
            self.spill()?;
        }
        let Some(mut file) = self.spilled else { return Ok(Input::from_vec(self.recent)) };
        file.rewind().map_err(|fault| self.scratch.blame(fault))?;
        Ok(Input::from_file(file)?)
    }
}
