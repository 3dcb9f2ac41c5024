//! Leaves out the bytes that an earlier draft showed to have lost their last pointer.

use std::ops::Range;

use jpxml_edit::Ranges;

use super::{Builder, Old};
use crate::Error;
use crate::document::Head;

impl Builder<'_, '_, '_> {
    /// Passes over a part as if the document did not have it. False if the part is to stay.
    pub(super) fn omit_part(&mut self, head: &Head<'_>) -> Result<bool, Error> {
        if !self.planning.omissions.parts.contains(&head.position) {
            return Ok(false);
        }
        let old = self.locate(head)?;
        self.reader.take_decoded(|_| true);
        self.reader.skip_element()?;
        self.parent().pass(old, head.bits);
        Ok(true)
    }

    /// What is to stay of a payload that comes from the source; `None` if that is all of it.
    pub(super) fn rest_of_payload(&self, head: &Head<'_>, old: Option<Old>) -> Option<Ranges> {
        let start = self.old_offset(old).filter(|_| head.name == "data")?;
        let whole = start..start.saturating_add(head.length()?);
        let omitted = &self.planning.omissions.source_ranges;
        omitted.overlaps(&whole).then(|| Ranges::from_iter([whole]).without(omitted))
    }

    /// Adds a range of the source as a payload of its own.
    pub(super) fn borrow_as_leaf(&mut self, range: Range<u64>) -> Result<(), Error> {
        let start = self.plan.offset();
        self.recorder.start(start, Some(range.start));
        self.borrow(range.clone())?;
        self.recorder.end_leaf(self.since(start), range);
        Ok(())
    }
}
