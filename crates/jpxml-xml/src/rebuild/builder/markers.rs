//! Markers, whose lengths follow from their fields.

use jpxml_walk::{Expand, Name, marker_has_segment};

use super::containers::Body;
use super::{Builder, Old};
use crate::Error;
use crate::document::Head;

const LONGEST: u64 = 2 + u16::MAX as u64;

impl<'d> Builder<'d, '_, '_> {
    /// Adds a marker, and returns its old size in bits.
    pub(super) fn marker(&mut self, head: &Head<'d>, old: Option<Old>) -> Result<Option<u128>, Error> {
        let code = self.note_marker(head, old)?;
        let has_fields = !head.is_base64 && self.reader.has_child_next();
        let body = if has_fields { Body::Unread } else { self.start_of_body(head)? };
        let has_segment = self.has_segment(head, code, !matches!(body, Body::Empty))?;
        let start = self.plan.offset();
        let length_slot = self.plan.slot() + 2;
        self.plan.push(&(u32::from(code) << 16).to_be_bytes()[..if has_segment { 4 } else { 2 }])?;
        self.keep(old, start);
        let header = self.old_header(head, Name::Marker(code), old);
        if has_segment {
            let own = self.open_element(head, start, old, 4, head.length());
            (own.name, own.header) = (Some(Name::Marker(code)), header);
            self.body(head, &body)?;
            self.write_marker_length(head, length_slot, start)?;
        }
        // The source must have the marker just before coded data. Others may be new, or from another file.
        let precedes_data = matches!(head.name, "SOD" | "SOP" | "EPH");
        self.parent().last_marker = if precedes_data { header } else { None };
        self.note_container(old, head.length(), start);
        Ok(head.bits)
    }

    /// Notes its place in the codestream, and returns its code.
    fn note_marker(&mut self, head: &Head<'_>, old: Option<Old>) -> Result<u16, Error> {
        let unknown = "a marker's name must be a symbol such as SIZ, or a code such as _FF30";
        let code = Name::parse_marker(head.name).ok_or_else(|| head.fault(unknown))?;
        let place = Self::place(self.plan.offset(), old);
        let is_rewritten = self.rewrite_of(head).is_some();
        if self.parent().tile_parts.is_ended_by(code) {
            self.end_codestream(place);
        }
        self.parent().tile_parts.before_marker(code, place, head.position, is_rewritten);
        if head.name == "SOT" {
            self.notes.tile_parts.push(place.new);
        }
        self.note_expansion(Expand::CODESTREAM);
        Ok(code)
    }

    /// Whether a length follows its code.
    fn has_segment(&self, head: &Head<'_>, code: u16, has_body: bool) -> Result<bool, Error> {
        match self.header_length(head, LONGEST)? {
            Some(length) if self.is_verbatim => Ok(length != 2 || has_body),
            _ if has_body && !marker_has_segment(code) => Err(head.fault("this marker has no fields")),
            Some(2) => Ok(has_body),
            _ => Ok(marker_has_segment(code)),
        }
    }

    fn write_marker_length(&mut self, head: &Head<'_>, slot: u64, start: u64) -> Result<(), Error> {
        let size = match head.length() {
            Some(stated) if self.is_verbatim => stated,
            _ => self.plan.offset() - start,
        };
        let Ok(stored) = u16::try_from(size.saturating_sub(2)) else {
            return Err(head.fault(format!("a marker segment takes at most {LONGEST} bytes, and this one has {size}")));
        };
        Ok(self.plan.patch(slot, &stored.to_be_bytes())?)
    }
}
