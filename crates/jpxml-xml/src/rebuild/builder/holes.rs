//! Notes the payloads that a document leaves out, with their digests.

use std::ops::Range;

use jpxml_edit::plan::Origin;
use jpxml_walk::{DIGESTED_SIZE, Expand, FourCc, Name};

use super::Builder;
use crate::Error;
use crate::document::{Head, Type};

impl Builder<'_, '_, '_> {
    /// Adds an empty leaf to the stand-in for a file.
    pub(super) fn leave_hole(&mut self, head: &Head<'_>, type_: Type) -> Result<(), Error> {
        let is_payload = matches!(type_, Type::Hex | Type::Base64) && head.href.is_none() && self.plan.bit() == 0;
        let Some(size) = head.length().filter(|_| is_payload) else {
            return Err(head.fault("it has no value, so the document cannot stand in for its file"));
        };
        let start = self.plan.offset();
        let end = start.checked_add(size).filter(|end| *end <= self.notes.old_size.unwrap_or(i64::MAX as u64));
        let range = start..end.ok_or_else(|| head.fault("it ends after the end of the file"))?;
        self.plan.refer(Origin::Source, range.clone(), size);
        self.note_hole(head, range)
    }

    /// Keeps the digests of a payload whose bytes are `range` of the old file.
    pub(super) fn note_hole(&mut self, head: &Head<'_>, range: Range<u64>) -> Result<(), Error> {
        let digests = head.digests.as_deref().unwrap_or_default();
        let wanted = (range.end - range.start).div_ceil(DIGESTED_SIZE);
        if !digests.is_empty() && digests.len() as u64 != wanted {
            let cause = format!("it has {} digests, but its length takes {wanted}: one for each 16 MiB", digests.len());
            return Err(head.fault(cause));
        }
        let is_sample = self.parent().is_sample;
        self.holes.push(range, digests, is_sample);
        Ok(())
    }

    /// Looks for signs of expansions that no `sample`, `chunk` or `fragment` shows.
    pub(super) fn note_what_is_opened(&mut self, head: &Head<'_>) {
        self.has_opened_frames |= self.parent().is_media && head.name != "data";
        // An item of HEIF that is XML.
        if head.type_ == Some(Type::Text) && self.parent().name == Some(Name::Box(FourCc(*b"mdat"))) {
            self.note_expansion(Expand::FRAMES);
        }
    }

    /// See [`Holes::expand`](jpxml_walk::Holes::expand).
    pub(super) fn expansions(&self) -> Expand {
        let noted = self.notes.expand.unwrap_or(Expand::NONE);
        let frames = if self.has_opened_frames { Expand::FRAMES } else { Expand::SAMPLES };
        let [codestream, frames] =
            [Expand::CODESTREAM, frames].map(|own| if noted.includes(own) { own } else { Expand::NONE });
        codestream.with(frames)
    }
}
