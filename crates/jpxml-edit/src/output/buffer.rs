//! A byte buffer that hands out spare room without clearing it each time.

use std::io;

/// Like a `Vec<u8>`, but its spare room stays initialised, so that base64 kernels can write there safely.
#[derive(Default)]
pub struct Buffer {
    memory: Vec<u8>,
    len: usize,
}

impl Buffer {
    /// Its bytes.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.memory[..self.len]
    }

    /// Their number.
    #[inline]
    pub fn size(&self) -> usize {
        self.len
    }

    /// Drops them all.
    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Keeps at most the first `len`.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Of the bytes from `start` on, keeps only `wanted`.
    #[inline]
    pub fn keep_from(&mut self, start: usize, wanted: std::ops::Range<usize>) {
        self.len = start + wanted.len();
        if wanted.start > start {
            self.memory.copy_within(wanted, start);
        }
    }

    /// `size` bytes after the end, which [`Buffer::advance`] then adds.
    #[inline]
    pub fn room(&mut self, size: usize) -> &mut [u8] {
        if self.memory.len() - self.len < size {
            self.grow(size);
        }
        &mut self.memory[self.len..][..size]
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.memory.resize((self.len + size).max(self.memory.len() * 3 / 2).max(4096), 0);
    }

    /// Adds bytes that were written into its room.
    #[inline]
    pub fn advance(&mut self, size: usize) {
        self.len += size;
    }

    /// Adds bytes.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.len += bytes.len();
    }
}

impl io::Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes);
        Ok(bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.push(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
