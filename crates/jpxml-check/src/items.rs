//! The items of a `meta` box, as HEIF uses them (Part 12, 8.11).

use std::collections::{BTreeMap, BTreeSet};

use jpxml_walk::Element;
use jpxml_walk::media::{ItemInfo, ItemSpan, item_infos, item_spans};
use jpxml_walk::views::Number;

use crate::checker::Checker;
use crate::codestream::{self, Enclosure};
use crate::log::Log;
use crate::require::Require;
use crate::rules::items::*;

pub(crate) fn check(root: &Element<'_>, checker: &mut Checker<'_>) {
    let Some(meta) = root.find("meta").filter(|meta| meta.find("iloc").is_some()) else { return };
    checker.log.apply(&SET);
    let locations = item_spans(&meta);
    for (id, ItemSpan { entry, span, limit, .. }) in locations.iter().filter(|(_, own)| own.span.end > own.limit) {
        report!(checker.log, ITEM_OUTSIDE_FILE, *entry, "item {id} ends at {}; expected at most {limit}", span.end);
    }
    if let Some(Number { value, offset, .. }) = meta.field_at("pitm/item_id")
        && meta.missing() == 0
        && item_infos(&meta).all(|item| item.id != value)
    {
        report!(checker.log, UNKNOWN_PRIMARY_ITEM, offset, "item_id is {value}; expected one that 'iinf' has");
    }
    if meta.missing() == 0 {
        check_described(&meta, &locations, checker.log);
        check_property_indexes(&meta, checker.log);
    }
    for ItemInfo { id, .. } in item_infos(&meta).filter(ItemInfo::is_jpeg2000) {
        match locations.get(&id).and_then(ItemSpan::range) {
            Some(range) if checker.may_read(range.end - range.start) => {
                codestream::check(&root.walker().codestream_at(range), Enclosure::Open, checker.log);
            }
            _ => checker.log.note(format_args!("Item {id} is not in one piece in this file, and was not read.")),
        }
    }
}

/// A file need not have `iinf` at all.
fn check_described(meta: &Element<'_>, locations: &BTreeMap<u64, ItemSpan>, log: &mut Log) {
    let described: BTreeSet<u64> = item_infos(meta).map(|item| item.id).collect();
    if described.is_empty() {
        return;
    }
    for (id, location) in locations.iter().filter(|(id, _)| !described.contains(id)) {
        report!(log, UNKNOWN_LOCATED_ITEM, location.entry, "'iloc' has item {id}; expected only those that 'iinf' has");
    }
}

fn check_property_indexes(meta: &Element<'_>, log: &mut Log) {
    let Some(ipco) = meta.find("iprp/ipco") else { return };
    let count = ipco.typed_boxes().count() as u64;
    let associations = meta.boxes(b"iprp").take(1).flat_map(|iprp| iprp.boxes(b"ipma"));
    for index in associations.flat_map(|ipma| ipma.numbers()).filter(|field| field.name == "property_index") {
        index.require(log, &BAD_PROPERTY_INDEX, 0..=count);
    }
}
