//! Turns splices into an edit, by walking the elements of the source that lie around them.

use std::ops::Range;

use jpxml_codestream::{Piece, Pieces, slice, span};
use jpxml_walk::packed::PackedVec;
use jpxml_walk::tiff::MAKER_NOTE;
use jpxml_walk::{BoxHeader, Element, Expand, Format, Input, Kind, Name, Walker};

use crate::output::{Buffer, Scratch};
use crate::plan::{self, Origin, Planner, Step};
use crate::record::{FilePart, Notes, Origins, PartKind, Recorder};
use crate::splice::{Follow, Spooled};
use crate::write::{Deferred, Fetch, SHORTEST_COPY, append};
use crate::{Edit, Error, Rewrite, Rounds, is_rewritable};

/// Sorted splices, and the file that they are made in.
pub(crate) struct Splicing<'a> {
    pub(crate) source: &'a Input<'a>,
    pub(crate) splices: &'a PackedVec<Spooled>,
    pub(crate) spool: &'a Input<'a>,
    pub(crate) follow: Follow,
    /// See [`Splices::follow_insertion`](crate::Splices::follow_insertion).
    pub(crate) unfollowed: Option<Range<u64>>,
    pub(crate) scratch: Scratch,
}

impl Splicing<'_> {
    /// Plans the edit for one round.
    pub(crate) fn plan(&self, rounds: &mut Rounds) -> Result<Edit<InSpool>, Error> {
        let size = self.source.bytes().len() as u64;
        let old_size = size - self.unfollowed.as_ref().map_or(0, span);
        let mut splicer = Splicer {
            splices: self.splices,
            made: 0,
            next: self.splices.get(0),
            unfollowed: self.unfollowed.clone(),
            plan: Planner::new(self.scratch.clone()),
            recorder: Recorder::default(),
            notes: Notes { origins: Origins::Known, old_size: Some(old_size), ..Notes::default() },
            rounds,
        };
        splicer.recorder.start(0, Some(0));
        if self.follow == Follow::LengthsAndPointers {
            let walker = Walker::new(self.source)?.expand(Expand::FRAMES);
            splicer.notes.has_boxes = walker.format() == Format::Boxes;
            match walker.format() {
                Format::Boxes => splicer.children(&walker.root())?,
                Format::Tiff => splicer.tiff_parts(&walker.root())?,
                _ => splicer.payload(0..size),
            }
        } else {
            splicer.payload(0..size);
        }
        if splicer.next.is_some() {
            return Err(Error::of_pointers("a change lies outside the elements of the file"));
        }
        let new_size = splicer.plan.offset();
        splicer.recorder.end_container(0..new_size, 0..old_size);
        Ok(Edit { plan: splicer.plan.finish()?, record: splicer.recorder.finish(splicer.notes, new_size) })
    }

    /// The steps that a step of the plan stands for. A long splice becomes one for each piece, so that it can be cut.
    pub(crate) fn unpack(&self, step: Step<InSpool>) -> impl Iterator<Item = Step<InSpool>> {
        let is_long_splice = matches!(step.origin, Origin::Deferred(_)) && step.size > SHORTEST_COPY;
        let encoded = if is_long_splice { step.from.clone() } else { 0..0 };
        let unpacked = self.pieces(encoded).filter_map(move |piece| match piece {
            Piece::Source(from) => Some(Step { origin: Origin::Source, size: span(&from), from }),
            Piece::New(bytes) => {
                let start = self.spool.bytes().element_offset(bytes.first()?)? as u64;
                let size = bytes.len() as u64;
                Some(Step { origin: Origin::Deferred(InSpool::Bytes), from: start..start + size, size })
            }
        });
        unpacked.chain(if is_long_splice { None } else { Some(step) })
    }

    /// The pieces that are encoded in a range of the spool file.
    pub(crate) fn pieces(&self, encoded: Range<u64>) -> impl Iterator<Item = Piece<'_>> {
        if !encoded.is_empty() {
            self.spool.visit(encoded.start);
        }
        Pieces::decode(slice(self.spool.bytes(), encoded))
    }
}

