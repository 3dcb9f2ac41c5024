//! Waits for a pipe or a socket that another program has made non-blocking.

use std::io::{self, Read, Write};
#[cfg(unix)]
pub use std::os::fd::AsFd as Descriptor;
#[cfg(windows)]
pub use std::os::windows::io::AsHandle as Descriptor;

/// A stream whose reads and writes wait until they can go on. Its mode is left alone, as others may share it.
pub struct Blocking<T>(pub T);

impl<T: Descriptor> Blocking<T> {
    fn retry<V>(&mut self, is_read: bool, mut act: impl FnMut(&mut T) -> io::Result<V>) -> io::Result<V> {
        loop {
            match act(&mut self.0) {
                Err(fault) if fault.kind() == io::ErrorKind::WouldBlock => self.wait(is_read)?,
                done => return done,
            }
        }
    }

    #[cfg(unix)]
    fn wait(&self, is_read: bool) -> io::Result<()> {
        use rustix::event::{PollFd, PollFlags, poll};
        let ready = if is_read { PollFlags::IN } else { PollFlags::OUT };
        rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&self.0, ready)], None))?;
        Ok(())
    }

    #[cfg(not(unix))]
    fn wait(&self, _: bool) -> io::Result<()> {
        Err(io::ErrorKind::WouldBlock.into())
    }
}

impl<T: Descriptor + Read> Read for Blocking<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(true, |stream| stream.read(buffer))
    }
}

impl<T: Descriptor + Write> Write for Blocking<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(false, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(false, Write::flush)
    }
}
