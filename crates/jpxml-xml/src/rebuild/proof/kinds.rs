//! Tells from the bytes alone whether a pointer leads to the right kind of thing.

use std::cell::OnceCell;
use std::ops::Range;

use jpxml_walk::{Element, FourCc, Kind, Name, Walker};

use super::leads::{self, Aim, Evidence, Lead, Met, Target, Values};
use crate::rebuild::fields::holds_only_settings;
use crate::rebuild::ledger::Blur;
use crate::rebuild::moves::span;
use crate::rebuild::plan::number_in;

impl Target {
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
struct Extent {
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
    evidence: Evidence<'a>,
    boxes: Vec<Extent>,
    ends: Vec<u64>,
    /// The bodies of the boxes for media.
    stores: Vec<Range<u64>>,
    /// For each of those, what pointers claim of it.
    claims: OnceCell<Vec<Option<Claim>>>,
}

impl<'a> Kinds<'a> {
    pub(super) fn of(walker: &'a Walker<'a>, evidence: Evidence<'a>) -> Self {
        let mut kinds =
            Self { walker, evidence, boxes: Vec::new(), ends: Vec::new(), stores: Vec::new(), claims: OnceCell::new() };
        kinds.add_boxes(&walker.root());
        kinds.ends.sort_unstable();
        kinds
    }

    fn add_boxes(&mut self, parent: &Element<'_>) {
        for child in parent.children().filter(|child| child.kind() == Kind::Box) {
            let Name::Box(code) = child.name() else { continue };
            self.boxes.push(Extent { code, range: child.range(), body_start: child.body_range().start });
            self.ends.push(child.range().end);
            if matches!(&code.0, b"mdat" | b"idat") {
                self.stores.push(child.body_range());
            } else if !holds_only_settings(code) {
                self.add_boxes(&child);
            }
        }
    }

    /// Whether nothing speaks against the pointer.
    pub(super) fn allows(&self, target: Target, aim: Aim) -> bool {
        match target {
            _ if aim.size == Some(0) => true,
            Target::Picture => self.store_of(aim).is_some() && self.starts_like_a_picture(aim.offset),
            Target::Media => self.store_of(aim).is_some(),
            Target::Box(codes) => self.box_at(aim).is_some_and(|found| codes.contains(&&found.code.0)),
            Target::Boxes => self.is_run_of_boxes(aim),
            Target::Piece => self.is_box_or_body(aim) || self.store_of(aim).is_some(),
            Target::Share { .. } | Target::Anything => true,
        }
    }

    /// Whether the bytes speak for a pointer that the document cannot vouch for.
    pub(super) fn shows(&self, target: Target, aim: Aim, blur: Blur) -> bool {
        // Opaque bytes could be anywhere in their box, unless they fill it so that there is only one way to lie.
        let has_one_place = || self.store_of(aim).is_some_and(|store| self.is_filled(store, blur));
        match target {
            Target::Picture => self.allows(target, aim) && self.ends_like_a_picture(aim),
            Target::Media => has_one_place(),
            Target::Box(_) | Target::Boxes => self.allows(target, aim),
            Target::Piece => self.is_box_or_body(aim) || has_one_place(),
            Target::Share { adds_up } => adds_up,
            Target::Anything => false,
        }
    }

    /// Whether the file has any box that could hold the target.
    pub(super) fn has_room_for(&self, target: Target, aim: Aim) -> bool {
        match target {
            Target::Picture | Target::Media => self.stores.iter().any(|store| span(store) >= span(&aim.range())),
            Target::Box(codes) => self.boxes.iter().any(|found| codes.contains(&&found.code.0)),
            Target::Boxes | Target::Piece | Target::Share { .. } | Target::Anything => true,
        }
    }

    pub(super) fn stores(&self) -> &[Range<u64>] {
        &self.stores
    }

    /// The index of the box for media that holds all of a target.
    pub(super) fn store_of(&self, aim: Aim) -> Option<usize> {
        let index = self.store_at(aim.offset)?;
        if aim.range().end <= self.stores[index].end { Some(index) } else { None }
    }

    fn store_at(&self, offset: u64) -> Option<usize> {
        let index = self.stores.partition_point(|store| store.end <= offset);
        if self.stores.get(index)?.contains(&offset) { Some(index) } else { None }
    }

    /// In a payload that was resized, a gap could hide the bytes that came or went.
    fn is_filled(&self, store: usize, blur: Blur) -> bool {
        let Some(claim) = &self.claims.get_or_init(|| self.gather_claims())[store] else { return false };
        claim.hull == self.stores[store] && (blur == Blur::Rearranged || claim.size == span(&claim.hull))
    }

    fn gather_claims(&self) -> Vec<Option<Claim>> {
        let mut claims: Vec<Option<Claim>> = vec![None; self.stores.len()];
        // Only the callback could fail.
        let _ = leads::read(self.walker, self.evidence, Values::New, |met| {
            if let Met::Lead(Lead { aim: Some(aim), target: Target::Picture | Target::Media | Target::Piece, .. }) = met
                && let Some(store) = self.store_at(aim.offset)
            {
                let claim = claims[store].get_or_insert(Claim { hull: aim.range(), size: 0 });
                claim.hull = claim.hull.start.min(aim.offset)..claim.hull.end.max(aim.range().end);
                claim.size = claim.size.saturating_add(span(&aim.range()));
            }
            Ok(())
        });
        claims
    }

    /// The last box that starts at or before an offset.
    fn box_before(&self, offset: u64) -> Option<&Extent> {
        self.boxes[..self.boxes.partition_point(|found| found.range.start <= offset)].last()
    }

    /// The box that a pointer leads to. Writers differ in whether its length counts the header.
    fn box_at(&self, aim: Aim) -> Option<&Extent> {
        let found = self.box_before(aim.offset).filter(|found| found.range.start == aim.offset)?;
        let sizes = [span(&found.range), found.range.end - found.body_start];
        if aim.size.is_none_or(|size| sizes.contains(&size)) { Some(found) } else { None }
    }

    fn is_run_of_boxes(&self, aim: Aim) -> bool {
        let starts_with_box = self.box_before(aim.offset).is_some_and(|found| found.range.start == aim.offset);
        starts_with_box && self.ends.binary_search(&aim.range().end).is_ok()
    }

    fn is_box_or_body(&self, aim: Aim) -> bool {
        let owner = self.box_before(aim.offset.saturating_sub(1));
        let is_body = owner.is_some_and(|found| (found.body_start..found.range.end) == aim.range());
        is_body || self.box_at(aim).is_some() || self.is_run_of_boxes(aim)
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

    fn ends_like_a_picture(&self, aim: Aim) -> bool {
        let mut rest = &self.bytes_from(aim.offset)[..span(&aim.range()) as usize];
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
