//! Compares an output with a file, without storing it.

use std::io::{self, Write};

use jpxml_walk::Input;

/// A writer that only accepts the bytes of the original, in order.
pub struct Comparison<'a> {
    original: &'a Input<'a>,
    /// How many bytes were the same.
    pub offset: u64,
}

impl<'a> Comparison<'a> {
    /// One that starts at the first byte.
    pub fn new(original: &'a Input<'a>) -> Self {
        Self { original, offset: 0 }
    }
}

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.original.visit(self.offset);
        let expected = &self.original.bytes()[self.offset as usize..];
        let same = match expected.starts_with(bytes) {
            true => bytes.len(),
            false => expected.iter().zip(bytes).take_while(|(one, other)| one == other).count(),
        };
        // At the first difference this is 0, which fails the write.
        self.offset += same as u64;
        Ok(same)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
