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
use std::path::Path;

use jpxml_edit::output::PendingFile;
use jpxml_edit::{Destination, Draft};
use jpxml_walk::Input;

pub use self::options::{Division, Order, Repack};
use crate::Error;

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

impl Repack<'_> {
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
