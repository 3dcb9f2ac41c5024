//! The state of an element whose children are being read.

use std::collections::HashMap;

use jpxml_edit::record::PartKind;
use jpxml_walk::Name;

use super::Builder;
use super::counts::Listing;
use crate::document::{Head, Type};
use crate::rebuild::number::Number;
use crate::rebuild::source::OldHeader;
use crate::rebuild::tile_parts::TileParts;

/// Where an element was in the old file.
#[derive(Clone, Copy)]
pub(super) struct Old {
    pub(super) offset: u64,
    /// From an attribute, not from the sums of clause 8.1.
    pub(super) is_stated: bool,
}

/// A last child that a reader takes to run to the end of its parent.
#[derive(Clone, Copy)]
pub(super) enum OpenEnd {
    /// A box whose LBox is 0.
    Unsized { slot: u64, start: u64, position: usize },
    /// A box with `missing`.
    Cut,
    /// Bytes that were no box.
    Content,
}

/// An open element that has children.
#[derive(Default)]
pub(super) struct OpenElement {
    /// `None` for the root and for a group.
    pub(super) name: Option<Name>,
    pub(super) start: u64,
    /// Where its first child is, and where that was.
    pub(super) body_start: u64,
    pub(super) old_body_start: Option<u64>,
    pub(super) is_little_endian: bool,
    /// Whether a child named `data` or `content` is sure to be a payload.
    pub(super) holds_payloads: bool,
    /// Whether it is a `sample`, a `chunk` or a `fragment`, and whether the first of those.
    pub(super) is_media: bool,
    pub(super) is_sample: bool,
    /// Whether it is a property of MXF whose text is UTF-16.
    pub(super) holds_utf16: bool,
    /// Headers that have yet to be compared with the source: its own, and that of its last marker.
    pub(super) header: Option<OldHeader>,
    pub(super) last_marker: Option<OldHeader>,
    /// Where the next child was in the old file, in bits, and where this element ended.
    pub(super) old_cursor: Option<u128>,
    pub(super) old_end: Option<u64>,
    pub(super) open_end: Option<OpenEnd>,
    /// Whether bytes were borrowed by sums that no header of the source confirmed.
    pub(super) has_guessed: bool,
    /// Whether its last child has a path, but was placed by the sums.
    pub(super) has_assumed_place: bool,
    /// Whether its children's paths, or the source, show that the sums put a child in the wrong place.
    pub(super) is_out_of_order: bool,
    /// The last position that a child's path gave, by name.
    pub(super) positions: Option<HashMap<String, u64>>,
    /// Where the last child that is not new ended in the old file.
    pub(super) kept_until: Option<u64>,
    /// Whether a child is new, gone or out of turn, or a leaf among them has another size.
    pub(super) is_changed: bool,
    /// Whether its latest child is an integer, and whether a change among its fields may have shifted the others.
    pub(super) ends_with_integer: bool,
    pub(super) has_shifted_fields: bool,
    pub(super) listing: Option<Box<Listing>>,
    pub(super) tile_parts: TileParts,
    /// The `num_entries` of a TIFF directory, and its entries so far.
    pub(super) entry_count: Option<Number>,
    pub(super) entries: u64,
}

impl OpenElement {
    pub(super) fn of_root(old_size: Option<u64>, is_little_endian: bool) -> Self {
        Self {
            is_little_endian,
            holds_payloads: true,
            old_body_start: Some(0),
            old_cursor: Some(0),
            kept_until: Some(0),
            old_end: old_size,
            ..Self::default()
        }
    }

    /// Moves the cursor past a child. A new one took no room in the old file.
    pub(super) fn pass(&mut self, old: Option<Old>, old_bits: Option<u128>) {
        let Some(old) = old else { return };
        let odd_bits = self.old_cursor.map_or(0, |cursor| cursor % 8);
        self.old_cursor = old_bits.map(|bits| u128::from(old.offset) * 8 + odd_bits + bits);
    }

    /// Whether, now that all children are read, the sums cannot be where they were.
    pub(super) fn is_rearranged(&self) -> bool {
        let adds_up = self.old_cursor.zip(self.old_end).is_none_or(|(cursor, end)| cursor == u128::from(end) * 8);
        self.is_out_of_order || !adds_up
    }
}

impl Builder<'_, '_, '_> {
    /// Opens an element that starts at `start`, and whose children came `old_header_size` bytes into it.
    pub(super) fn open_element(
        &mut self,
        head: &Head<'_>,
        start: u64,
        old: Option<Old>,
        old_header_size: u64,
        old_size: Option<u64>,
    ) -> &mut OpenElement {
        let old_body_start = old.map(|old| old.offset.saturating_add(old_header_size));
        self.stack.push_mut(OpenElement {
            start,
            body_start: self.plan.offset(),
            old_body_start,
            is_little_endian: self.is_little_endian(head),
            holds_payloads: matches!(head.name, "mdat" | "jp2c" | "sample" | "chunk" | "fragment" | "packet")
                || matches!(head.type_, Some(Type::Klv | Type::Property)),
            is_media: PartKind::of_media(head.name).is_some(),
            is_sample: head.name == "sample",
            old_cursor: old_body_start.map(|start| u128::from(start) * 8),
            kept_until: old_body_start,
            listing: self.planning.recounted.contains(&head.position).then(Box::default),
            old_end: old.zip(old_size).map(|(old, size)| old.offset.saturating_add(size)),
            ..OpenElement::default()
        })
    }
}
