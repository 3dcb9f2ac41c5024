//! Writing to a file or to any `Write`, with what the kernel offers to make it cheap.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use jpxml_walk::Input;

use super::Stream;

/// Takes the bytes of an output in their order.
pub enum Sink<'a> {
    /// Only the calling thread may write.
    Writer(&'a mut dyn Write),
    /// Any thread may write, and the kernel can copy into it.
    File(&'a File),
}

impl<'a> Sink<'a> {
    /// A sink for a file of any kind, at its current position.
    pub(super) fn file(file: &'a File) -> Self {
        jpxml_walk::widen_pipe(file);
        Self::File(file)
    }

    pub(super) fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Writer(writer) => writer.write_all(bytes),
            Self::File(file) => Stream(*file).write_all(bytes),
        }
    }

    /// Writes a range of an input, without passing it through memory where the kernel can do that.
    pub fn copy(&mut self, from: &Input<'_>, mut range: Range<u64>) -> io::Result<()> {
        if let (Self::File(file), Some(source)) = (&self, from.file()) {
            range.start = copy_in_kernel(source, range.clone(), file);
        }
        from.write_range(range, |block| self.write_all(block))
    }

    /// Leaves the next bytes of a file as they are.
    pub(super) fn skip(&mut self, size: u64) -> io::Result<()> {
        match self {
            Self::Writer(_) => Err(io::ErrorKind::NotSeekable.into()),
            Self::File(file) => file.seek_relative(size as i64),
        }
    }

    /// Passes on what a writer has held back.
    pub fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Writer(writer) => writer.flush(),
            Self::File(_) => Ok(()),
        }
    }
}

/// Returns how far it got. Whatever stopped it is met again, and reported, by the ordinary writes that follow.
#[cfg(target_os = "linux")]
fn copy_in_kernel(source: &File, Range { mut start, end }: Range<u64>, to: &File) -> u64 {
    while start < end {
        let size = (end - start) as usize;
        if !matches!(rustix::fs::copy_file_range(source, Some(&mut start), to, None, size), Ok(1..)) {
            break;
        }
    }
    start
}

#[cfg(not(target_os = "linux"))]
fn copy_in_kernel(_: &File, range: Range<u64>, _: &File) -> u64 {
    range.start
}

/// Overwrites bytes of a file that no other thread is using.
pub fn write_at(mut file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}

/// Sets disk space aside for a new file, which makes the writes cheaper. A full disk is met when writing.
pub fn reserve(file: &File, size: u64) {
    #[cfg(target_os = "linux")]
    if size > 1 << 20 {
        let _ = rustix::fs::fallocate(file, rustix::fs::FallocateFlags::KEEP_SIZE, 0, size);
    }
    let _ = (file, size);
}

/// Empties a file that may have an earlier draft, and sets disk space aside for the next.
pub fn start_file(mut file: &File, size: u64) -> io::Result<()> {
    // Emptying a file that is already empty would make ext4 flush it when it is closed.
    if file.metadata()?.len() > 0 {
        file.set_len(0)?;
    }
    reserve(file, size);
    file.rewind()
}

/// Maps a file that has just been written.
pub fn map_written(mut file: &File) -> io::Result<Input<'static>> {
    // Dropping the input closes a descriptor, which could be the only one to hear of a failed write.
    super::system::check_writes(file)?;
    file.rewind()?;
    Input::from_file(file.try_clone()?).map_err(|error| match error {
        jpxml_walk::Error::Read(cause) => cause,
        other => io::Error::other(other),
    })
}
