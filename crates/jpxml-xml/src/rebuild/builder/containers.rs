//! Boxes and groups, whose lengths follow from their children.

use std::ops::Range;

use jpxml_edit::boxes::holds_pointers;
use jpxml_edit::record::PartKind;
use jpxml_edit::{Rewrite, is_rewritable};
use jpxml_walk::integer::number_in;
use jpxml_walk::layout::is_known_box;
use jpxml_walk::{BoxHeader, Expand, FourCc, Name};

use super::open::OpenEnd;
use super::{Builder, Old};
use crate::Error;
use crate::document::{Head, Type};
use crate::rebuild::values::Integer;

const SIGNATURE: FourCc = FourCc(*b"jP  ");

/// What follows the header of a box or a marker.
// Nearly every body is the large variant, so boxing it would cost an allocation for each.
#[expect(clippy::large_enum_variant)]
pub(super) enum Body<'d> {
    /// Its children, from this one on.
    Children(Head<'d>),
    /// Its children, of which nothing has been read.
    Unread,
    Base64,
    /// A range of the source, which its `href` points to.
    Linked(Range<u64>),
    Empty,
}

/// A box whose header is in the plan, and whose length is not yet known.
struct OpenBox {
    start: u64,
    slot: u64,
    is_extended: bool,
    /// XLBox as the document gives it.
    stated_extended_length: Option<u64>,
    old: Option<Old>,
    old_size: Option<u64>,
}

impl<'d> Builder<'d, '_, '_> {
    /// Adds a box, and returns its old size in bits. The work is in other functions, to keep the recursion light.
    pub(super) fn box_element(&mut self, head: &Head<'d>, old: Option<Old>) -> Result<Option<u128>, Error> {
        let mut body = self.start_of_body(head)?;
        let open = self.open_box(head, old, &mut body)?;
        self.body(head, &body)?;
        self.note_container(open.old, open.old_size, open.start);
        self.write_box_length(head, &open)?;
        Ok(open.old_size.map(|size| u128::from(size) * 8))
    }

