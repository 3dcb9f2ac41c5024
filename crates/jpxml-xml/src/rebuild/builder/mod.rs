//! Reads a document into an edit: a plan of the file, and a record of what has moved.

mod containers;
mod counts;
mod entries;
mod foreign;
mod frames;
mod holes;
mod integers;
mod klv;
mod leaves;
mod markers;
mod omissions;
mod open;
mod origins;
mod records;
mod scans;
mod touched;

use std::collections::HashSet;
use std::ops::Range;

use jpxml_edit::orphans::Omissions;
use jpxml_edit::output::Scratch;
use jpxml_edit::record::{Notes, Origins, Recorder};
use jpxml_edit::{Rewrite, Rounds};
use jpxml_walk::{Expand, Holes, Walker};

pub(super) use self::frames::{FrameBuilder, UneditedFrame};
use self::open::{Old, OpenElement};
use self::scans::TopLevel;
use super::Rebuild;
use super::mxf_fill::Fills;
use super::number::{Number, Place};
use super::payload::{Base64Text, Edit, Planner};
use super::source::Source;
use super::tile_parts::TileParts;
use crate::document::{Head, Reader, Type, ValueText};
use crate::{Error, Level};

/// How a document is read, with what earlier readings of it have found.
#[derive(Default)]
pub(super) struct Planning<'s> {
    pub(super) options: Rebuild<'s>,
    /// Those of the source.
    pub(super) walkers: &'s [Walker<'s>],
    pub(super) scratch: Scratch,
    /// Take `length` on trust to step over base64 unread. Only for an output that can be started again.
    pub(super) trust_lengths: bool,
    pub(super) rounds: Rounds,
    /// The document positions of the elements whose counts may have to follow.
    pub(super) recounted: HashSet<usize>,
    pub(super) omissions: Omissions,
    /// Whether an empty payload becomes a hole, instead of bytes of the source.
    pub(super) is_stand_in: bool,
    /// What the last reading left out of a stand-in, or else the payloads of the source that have digests.
    pub(super) holes: Holes,
}

impl<'s> Planning<'s> {
    pub(super) fn source(&self) -> Option<Source<'s>> {
        self.options.source.map(|input| Source::new(input, self.walkers))
    }
}

struct Builder<'d, 's, 'r> {
    reader: Reader<'d>,
    source: Option<Source<'s>>,
    planning: &'r mut Planning<'s>,
    is_verbatim: bool,
    /// `None` in a document from another writer.
    level: Option<Level>,
    is_tiff: bool,
    top_level: TopLevel,
    fills: Fills,
    has_offsets: bool,
    /// Whether its paths count system items among the `klv` packets, as those of releases before 0.3 do.
    has_unnamed_system_items: bool,
    has_opened_frames: bool,
    holes: Holes,
    stack: Vec<OpenElement>,
    plan: Planner,
    recorder: Recorder,
    notes: Notes,
    /// Codestreams whose Psot or TLM disagree with their elements.
    unsettled: Vec<TileParts>,
    /// TIFF values that outgrew their entries, with the pointers to them.
    outgrown_values: Vec<(Number, Vec<u8>)>,
    text: ValueText,
    base64: Base64Text,
    bytes: Vec<u8>,
}

/// Reads the document. If that adds rewrites or counts to `planning`, the result is void and it must be read again.
pub(super) fn build(mut reader: Reader<'_>, planning: &mut Planning<'_>) -> Result<Edit, Error> {
    let root = reader.root()?;
    let mut builder = Builder::new(reader, planning, root.level);
    builder.is_tiff = root.is_little_endian.is_some();
    builder.root(&root)?;
    builder.conclude()
}

impl<'d, 's, 'r> Builder<'d, 's, 'r> {
    fn new(reader: Reader<'d>, planning: &'r mut Planning<'s>, level: Option<Level>) -> Self {
        Self {
            reader,
            source: planning.source(),
            plan: Planner::new(planning.scratch.clone()),
            is_verbatim: planning.options.verbatim,
            planning,
            fills: Fills::default(),
            level,
            is_tiff: false,
            top_level: TopLevel::default(),
            has_offsets: false,
            has_unnamed_system_items: false,
            has_opened_frames: false,
            holes: Holes::default(),
            stack: Vec::with_capacity(8),
            recorder: Recorder::default(),
            notes: Notes::default(),
            unsettled: Vec::new(),
            outgrown_values: Vec::new(),
            text: ValueText::default(),
            base64: Base64Text::default(),
            bytes: Vec::new(),
        }
    }

    fn root(&mut self, root: &Head<'d>) -> Result<(), Error> {
        if let Some(source) = &self.source {
            source.check_root(root, self.is_verbatim)?;
        }
        self.notes.old_size = root.length().or(self.source.as_ref().map(Source::size));
        self.stack.push(OpenElement::of_root(self.notes.old_size, root.is_little_endian.unwrap_or(false)));
        self.recorder.start(0, Some(0));
        self.children(root, None)?;
        self.reader.finish()?;
        self.finish_tiff()?;
        if self.plan.offset() == 0 {
            return Err(root.fault("it describes no bytes"));
        }
        if let Some(old_size) = self.notes.old_size {
            self.recorder.end_container(self.since(0), 0..old_size);
        }
        Ok(())
    }

