//! Makes counts of entries and lengths of texts follow an edit.
//!
//! The first reading of a document only finds the edited elements that have such fields. The next one lists their
//! children, so that an unedited table costs nothing.

use std::collections::HashSet;

use jpxml_walk::integer::number_in;
use jpxml_walk::layout::counts::{Child, Count, counting_layouts, counts};

use super::{Builder, Old, OpenElement};
use crate::Error;
use crate::document::{Head, Type};
use crate::rebuild::number::Number;

/// The children of an element whose counts may have to follow.
#[derive(Default)]
pub(super) struct Listing {
    children: Vec<Child>,
    /// For each child: where it is in the document, and its place in the plan if it is a number.
    fields: Vec<(usize, Option<Number>)>,
    /// The number in the child that is being read.
    pub(super) number: Option<Number>,
    /// The old offset and the name of each child, to tell a copy from its original.
    originals: HashSet<(u64, String)>,
    /// The old sizes of the children that are still there, in bits.
    kept_bits: u128,
}

impl Builder<'_, '_, '_> {
    /// Adds a finished child to its parent's listing, if that has one.
    pub(super) fn list_child(&mut self, head: &Head<'_>, old: Option<Old>, old_bits: Option<u128>, start: u64) {
        let size = self.plan.offset() - start;
        let old_offset = self.old_offset(old);
        let Some(listing) = &mut self.parent().listing else { return };
        let is_bit_field = old_bits.is_some_and(|bits| bits < 8);
        let is_kept =
            old_offset.is_some_and(|offset| is_bit_field || listing.originals.insert((offset, head.name.into())));
        let old_bits = old_bits.filter(|_| is_kept);
        let number = listing.number.take();
        listing.kept_bits += old_bits.unwrap_or(0);
        listing.fields.push((head.position, number));
        listing.children.push(Child {
            name: head.name.into(),
            is_box: head.kind() == Some(Type::Box),
            // A longer variable-length code is not the number that it stores.
            value: number.map(|number| number.value).filter(|value| head.decoded.is_none_or(|own| own == *value)),
            size,
            old_size: old_bits.map(|bits| (bits / 8) as u64),
        });
    }

    /// Corrects the counts of a finished element, or asks for its children to be listed in the next reading.
    pub(super) fn follow_counts(&mut self, head: &Head<'_>, own: &OpenElement) -> Result<(), Error> {
        let layouts = counting_layouts(head.name, head.kind() == Some(Type::Box));
        let Some(listing) = &own.listing else {
            if !layouts.is_empty() {
                self.planning.recounted.insert(head.position);
            }
            return Ok(());
        };
        let old_body = own.old_end.zip(own.old_body_start).map(|(end, start)| end.saturating_sub(start));
        let old_bits = old_body.map_or(listing.kept_bits, |size| u128::from(size) * 8);
        let counts = layouts.iter().find_map(|layout| counts(layout, &listing.children));
        for count in counts.unwrap_or_default() {
            self.follow_count(listing, count, old_bits)?;
        }
        Ok(())
    }

    /// `old_bits` is what all the children of its parent took before the edit.
    fn follow_count(&mut self, listing: &Listing, count: Count, old_bits: u128) -> Result<(), Error> {
        let (position, Some(number)) = listing.fields[count.field] else { return Ok(()) };
        let Child { name, old_size, .. } = &listing.children[count.field];
        let is_new = old_size.is_none();
        let was_wrong_before = !is_new && count.now == count.kept && old_bits == listing.kept_bits;
        if number.value == count.now || was_wrong_before {
            return Ok(());
        }
        let is_as_it_was = match number.place.old.and_then(|offset| self.source_bytes(offset, number.size.into())) {
            Some(stored) => number_in(stored, number.is_little_endian) == number.value,
            // It may count more than is left only if children are gone, and less only if some are copies.
            None => number.value == count.kept || number.value.cmp(&count.kept) == old_bits.cmp(&listing.kept_bits),
        };
        let cause = if !is_new && !is_as_it_was {
            if self.planning.options.validator.is_none() {
                return Ok(());
            }
            format!("its {name} is {}, but the edit calls for {}; leave it as it was", number.value, count.now)
        } else if !number.holds(count.now) {
            format!("its {name} would be {}, which does not fit in {} bytes", count.now, number.size)
        } else {
            return Ok(number.set(count.now, &mut self.plan)?);
        };
        Err(self.reader.fault(position, cause))
    }
}
