//! Converts most of a document on all threads, before the builder reads what is left of it on one.
//!
//! Frames that prove to be unedited, and the base64 of a pipe, become [`Excerpts`]. Their bytes are written where the
//! new file will have them if nothing before them has changed its size. Anything with a fault stays text, so that
//! the builder finds the fault and names its place.

mod scanner;
mod windows;
mod worker;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use jpxml_edit::output::{Buffer, JobOutput, Scratch, Sink, Spool, lock, run_in_order};
use jpxml_walk::Input;

use self::scanner::Scanner;
use self::windows::{PipeWindows, Window};
use self::worker::{Converted, Worker};
use super::builder::Surroundings;
use crate::Error;
use crate::document::Excerpts;

/// Whether a mapped document has so many tags for its size that reading them, not writing the file, takes the time.
pub(super) fn is_worthwhile(document: &Input<'_>) -> bool {
    const SMALLEST: usize = 2 << 20;
    const PROBES: usize = 16;
    const PROBE_SIZE: usize = 64 << 10;
    const MOST_BYTES_PER_TAG: usize = 512;
    let bytes = document.bytes();
    if bytes.len() < SMALLEST {
        return false;
    }
    let mut tags = 0;
    let mut has_frames = false;
    for start in (0..PROBES).map(|index| bytes.len() / PROBES * index) {
        document.visit(start as u64);
        let probe = &bytes[start..start + PROBE_SIZE];
        tags += memchr::memchr_iter(b'<', probe).count();
        has_frames |= memchr::memmem::find(probe, b"sample>").is_some();
    }
    has_frames && tags * MOST_BYTES_PER_TAG > PROBES * PROBE_SIZE
}

/// One pass over a document.
pub(super) struct Ahead<'a> {
    pub(super) surroundings: &'a Surroundings<'a>,
    /// Where the bytes go. Without it, frames are only judged.
    pub(super) out: Option<&'a File>,
}

/// What is left of a pipe that has been read.
pub(super) struct Remains {
    pub(super) excerpts: Excerpts,
    /// The text around them.
    pub(super) text: Input<'static>,
    /// The decoded bytes whose place in the new file is not known.
    pub(super) spooled: Input<'static>,
    pub(super) document_size: u64,
}

/// The windows that are done, joined in their order.
struct Joined {
    excerpts: Excerpts,
    /// The text of a pipe that is left.
    text: Spool,
    waiting: BTreeMap<usize, (usize, Converted)>,
    /// Where the next window starts in the document.
    next_start: usize,
}

impl Ahead<'_> {
    /// The excerpts of a mapped document.
    pub(super) fn of_input(&self, document: &Input<'_>) -> Result<Excerpts, Error> {
        let windows = windows::of_input(document, self.scanner()).map(Ok);
        let joined = self.run(windows, None, Spool::default(), drop);
        document.release();
        document.verify()?;
        Ok(joined?.excerpts)
    }

    pub(super) fn of_pipe(&self, pipe: impl Read + Send, scratch: &Scratch) -> Result<Remains, Error> {
        let spooled = Mutex::new(Spool::new(scratch.clone()));
        let spare = Mutex::default();
        let windows = PipeWindows {
            pipe,
            scanner: self.scanner(),
            spare: &spare,
            carried: Vec::new(),
            start: 0,
            has_ended: false,
        };
        let joined = self.run(windows, Some(&spooled), Spool::new(scratch.clone()), |text| lock(&spare).push(text))?;
        let Joined { excerpts, text, next_start, .. } = joined;
        let spooled = spooled.into_inner().unwrap_or_else(PoisonError::into_inner).finish()?;
        Ok(Remains { excerpts, text: text.finish()?, spooled, document_size: next_start as u64 })
    }

    fn scanner(&self) -> Scanner {
        let source_size = self.surroundings.options.source.map_or(0, |source| source.bytes().len());
        Scanner::new(self.surroundings.level.is_some(), source_size as u64)
    }

    fn run<T: AsRef<[u8]> + Send>(
        &self,
        windows: impl Iterator<Item = Result<Window<T>, Error>> + Send,
        spooled: Option<&Mutex<Spool>>,
        text: Spool,
        recycle: impl Fn(T) + Sync,
    ) -> Result<Joined, Error> {
        let joined =
            Mutex::new(Joined { excerpts: Excerpts::default(), text, waiting: BTreeMap::new(), next_start: 0 });
        let buffers: Mutex<Vec<Buffer>> = Mutex::default();
        let writing = Mutex::new(());
        let convert = |window: Result<Window<T>, Error>, _: &mut JobOutput<'_>| -> Result<(), Error> {
            let window = window?;
            let mut bytes = lock(&buffers).pop().unwrap_or_default();
            let out = self.out.map(|file| (file, &writing));
            let worker = Worker::new(self.surroundings, out, spooled, &mut bytes);
            let converted = worker.convert(&window.text.as_ref()[..window.size], &window.steps)?;
            lock(&buffers).push(bytes);
            recycle(window.text);
            let mut joined = lock(&joined);
            joined.waiting.insert(window.start, (window.size, converted));
            joined.take_what_is_next(spooled.is_some())?;
            if let Some(done) = self.surroundings.options.progress {
                done.fetch_max(joined.next_start as u64, Relaxed);
            }
            Ok(())
        };
        run_in_order(windows, convert, Sink::Writer(&mut io::sink()), usize::MAX)?;
        Ok(joined.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Joined {
    fn take_what_is_next(&mut self, is_pipe: bool) -> Result<(), Error> {
        while let Some((size, converted)) = self.waiting.remove(&self.next_start) {
            let position = if is_pipe { self.text.size() as usize } else { self.next_start };
            self.excerpts.append(converted.excerpts, position);
            self.text.push(&converted.text)?;
            self.next_start += size;
        }
        Ok(())
    }
}
