//! What a conversion has to say besides its output.

use std::collections::BTreeMap;
use std::fmt;

use jpxml_walk::{Defect, DefectKind, Walker};

use crate::Error;

/// More defects of one kind than this are summarised.
const SHOWN_PER_KIND: usize = 5;

/// The outcome of a conversion that was done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The number of bytes written.
    pub bytes_written: u64,
    /// Damage that was stepped around, and doubts about an edit.
    pub warnings: Vec<Warning>,
    /// The warning that pointers which cannot be read may now be wrong.
    pub(crate) unfollowed: Option<Warning>,
}

impl Report {
    /// The report of a file of this size.
    #[doc(hidden)]
    pub fn new(bytes_written: u64, warnings: Vec<Warning>) -> Self {
        Self { bytes_written, warnings, unfollowed: None }
    }

    pub(crate) fn warn_of_unfollowed(&mut self, warning: Warning) {
        self.unfollowed = Some(warning.clone());
        self.warnings.push(warning);
    }

    /// Fails if the new file may have wrong pointers, so that its source is the only sound copy.
    #[doc(hidden)]
    pub fn may_replace_source(&self) -> Result<(), Error> {
        let Some(warning) = &self.unfollowed else { return Ok(()) };
        let cause = format!("{warning}, so the result may not replace its source; write it to another file");
        Err(Error::of_pointers(cause))
    }
}

/// Something that did not stop a conversion. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What is wrong.
    pub message: String,
    /// The offset in the binary file and the path of the element there, unless it concerns the whole file.
    pub place: Option<(u64, String)>,
    /// The number of later defects of the same kind, which have no warning of their own.
    pub more: u64,
}

impl Warning {
    /// One that concerns the whole file.
    #[doc(hidden)]
    pub fn general(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, more: 0 }
    }

    pub(crate) fn at<'a>(walker: &'a Walker<'a>, offset: u64, message: String) -> Self {
        Self { message, place: Some((offset, walker.path_at(offset).unwrap_or_else(|| "/jpxml".into()))), more: 0 }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((offset, path)) = &self.place {
            write!(f, "offset {offset}, {path}: ")?;
        }
        f.write_str(&self.message)?;
        if self.more > 0 {
            write!(f, " (and {} more of this kind)", self.more)?;
        }
        Ok(())
    }
}

/// Counts defects by kind and keeps the first few of each, in whatever order threads report them.
#[derive(Default)]
pub struct Tally(BTreeMap<DefectKind, (u64, Vec<Defect>)>);

impl Tally {
    /// Counts one defect.
    pub fn add(&mut self, defect: Defect) {
        let (count, first) = self.0.entry(defect.kind).or_default();
        *count += 1;
        first.insert(first.partition_point(|other| other.offset <= defect.offset), defect);
        first.truncate(SHOWN_PER_KIND);
    }

    /// Counts the defects that another thread found.
    pub fn merge(&mut self, other: Self) {
        for (kind, (count, first)) in other.0 {
            self.0.entry(kind).or_default().0 += count - first.len() as u64;
            first.into_iter().for_each(|defect| self.add(defect));
        }
    }

    /// The number of defects.
    pub fn count(&self) -> u64 {
        self.0.values().map(|(count, _)| count).sum()
    }

    /// Whether there is no defect.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The warnings, in file order.
    pub fn warnings<'a>(self, walker: &'a Walker<'a>) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (count, first) in self.0.into_values() {
            warnings.extend(first.iter().map(|defect| Warning::at(walker, defect.offset, defect.to_string())));
            if let Some(last) = warnings.last_mut() {
                last.more = count - first.len() as u64;
            }
        }
        warnings.sort_by_key(|warning| warning.place.as_ref().map(|(offset, _)| *offset));
        warnings
    }
}
