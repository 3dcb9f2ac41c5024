//! Keeps the pieces of each picture in a spool file, and then writes them into the gaps of the result.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use jpxml_codestream::{Piece, Pieces, span};
use jpxml_walk::Input;
use jpxml_xml::{Gap, copy_range, map_written, write_at};

use crate::parallel::in_parallel;

/// Bytes are gathered until there are this many, which stay in a core's own cache.
const BUFFER_SIZE: usize = 384 << 10;
/// A range that is at least this long is copied by the kernel.
const SHORTEST_COPY: u64 = 1 << 20;
/// One thread fills this many bytes in a row, and the threads are given this many such tasks at a time.
const TASK_SIZE: u64 = 1 << 20;
const BATCH: usize = 1024;

/// A temporary file of [`Pieces`] that any thread may add to, with its size.
pub(super) struct SpoolFile(Mutex<(BufWriter<File>, u64)>);

impl SpoolFile {
    pub(super) fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self(Mutex::new((BufWriter::with_capacity(BUFFER_SIZE, tempfile::tempfile_in(folder)?), 0))))
    }

    /// Gives their place in it.
    pub(super) fn put(&self, pieces: Pieces) -> io::Result<Range<u64>> {
        let bytes = pieces.encode();
        let (file, size) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(&bytes)?;
        let start = *size;
        *size += bytes.len() as u64;
        Ok(start..*size)
    }

    /// Writes the pieces at each of the `places` into their gap, and tells `advance` its number.
    pub(super) fn fill(
        self,
        source: &Input<'_>,
        places: &[Range<u64>],
        (file, gaps): (&File, &[Gap]),
        advance: impl Fn(usize) + Sync,
    ) -> io::Result<()> {
        let (writer, _) = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let spooled = map_written(&writer.into_inner()?)?;
        spooled.expect_sequential();
        if places.len() != gaps.iter().filter(|gap| gap.source.is_none()).count() {
            return Err(io::Error::other("the result has not one gap for each picture"));
        }
        let file = Mutex::new(file);
        let run = |task: &Task<'_>, buffer: &mut Vec<u8>| {
            let mut filler = Filler { source, file: &file, position: 0, buffer };
            let mut number = task.first_picture;
            for gap in task.gaps {
                filler.go_to(gap.range.start)?;
                if let Some(start) = gap.source {
                    filler.take(Piece::Source(start..start + span(&gap.range)))?;
                    continue;
                }
                let Range { start, end } = places[number];
                spooled.visit(start);
                Pieces::decode(&spooled.bytes()[start as usize..end as usize])
                    .try_for_each(|piece| filler.take(piece))?;
                if filler.end() != gap.range.end {
                    return Err(io::Error::other("a picture does not fill its gap"));
                }
                advance(number);
                number += 1;
            }
            filler.flush()
        };
        tasks(gaps)
            .chunks(BATCH)
            .try_for_each(|batch| in_parallel(batch, |task| &task.range, run).into_iter().collect())
    }
}

struct Task<'g> {
    gaps: &'g [Gap],
    range: Range<u64>,
    first_picture: usize,
}

fn tasks(gaps: &[Gap]) -> Vec<Task<'_>> {
    let mut tasks = Vec::new();
    let mut first_picture = 0;
    for gaps in gaps.chunk_by(|gap, next| gap.range.start / TASK_SIZE == next.range.start / TASK_SIZE) {
        tasks.push(Task { gaps, range: gaps[0].range.start..gaps[gaps.len() - 1].range.end, first_picture });
        first_picture += gaps.iter().filter(|gap| gap.source.is_none()).count();
    }
    tasks
}

struct Filler<'a, 'f> {
    source: &'a Input<'a>,
    file: &'a Mutex<&'f File>,
    /// Where the buffer goes.
    position: u64,
    buffer: &'a mut Vec<u8>,
}

impl Filler<'_, '_> {
    fn end(&self) -> u64 {
        self.position + self.buffer.len() as u64
    }

    fn go_to(&mut self, position: u64) -> io::Result<()> {
        if position != self.end() {
            self.flush()?;
            self.position = position;
        }
        Ok(())
    }

    fn take(&mut self, piece: Piece<'_>) -> io::Result<()> {
        match piece {
            Piece::Source(range) if span(&range) >= SHORTEST_COPY => {
                self.flush()?;
                let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(self.position))?;
                self.position += span(&range);
                return copy_range(self.source, range, &file);
            }
            Piece::Source(range) => append(self.source, range, self.buffer)?,
            Piece::New(bytes) => self.buffer.extend(bytes),
        }
        if self.buffer.len() >= BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let written = write_at(&self.file.lock().unwrap_or_else(PoisonError::into_inner), self.position, self.buffer);
        self.position += self.buffer.len() as u64;
        self.buffer.clear();
        written
    }
}

fn append(source: &Input<'_>, range: Range<u64>, buffer: &mut Vec<u8>) -> io::Result<()> {
    /// Reading this much costs less than mapping its pages and letting them go again.
    #[cfg(unix)]
    const SHORTEST_READ: u64 = 16 << 10;
    #[cfg(unix)]
    if let Some(file) = source.file().filter(|_| span(&range) >= SHORTEST_READ) {
        let start = buffer.len();
        buffer.resize(start + span(&range) as usize, 0);
        return std::os::unix::fs::FileExt::read_exact_at(file, &mut buffer[start..], range.start);
    }
    source.visit(range.start);
    source.visit(range.end - 1);
    buffer.extend(&source.bytes()[range.start as usize..range.end as usize]);
    Ok(())
}
