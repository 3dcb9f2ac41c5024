//! Writes to a stream whose reader may be slow, or may leave.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use jpxml_walk::{Blocking, Descriptor};

static OUTLIVES_READERS: AtomicBool = AtomicBool::new(false);

/// From now on, what is written to a closed pipe is dropped, so that the process can finish its work.
pub fn outlive_readers() {
    OUTLIVES_READERS.store(true, Relaxed);
}

/// A file, a pipe or a device of any mode, which heeds [`outlive_readers`].
pub struct Stream<T>(pub T);

impl<T: Descriptor + Write> Write for Stream<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match Blocking(&mut self.0).write(bytes) {
            Err(fault) if fault.kind() == io::ErrorKind::BrokenPipe && OUTLIVES_READERS.load(Relaxed) => {
                Ok(bytes.len())
            }
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