    pub(super) fn start_of_body(&mut self, head: &Head<'d>) -> Result<Body<'d>, Error> {
        if self.has_base64_body(head) {
            return Ok(Body::Base64);
        }
        Ok(self.next_child()?.map_or(Body::Empty, Body::Children))
    }

    fn box_type(&self, head: &Head<'_>, body: &Body<'_>) -> Result<FourCc, Error> {
        let not_a_code = "a box's name must stand for four characters, with _ for a space and .HH for other bytes";
        let code = FourCc::from_element_name(head.name).ok_or_else(|| head.fault(not_a_code))?;
        // The standard misprints the signature box as `jp__`. A real box of that type would hold `content`.
        let could_be_signature = match body {
            Body::Children(first) => first.name == "signature",
            _ => self.level.is_none() || head.href.is_some(),
        };
        Ok(if code == b"jp  " && could_be_signature { SIGNATURE } else { code })
    }

    /// Adds the header and opens the element. If `body` starts with XLBox, it is replaced by what follows that.
    fn open_box(&mut self, head: &Head<'d>, mut old: Option<Old>, body: &mut Body<'d>) -> Result<OpenBox, Error> {
        let start = self.plan.offset();
        let length = self.header_length(head, u32::MAX.into())?;
        let mut was_extended = length == Some(1);
        let mut stated_extended_length = None;
        if let Body::Children(first) = body
            && first.name == "length"
            && first.length() == Some(8)
        {
            was_extended = true;
            stated_extended_length = self.extended_length(first)?;
            *body = self.start_of_body(head)?;
        }
        if was_extended && stated_extended_length.is_none() {
            let stored = old.and_then(|old| self.source_bytes(old.offset.checked_add(8)?, 8));
            stated_extended_length = stored.map(|stored| number_in(stored, false));
        }
        let code = self.box_type(head, body)?;
        let stated_size = match length {
            _ if was_extended => stated_extended_length,
            Some(0) => self.parent().old_end.zip(old).and_then(|(end, old)| end.checked_sub(old.offset)),
            other => other,
        };
        let mut old_size = stated_size.map(|size| size.saturating_sub(head.missing));
        let name = Name::Box(code);
        let mut header = None;
        if let Body::Empty = body
            && let Some(linked) = self.follow_href(head)?
        {
            old = Some(Old { offset: linked.offset(), is_stated: true });
            old_size = Some(linked.size());
            *body = Body::Linked(linked.body_range());
            self.recorder.start(start, self.old_offset(old));
        } else {
            header = self.old_header(head, name, old);
        }

        let rewrite = self.rewrite_of(head);
        let is_extended = was_extended || rewrite.is_some_and(|rewrite| rewrite.body.is_none());
        let new_code = rewrite.and_then(|rewrite| rewrite.code).unwrap_or(code);
        let slot = self.plan.push_box_header(new_code, is_extended)?;
        let old_header_size = if was_extended { 16 } else { 8 };
        self.recorder.keep(start..start + old_header_size, self.old_offset(old));
        if is_rewritable(new_code) {
            self.notes.rewritable.push((start, head.position as u64));
        }
        self.notes.has_boxes |= self.stack.len() == 1;
        self.notes.has_pointers = self.notes.has_pointers || holds_pointers(code);
        let own = self.open_element(head, start, old, old_header_size, old_size);
        (own.name, own.header) = (Some(name), header);
        Ok(OpenBox { start, slot, is_extended, stated_extended_length, old, old_size })
    }

    /// The `length` of a box or a marker, which must fit in its header.
    pub(super) fn header_length(&self, head: &Head<'_>, highest: u64) -> Result<Option<u64>, Error> {
        if head.bits.is_some_and(|bits| !bits.is_multiple_of(8) || bits / 8 > highest.into()) {
            return Err(head.fault(format!("its length must be a whole number of at most {highest}")));
        }
        Ok(head.length())
    }

    /// The value of the `length` child that stands for XLBox; `None` if it is empty.
    fn extended_length(&mut self, child: &Head<'d>) -> Result<Option<u64>, Error> {
        if let Some(inner) = self.value_text()? {
            return Err(inner.fault("a field cannot have children"));
        }
        let text = self.text.as_str(child)?;
        if text.trim_ascii().is_empty() {
            return Ok(None);
        }
        Ok(Some(Integer::parse(child, text, 64)?.stored as u64))
    }

    /// Adds the body of the box or marker that is open, and closes that.
    pub(super) fn body(&mut self, head: &Head<'d>, body: &Body<'d>) -> Result<(), Error> {
        let is_rewritten = self.rewrite_of(head).is_some_and(|rewrite| rewrite.body.is_some());
        match body {
            Body::Children(first) if !is_rewritten => self.children(head, Some(first)),
            Body::Unread if !is_rewritten => self.children(head, None),
            other => self.body_without_children(head, other),
        }
    }

    /// Adds what stands in for children: a rewritten form, base64, bytes of the source, or nothing.
    fn body_without_children(&mut self, head: &Head<'d>, body: &Body<'d>) -> Result<(), Error> {
        let start = self.plan.offset();
        let is_stated = self.has_offsets;
        let own = self.parent();
        let old = own.old_body_start.map(|offset| Old { offset, is_stated });
        let old_size = own.old_end.zip(old).map(|(end, old)| end.saturating_sub(old.offset));
        let had_body = old_size.map_or(!matches!(head.length(), None | Some(4 | 8)), |size| size > 0);
        let rewritten = self.planning.rounds.rewrites.get(head.position).and_then(|rewrite| rewrite.body);
        match (rewritten, body) {
            (Some(rewritten), body) => {
                self.plan.push(rewritten)?;
                if let Body::Children(_) = body {
                    self.reader.skip_element()?;
                }
                if !matches!(body, Body::Linked(_) | Body::Empty) {
                    self.reader.skip_element()?;
                }
                self.recorder.rewritten(self.since(start), self.old_offset(old));
            }
            (None, Body::Base64) => {
                if let Some(child) = self.base64_text(head)? {
                    return Err(child.fault("base64 cannot have children"));
                }
                self.note_leaf(old, old_size, start);
            }
            (None, Body::Linked(range)) => {
                self.borrow(range.clone())?;
                self.recorder.keep(self.since(start), Some(range.start));
            }
            // Annex C leaves out the children. In our documents, which state a level, that means they were removed.
            (None, _) if self.level.is_none() && had_body => {
                let range = self.source_range(head, old, old_size)?;
                self.borrow(range)?;
                self.keep(old, start);
            }
            (None, _) => return self.close_element(head),
        }
        self.stack.pop();
        Ok(())
    }

    fn write_box_length(&mut self, head: &Head<'_>, open: &OpenBox) -> Result<(), Error> {
        let size = (self.plan.offset() - open.start).saturating_add(head.missing);
        if open.is_extended {
            let size = if self.is_verbatim { open.stated_extended_length.unwrap_or(size) } else { size };
            self.plan.patch(open.slot + 8, &size.to_be_bytes())?;
        }
        let was_swapped = |stated| {
            let code = FourCc::from_element_name(head.name).unwrap_or_default();
            open.old_size.is_some_and(|old_size| BoxHeader::is_swapped_length(code, stated, old_size))
        };
        let lbox = match head.length() {
            Some(stated) if self.is_verbatim => stated,
            _ if open.is_extended => 1,
            Some(stated) if head.missing > 0 && was_swapped(stated) => {
                ((size - head.missing) as u32).swap_bytes().into()
            }
            Some(0) => {
                let open_end = OpenEnd::Unsized { slot: open.slot, start: open.start, position: head.position };
                self.parent().open_end = Some(open_end);
                0
            }
            _ => size,
        };
        self.write_lbox(open.slot, lbox, head.position)
    }

    fn write_lbox(&mut self, slot: u64, length: u64, position: usize) -> Result<(), Error> {
        if let Ok(length) = u32::try_from(length) {
            return Ok(self.plan.patch(slot, &length.to_be_bytes())?);
        }
        if !self.planning.rounds.rewrites.insert(position, Rewrite { code: None, body: None }) {
            return Err(self.reader.fault(position, "a table passes 4 GiB"));
        }
        Ok(())
    }

    /// Gives a box whose LBox is 0 its real length, now that something follows it.
    pub(super) fn close_open_ended_box(&mut self) -> Result<(), Error> {
        let Some(OpenEnd::Unsized { slot, start, position }) = self.parent().open_end else { return Ok(()) };
        self.parent().open_end = None;
        self.write_lbox(slot, self.plan.offset() - start, position)
    }

    /// Refuses an element that no reader would find, because the sibling before it runs to the end of their parent.
    pub(super) fn refuse_to_be_swallowed(&mut self, head: &Head<'_>, old: Option<Old>) -> Result<(), Error> {
        if self.is_verbatim {
            return Ok(());
        }
        let is_box = head.kind() == Some(Type::Box);
        match self.parent().open_end {
            Some(OpenEnd::Cut) => {
                let cause = "it would be swallowed by the box before it, which is cut short; put it before that box, \
                             or take `missing` off that box to end it where its bytes do";
                return Err(head.fault(cause));
            }
            Some(OpenEnd::Content) if is_box => {
                let cause = "no reader would find it behind the content before it, which is no box; put it before that";
                return Err(head.fault(cause));
            }
            _ => {}
        }
        if is_box && head.missing > 0 {
            self.parent().open_end = Some(OpenEnd::Cut);
        } else if head.name == "content" && self.level.is_some() && self.old_offset(old).is_some() {
            // The whole body of an unknown box is `content` too, and boxes may well follow that.
            let is_body_of_unknown = matches!(self.parent().name, Some(Name::Box(code)) if !is_known_box(code));
            if !is_body_of_unknown {
                self.parent().open_end = Some(OpenEnd::Content);
            }
        }
        Ok(())
    }

    /// Adds a group, whose `first` child may have been read.
    pub(super) fn group(&mut self, head: &Head<'d>, old: Option<Old>, first: Option<&Head<'d>>) -> Result<(), Error> {
        let start = self.plan.offset();
        self.open_element(head, start, old, 0, head.length());
        self.children(head, first)?;
        self.finish_group(head, old, start);
        Ok(())
    }

    pub(super) fn finish_group(&mut self, head: &Head<'d>, old: Option<Old>, start: u64) {
        self.note_container(old, head.length(), start);
        if let Some(kind) = PartKind::of_media(head.name) {
            self.note_expansion(Expand::FRAMES);
            // The parts of a TIFF file are noted together.
            if !self.is_tiff {
                self.check_sums_of_part(kind, head, old);
                self.note_part(kind, head, old, start);
            }
        } else if head.name == "packet" {
            self.note_expansion(Expand::PACKETS);
            let is_in_turn = old.is_some_and(|old| self.parent().old_cursor == Some(u128::from(old.offset) * 8));
            if !is_in_turn || head.length() != Some(self.plan.offset() - start) {
                self.notes.packets.push(self.since(start));
            }
        }
    }
}
