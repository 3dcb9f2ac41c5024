//! Decodes most of a document on all threads, before the builder reads what is left of it on one.
//!
//! Frames that prove to be unedited, and the base64 of a pipe, become [`DecodedRanges`]. Their bytes are written where
//! the new file will have them if nothing before them has changed its size. Anything with a fault stays text, so that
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

use self::windows::Window;
use self::worker::{Converted, Shared};
use super::builder::FrameBuilder;
use crate::Error;
use crate::document::DecodedRanges;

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
    let starts = (0..PROBES).map(|index| bytes.len() / PROBES * index);
    document.prefetch_each(starts.clone().map(|start| start as u64..(start + PROBE_SIZE) as u64));
    for start in starts {
        document.visit(start as u64);
        let probe = &bytes[start..start + PROBE_SIZE];
        tags += memchr::memchr_iter(b'<', probe).count();
        has_frames |= memchr::memmem::find(probe, b"sample>").is_some();
    }
    has_frames && tags * MOST_BYTES_PER_TAG > PROBES * PROBE_SIZE
}

/// What is left of the windows that are done, joined in their order.
pub(super) struct Joined {
    pub(super) decoded_ranges: DecodedRanges,
    /// The text around them, if it is that of a pipe.
    pub(super) text: Spool,
    pub(super) size_read: usize,
    /// The windows that are done out of turn, with their sizes, by their positions.
    waiting: BTreeMap<usize, (usize, Converted)>,
}

/// Decodes the frames of a mapped document into `out`. Without that, it only finds which are unedited.
pub(super) fn of_input(
    document: &Input<'_>,
    frames: &FrameBuilder<'_>,
    out: Option<&File>,
) -> Result<DecodedRanges, Error> {
    let shared = Shared { frames, out: out.map(Mutex::new), spooled: None };
    let joined = run(&shared, windows::of_input(document, shared.scanner()).map(Ok), &Scratch::default(), drop);
    document.release();
    document.verify()?;
    Ok(joined?.decoded_ranges)
}

/// Reads a pipe to its end. It also returns the decoded bytes whose place in `out` is not known.
pub(super) fn of_pipe(
    pipe: impl Read + Send,
    frames: &FrameBuilder<'_>,
    out: Option<&File>,
    scratch: &Scratch,
) -> Result<(Joined, Input<'static>), Error> {
    let spooled = Mutex::new(Spool::new(scratch.clone()));
    let shared = Shared { frames, out: out.map(Mutex::new), spooled: Some(&spooled) };
    let spare = Mutex::default();
    let joined =
        run(&shared, windows::of_pipe(pipe, shared.scanner(), &spare), scratch, |text| lock(&spare).push(text))?;
    Ok((joined, spooled.into_inner().unwrap_or_else(PoisonError::into_inner).finish()?))
}

fn run<T: AsRef<[u8]> + Send>(
    shared: &Shared<'_>,
    windows: impl Iterator<Item = Result<Window<T>, Error>> + Send,
    scratch: &Scratch,
    recycle: impl Fn(T) + Sync,
) -> Result<Joined, Error> {
    let text = Spool::new(scratch.clone());
    let joined =
        Mutex::new(Joined { decoded_ranges: DecodedRanges::default(), text, size_read: 0, waiting: BTreeMap::new() });
    let buffers: Mutex<Vec<Buffer>> = Mutex::default();
    let convert = |window: Result<Window<T>, Error>, _: &mut JobOutput<'_>| -> Result<(), Error> {
        let window = window?;
        let mut bytes = lock(&buffers).pop().unwrap_or_default();
        let converted = shared.convert(&window.text.as_ref()[..window.size], &window.tasks, &mut bytes)?;
        lock(&buffers).push(bytes);
        recycle(window.text);
        let joined = &mut *lock(&joined);
        joined.waiting.insert(window.start, (window.size, converted));
        while let Some((size, converted)) = joined.waiting.remove(&joined.size_read) {
            let position = if shared.spooled.is_some() { joined.text.size() as usize } else { joined.size_read };
            joined.decoded_ranges.append(converted.decoded_ranges, position);
            joined.text.push(&converted.text)?;
            joined.size_read += size;
        }
        if let Some(done) = shared.frames.options.progress {
            done.fetch_max(joined.size_read as u64, Relaxed);
        }
        Ok(())
    };
    run_in_order(windows, convert, Sink::Writer(&mut io::sink()), usize::MAX)?;
    Ok(joined.into_inner().unwrap_or_else(PoisonError::into_inner))
}