    fn conclude(mut self) -> Result<Edit, Error> {
        self.holes.expand = self.expansions();
        self.planning.holes = self.holes;
        self.notes.origins = if self.has_offsets || self.source.is_some() {
            Origins::Known
        } else if self.notes.old_size.is_some() || self.level.is_some() {
            Origins::Assumed
        } else {
            Origins::None
        };
        let mut record = self.recorder.finish(self.notes, self.plan.offset());
        if !self.is_verbatim {
            let origins = record.notes.origins;
            if record.notes.is_mxf && origins != Origins::None {
                self.fills.conclude(&record, &mut self.planning.rounds)?;
            }
            self.top_level.conclude(record.is_edited, &mut record.notes)?;
            for tile_parts in self.unsettled {
                if !record.is_edited && origins != Origins::Known {
                    tile_parts.refuse_hidden_reordering()?;
                }
                tile_parts.settle(record.is_edited, &mut self.plan, &mut self.planning.rounds.rewrites)?;
            }
        }
        Ok(Edit { plan: self.plan.finish()?, record })
    }

    fn parent(&mut self) -> &mut OpenElement {
        self.stack.last_mut().expect("the root is open")
    }

    /// The new form that an earlier round asked for.
    fn rewrite_of(&self, head: &Head<'_>) -> Option<Rewrite<'_>> {
        self.planning.rounds.rewrites.get(head.position)
    }

    /// The start tag of the next child, or `None` after the end tag.
    fn next_child(&mut self) -> Result<Option<Head<'d>>, Error> {
        self.reader.next_child("there is text where child elements belong")
    }

    /// Reads the children of the innermost element, and closes it. The start tag of the `first` may have been read.
    fn children(&mut self, head: &Head<'d>, first: Option<&Head<'d>>) -> Result<(), Error> {
        if let Some(first) = first {
            self.element(first)?;
        }
        self.integer_run()?;
        while let Some(child) = &self.next_child()? {
            self.element(child)?;
            self.integer_run()?;
        }
        self.close_element(head)
    }

    fn close_element(&mut self, head: &Head<'d>) -> Result<(), Error> {
        if self.plan.bit() != 0 {
            return Err(head.fault("its bit fields do not add up to whole bytes"));
        }
        let old_end = if self.has_offsets { self.parent().old_end } else { None };
        self.confirm_assumed_place(head, old_end)?;
        self.note_end_of_children();
        self.end_codestream(Place { new: self.plan.offset(), old: old_end });
        let own = self.stack.pop().unwrap_or_default();
        if own.is_changed && !self.is_verbatim {
            self.follow_counts(head, &own)?;
        }
        if !self.has_offsets && own.is_rearranged() {
            if own.has_guessed {
                let cause = "its children's lengths no longer add up to its own, or they have changed places, so \
                             without offsets their bytes cannot be found in the source";
                return Err(head.fault(cause));
            }
            self.forget_children(&own);
        }
        if own.name.is_none()
            && let Some(parent) = self.stack.last_mut()
        {
            parent.has_guessed |= own.has_guessed;
        }
        if head.name == "ifd" {
            self.finish_directory(head, &own)?;
        }
        Ok(())
    }

    fn end_codestream(&mut self, end: Place) {
        let Some(start) = self.parent().tile_parts.start() else { return };
        self.notes.codestreams.push(start..end.new);
        let mut tile_parts = std::mem::take(&mut self.parent().tile_parts);
        tile_parts.end_part(end, false);
        if !tile_parts.is_settled() {
            self.unsettled.push(tile_parts);
        }
    }

    /// Does what comes before any element, and returns where it was.
    fn prepare(&mut self, head: &Head<'d>) -> Result<Option<Old>, Error> {
        self.close_open_ended_box()?;
        if self.stack.len() == 1 && !self.is_tiff {
            self.note_top_level(head);
        }
        self.note_what_is_opened(head);
        let old = self.locate(head)?;
        if self.is_tiff && self.stack.len() == 1 {
            self.place_tiff_part(head, old)?;
        }
        let start = self.plan.offset();
        self.recorder.start(start, self.old_offset(old));
        if head.type_ != Some(Type::Integer) && self.plan.bit() != 0 {
            return Err(head.fault("the bit fields before it do not add up to whole bytes"));
        }
        self.refuse_to_be_swallowed(head, old)?;
        if head.name == "content" || head.missing > 0 {
            let parent = self.parent();
            let parent_start = parent.start;
            parent.tile_parts.end_part(Self::place(start, old), false);
            self.notes.known_damage.extend([start, parent_start]);
        }
        Ok(old)
    }

    fn element(&mut self, head: &Head<'d>) -> Result<(), Error> {
        if self.omit_part(head)? {
            return Ok(());
        }
        let old = self.prepare(head)?;
        let start = self.plan.offset();
        let old_bits = match head.kind() {
            Some(Type::Box) => self.box_element(head, old),
            Some(Type::Marker) => self.marker(head, old),
            Some(Type::Tag) => self.entry(head, old),
            Some(Type::Klv | Type::Property) => self.klv(head, old),
            Some(type_) => self.leaf_or_group(head, type_, old),
            None => Err(head.fault("it has no type attribute")),
        }?;
        if self.stack.len() == 1 {
            self.note_appended(old, start);
        }
        if self.is_tiff && self.stack.len() == 1 {
            self.note_tiff_part(head, old, start);
        }
        self.parent().ends_with_integer = head.type_ == Some(Type::Integer);
        self.list_child(head, old, old_bits, start);
        self.pass_child(old, old_bits, start);
        Ok(())
    }

    fn note_expansion(&mut self, expand: Expand) {
        self.notes.expand = Some(self.notes.expand.unwrap_or(Expand::NONE).with(expand));
    }

    /// The bytes from `start` to the end of the plan.
    fn since(&self, start: u64) -> Range<u64> {
        start..self.plan.offset()
    }
}
