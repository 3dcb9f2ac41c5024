//! Confirms that nothing which the pointers of an MXF file lead to has moved.

use jpxml_walk::Walker;
use jpxml_walk::mxf::{Class, Inventory, Packets};

use super::HIDDEN_REORDERING;
use crate::Error;
use crate::record::{Origins, Record};

pub(super) fn confirm<'a>(result: &'a Walker<'a>, record: &Record) -> Result<(), Error> {
    if record.notes.origins != Origins::Known
        && let Some(pointer) = stray_pointer(result)
    {
        let cause = format!("it does not lead to the start of what it is for. {HIDDEN_REORDERING}");
        return Err(Error::at_pointer(result, pointer, cause));
    }
    if !record.moves_pointers() {
        return Ok(());
    }
    for (packet, klv) in Packets::at(result, 0).klvs() {
        let may_move = matches!(klv.class, Class::Fill | Class::Set | Class::Other);
        if let Some(old) = record.ledger.old_start(packet.offset()).filter(|old| !may_move && *old != packet.offset()) {
            let cause = format!("it was at offset {old}, and may not move");
            return Err(Error::at_pointer(result, packet.offset(), cause));
        }
    }
    Ok(())
}

/// The first partition pack or index entry that is not true of the file.
pub(super) fn stray_pointer<'a>(walker: &'a Walker<'a>) -> Option<u64> {
    let inventory = Inventory::of(walker);
    let origin = inventory.origin;
    let misplaced =
        inventory.partitions.iter().find(|found| Some(found.pack.this) != found.pack.offset.checked_sub(origin));
    let stray_entry = inventory.segments.iter().find_map(|segment| {
        let stream = inventory.streams.get(&segment.stream).filter(|stream| stream.is_divided() && !stream.has_clip)?;
        segment
            .entries(walker.input().bytes())
            .find(|(_, offset)| *offset < stream.size && !stream.has_start_at(*offset))
            .map(|(field, _)| field)
    });
    misplaced.map(|found| found.pack.offset).or(stray_entry)
}
