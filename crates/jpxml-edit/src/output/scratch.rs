//! Temporary files.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use jpxml_walk::Input;
use tempfile::{SpooledData, SpooledTempFile};

use super::map_written;
use crate::Error;

/// Where unnamed temporary files go.
#[derive(Clone, Default)]
pub enum Scratch {
    /// The system's folder for them.
    #[default]
    System,
    /// The folder of the output.
    Folder(Arc<Path>),
    /// Memory, where the system can make a file of it. Elsewhere it is the system's folder.
    Memory,
}

impl Scratch {
    /// A new, empty file.
    pub fn file(&self) -> Result<File, Error> {
        let file = match self {
            Self::Folder(folder) => tempfile::tempfile_in(folder),
            #[cfg(target_os = "linux")]
            Self::Memory => {
                rustix::fs::memfd_create("jpxml", rustix::fs::MemfdFlags::CLOEXEC).map(File::from).map_err(Into::into)
            }
            _ => tempfile::tempfile(),
        };
        file.map_err(|fault| self.blame(fault))
    }

    /// Says whose folder it is that cannot be written.
    pub fn blame(&self, fault: io::Error) -> Error {
        if matches!(self, Self::Folder(_)) { Error::Output(fault) } else { Error::Scratch(fault) }
    }
}

/// Bytes that are collected in memory, and in a temporary file once they are many.
pub struct Spool {
    scratch: Scratch,
    file: SpooledTempFile,
    file_size: u64,
    /// The bytes that follow. Every box and marker has its length patched, for which a `BufWriter` would flush.
    buffer: Vec<u8>,
}

impl Spool {
    const LARGEST_IN_MEMORY: usize = 3 << 20;
    const BUFFER_SIZE: usize = 1 << 20;

    /// An empty spool.
    pub fn new(scratch: Scratch) -> Self {
        let file = match &scratch {
            Scratch::Folder(folder) => SpooledTempFile::new_in(Self::LARGEST_IN_MEMORY, folder),
            Scratch::System => SpooledTempFile::new(Self::LARGEST_IN_MEMORY),
            Scratch::Memory => SpooledTempFile::new(usize::MAX),
        };
        Self { scratch, file, file_size: 0, buffer: Vec::new() }
    }

    /// The number of its bytes.
    #[inline]
    pub fn size(&self) -> u64 {
        self.file_size + self.buffer.len() as u64
    }

    /// The last bytes. They include those of the last push.
    pub(crate) fn recent(&self) -> &[u8] {
        &self.buffer
    }

    /// Adds bytes.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.buffer.len() + bytes.len() > Self::BUFFER_SIZE {
            self.flush().map_err(|fault| self.scratch.blame(fault))?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    #[cold]
    fn flush(&mut self) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.file_size))?;
        self.file.write_all(&self.buffer)?;
        self.file_size += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    /// Overwrites bytes that were pushed together.
    #[inline]
    pub(crate) fn patch(&mut self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        let Some(start) = offset.checked_sub(self.file_size) else {
            let written = self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.write_all(bytes));
            return written.map_err(|fault| self.scratch.blame(fault));
        };
        self.buffer[start as usize..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    /// Its bytes, for reading.
    pub fn finish(mut self) -> Result<Input<'static>, Error> {
        if self.file_size == 0 {
            return Ok(Input::from_vec(self.buffer));
        }
        self.flush().map_err(|fault| self.scratch.blame(fault))?;
        match self.file.into_inner() {
            SpooledData::InMemory(bytes) => Ok(Input::from_vec(bytes.into_inner())),
            SpooledData::OnDisk(file) => map_written(&file).map_err(|fault| self.scratch.blame(fault)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patches_reach_the_buffer_the_memory_and_the_disk() {
        const PUSH: usize = 300_000;
        for pushes in [1, 5, 20] {
            let mut spool = Spool::new(Scratch::default());
            let mut expected = Vec::new();
            for index in 0..pushes {
                spool.push(&vec![index as u8; PUSH]).unwrap();
                expected.resize(expected.len() + PUSH, index as u8);
                for offset in [index, expected.len() - 4] {
                    spool.patch(offset as u64, b"edit").unwrap();
                    expected[offset..offset + 4].copy_from_slice(b"edit");
                }
            }
            assert!(spool.finish().unwrap().bytes() == expected);
        }
    }
}
