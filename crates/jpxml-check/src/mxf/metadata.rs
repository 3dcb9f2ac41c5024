//! The header metadata and its references (ST 377-1, 9).

use std::collections::HashMap;

use jpxml_walk::mxf::{Inventory, PartitionKind, header_sets, instance_id};
use jpxml_walk::{Element, Walker};

use super::KlvDamage;
use crate::log::{Log, WHOLE_FILE};
use crate::rules::mxf::*;

/// The references that a player follows.
const VITAL: [&str; 9] = [
    "ContentStorageObject",
    "Packages",
    "EssenceDataObjects",
    "PackageTracks",
    "TrackSegment",
    "ComponentObjects",
    "EssenceDescription",
    "FileDescriptors",
    "SubDescriptors",
];

/// Those of them that lead to a kind of set that no extension adds to.
const CLOSED: [&str; 4] = ["ContentStorageObject", "Packages", "EssenceDataObjects", "PackageTracks"];

pub(super) fn check<'a>(walker: &'a Walker<'a>, inventory: &Inventory, damage: KlvDamage, log: &mut Log) {
    let is_in_doubt = damage.has_gaps || damage.is_cut && inventory.partitions.len() == 1;
    let header = inventory.partitions.first().filter(|first| first.pack.kind == PartitionKind::Header);
    let has_preface = |partition| header_sets(walker, partition).any(|set| set.name() == "Preface");
    match header {
        None => report!(log, HEADER_PARTITION_MISSING, WHOLE_FILE, "the file does not start with a header partition"),
        Some(first) if is_in_doubt || first.header.bare > 0 && has_preface(first.pack.offset) => {}
        Some(first) => {
            let message = format_args!("the header partition lacks its primer or its Preface");
            log.add(&HEADER_PARTITION_MISSING, first.pack.offset, message);
        }
    }
    let with_metadata = || inventory.partitions.iter().filter(|found| found.header.bare > 0);
    let has_footer = inventory.partitions.iter().any(|found| found.pack.kind == PartitionKind::Footer);
    if let Some(last) =
        with_metadata().next_back().filter(|_| has_footer && with_metadata().all(|found| found.pack.is_open))
    {
        let message = format_args!("every partition with header metadata is open; expected a closed one");
        log.add(&METADATA_OPEN, last.pack.offset, message);
    }
    let last = inventory.partitions.last().map(|last| last.pack.offset);
    let may_be_cut = |offset| Some(offset) == last && (damage.is_cut || !has_footer);
    for found in with_metadata().filter(|found| {
        !damage.has_gaps && (!may_be_cut(found.pack.offset) || found.header.filled >= found.pack.header_size)
    }) {
        check_references(walker, found.pack.offset, log);
    }
}

fn check_references<'a>(walker: &'a Walker<'a>, partition: u64, log: &mut Log) {
    let sets: HashMap<_, _> =
        header_sets(walker, partition).filter_map(|set| Some((instance_id(&set)?, set))).collect();
    let is_reference = |item: &Element<'_>| {
        item.tagged().and_then(|tagged| tagged.layout).is_some_and(|layout| layout.value.is_reference)
    };
    for set in header_sets(walker, partition) {
        for property in set.children().filter(is_reference) {
            for value in property.children().filter(|value| value.name() == "value") {
                let (rule, target) = match sets.get(value.bytes()) {
                    None if VITAL.iter().any(|name| property.name() == *name) => (&DANGLING_REFERENCE, "is not there"),
                    None => (&DANGLING_OPTIONAL_REFERENCE, "is not there"),
                    Some(target) if is_known(target) => continue,
                    Some(_) if CLOSED.iter().any(|name| property.name() == *name) => (&WRONG_SET, "has an unknown key"),
                    Some(_) if property.name() == "TrackSegment" => (&UNKNOWN_SEGMENT, "has an unknown key"),
                    Some(_) => continue,
                };
                let message = format_args!("{} of {} refers to a set that {target}", property.name(), set.name());
                log.add(rule, value.offset(), message);
            }
        }
    }
}

fn is_known(set: &Element<'_>) -> bool {
    /// AAF has it, and Avid's files too.
    const COMPOSITION_PACKAGE: u64 = 0x0D01_0101_0101_3500;
    set.name() != "klv" || set.key().is_some_and(|key| key.item() == COMPOSITION_PACKAGE)
}
