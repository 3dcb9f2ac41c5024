//! A byte buffer that lends out room without clearing it each time.

use std::io;

/// Like a `Vec<u8>`, but its spare room stays initialised, so that base64 kernels can write there safely.
#[derive(Default)]
pub(crate) struct Buffer {
    store: Vec<u8>,
    len: usize,
}

impl Buffer {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.store[..self.len]
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Of the bytes from `start` on, keeps only `wanted`.
    pub(crate) fn keep_from(&mut self, start: usize, wanted: std::ops::Range<usize>) {
        self.len = start + wanted.len();
        if wanted.start > start {
            self.store.copy_within(wanted, start);
        }
    }

    /// `size` bytes after the end, which [`Buffer::advance`] then adds.
    #[inline]
    pub(crate) fn room(&mut self, size: usize) -> &mut [u8] {
        if self.store.len() - self.len < size {
            self.grow(size);
        }
        &mut self.store[self.len..][..size]
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.store.resize((self.len + size).max(self.store.len() * 3 / 2).max(4096), 0);
    }

    #[inline]
    pub(crate) fn advance(&mut self, size: usize) {
        self.len += size;
    }

    #[inline]
    pub(crate) fn push(&mut self, bytes: &[u8]) {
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
