//! Gives each SOP the number of its packet (Part 1, A.8.1).

use std::ops::Range;

use jpxml_codestream::{PacketCursor, PacketReader, WrongSop};
use jpxml_edit::Splice;
use jpxml_walk::Input;
use jpxml_walk::pictures::Contiguous;

use crate::repair::plan::Plan;

/// A tile-part whose packets do not fill it stays as it is, as they may have been misread.
pub(crate) fn renumber_sop(input: &Input<'_>, range: Range<u64>, reader: &mut PacketReader) -> Plan {
    let mut tokens = Contiguous { input, prefix: None, range, joined_from: None }.pieces();
    let mut visit = |offset| input.visit(offset);
    let mut cursor = PacketCursor::new(input.bytes(), reader, &mut visit);
    let mut wrong = Vec::new();
    while cursor.next_tile_part(&mut tokens) {
        let count_before = wrong.len();
        while let Some(packet) = cursor.next_packet() {
            wrong.extend(cursor.wrong_sop(&packet));
        }
        if cursor.stop().is_some() {
            wrong.truncate(count_before);
        }
    }
    let mut plan = Plan::default();
    if let Some((WrongSop { address, offset, found, expected }, others)) = wrong.split_first() {
        let more = if others.is_empty() { String::new() } else { format!(", and {} more", others.len()) };
        plan.list(*offset, format_args!("Nsop in tile {}{more}", address.tile), found, expected);
    }
    plan.splices.extend(wrong.iter().map(|sop| Splice::patch(sop.offset, sop.expected.to_be_bytes())));
    plan
}
