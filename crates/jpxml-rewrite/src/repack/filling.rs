//! Keeps the recipes of a file on the disk, and then follows them into the gaps of the result.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use jpxml_walk::Input;
use jpxml_xml::{copy_range, map_written, write_at};

use super::recipe::{Recipe, Step, steps};
use crate::parallel::in_parallel;
use crate::splice::span;

/// Bytes are gathered until there are this many, which stay in a core's own cache.
const BUFFER_SIZE: usize = 384 << 10;
/// A range that is at least this long is copied by the kernel.
const SHORTEST_COPY: u64 = 128 << 10;

/// A file of recipes that any thread may add to, with its size.
pub(super) struct Shelf(Mutex<(BufWriter<File>, u64)>);

impl Shelf {
    pub(super) fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self(Mutex::new((BufWriter::with_capacity(BUFFER_SIZE, tempfile::tempfile_in(folder)?), 0))))
    }

    /// Gives the place of the recipe.
    pub(super) fn put(&self, recipe: Recipe) -> io::Result<Range<u64>> {
        let bytes = recipe.into_bytes();
        let (file, size) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(&bytes)?;
        let start = *size;
        *size += bytes.len() as u64;
        Ok(start..*size)
    }

    /// Follows the recipe at each of the `places` into its gap, and tells `advance` its number.
    pub(super) fn fill(
        self,
        source: &Input<'_>,
        places: &[Range<u64>],
        (file, gaps): (&File, &[Range<u64>]),
        advance: impl Fn(usize) + Sync,
    ) -> io::Result<()> {
        let (writer, _) = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let recipes = map_written(&writer.into_inner()?)?;
        recipes.expect_sequential();
        if places.len() != gaps.len() {
            return Err(io::Error::other("the result has not one gap for each picture"));
        }
        let file = Mutex::new(file);
        let fill_one = |gap: &Range<u64>, buffer: &mut Vec<u8>| {
            let number = gaps.partition_point(|earlier| earlier.start < gap.start);
            let place = &places[number];
            recipes.visit(place.start);
            let mut filler = Filler { source, file: &file, position: gap.start, buffer };
            steps(&recipes.bytes()[place.start as usize..place.end as usize]).try_for_each(|step| filler.take(step))?;
            filler.flush()?;
            advance(number);
            if filler.position == gap.end { Ok(()) } else { Err(io::Error::other("a picture does not fill its gap")) }
        };
        const BATCH: usize = 1024;
        gaps.chunks(BATCH).try_for_each(|batch| in_parallel(batch, |gap| gap, fill_one).into_iter().collect())
    }
}

struct Filler<'a, 'f> {
    source: &'a Input<'a>,
    file: &'a Mutex<&'f File>,
    /// Where the buffer goes.
    position: u64,
    buffer: &'a mut Vec<u8>,
}

impl Filler<'_, '_> {
    fn take(&mut self, step: Step<'_>) -> io::Result<()> {
        match step {
            Step::Copy(range) if span(&range) >= SHORTEST_COPY => {
                self.flush()?;
                let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(self.position))?;
                self.position += span(&range);
                return copy_range(self.source, range, &file);
            }
            Step::Copy(range) => {
                self.source.visit(range.start);
                self.buffer.extend(&self.source.bytes()[range.start as usize..range.end as usize]);
            }
            Step::Literal(bytes) => self.buffer.extend(bytes),
        }
        if self.buffer.len() >= BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = write_at(&self.file.lock().unwrap_or_else(PoisonError::into_inner), self.position, self.buffer);
        self.position += self.buffer.len() as u64;
        self.buffer.clear();
        written
    }
}
