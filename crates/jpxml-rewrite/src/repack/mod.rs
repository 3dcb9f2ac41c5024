//! Moves and drops packets, without touching the bytes of a code-block.

mod codestream;
mod filling;
mod georeference;
mod obstacles;
mod options;
mod pictures;
mod rates;
mod sizes;
mod stale;
mod steps;
mod verdicts;

use std::fs::File;
use std::io::{self, Write};
use std::num::NonZeroU16;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use jpxml_walk::Input;
use jpxml_xml::PendingFile;

use self::options::Options;
pub use self::options::{Division, Order};
use crate::Error;
use crate::draft::{Draft, Home, copy_whole, write_whole};

/// Why a file is not repacked.
type Refusal = String;

/// Repacks a codestream, a JP2, JPH or JPX file, or every frame of a movie. What is not asked for stays as it was.
///
/// Frames are repacked on the current rayon pool.
///
/// ```
/// use jpxml_rewrite::{Order, Repack};
/// use jpxml_walk::Input;
///
/// # let image = jpxml_testkit::jp2(jpxml_testkit::codestream(jpxml_testkit::packet(b"body")));
/// let mut indexed = Vec::new();
/// let repacked = Repack::new().tlm(true).plt(true).order(Order::Rpcl).write(&Input::from_bytes(&image), &mut indexed)?;
/// assert_eq!(repacked.codestreams, 1);
/// assert!(indexed.len() > image.len());
/// # Ok::<(), jpxml_rewrite::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Repack<'a> {
    options: Options,
    progress: Option<&'a AtomicU64>,
}

/// What a repack has done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repacked {
    /// The number of codestreams.
    pub codestreams: u64,
    /// The size of the result.
    pub bytes_written: u64,
    /// What changed without being asked for, such as a profile, and what has become stale. The wording may change.
    pub warnings: Vec<String>,
}

impl<'a> Repack<'a> {
    /// A repack that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds TLM, the lengths of the tile-parts.
    pub fn tlm(mut self, adds: bool) -> Self {
        self.options.tlm = adds;
        self
    }

    /// Adds PLT, the lengths of the packets.
    pub fn plt(mut self, adds: bool) -> Self {
        self.options.plt = adds;
        self
    }

    /// Adds SOP before each packet.
    pub fn sop(mut self, adds: bool) -> Self {
        self.options.sop = adds;
        self
    }

    /// Adds EPH after each packet header.
    pub fn eph(mut self, adds: bool) -> Self {
        self.options.eph = adds;
        self
    }

    /// Puts the packets in this order, and removes any POC.
    pub fn order(mut self, order: Order) -> Self {
        self.options.order = Some(order);
        self
    }

    /// Divides each tile anew.
    pub fn tile_parts(mut self, division: Division) -> Self {
        self.options.division = Some(division);
        self
    }

    /// Keeps the first `count` quality layers.
    pub fn layers(mut self, count: NonZeroU16) -> Self {
        self.options.layers = Some(count);
        self
    }

    /// Drops the `count` highest resolutions, each of which halves the width and the height.
    pub fn reduce(mut self, count: u8) -> Self {
        self.options.reduce = count;
        self
    }

    /// Keeps `done` at the share of the input's bytes that has been dealt with, for another thread to show.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { progress: Some(done), ..self }
    }

    /// Writes the result to `path`, where it appears only when it is complete. `path` may not be the input.
    pub fn save(&self, input: &Input<'_>, path: impl AsRef<Path>) -> Result<Repacked, Error> {
        let mut out = PendingFile::create_apart_from(path.as_ref(), input).map_err(Error::Output)?;
        let repacked = self.write_pending(input, &mut out)?;
        out.commit(false).map_err(Error::Output)?;
        Ok(repacked)
    }

    /// Writes the result to `out`, through a temporary file.
    pub fn write(&self, input: &Input<'_>, out: impl Write) -> Result<Repacked, Error> {
        self.deliver(input, |result| write_whole(result, out))
    }

    /// Writes the result to an open file, pipe or device.
    #[doc(hidden)]
    pub fn write_to_file(&self, input: &Input<'_>, out: &File) -> Result<Repacked, Error> {
        self.deliver(input, |result| copy_whole(result, out))
    }

    /// Writes the result, and leaves it to the caller to commit it.
    #[doc(hidden)]
    pub fn write_pending(&self, input: &Input<'_>, out: &mut PendingFile) -> Result<Repacked, Error> {
        if !out.is_staged() {
            return self.write_to_file(input, out.file());
        }
        steps::run(self, input, &mut Draft::new(input, Home::Output(out)))
    }

    fn deliver(&self, input: &Input<'_>, write: impl FnOnce(&Input<'_>) -> io::Result<()>) -> Result<Repacked, Error> {
        let mut draft = Draft::new(input, Home::Temporary);
        let repacked = steps::run(self, input, &mut draft)?;
        draft.deliver(write)?;
        Ok(repacked)
    }
}
