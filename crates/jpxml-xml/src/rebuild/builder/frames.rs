//! Builds one frame by itself, and later takes the result in place of its children.

use jpxml_codestream::span;
use jpxml_edit::output::Buffer;
use jpxml_edit::plan::Origin;
use jpxml_edit::write::PlanWriter;
use jpxml_walk::{FourCc, Input, Name, Walker};

use super::{Builder, Old, OpenElement, Planning};
use crate::document::{DecodedRange, FrameFacts, Head, Offset, Reader, Scope, Storage};
use crate::rebuild::Rebuild;
use crate::rebuild::deferred::Payloads;
use crate::rebuild::payload::{Payload, Plan};
use crate::{Error, Level};

/// Builds children of `mdat` on any thread. It has all that they take from the rest of their document.
pub(in crate::rebuild) struct FrameBuilder<'a> {
    pub(in crate::rebuild) options: Rebuild<'a>,
    pub(in crate::rebuild) level: Option<Level>,
    scope: Scope,
    is_tiff: bool,
    walkers: &'a [Walker<'a>],
}

/// A frame in which nothing has moved or changed its size. Offsets are from its start.
pub(in crate::rebuild) struct UneditedFrame {
    pub(in crate::rebuild) size: u64,
    pub(in crate::rebuild) facts: FrameFacts,
    /// Whether the source has its very bytes at its `offset`.
    pub(in crate::rebuild) is_in_source: bool,
    pub(in crate::rebuild) codestreams: Vec<std::ops::Range<u64>>,
    pub(in crate::rebuild) tile_parts: Vec<u64>,
}

impl<'a> FrameBuilder<'a> {
    /// Reads the root of a document, or of its start.
    pub(in crate::rebuild) fn new(
        options: Rebuild<'a>,
        walkers: &'a [Walker<'a>],
        document: &Input<'_>,
    ) -> Result<Self, Error> {
        let mut reader = Reader::new(document);
        let root = reader.root()?;
        Ok(Self { options, level: root.level, scope: reader.scope, is_tiff: root.is_little_endian.is_some(), walkers })
    }

    /// Finds whether a frame is unedited, and if so adds its bytes to `out` unless the source has them.
    pub(in crate::rebuild) fn unedited(&self, text: &[u8], out: Option<&mut Buffer>) -> Option<UneditedFrame> {
        let text = Input::from_bytes(text);
        // Decoding finds out whether the lengths were true.
        let (frame, plan) = self.build(&text, out.is_some()).ok()??;
        if let Some(out) = out.filter(|_| !frame.is_in_source) {
            render_all(&plan, &text, out).ok()?;
        }
        Some(frame)
    }

    /// Adds the bytes of a frame that was found to be unedited.
    pub(in crate::rebuild) fn render(&self, text: &[u8], out: &mut Buffer) -> Result<(), Error> {
        let text = Input::from_bytes(text);
        let changed = || Reader::new(&text).fault(0, "the document changed while it was being read");
        let (_, plan) = self.build(&text, false)?.ok_or_else(changed)?;
        render_all(&plan, &text, out)
    }

    fn build(&self, text: &Input<'_>, trust_lengths: bool) -> Result<Option<(UneditedFrame, Plan)>, Error> {
        let mut planning =
            Planning { options: self.options, walkers: self.walkers, trust_lengths, ..Planning::default() };
        let mut builder = Builder::new(Reader::in_mdat(text, &self.scope), &mut planning, self.level);
        let Some(head) = builder.next_child()?.filter(|_| !self.is_tiff) else { return Ok(None) };
        let start = match head.offset {
            Some(Offset::Number(offset)) if offset < 1 << 62 => offset,
            // Without a place, it could not be compared with the source.
            Some(Offset::Path(_)) | None if self.options.source.is_none() => 0,
            _ => return Ok(None),
        };
        let tag_size = builder.reader.position() as u32;
        builder.build_frame(&head, start)?;
        if !builder.is_unedited(&head, start) || builder.reader.position() != text.bytes().len() {
            return Ok(None);
        }
        let end = builder.plan.offset();
        let last_leaf = builder.recorder.last_leaf().filter(|leaf| leaf.end == end).map_or(0, |leaf| span(&leaf));
        let (Ok(last_leaf), Some(expand)) = (u32::try_from(last_leaf), builder.notes.expand) else { return Ok(None) };
        let record = builder.recorder.finish(builder.notes, end);
        if record.is_edited {
            return Ok(None);
        }
        let mut plan = builder.plan.finish()?;
        plan.steps = plan.steps.into_items().filter(|step| step.origin != Origin::Zeros).collect();
        let is_in_source = builder.source.as_ref().is_some_and(|source| source.has_in_place(&plan, start));
        if !is_in_source && plan.steps.iter().any(|step| step.origin == Origin::Source) {
            return Ok(None);
        }
        let notes = record.notes;
        let frame = UneditedFrame {
            size: end - start,
            facts: FrameFacts { tag_size, last_leaf, expand, has_pointers: notes.has_pointers },
            is_in_source,
            codestreams: notes.codestreams.iter().map(|range| range.start - start..range.end - start).collect(),
            tile_parts: notes.tile_parts.iter().map(|offset| offset - start).collect(),
        };
        Ok(Some((frame, plan)))
    }
}

