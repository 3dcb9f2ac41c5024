//! Markers, whose lengths follow from their fields.

use jpxml_walk::{Expand, Name, marker_has_segment};

use super::containers::Body;
use super::{Builder, Old, OpenElement};
use crate::Error;
use crate::document::Head;
use crate::rebuild::source::Header;

const LONGEST: u64 = 2 + u16::MAX as u64;

/// A marker whose code is in the plan.
struct OpenMarker {
    start: u64,
    /// Where its length goes, if it has a segment.
    length_slot: Option<u64>,
    header: Option<Header>,
}

impl<'d> Builder<'d, '_, '_> {
    /// Adds a marker, and returns its old size in bits.
    pub(super) fn marker(&mut self, head: &Head<'d>, old: Option<Old>) -> Result<Option<u128>, Error> {
        let code = self.note_marker(head, old)?;
        let has_fields = !head.is_base64 && self.reader.has_child_next();
        let body = if has_fields { Body::Unread } else { self.start_of_body(head)? };
        let open = self.open_marker(head, code, old, !matches!(body, Body::Empty))?;
        if let Some(slot) = open.length_slot {
            self.body(head, &body)?;
            self.write_marker_length(head, slot, open.start)?;
        }
        // A marker before coded data vouches for it. Others may be new, or come from another file.
        let precedes_data = matches!(head.name, "SOD" | "SOP" | "EPH");
        self.parent().last_marker = if precedes_data { open.header } else { None };
        self.note_container(old, head.length(), open.start);
        Ok(head.bits)
    }

    /// Notes its place in the codestream, and returns its code.
    fn note_marker(&mut self, head: &Head<'_>, old: Option<Old>) -> Result<u16, Error> {
        let unknown = "a marker's name must be a symbol such as SIZ, or a code such as _FF30";
        let code = Name::parse_marker(head.name).ok_or_else(|| self.reader.fault_in(head, unknown))?;
        let place = Self::place(self.plan.offset(), old);
        let is_rewritten = self.rewrites.contains_key(&head.position);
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

    /// Adds the header, and opens the element if there is a segment.
    fn open_marker(
        &mut self,
        head: &Head<'_>,
        code: u16,
        old: Option<Old>,
        has_body: bool,
    ) -> Result<OpenMarker, Error> {
        let length = self.header_length(head, LONGEST)?;
        let has_segment = match length {
            Some(length) if self.settings.options.verbatim => length != 2 || has_body,
            _ if has_body && !marker_has_segment(code) => {
                return Err(self.reader.fault_in(head, "this marker has no fields"));
            }
            Some(2) => has_body,
            _ => marker_has_segment(code),
        };
        let start = self.plan.offset();
        let slot = self.plan.slot();
        self.plan.push(&(u32::from(code) << 16).to_be_bytes()[..if has_segment { 4 } else { 2 }])?;
        self.keep(old, start);
        let name = Name::Marker(code);
        let header = old.map(|old| Header { name, offset: old.offset, length, is_little_endian: false });
        self.check_sums_of_header(header);
        if !has_segment {
            return Ok(OpenMarker { start, length_slot: None, header });
        }
        let own = OpenElement { name: Some(name), header, ..self.open_element(head, start, old, 4, length) };
        self.stack.push(own);
        Ok(OpenMarker { start, length_slot: Some(slot + 2), header })
    }

    fn write_marker_length(&mut self, head: &Head<'_>, slot: u64, start: u64) -> Result<(), Error> {
        let size = match head.length() {
            Some(stated) if self.settings.options.verbatim => stated,
            _ => self.plan.offset() - start,
        };
        let Ok(stored) = u16::try_from(size.saturating_sub(2)) else {
            let cause = format!("a marker segment takes at most {LONGEST} bytes, and this one has {size}");
            return Err(self.reader.fault_in(head, cause));
        };
        Ok(self.plan.patch(slot, &stored.to_be_bytes())?)
    }
}
