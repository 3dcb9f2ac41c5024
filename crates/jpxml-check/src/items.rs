//! The items of a `meta` box, as HEIF uses them (Part 12, 8.11).

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use jpxml_walk::Element;

use crate::checker::Checker;
use crate::codestream::{self, Holder};
use crate::field::{Field, child_boxes, field, fields};
use crate::log::Log;
use crate::rules::items::*;

/// Where `iloc` puts an item of this file.
pub(crate) struct Location {
    /// The offset of its entry.
    entry: u64,
    /// From the lowest start of its extents to their highest end.
    span: Range<u64>,
    is_contiguous: bool,
    /// The end of the file or of `idat`.
    limit: u64,
}

impl Location {
    /// The item's bytes, if they are all there and in one piece.
    pub(crate) fn range(&self) -> Option<Range<u64>> {
        (self.is_contiguous && self.span.end <= self.limit).then(|| self.span.clone())
    }
}

/// The entries of `iinf`, with their IDs.
pub(crate) fn entries<'a>(meta: &Element<'a>) -> impl Iterator<Item = (u64, Element<'a>)> + use<'a> {
    let entries = meta.boxes(b"iinf").take(1).flat_map(|iinf| iinf.boxes(b"infe"));
    entries.filter_map(|infe| Some((infe.number_at("item_id")?, infe)))
}

/// The locations by item ID. Items in other files, or made from other items, are left out.
pub(crate) fn locations(meta: &Element<'_>) -> BTreeMap<u64, Location> {
    let mut locations = BTreeMap::new();
    let Some(iloc) = meta.boxes(b"iloc").next() else { return locations };
    let (file, idat) =
        (meta.walker().root().range(), meta.boxes(b"idat").next().map_or(0..0, |idat| idat.body_range()));
    let (mut id, mut store, mut base, mut has_lengths) = (Field::default(), None, 0, false);
    // A field of width 0 is absent, and counts as 0.
    let mut extent_offset = 0;
    for field in fields(&iloc) {
        match field.name {
            "length_size" => has_lengths = field.value != 0,
            "item_id" => (id, store, base) = (field, Some(&file), 0),
            "construction_method" => store = [&file, &idat].get(field.value as usize).copied(),
            "data_reference" if field.value != 0 => store = None,
            "base_offset" => base = field.value,
            "extent_offset" => extent_offset = field.value,
            _ => {}
        }
        if let Some(store) = store.filter(|_| field.name == if has_lengths { "extent_length" } else { "extent_offset" })
        {
            let start = store.start.saturating_add(base).saturating_add(extent_offset);
            let end =
                if has_lengths && field.value != 0 { start.saturating_add(field.value) } else { store.end.max(start) };
            let empty = Location { entry: id.offset, span: start..start, is_contiguous: true, limit: store.end };
            let location = locations.entry(id.value).or_insert(empty);
            location.is_contiguous &= location.span.end == start;
            location.span = location.span.start.min(start)..location.span.end.max(end);
        }
    }
    locations
}

pub(crate) fn check(root: &Element<'_>, checker: &mut Checker<'_>) {
    let Some(meta) = root.boxes(b"meta").next().filter(|meta| meta.boxes(b"iloc").next().is_some()) else { return };
    checker.log.apply(&SET);
    let locations = locations(&meta);
    for (id, Location { entry, span, limit, .. }) in locations.iter().filter(|(_, own)| own.span.end > own.limit) {
        report!(checker.log, ITEM_OUTSIDE_FILE, *entry, "item {id} ends at {}; expected at most {limit}", span.end);
    }
    if let Some(Field { value, offset, .. }) = meta.boxes(b"pitm").next().and_then(|pitm| field(&pitm, "item_id"))
        && meta.missing() == 0
        && entries(&meta).all(|(id, _)| id != value)
    {
        report!(checker.log, UNKNOWN_PRIMARY_ITEM, offset, "item_id is {value}; expected one that 'iinf' has");
    }
    if meta.missing() == 0 {
        check_described(&meta, &locations, checker.log);
        check_property_indexes(&meta, checker.log);
    }
    for (id, _) in entries(&meta).filter(|(_, infe)| infe.code_at("item_type").is_some_and(|code| code == b"j2k1")) {
        match locations.get(&id).and_then(Location::range) {
            Some(range) if checker.may_read(range.end - range.start) => {
                codestream::check(&root.walker().codestream_at(range), Holder::Open, checker.log);
            }
            _ => checker.log.note(format_args!("Item {id} is not in one piece in this file, and was not read.")),
        }
    }
}

/// A file need not have `iinf` at all.
fn check_described(meta: &Element<'_>, locations: &BTreeMap<u64, Location>, log: &mut Log) {
    let described: BTreeSet<u64> = entries(meta).map(|(id, _)| id).collect();
    if described.is_empty() {
        return;
    }
    for (id, location) in locations.iter().filter(|(id, _)| !described.contains(id)) {
        report!(log, UNKNOWN_LOCATED_ITEM, location.entry, "'iloc' has item {id}; expected only those that 'iinf' has");
    }
}

fn check_property_indexes(meta: &Element<'_>, log: &mut Log) {
    let Some(ipco) = meta.find("iprp/ipco") else { return };
    let count = child_boxes(&ipco).count() as u64;
    let associations = meta.boxes(b"iprp").take(1).flat_map(|iprp| iprp.boxes(b"ipma"));
    for index in associations.flat_map(|ipma| fields(&ipma)).filter(|field| field.name == "property_index") {
        index.require(log, &BAD_PROPERTY_INDEX, 0..=count);
    }
}