fn render_all(plan: &Plan, document: &Input<'_>, out: &mut Buffer) -> Result<(), Error> {
    PlanWriter { plan, source: None, deferred: &Payloads::of(document) }.render_all(out)
}

impl<'d> Builder<'d, '_, '_> {
    /// Adds one child of `mdat` at its old offset, so that any shift inside it is an edit.
    fn build_frame(&mut self, head: &Head<'d>, start: u64) -> Result<(), Error> {
        self.has_offsets = matches!(head.offset, Some(Offset::Number(_)));
        self.stack.push(OpenElement::of_root(None, false));
        let mdat = self.stack.push_mut(OpenElement::of_root(None, false));
        mdat.name = Some(Name::Box(FourCc(*b"mdat")));
        mdat.old_cursor = Some(u128::from(start) * 8);
        self.plan.go_to(start);
        self.element(head)
    }

    /// Whether the one frame that was built has left nothing for the rest of the conversion to deal with.
    fn is_unedited(&self, head: &Head<'_>, start: u64) -> bool {
        let notes = &self.notes;
        let needs_more_work = self.planning.rounds.has_new_rewrites()
            || !self.unsettled.is_empty()
            || !self.outgrown_values.is_empty()
            || !self.planning.recounted.is_empty()
            || !self.holes.is_empty()
            || !notes.packets.is_empty()
            || !notes.rewritable.is_empty()
            || !notes.odd_entries.is_empty()
            || !notes.known_damage.is_empty()
            || !notes.warnings.is_empty()
            || notes.has_maker_note;
        let is_one_part = notes.parts.iter().map(|part| part.key).eq([Some(head.position)]);
        !needs_more_work
            && is_one_part
            && self.has_offsets == matches!(head.offset, Some(Offset::Number(_)))
            && head.length() == Some(self.plan.offset() - start)
    }

    /// Adds a frame that was built by itself, as reading its children would have.
    pub(super) fn unedited_frame(
        &mut self,
        head: &Head<'d>,
        old: Option<Old>,
        decoded: &DecodedRange,
        facts: FrameFacts,
    ) -> Result<(), Error> {
        let start = self.plan.offset();
        let size = span(&decoded.stored);
        if decoded.storage == Storage::Source {
            let range = self.source_range(head, old, Some(size))?;
            self.borrow(range)?;
        } else {
            self.plan.refer(Origin::Deferred(Payload::Expected), decoded.stored.clone(), size);
        }
        self.reader.skip_element()?;
        let leaf_size = u64::from(facts.last_leaf);
        let leaf = self.since(start + size - leaf_size);
        self.recorder.keep(start..leaf.start, self.old_offset(old));
        if let Some(old_end) = self.old_offset(old).map(|old| old.saturating_add(size)).filter(|_| leaf_size > 0) {
            self.recorder.start(leaf.start, Some(old_end - leaf_size));
            self.recorder.end_leaf(leaf, old_end - leaf_size..old_end);
        }
        let moved = |stored: u64| stored - decoded.stored.start + start;
        let (codestreams, tile_parts) = self.reader.document.decoded_ranges.inside(&decoded.stored);
        self.notes.codestreams.extend(codestreams.iter().map(|range| moved(range.start)..moved(range.end)));
        self.notes.tile_parts.extend(tile_parts.iter().map(|offset| moved(*offset)));
        self.notes.has_pointers |= facts.has_pointers;
        self.note_expansion(facts.expand);
        self.finish_group(head, old, start);
        Ok(())
    }
}
