//! Values that two tags share, so that a change to one changes the other.

use std::ops::Range;

use jpxml_walk::tiff::Entry;

use crate::log::Log;
use crate::rules::tiff::*;

/// The values that lie outside their entries.
#[derive(Default)]
pub(super) struct Values(Vec<ValueRange>);

struct ValueRange {
    range: Range<u64>,
    tag: u16,
    /// The offset of the pointer.
    slot: u64,
}

impl Values {
    pub(super) fn add(&mut self, entry: &Entry) {
        self.0.push(ValueRange { range: entry.values_range(), tag: entry.tag, slot: entry.slot });
    }

    /// The pages of a stack commonly share the values of one tag, which is not reported.
    pub(super) fn report_overlaps(mut self, log: &mut Log) {
        self.0.sort_by_key(|place| place.range.start);
        let Some((mut furthest, later)) = self.0.split_first() else { return };
        for place in later {
            if place.range.start < furthest.range.end && place.tag != furthest.tag {
                let ValueRange { tag, slot, .. } = place;
                let other = furthest.tag;
                let message = format_args!("tag 0x{tag:04X} shares bytes with tag 0x{other:04X}; expected its own");
                log.add(&VALUES_OVERLAP, *slot, message);
            }
            if place.range.end > furthest.range.end {
                furthest = place;
            }
        }
    }
}
