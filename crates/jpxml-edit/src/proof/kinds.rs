//! Tells from the bytes alone whether a pointer leads to the right kind of thing.

use std::cell::OnceCell;
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::integer::number_in;
use jpxml_walk::{FourCc, Walker};

use super::reading::{Target, TargetKind, each_target};
use crate::boxes::each_box;
use crate::record::{Doubt, Record};

impl TargetKind {
    pub(super) fn may_be_media(self) -> bool {
        matches!(self, Self::Picture | Self::Media | Self::Piece)
    }

    pub(super) fn description(self) -> String {
        match self {
            Self::Picture => "a JPEG 2000 frame".into(),
            Self::Media => "media data".into(),
            Self::Box(codes) => format!("a {} box", FourCc(*codes[0])),
            Self::Boxes => "a run of whole boxes".into(),
            Self::Piece => "a box, the body of one, or media data".into(),
            Self::Share { .. } => "a size that adds up".into(),
            Self::Anything => "its target".into(),
        }
    }
}

/// A box of the file.
struct BoxExtent {
    code: FourCc,
    range: Range<u64>,
    body_start: u64,
}

/// From the first byte that pointers lead to up to the last, and their sizes together.
#[derive(Clone)]
struct Claim {
    hull: Range<u64>,
    size: u64,
}

/// The boxes of a file, by offset.
pub(super) struct Kinds<'a> {
    walker: &'a Walker<'a>,
    record: Option<&'a Record>,
    boxes: Vec<BoxExtent>,
    ends: Vec<u64>,
    /// The bodies of `mdat` and `idat`.
    pub(super) media: Vec<Range<u64>>,
    /// For each of those, the bytes that pointers lead to.
    claims: OnceCell<Vec<Option<Claim>>>,
}

impl<'a> Kinds<'a> {
    pub(super) fn of(walker: &'a Walker<'a>, record: Option<&'a Record>) -> Self {
        let mut boxes = Vec::new();
        each_box(&walker.root(), &mut |code, found| {
            boxes.push(BoxExtent { code, range: found.range(), body_start: found.body_range().start });
        });
        let mut ends: Vec<u64> = boxes.iter().map(|found| found.range.end).collect();
        ends.sort_unstable();
        let media_boxes = boxes.iter().filter(|found| matches!(&found.code.0, b"mdat" | b"idat"));
        let media = media_boxes.map(|found| found.body_start..found.range.end).collect();
        Self { walker, record, boxes, ends, media, claims: OnceCell::new() }
    }

    /// Whether the target could be of this kind.
    pub(super) fn allows(&self, kind: TargetKind, target: Target) -> bool {
        match kind {
            _ if target.size == Some(0) => true,
            TargetKind::Picture => self.media_around(target).is_some() && self.starts_like_a_picture(target.offset),
            TargetKind::Media => self.media_around(target).is_some(),
            TargetKind::Box(codes) => self.box_at(target).is_some_and(|found| codes.contains(&&found.code.0)),
            TargetKind::Boxes => self.is_run_of_boxes(target),
            TargetKind::Piece => self.is_box_or_body(target) || self.media_around(target).is_some(),
            TargetKind::Share { .. } | TargetKind::Anything => true,
        }
    }

    /// Whether the bytes show that a pointer is right, where the ledger cannot say.
    pub(super) fn shows(&self, kind: TargetKind, target: Target, doubt: Doubt) -> bool {
        // Opaque bytes could be anywhere in their box, unless they fill it and so have only one possible place.
        let has_one_place = || self.media_around(target).is_some_and(|body| self.is_filled(body, doubt));
        match kind {
            TargetKind::Picture => self.allows(kind, target) && self.ends_like_a_picture(target),
            TargetKind::Media => has_one_place(),
            TargetKind::Box(_) | TargetKind::Boxes => self.allows(kind, target),
            TargetKind::Piece => self.is_box_or_body(target) || has_one_place(),
            TargetKind::Share { adds_up } => adds_up,
            TargetKind::Anything => false,
        }
    }

