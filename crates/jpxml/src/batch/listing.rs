//! Lists a folder of any size in the order of its names. A large one is sorted in runs, which wait in a spool file.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::{self, File, FileType};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::entries::{bytes_of, path_of};

/// The most names that are sorted in memory.
const RUN: usize = if cfg!(test) { 4 } else { 1 << 15 };

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    File,
    Folder,
    /// A link, or an entry whose type the folder does not give.
    Link,
    Other,
}

impl Kind {
    const ALL: [Self; 4] = [Self::File, Self::Folder, Self::Link, Self::Other];

    pub fn of(file_type: FileType) -> Self {
        match file_type {
            _ if file_type.is_file() => Self::File,
            _ if file_type.is_dir() => Self::Folder,
            _ if file_type.is_symlink() => Self::Link,
            _ => Self::Other,
        }
    }
}

/// A name, a NUL and its kind. Records sort as their names do.
type Record = Vec<u8>;

pub struct Listing {
    runs: Vec<Box<dyn BufRead>>,
    /// The next record of each run that has one.
    heads: BinaryHeap<Reverse<(Record, usize)>>,
}

impl Listing {
    pub fn of(folder: &Path) -> io::Result<Self> {
        let mut listing = Self { runs: Vec::new(), heads: BinaryHeap::new() };
        let mut records = Vec::new();
        let mut spool = None;
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let kind = entry.file_type().map_or(Kind::Link, Kind::of);
            records.push([&*bytes_of(&entry.file_name()), &[0, kind as u8]].concat());
            if records.len() == RUN {
                listing.runs.push(Box::new(BufReader::new(spill(&mut records, &mut spool).map_err(in_spool)?)));
            }
        }
        records.sort_unstable();
        listing.runs.push(Box::new(io::Cursor::new(records.concat())));
        (0..listing.runs.len()).try_for_each(|run| listing.advance(run))?;
        Ok(listing)
    }

    /// The next name. Only the spool file can fail.
    pub fn next(&mut self) -> io::Result<Option<(PathBuf, Kind)>> {
        let Some(Reverse((record, run))) = self.heads.pop() else { return Ok(None) };
        self.advance(run)?;
        let (name, end) = record.split_at(record.len() - 2);
        Ok(Some((path_of(name).into(), Kind::ALL[usize::from(end[1])])))
    }

    fn advance(&mut self, run: usize) -> io::Result<()> {
        let (mut record, mut kind) = (Record::new(), [0]);
        if self.runs[run].read_until(0, &mut record)? > 0 {
            self.runs[run].read_exact(&mut kind)?;
            record.extend(kind);
            self.heads.push(Reverse((record, run)));
        }
        Ok(())
    }
}

fn in_spool(cause: io::Error) -> io::Error {
    io::Error::other(jpxml_xml::Error::Scratch(cause))
}

/// Moves the records to the end of the spool file, in order.
fn spill(records: &mut Vec<Record>, spool: &mut Option<Rc<File>>) -> io::Result<SpooledRun> {
    let file = match spool {
        Some(file) => file.clone(),
        None => spool.insert(tempfile::tempfile()?.into()).clone(),
    };
    records.sort_unstable();
    let start = (&*file).stream_position()?;
    let mut out = BufWriter::new(&*file);
    records.drain(..).try_for_each(|record| out.write_all(&record))?;
    let end = out.stream_position()?;
    drop(out);
    Ok(SpooledRun { file, rest: start..end })
}

struct SpooledRun {
    file: Rc<File>,
    rest: Range<u64>,
}

impl Read for SpooledRun {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&*self.file).seek(SeekFrom::Start(self.rest.start))?;
        let size = (&*self.file).take(self.rest.end - self.rest.start).read(buffer)?;
        self.rest.start += size as u64;
        Ok(size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_merged_in_the_order_of_the_names() {
        let folder = tempfile::tempdir().unwrap();
        let files = ["A1", "a", "a b", "a.jp2", "a0", "aa", "b", "c", "c1", "c10", "c2"];
        fs::create_dir(folder.path().join("a")).unwrap();
        files.iter().filter(|file| **file != "a").for_each(|file| fs::write(folder.path().join(file), "").unwrap());
        let mut listing = Listing::of(folder.path()).unwrap();
        let found: Vec<_> = std::iter::from_fn(|| listing.next().unwrap()).collect();
        assert_eq!(found, files.map(|file| (file.into(), if file == "a" { Kind::Folder } else { Kind::File })));
    }
}
