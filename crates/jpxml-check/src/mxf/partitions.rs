//! The chain of partitions, their byte counts, and the random index pack (ST 377-1, 7 and 12).

use jpxml_walk::mxf::{Class, Extent, Inventory, MeasuredPartition, Packets, PartitionKind};
use jpxml_walk::views::Number;
use jpxml_walk::{Element, Walker};

use super::KlvDamage;
use crate::log::{Log, WHOLE_FILE};
use crate::rules::mxf::*;

/// Says whether the file has its end.
pub(super) fn check<'a>(walker: &'a Walker<'a>, inventory: &Inventory, damage: KlvDamage, log: &mut Log) -> bool {
    let partitions = &inventory.partitions;
    let pointer_to = |found: &MeasuredPartition| found.pack.offset.saturating_sub(inventory.origin);
    let is_partition = |pointer: u64| partitions.binary_search_by_key(&pointer, pointer_to).is_ok();
    let footer = partitions.iter().rfind(|found| found.pack.kind == PartitionKind::Footer).map(pointer_to);
    let mut previous = 0;
    for (number, found) in (1..).zip(partitions) {
        let pack = found.pack;
        let field = |name: &str| field_offset(walker, pack.offset, name);
        let this = pointer_to(found);
        if pack.this != this {
            let message = format_args!("ThisPartition is {}; the pack is at {this}", pack.this);
            log.add(&BAD_PARTITION_POINTER, field("ThisPartition"), message);
        }
        if pack.previous != previous && !damage.has_gaps {
            // Some writers point to the partition itself, or always to the header.
            let is_earlier = is_partition(pack.previous) && pack.previous <= this;
            let rule = if is_earlier { &PARTITION_SKIPPED } else { &BAD_PARTITION_POINTER };
            let message = format_args!("PreviousPartition is {}; expected {previous}", pack.previous);
            log.add(rule, field("PreviousPartition"), message);
        }
        if let Some(footer) = footer.filter(|footer| ![0, *footer].contains(&pack.footer)) {
            let message = format_args!("FooterPartition is {}; the footer is at {footer}", pack.footer);
            log.add(&BAD_PARTITION_POINTER, field("FooterPartition"), message);
        }
        previous = this;
        let may_be_cut = number == partitions.len() && (damage.is_cut || footer.is_none());
        if damage.has_gaps || may_be_cut {
            continue;
        }
        for (name, stated, Extent { bare, filled }) in
            [("HeaderByteCount", pack.header_size, found.header), ("IndexByteCount", pack.index_size, found.index)]
        {
            if !(bare..=filled).contains(&stated) {
                report!(log, BYTE_COUNT_MISMATCH, field(name), "{name} is {stated}; those packets have {filled} bytes");
            }
        }
        let is_frame_wrapped =
            inventory.streams.get(&pack.stream).is_some_and(|stream| stream.elements > 1 && !stream.has_clip);
        if let Some(real) = found.body_offset.filter(|real| is_frame_wrapped && *real != pack.body_offset) {
            let message = format_args!("BodyOffset is {}; the stream has {real} bytes before it", pack.body_offset);
            log.add(&BODY_OFFSET_MISMATCH, field("BodyOffset"), message);
        }
    }
    if let Some(last) = partitions.last()
        && !damage.has_gaps
    {
        let mut packets = Packets::at(walker, last.pack.offset).klvs();
        if let Some((pack, _)) = packets.find(|(_, klv)| klv.class == Class::RandomIndex && klv.missing == 0) {
            check_random_index(&pack, inventory, log);
        }
    }
    footer.is_some() || check_without_footer(inventory, damage, log)
}

fn field_offset<'a>(walker: &'a Walker<'a>, pack: u64, name: &str) -> u64 {
    Packets::at(walker, pack).klvs().next().and_then(|(pack, _)| pack.find(name)).map_or(pack, |field| field.offset())
}

/// Says whether the file was meant to end without one.
fn check_without_footer(inventory: &Inventory, damage: KlvDamage, log: &mut Log) -> bool {
    let Some(header) = inventory.partitions.first() else { return false };
    let message = match inventory.partitions.iter().map(|found| found.pack.footer).find(|footer| *footer > 0) {
        Some(footer) => {
            format!("the footer should be at offset {footer}, and is not there: the file is cut short or damaged")
        }
        None if !header.pack.is_closed => "the header is open and there is no footer: the file was never closed".into(),
        None if damage.is_cut => return false,
        None => {
            report!(log, FOOTER_OMITTED, WHOLE_FILE, "there is no footer partition; expected one");
            return true;
        }
    };
    report!(log, FOOTER_MISSING, WHOLE_FILE, "{message}");
    false
}

fn check_random_index(pack: &Element<'_>, inventory: &Inventory, log: &mut Log) {
    let mut stream = 0;
    let mut is_listed = vec![false; inventory.partitions.len()];
    for field @ Number { value, offset, .. } in pack.numbers() {
        if field.name == "EssenceStreamID" {
            stream = value;
        } else if field.name == "Length" && value != pack.size() {
            report!(log, RANDOM_INDEX_MISMATCH, offset, "Length is {value}; the pack has {} bytes", pack.size());
        } else if field.name == "ByteOffset" {
            let start = value.saturating_add(inventory.origin);
            let Ok(index) = inventory.partitions.binary_search_by_key(&start, |found| found.pack.offset) else {
                return report!(log, RANDOM_INDEX_MISMATCH, offset, "ByteOffset is {value}, where no partition starts");
            };
            is_listed[index] = true;
            let own = inventory.partitions[index].pack.stream;
            if stream != u64::from(own) {
                let message = format_args!("the partition at {value} is listed with stream {stream}; it has {own}");
                log.add(&RANDOM_INDEX_INCOMPLETE, offset, message);
            }
        }
    }
    if let Some(index) = is_listed.iter().position(|is_listed| !is_listed) {
        let offset = inventory.partitions[index].pack.offset;
        report!(log, RANDOM_INDEX_INCOMPLETE, pack.offset(), "the partition at offset {offset} is not listed");
    }
}
