//! Reads the second file by the structure of the first, as suits damage. A wrong length then moves nothing.

use std::ops::Range;

use jpxml_codestream::{slice, span};
use jpxml_index::Positions;
use jpxml_walk::{Element, Kind, Value};

use super::ChangeKind;
use super::changes::{Changes, Node, text_of};
use super::placement::Placement;

/// The changes that a [`Placement::in_place`] shows. The root of the second file gives new values where it can be read.
pub(super) fn changes(placement: &Placement<'_>, a: Element<'_>, b: Option<Element<'_>>) -> Changes {
    let mut search = Search { placement, changes: Changes::default() };
    search.children(&Node::root(a), b);
    search.changes
}

struct Search<'s> {
    placement: &'s Placement<'s>,
    changes: Changes,
}

impl Search<'_> {
    fn children(&mut self, parent: &Node<'_, '_>, counterpart: Option<Element<'_>>) {
        let mut others = counterpart.iter().flat_map(Element::children).peekable();
        let mut positions = Positions::default();
        for child in parent.element.children() {
            let node = parent.child(child, positions.next(child.name()));
            if !self.placement.has_difference(child.range()) {
                continue;
            }
            let offset = self.in_b(child.offset()..child.offset()).map_or(0, |range| range.start);
            // Bit fields share their offset, so only the name tells them apart.
            let is_passed = |other: &Element<'_>| {
                other.offset() < offset || other.offset() == offset && other.is_leaf() && other.name() != child.name()
            };
            while others.next_if(is_passed).is_some() {}
            self.element(&node, others.next_if(|other| other.offset() == offset));
        }
    }

    fn element(&mut self, node: &Node<'_, '_>, counterpart: Option<Element<'_>>) {
        /// Fewer zeros may be a value.
        const LEAST_ZEROED: u64 = 16;
        let element = node.element;
        let Some(different) = self.placement.difference_in(element.range()) else { return };
        let size = self.placement.b.bytes().len() as i64;
        let start = element.offset() as i64 + self.placement.shift_at(element.offset());
        if start >= size || start + element.size() as i64 <= 0 {
            return self.changes.whole(ChangeKind::Removed, node);
        }
        if element.size() >= LEAST_ZEROED && self.is_zeroed(element.range()) {
            return self.changes.whole(ChangeKind::Zeroed, node);
        }
        match element.kind() {
            Kind::Payload => self.changes.element(ChangeKind::Differs, node, self.narrowed(different)),
            Kind::Field => self.field(node, counterpart),
            _ => {
                // XLBox is a child.
                let header =
                    element.offset()..element.children().next().map_or(element.range().end, |own| own.offset());
                if self.placement.difference_in(header.clone()).is_some() {
                    self.bytes_changed(node, header);
                }
                self.children(node, counterpart);
            }
        }
    }

    fn field(&mut self, node: &Node<'_, '_>, counterpart: Option<Element<'_>>) {
        let field = node.element;
        let is_alike = |other: &Element<'_>| other.kind() == Kind::Field && other.size() == field.size();
        match counterpart.filter(|other| is_alike(other) && other.name() == field.name()) {
            // Another bit field of its byte has changed.
            Some(other) if field.stated_length().1 > 0 && other.number() == field.number() => {}
            Some(other) if other.value() != field.value() => {
                self.changes.field(node, || [text_of(&field), text_of(&other)]);
            }
            _ => self.bytes_changed(node, field.range()),
        }
    }

    fn bytes_changed(&mut self, node: &Node<'_, '_>, range: Range<u64>) {
        match self.in_b(range.clone()).filter(|range| !self.placement.b.lacks(range.clone())) {
            Some(other) => {
                let values = [slice(self.placement.a.bytes(), range), slice(self.placement.b.bytes(), other)];
                self.changes.field(node, || values.map(|bytes| format!("0x{}", Value::Hex(bytes))));
            }
            None => self.changes.element(ChangeKind::Differs, node, range),
        }
    }

    /// Where a range would be in the second file, if that has room for it.
    fn in_b(&self, range: Range<u64>) -> Option<Range<u64>> {
        let start = range.start.checked_add_signed(self.placement.shift_at(range.start))?;
        Some(start..start + span(&range)).filter(|range| range.end <= self.placement.b.bytes().len() as u64)
    }

    fn is_zeroed(&self, range: Range<u64>) -> bool {
        let b = self.placement.b;
        let range = self.in_b(range).filter(|range| !b.lacks(range.clone()));
        range.is_some_and(|range| b.blocks(range).flatten().all(|byte| *byte == 0))
    }

    /// Leaves out the bytes at both ends that are the same, where both files have them.
    fn narrowed(&self, range: Range<u64>) -> Range<u64> {
        let Placement { a, b, .. } = self.placement;
        let other = self.in_b(range.clone()).filter(|other| !a.lacks(range.clone()) && !b.lacks(other.clone()));
        let Some(other) = other else { return range };
        let pairs = || slice(a.bytes(), range.clone()).iter().zip(slice(b.bytes(), other.clone()));
        let first = pairs().position(|(old, new)| old != new).unwrap_or(0);
        let last = pairs().rposition(|(old, new)| old != new).unwrap_or(0);
        range.start + first as u64..range.start + last as u64 + 1
    }
}
