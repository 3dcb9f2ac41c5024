//! The extents of items (`iloc`).

use jpxml_codestream::span;
use jpxml_walk::Element;
use jpxml_walk::media::{ItemHome, ItemLocation, item_homes, item_locations};

use super::Mover;
use crate::Error;

impl<'a> Mover<'a, '_> {
    pub(super) fn item_locations(&mut self, meta: &Element<'a>, iloc: &Element<'a>) -> Result<(), Error> {
        let home_of = item_homes(meta);
        for item in item_locations(iloc) {
            match home_of(&item) {
                ItemHome::File => self.item(iloc, &item, 0, 0)?,
                ItemHome::Data(idat) if let Some(old_offset) = self.moves.origin(idat.offset()) => {
                    let origin = idat.body_range().start;
                    self.item(iloc, &item, old_offset + (origin - idat.offset()), origin)?;
                }
                ItemHome::Data(_) | ItemHome::Elsewhere => {}
            }
        }
        Ok(())
    }

    /// Follows an item whose offsets counted from `old_origin` and now count from `origin`.
    fn item(&mut self, iloc: &Element<'a>, item: &ItemLocation<'a>, old_origin: u64, origin: u64) -> Result<(), Error> {
        let mut starts = Vec::new();
        for extent in &item.extents {
            let (offset, size) = item.place_of(extent);
            let field = extent.offset.or(item.base_offset).unwrap_or(*iloc);
            // Offset and length zero stand for all of the file or of `idat`, wherever it starts.
            if (offset, size) == (0, 0) {
                return Ok(());
            }
            let new = self.range(field.offset(), offset.saturating_add(old_origin), size)?;
            if let Some(length) = extent.length {
                self.set(&length, span(&new))?;
            }
            starts.push((self.distance(&field, origin, new.start)?, extent));
        }
        // The base moves as far as the first extent did, so that the extents' own offsets change least.
        let old_base = item.base_offset.and_then(|base| base.number()).unwrap_or(0);
        let lowest = starts.iter().map(|(start, _)| *start).min().unwrap_or(old_base);
        let base = match starts.first() {
            Some((start, extent)) if item.base_offset.is_some() && (old_base != 0 || extent.offset.is_none()) => {
                start.saturating_sub(item.place_of(extent).0 - old_base).min(lowest)
            }
            _ => old_base,
        };
        if let Some(field) = item.base_offset {
            self.set(&field, base)?;
        }
        for (start, extent) in starts {
            match extent.offset {
                Some(field) => self.set(&field, start - base)?,
                None if start == base => {}
                None => {
                    return Err(self.fault(iloc.offset(), format!("item {} moved, and has no offset field", item.id)));
                }
            }
        }
        Ok(())
    }
}
