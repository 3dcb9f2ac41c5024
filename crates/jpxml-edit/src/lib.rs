//! An edit as data: new bytes and ranges of a source. This crate moves its pointers, proves them, and writes it safely.
//!
//! An [`Edit`] is a [`Plan`] of the new file's bytes, with a [`Record`] of where each of them was in the old one. The
//! plan is written with the pointers as they were. [`follow_pointers`] then corrects them in the written file, and
//! proves the result. Most callers only list [`Splice`]s, and leave the rest to a [`Draft`]:
//!
//! ```
//! use jpxml_edit::{Destination, Draft, Follow, Splice};
//! use jpxml_walk::Input;
//!
//! let file = Input::from_bytes(b"\0\0\0\x0Cfreecats");
//! let mut result = Vec::new();
//! let mut draft = Draft::new(&file, Destination::Writer(&mut result));
//! let mut splices = draft.splices(Follow::LengthsAndPointers);
//! splices.push(Splice::new(8..11, "kitten"))?;
//! draft.apply(splices)?;
//! draft.deliver()?;
//! assert_eq!(result, b"\0\0\0\x0Ffreekittens");
//! # Ok::<(), jpxml_edit::Error>(())
//! ```

pub mod boxes;
mod draft;
mod error;
pub mod orphans;
pub mod output;
mod pinning;
pub mod plan;
pub mod pointers;
pub mod proof;
mod ranges;
pub mod record;
mod review;
mod rewrite;
mod shared_values;
mod splice;
mod splicing;
pub mod structure;
mod warning;
pub mod write;

use std::fs::File;

pub use self::draft::Draft;
pub use self::error::Error;
pub use self::output::Destination;
use self::output::map_written;
pub use self::pinning::Pinning;
use self::plan::Plan;
use self::proof::Proof;
pub use self::ranges::Ranges;
use self::record::Record;
pub use self::review::review;
pub use self::rewrite::{MOST_ROUNDS, Rewrite, Rewrites, is_rewritable};
pub use self::splice::{Follow, Splice, Splices};
pub use self::warning::{Report, Tally, Warning};

/// A new file, as data. `D` names the bytes that its caller makes only when they are written.
pub struct Edit<D> {
    /// Its bytes, with the pointers as they were.
    pub plan: Plan<D>,
    /// Where they were in the old file.
    pub record: Record,
}

/// Corrects the pointers in `file`, which holds the plan of an edit, and proves them.
///
/// Returns false if a number has outgrown its field. The edit must then be planned again, with the new `rewrites`.
pub fn follow_pointers(
    file: &File,
    record: &Record,
    rewrites: &mut Rewrites,
    report: &mut Report,
) -> Result<bool, Error> {
    let (proof, patches) = {
        let draft = map_written(file).map_err(Error::Output)?;
        let walker = structure::walker(&draft, &record.notes)?;
        (Proof::prepare(&walker, record)?, pointers::follow(&walker, record, rewrites, report)?)
    };
    if patches.needs_rewrites() {
        return Ok(false);
    }
    patches.apply(file).map_err(Error::Output)?;
    proof.confirm(&map_written(file).map_err(Error::Output)?, record, report)?;
    Ok(true)
}
