//! Proves that each pointer of a rebuilt file leads to what it led to before.
//!
//! The pointers are read twice, as any reader would: in the draft, where they have their old values, and in the result.
//! The ledger then says whether the new target is the old one. None of the code that moved them takes part. Where the
//! ledger cannot say, the target must at least be of the right kind.

mod boxes;
mod codestreams;
mod kinds;
mod media;
mod mxf;
mod reading;
mod reordering;
mod tiff;
mod unfollowed;

use std::fmt::{self, Formatter, FromFn};

use jpxml_walk::packed::PackedVec;
use jpxml_walk::setting::Setting;
use jpxml_walk::{Input, Walker};

use self::reading::{OldTarget, Target};
use crate::record::{Answer, Record};
use crate::structure::{self, Structure};
use crate::{Error, Report};

/// What to do about a document that may have been reordered, and cannot show it.
pub const HIDDEN_REORDERING: FromFn<fn(&mut Formatter<'_>) -> fmt::Result> = fmt::from_fn(|f| {
    write!(
        f,
        "Pointers cannot follow elements that are reordered in a document without offsets: convert with {} \
         absolute. If the original was like this, add {} or {}",
        Setting("offsets"),
        Setting("source"),
        Setting("verbatim")
    )
});

/// Whether a file's own document would be refused as reordered, if it had no offsets.
pub fn looks_reordered<'a>(walker: &'a Walker<'a>) -> bool {
    match Structure::of(walker) {
        Structure::Boxes => reordering::looks_reordered(walker.input()),
        Structure::Mxf => mxf::stray_pointer(walker).is_some(),
        Structure::Codestream | Structure::Tiff(_) => false,
    }
}

/// What the pointers of a draft led to.
pub struct Proof(OldTargets);

enum OldTargets {
    /// In the order in which they are read.
    Boxes(PackedVec<OldTarget>),
    Tiff(tiff::Directories),
    Codestream,
    Mxf,
}

impl Proof {
    /// Reads the pointers of a file that has been written from the plan, and so still has the old ones.
    pub fn prepare<'a>(draft: &'a Walker<'a>, record: &Record) -> Result<Self, Error> {
        Ok(Self(match Structure::of(draft) {
            Structure::Boxes => OldTargets::Boxes(boxes::old_targets(draft, record)),
            Structure::Tiff(dialect) => OldTargets::Tiff(tiff::Directories::read(draft, dialect, record)?),
            Structure::Codestream => OldTargets::Codestream,
            Structure::Mxf => OldTargets::Mxf,
        }))
    }

    /// Fails at the first wrong pointer, and adds the doubts that remain to the report.
    pub fn confirm(&self, result: &Input<'_>, record: &Record, report: &mut Report) -> Result<(), Error> {
        let walker = structure::walker(result, &record.notes)?;
        match &self.0 {
            OldTargets::Boxes(old_targets) => {
                boxes::confirm(&walker, old_targets, record, report)?;
                media::confirm(result, record)?;
            }
            OldTargets::Tiff(directories) => directories.confirm(&walker, record)?,
            OldTargets::Codestream => {}
            OldTargets::Mxf => mxf::confirm(&walker, record)?,
        }
        if let Some(warning) = codestreams::confirm(result, record)? {
            report.warn_of_unfollowed(warning);
        }
        Ok(())
    }
}

/// Whether a pointer leads to what it led to.
fn compare(old: Target, new: Target, record: &Record) -> Answer {
    let ledger = &record.ledger;
    let new_size = record.size;
    let old_size = record.notes.old_size.unwrap_or(u64::MAX);
    if old.size == Some(0) {
        return Answer::Yes;
    }
    if old.offset >= old_size && ledger.started_at(new.offset, old.offset) != Answer::Yes {
        // What lay past the end of a file that was cut short must stay there, unless it is meant for something new.
        let may_be_meant_for_new_bytes = old.offset < new_size && ledger.old_start(new_size - 1).is_none();
        return if new.offset >= new_size && !may_be_meant_for_new_bytes { Answer::Yes } else { Answer::No };
    }
    if old.size.is_none() {
        return ledger.started_at(new.offset, old.offset);
    }
    let is_still_cut = old.range().end > old_size && new.range().end > new_size;
    match ledger.was(&new.range(), &old.range()) {
        Answer::No | Answer::Unknown(_) if is_still_cut => ledger.started_at(new.offset, old.offset),
        answer => answer,
    }
}

/// Why a pointer that the ledger rejects is refused.
fn went_astray(old: Target, new: Target, record: &Record) -> String {
    if record.notes.old_size.is_some_and(|size| old.offset >= size) {
        return format!(
            "it leads to {old}, past the end of the original; if that is meant for an appended element, give the \
             element an `offset` from there on"
        );
    }
    if old.size == new.size && record.ledger.started_at(new.offset, old.offset) == Answer::Yes {
        return format!("what it led to ({old}) has changed its size, which it cannot follow");
    }
    format!("it would lead to {new}, which is not what it led to in the original ({old})")
}
