//! Moves and drops packets, without touching the bytes of a code-block.

mod codestream;
mod georeference;
mod obstacles;
mod options;
mod pictures;
mod rates;
mod sizes;
mod stale;
mod steps;
mod verdicts;

use std::io::Write;
use std::num::NonZeroU16;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use jpxml_edit::output::PendingFile;
use jpxml_edit::{Destination, Draft};
use jpxml_walk::Input;

use self::options::Options;
pub use self::options::{Division, Order};
use crate::Error;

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
        let repacked = self.write_to(input, Destination::Pending(&mut out))?;
        out.commit(false).map_err(Error::Output)?;
        Ok(repacked)
    }

    /// Writes the result to `out`, through a temporary file.
    pub fn write(&self, input: &Input<'_>, mut out: impl Write) -> Result<Repacked, Error> {
        self.write_to(input, Destination::Writer(&mut out))
    }

    /// Writes the result to any kind of output.
    #[doc(hidden)]
    pub fn write_to<'d>(&self, input: &'d Input<'d>, to: Destination<'d>) -> Result<Repacked, Error> {
        let mut draft = Draft::new(input, to);
        let outcome = steps::run(self, input, &mut draft);
        // An input that shrank explains any other failure.
        input.verify()?;
        let repacked = outcome?;
        draft.deliver()?;
        Ok(repacked)
    }
}
