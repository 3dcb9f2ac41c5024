//! Looks through a codestream for signs that it is cut short or overwritten.

use std::ops::Range;

use jpxml_codestream::{BreakKind, DamageKind, Fault, PacketCursor, PacketReader, Stop, Token, span};
use jpxml_walk::Input;
use jpxml_walk::pictures::Contiguous;

/// The first one, in words. Its offset counts from the start of the codestream.
pub(super) fn first_in(input: &Input<'_>, range: Range<u64>) -> Option<String> {
    let at =
        |(offset, what): (u64, String)| format!("{what}, {} bytes from its start", offset.saturating_sub(range.start));
    let mut tokens = Contiguous { input, prefix: None, range: range.clone(), joined_from: None }.pieces().peekable();
    let mut reader = PacketReader::default();
    let mut visit = |offset| input.visit(offset);
    let mut cursor = PacketCursor::new(input.bytes(), &mut reader, &mut visit);
    while cursor.next_tile_part(&mut tokens) && cursor.first_break().is_none() {
        // A cut explains any fault in the packets before it.
        if !matches!(tokens.peek(), Some(Token::Break(_)))
            && let Some(found) = in_packets(&mut cursor)
        {
            return Some(at(found));
        }
    }
    match cursor.first_break().filter(|fault| fault.kind != BreakKind::AfterEoc) {
        Some(fault) if matches!(fault.kind, BreakKind::TilePartCut | BreakKind::NoEoc) => {
            Some("it is cut short".into())
        }
        Some(fault) => Some(at((fault.offset, "its markers are damaged".into()))),
        None if cursor.reader().has_tiles() => None,
        None => Some("it has no tile".into()),
    }
}

fn in_packets(cursor: &mut PacketCursor<'_>) -> Option<(u64, String)> {
    while let Some(packet) = cursor.next_packet() {
        cursor.scan(&packet);
    }
    if let Some(damage) = cursor.finish_scan().next() {
        let what = match damage.kind {
            DamageKind::Zeros => format!("its coded data has {} zeros in a row", span(&damage.range)),
            DamageKind::Suffix => "an HT code-block in it is damaged".into(),
            DamageKind::MarkerCode(_) => "its coded data has a marker code".into(),
        };
        return Some((damage.range.start, what));
    }
    match cursor.stop()? {
        Stop::Fault(Fault::SurplusPart) | Stop::Unread(_) | Stop::Lost => None,
        Stop::Fault(_) => Some((cursor.reader().rest().start, "its packets do not fit their tile-part".into())),
    }
}