/// What a range of the spool file holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum InSpool {
    /// The encoded pieces of a splice. Its own number keeps the plan from joining it to the next.
    Pieces(usize),
    /// New bytes.
    Bytes,
}

impl plan::Kind for InSpool {
    fn number(self) -> u64 {
        match self {
            Self::Pieces(index) => index as u64 + 1,
            Self::Bytes => 0,
        }
    }

    fn of(number: u64) -> Self {
        (number as usize).checked_sub(1).map_or(Self::Bytes, Self::Pieces)
    }
}

impl Deferred for Splicing<'_> {
    type Kind = InSpool;
    type Error = Error;

    fn fetch(&self, kind: InSpool) -> Fetch<'_> {
        if kind == InSpool::Bytes { Fetch::Copy(self.spool) } else { Fetch::Render }
    }

    /// A reordered frame has thousands of pieces, and making a step of each would be slower.
    fn render(&self, _: InSpool, from: &Range<u64>, _: u64, out: &mut Buffer) -> Result<(), Error> {
        for piece in self.pieces(from.clone()) {
            match piece {
                Piece::Source(range) => append(self.source, &range, out),
                Piece::New(bytes) => out.push(bytes),
            }
        }
        Ok(())
    }

    fn cut(kind: InSpool, wanted: u64) -> (u64, u64) {
        if kind == InSpool::Bytes { (wanted, wanted) } else { (u64::MAX, u64::MAX) }
    }
}

struct Splicer<'a> {
    splices: &'a PackedVec<Spooled>,
    /// How many of them have been made, and the one after those.
    made: usize,
    next: Option<Spooled>,
    unfollowed: Option<Range<u64>>,
    plan: Planner<InSpool>,
    recorder: Recorder,
    notes: Notes,
    rounds: &'a mut Rounds,
}

