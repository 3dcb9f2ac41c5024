//! Looks through a codestream for signs that it is cut short or overwritten.

use std::ops::Range;

use jpxml_codestream::{BreakKind, DamageKind, Fault, PacketReader, Piece, Scan, Stop};
use jpxml_walk::Input;
use jpxml_walk::pictures::Contiguous;

/// The first one, in words. Its offset counts from the start of the codestream.
pub(super) fn first_in(input: &Input<'_>, range: Range<u64>) -> Option<String> {
    let stream = &Contiguous { input, prefix: None, range, joined_from: None };
    let mut reader = PacketReader::default();
    let mut has_tile = false;
    let mut pieces = stream.pieces().peekable();
    while let Some(piece) = pieces.next() {
        let found = match piece {
            Piece::Marker(marker) => {
                reader.note(&marker);
                None
            }
            // A cut explains any fault in the packets before it.
            Piece::Data(_) if matches!(pieces.peek(), Some(Piece::Break(_))) => None,
            Piece::Data(data) => in_packets(stream, data, &mut reader),
            Piece::Break(fault) => match fault.kind {
                BreakKind::AfterEoc => None,
                BreakKind::TilePartCut | BreakKind::NoEoc => return Some("it is cut short".into()),
                _ => Some((fault.offset, "its markers are damaged".into())),
            },
            Piece::Rest(_) => None,
        };
        if let Some((offset, what)) = found {
            return Some(format!("{what}, {} bytes from its start", offset.saturating_sub(stream.range.start)));
        }
        has_tile |= reader.tile_part().is_some();
    }
    if has_tile { None } else { Some("it has no tile".into()) }
}

fn in_packets(stream: &Contiguous<'_>, data: Range<u64>, reader: &mut PacketReader) -> Option<(u64, String)> {
    let bytes = stream.input.bytes();
    let mut scan = Scan::new(&data);
    reader.start_data(data);
    let stop = loop {
        match reader.next_packet(bytes) {
            Ok(Some(packet)) => {
                stream.input.visit(packet.start);
                scan.add(bytes, reader, &packet, |offset| stream.input.visit(offset));
            }
            Ok(None) => break None,
            Err(stop) => break Some(stop),
        }
    };
    scan.finish();
    if let Some(damage) = scan.take() {
        let size = damage.range.end - damage.range.start;
        match damage.kind {
            DamageKind::Zeros => {
                return Some((damage.range.start, format!("its coded data has {size} zeros in a row")));
            }
            DamageKind::MarkerCode(_) => return Some((damage.range.start, "its coded data has a marker code".into())),
        }
    }
    match stop? {
        Stop::Fault(Fault::SurplusPart) | Stop::Unread(_) | Stop::Lost => None,
        Stop::Fault(_) => Some((reader.rest().start, "its packets do not fit their tile-part".into())),
    }
}