    /// Whether the file has any box that could hold the target.
    pub(super) fn has_room_for(&self, kind: TargetKind, target: Target) -> bool {
        match kind {
            TargetKind::Picture | TargetKind::Media => {
                self.media.iter().any(|body| span(body) >= span(&target.range()))
            }
            TargetKind::Box(codes) => self.boxes.iter().any(|found| codes.contains(&&found.code.0)),
            TargetKind::Boxes | TargetKind::Piece | TargetKind::Share { .. } | TargetKind::Anything => true,
        }
    }

    /// The index of the `mdat` or `idat` that holds all of a target.
    pub(super) fn media_around(&self, target: Target) -> Option<usize> {
        let index = self.media_at(target.offset)?;
        if target.range().end <= self.media[index].end { Some(index) } else { None }
    }

    fn media_at(&self, offset: u64) -> Option<usize> {
        let index = self.media.partition_point(|body| body.end <= offset);
        if self.media.get(index)?.contains(&offset) { Some(index) } else { None }
    }

    /// In a payload that was resized, a gap could hide the bytes that came or went.
    fn is_filled(&self, body: usize, doubt: Doubt) -> bool {
        let Some(claim) = &self.claims.get_or_init(|| self.gather_claims())[body] else { return false };
        claim.hull == self.media[body] && (doubt == Doubt::Rearranged || claim.size == span(&claim.hull))
    }

    fn gather_claims(&self) -> Vec<Option<Claim>> {
        let mut claims: Vec<Option<Claim>> = vec![None; self.media.len()];
        each_target(self.walker, self.record, |pointer, target| {
            if let Some(body) = self.media_at(target.offset).filter(|_| pointer.kind.may_be_media()) {
                let claim = claims[body].get_or_insert(Claim { hull: target.range(), size: 0 });
                claim.hull = claim.hull.start.min(target.offset)..claim.hull.end.max(target.range().end);
                claim.size = claim.size.saturating_add(span(&target.range()));
            }
        });
        claims
    }

    /// The last box that starts at or before an offset.
    fn box_before(&self, offset: u64) -> Option<&BoxExtent> {
        self.boxes[..self.boxes.partition_point(|found| found.range.start <= offset)].last()
    }

    /// The box that a pointer leads to. Writers differ in whether its length counts the header.
    fn box_at(&self, target: Target) -> Option<&BoxExtent> {
        let found = self.box_before(target.offset).filter(|found| found.range.start == target.offset)?;
        let sizes = [span(&found.range), found.range.end - found.body_start];
        if target.size.is_none_or(|size| sizes.contains(&size)) { Some(found) } else { None }
    }

    fn is_run_of_boxes(&self, target: Target) -> bool {
        let starts_with_box = self.box_before(target.offset).is_some_and(|found| found.range.start == target.offset);
        starts_with_box && self.ends.binary_search(&target.range().end).is_ok()
    }

    fn is_box_or_body(&self, target: Target) -> bool {
        let owner = self.box_before(target.offset.saturating_sub(1));
        let is_body = owner.is_some_and(|found| (found.body_start..found.range.end) == target.range());
        is_body || self.box_at(target).is_some() || self.is_run_of_boxes(target)
    }

    fn bytes_from(&self, offset: u64) -> &[u8] {
        self.walker.input().visit(offset);
        &self.walker.input().bytes()[offset as usize..]
    }

    /// A sample is a codestream, `jp2c` boxes, or a whole JP2 file.
    fn starts_like_a_picture(&self, offset: u64) -> bool {
        matches!(
            self.bytes_from(offset),
            [0xFF, 0x4F, 0xFF, 0x51, ..] | [_, _, _, _, b'j', b'p', b'2', b'c', ..] | [0, 0, 0, 12, b'j', b'P', ..]
        )
    }

    fn ends_like_a_picture(&self, target: Target) -> bool {
        let mut rest = &self.bytes_from(target.offset)[..span(&target.range()) as usize];
        if rest.starts_with(b"\xFF\x4F") {
            return rest.ends_with(b"\xFF\xD9");
        }
        while let Some(header) = rest.first_chunk::<8>() {
            match number_in(&header[..4], false) as usize {
                0 | 1 => return rest.ends_with(b"\xFF\xD9"),
                size if (8..=rest.len()).contains(&size) => rest = &rest[size..],
                _ => return false,
            }
        }
        rest.is_empty()
    }
}
