//! Plans an edit again and again, until every number fits its field and every part has its place.

use std::fs::File;

use crate::output::map_written;
use crate::pinning::Pinning;
use crate::plan::{Kind, Plan};
use crate::proof::Proof;
use crate::record::Record;
use crate::rewrite::Rewrites;
use crate::{Error, Report, pointers, structure};

/// Each round of rewrites only widens fields, so a few are the most that a real file can need.
const MOST_ROUNDS: usize = 16;

/// A new file, as data. `D` names the bytes that its caller makes only when they are written.
pub struct Edit<D: Kind> {
    /// Its bytes, with the pointers as they were.
    pub plan: Plan<D>,
    /// Where they were in the old file.
    pub record: Record,
}

/// What the earlier plans of an edit have shown that the next one must do.
#[derive(Default)]
pub struct Rounds {
    /// The elements that must take another form.
    pub rewrites: Rewrites,
    /// Where the parts of a TIFF file go, if they may not shift.
    pub pinning: Option<Pinning>,
    count: usize,
}

impl Rounds {
    /// Starts a round, unless there have been too many.
    pub fn begin(&mut self) -> Result<(), Error> {
        self.count += 1;
        self.rewrites.begin_round();
        if self.count > MOST_ROUNDS { Err(Error::of_pointers("its pointers do not settle")) } else { Ok(()) }
    }

    /// Starts over for an edit that has other parts. The rewrites stay.
    pub fn restart(&mut self) {
        self.pinning = None;
        self.count = 0;
    }

    /// Whether this round has asked for a rewrite, so that its plan is void.
    pub fn has_new_rewrites(&self) -> bool {
        self.rewrites.has_new()
    }

    /// Whether the plan of this round can be written. With `may_pin`, it cannot if it shifts parts that must stay.
    pub fn accept(&mut self, record: &Record, may_pin: bool) -> Result<bool, Error> {
        if may_pin && self.pinning.is_none() {
            self.pinning = Pinning::of(record)?;
            return Ok(self.pinning.is_none() && !self.has_new_rewrites());
        }
        Ok(!self.has_new_rewrites())
    }

    /// Corrects the pointers in the `file` that a plan was written to, and proves them.
    ///
    /// Returns false if a number has outgrown its field, which calls for another round.
    pub fn follow_pointers(&mut self, file: &File, record: &Record, report: &mut Report) -> Result<bool, Error> {
        let (proof, patches) = {
            let draft = map_written(file).map_err(Error::Output)?;
            let walker = structure::walker(&draft, &record.notes)?;
            (Proof::prepare(&walker, record)?, pointers::follow(&walker, record, &mut self.rewrites, report)?)
        };
        if patches.needs_rewrites() {
            return Ok(false);
        }
        patches.apply(file).map_err(Error::Output)?;
        proof.confirm(&map_written(file).map_err(Error::Output)?, record, report)?;
        Ok(true)
    }
}