impl Splicer<'_> {
    /// Adds a range of the source with the splices that lie in it. An insertion at its end belongs to it.
    fn payload(&mut self, range: Range<u64>) {
        let mut position = range.start;
        while let Some(splice) = self.next.take_if(|next| position <= next.range.start && next.range.end <= range.end) {
            self.unchanged(position..splice.range.start);
            if splice.size > 0 {
                self.recorder.start(self.plan.offset(), None);
                self.plan.refer(Origin::Deferred(InSpool::Pieces(self.made)), splice.place, splice.size);
            }
            position = splice.range.end;
            self.made += 1;
            self.next = self.splices.get(self.made);
        }
        self.unchanged(position..range.end);
    }

    fn unchanged(&mut self, range: Range<u64>) {
        let inserted = self.unfollowed.clone().unwrap_or(range.end..range.end);
        let [first, last] = [inserted.start, inserted.end].map(|edge| edge.clamp(range.start, range.end));
        self.copy(range.start..first, Some(range.start));
        self.copy(first..last, None);
        self.copy(last..range.end, Some(last.saturating_sub(span(&inserted))));
    }

    /// `old` is where the pointers take the range to be.
    fn copy(&mut self, range: Range<u64>, old: Option<u64>) {
        if range.is_empty() {
            return;
        }
        let start = self.plan.offset();
        let size = span(&range);
        self.recorder.start(start, old);
        self.plan.refer(Origin::Source, range, size);
        if let Some(old) = old {
            self.recorder.end_leaf(start..start + size, old..old + size);
        }
    }

    /// Adds the body of a box or of the file. Frames that do not change are only bytes.
    fn children(&mut self, parent: &Element<'_>) -> Result<(), Error> {
        let body = parent.body_range();
        let mut position = body.start;
        for child in parent.children() {
            let is_changed = self.next.as_ref().is_some_and(|next| next.range.end <= child.range().end);
            if child.kind() == Kind::Box {
                self.payload(position..child.offset());
                self.any_box(&child)?;
            } else if is_changed && let Some(kind) = child.name().with_str(PartKind::of_media) {
                self.payload(position..child.offset());
                self.part(&child, kind);
            } else {
                continue;
            }
            position = child.range().end;
        }
        self.payload(position..body.end);
        Ok(())
    }

    fn any_box(&mut self, element: &Element<'_>) -> Result<(), Error> {
        let Some(old) = BoxHeader::at(element.walker().input().bytes(), element.offset()) else { return Ok(()) };
        let key = old.offset as usize;
        let rewrite = self.rounds.rewrites.get(key);
        let is_wide = old.size == 16 || rewrite.is_some_and(|rewrite| rewrite.body.is_none());
        let code = rewrite.and_then(|rewrite| rewrite.code).unwrap_or(old.code);
        let start = self.plan.offset();
        self.recorder.start(start, Some(old.offset));
        self.recorder.keep(start..start + old.size, Some(old.offset));
        // A copied header joins the steps around it, which spares two for each box of each fragment.
        let header = if self.keeps_its_header(element, &old) {
            self.plan.refer(Origin::Source, old.offset..old.body_start(), old.size);
            None
        } else {
            Some(self.plan.push_box_header(code, is_wide)?)
        };
        if is_rewritable(code) {
            self.notes.rewritable.push((start, old.offset));
        }

        let body_start = self.plan.offset();
        if let Some(body) = rewrite.and_then(|rewrite| rewrite.body) {
            self.plan.push(body)?;
            self.recorder.rewritten(body_start..self.plan.offset(), Some(old.body_start()));
        } else if code == b"jp2c" || code == b"jp2h" {
            // A splice may replace a whole child of these.
            self.payload(element.body_range());
        } else {
            self.children(element)?;
        }
        self.recorder.end_container(start..self.plan.offset(), element.range());

        let Some(header) = header else { return Ok(()) };
        let size = (self.plan.offset() - start).saturating_add(element.missing());
        if is_wide {
            return self.plan.patch(header + 8, &size.to_be_bytes());
        }
        match u32::try_from(if old.is_open() { 0 } else { size }) {
            Ok(length) => self.plan.patch(header, &length.to_be_bytes()),
            Err(_) => {
                self.rounds.rewrites.insert(key, Rewrite { code: None, body: None });
                Ok(())
            }
        }
    }

    fn keeps_its_header(&self, element: &Element<'_>, header: &BoxHeader) -> bool {
        let range = element.range();
        self.next.as_ref().is_none_or(|splice| splice.range.start > range.end)
            && !self.rounds.rewrites.had_any_in(range.start as usize..range.end as usize)
            && header.length == element.size()
            && element.missing() == 0
    }

    /// Adds a frame, or a part of a TIFF file.
    fn part(&mut self, element: &Element<'_>, kind: PartKind) {
        let start = self.plan.offset();
        self.recorder.start(start, Some(element.offset()));
        self.payload(element.range());
        let new = start..self.plan.offset();
        self.recorder.end_container(new.clone(), element.range());
        let key = Some(element.offset() as usize);
        self.notes.parts.push(FilePart { kind, label: None, key, old: Some(element.range()), new });
    }

    fn tiff_parts(&mut self, root: &Element<'_>) -> Result<(), Error> {
        for part in root.children() {
            let mut kind = part.name().with_str(PartKind::of_tiff);
            if kind == PartKind::Unclaimed {
                kind = PartKind::of_unclaimed(part.size(), part.size(), || part.bytes().iter().all(|byte| *byte == 0));
            } else if kind == PartKind::Directory {
                self.notes.has_maker_note |= part.children().any(|entry| entry.name() == Name::Tag(MAKER_NOTE));
            }
            match self.rounds.pinning.as_ref().and_then(|pinning| pinning.offset_of(part.offset() as usize)) {
                Some(offset) => self.plan.go_to(offset),
                None if kind.is_aligned() && part.offset().is_multiple_of(2) => self.plan.pad_to_word()?,
                None => {}
            }
            self.part(&part, kind);
        }
        if let Some(pinning) = &self.rounds.pinning {
            self.notes.is_pinned = true;
            self.plan.go_to(pinning.size);
        }
        Ok(())
    }
}
