//! Copies a stream to a temporary file, in which what is skipped becomes a hole.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::fingerprint::{Fingerprint, Sampler};
use crate::Error;

const BUFFER_SIZE: usize = 512 << 10;

/// Makes a pipe hold more, so that its two ends wake each other less often. Anything else is left as it is.
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
    let _ = file;
}

pub(crate) struct Spool<'a, R> {
    stream: R,
    /// The stream again, if the kernel may be able to discard bytes of it.
    pipe: Option<&'a File>,
    /// Bytes of the stream from `position` on are at `start..end`.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    position: u64,
    /// It is made at the first byte, and `written` is its position.
    copy: Option<io::BufWriter<File>>,
    written: u64,
    sampler: Sampler,
}

fn spool_error(cause: io::Error) -> Error {
    Error::Spool { cause }
}

impl<'a, R: Read> Spool<'a, R> {
    pub(crate) fn new(stream: R, pipe: Option<&'a File>) -> Self {
        let buffer = vec![0; BUFFER_SIZE];
        let sampler = Sampler::default();
        Self { stream, pipe, buffer, start: 0, end: 0, position: 0, copy: None, written: 0, sampler }
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// The next `size` bytes, or fewer at the end, without passing them.
    pub(crate) fn peek(&mut self, size: usize) -> Result<&[u8], Error> {
        if self.start + size > self.buffer.len() || self.start == self.end {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= std::mem::take(&mut self.start);
        }
        while self.end - self.start < size {
            match self.stream.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(count) => {
                    self.sampler.read(&self.buffer[self.end..self.end + count]);
                    self.end += count;
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(Error::Read(cause)),
            }
        }
        Ok(&self.buffer[self.start..self.end.min(self.start + size)])
    }

    /// Passes buffered bytes, at most `size`, and returns how many.
    fn pass(&mut self, size: u64) -> usize {
        let count = size.min((self.end - self.start) as u64);
        self.start += count as usize;
        self.position += count;
        count as usize
    }

    /// Copies the next `size` bytes, or all that are left.
    pub(crate) fn keep(&mut self, mut size: u64) -> Result<(), Error> {
        while size > 0 && !self.peek(1)?.is_empty() {
            let offset = self.position;
            let count = self.pass(size);
            let copy = match &mut self.copy {
                Some(copy) => copy,
                none => none.insert(io::BufWriter::new(tempfile::tempfile().map_err(spool_error)?)),
            };
            if self.written != offset {
                copy.seek(SeekFrom::Start(offset)).map_err(spool_error)?;
            }
            copy.write_all(&self.buffer[self.start - count..self.start]).map_err(spool_error)?;
            self.written = self.position;
            size -= count as u64;
        }
        Ok(())
    }

    /// Passes the next `size` bytes, or all that are left, without copying them.
    pub(crate) fn skip(&mut self, size: u64) -> Result<(), Error> {
        let end = self.position.saturating_add(size);
        self.pass(size);
        self.discard_in_kernel(end);
        while self.position < end && !self.peek(1)?.is_empty() {
            self.pass(end - self.position);
        }
        Ok(())
    }

    /// Whatever stops it is met again by the ordinary reads that follow.
    #[cfg(target_os = "linux")]
    fn discard_in_kernel(&mut self, end: u64) {
        let Some(pipe) = self.pipe.filter(|_| end - self.position > BUFFER_SIZE as u64) else { return };
        let Ok(nothing) = File::options().write(true).open("/dev/null") else { return };
        let block = super::fingerprint::BLOCK;
        while self.position < end {
            // A block stays in the pipe, as it may be the stream's last, which the fingerprint needs.
            let waiting = rustix::io::ioctl_fionread(pipe).unwrap_or(0).saturating_sub(block);
            let size = waiting.min(self.sampler.unwanted()).min(end - self.position) as usize;
            if size > 0 {
                let flags = rustix::pipe::SpliceFlags::empty();
                let Ok(count @ 1..) = rustix::pipe::splice(pipe, None, &nothing, None, size, flags) else { return };
                self.sampler.skip(count as u64);
                self.position += count as u64;
            }
            // This read is also what waits for more bytes.
            let size = block.min(end - self.position) as usize;
            let Ok(count @ 1..) = self.stream.read(&mut self.buffer[..size]) else { return };
            self.sampler.read(&self.buffer[..count]);
            self.position += count as u64;
        }
    }

    #[cfg(not(target_os = "linux"))]
    fn discard_in_kernel(&mut self, _: u64) {
        let _ = self.pipe;
    }

    /// That of the bytes so far.
    pub(super) fn fingerprint(&self) -> Fingerprint {
        self.sampler.finish()
    }

    /// The copy, as long as the stream was; `None` if that had no bytes.
    pub(super) fn finish(self) -> Result<Option<File>, Error> {
        let Some(copy) = self.copy else { return Ok(None) };
        let file = copy.into_inner().map_err(|fault| spool_error(fault.into_error()))?;
        file.set_len(self.position).map_err(spool_error)?;
        Ok(Some(file))
    }
}
