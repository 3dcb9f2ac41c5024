//! Gives the tile-parts to the writer, and decides which lists the new codestream has.

use std::ops::Range;

use jpxml_codestream::marker::{LONGEST_BODY, PLM, PLT, PPM, PPT, TLM};
use jpxml_codestream::{CodedData, Framing, Pieces, Segments, TilePart, Writer, span};
use jpxml_walk::packed::PackedVec;

use super::tile::{Codestream, KeptPacket, Tiles};
use super::{Effect, profile};
use crate::Error;

/// So many bytes of runs fit in the 256 segments of PLM, wherever those are divided.
const PLM_ROOM: usize = 256 * (LONGEST_BODY - 256);

/// A tile-part with its packets, and what it has to know about its tile.
struct ArrangedPart<'t, 'a> {
    part: &'t mut TilePart<'a>,
    /// Those of the tile, and the numbers of its own.
    packets: &'t PackedVec<KeptPacket>,
    numbers: Range<usize>,
    framing: Framing,
    is_intact: bool,
    has_plt: bool,
    /// Whether the tile has a part with data and no PLT.
    lacks_plt: bool,
}

/// `range` is that of the old codestream in `file`.
pub(super) fn lay_out(file: &[u8], range: Range<u64>, codestream: &mut Codestream<'_>) -> Result<Pieces, Error> {
    let Codestream { main, tiles, packed, editor, eoc, .. } = codestream;
    let options = editor.options;
    let has_ppm = main.has(PPM);
    let has_tlm = options.tlm || main.has(TLM);
    let has_stale_lists = (has_ppm || main.has(PLM)) && tiles.values().any(|tile| !tile.is_intact);
    let parts = in_file_order(tiles, options.eph, has_ppm);
    let coded_data = |arranged: &ArrangedPart<'_, '_>, writes_packets: bool| {
        let mut data = CodedData::new(file, packed, arranged.framing);
        for (number, packet) in (arranged.numbers.start as u64..).zip(arranged.packets.slice(arranged.numbers.clone()))
        {
            if writes_packets { data.add(&packet.stored, number) } else { data.list(&packet.stored) }
        }
        data
    };
    let mut adds_plt = options.plt;
    if has_stale_lists && main.has(PLM) {
        let runs = parts.iter().map(|arranged| coded_data(arranged, false).lengths.len());
        let (longest, total) = runs.fold((0, 0), |(longest, total), run| (run.max(longest), total + 1 + run));
        // Nplm is one byte, and the standard has no PLM for a tile-part that needs more.
        if longest > u8::MAX.into() || total > PLM_ROOM {
            main.remove_all(PLM);
            editor.effects.insert(Effect::PlmReplaced);
            adds_plt = true;
        }
    }
    let mut writer = Writer::new(main);
    let count = parts.len();
    for (number, arranged) in parts.into_iter().enumerate() {
        let is_intact = arranged.is_intact;
        let writes_plt = if is_intact { adds_plt && arranged.lacks_plt } else { adds_plt || arranged.has_plt };
        let is_listed = !is_intact || writes_plt || has_stale_lists;
        let mut data = if is_listed { coded_data(&arranged, !is_intact) } else { CodedData::default() };
        let part = arranged.part;
        if writes_plt {
            part.markers.remove_all(PLT);
            writer.set_plt(part, &data)?;
        }
        if is_intact {
            data.pieces.copy(part.data());
        } else {
            part.markers.remove_all(PPT);
            writer.set_ppt(part, &data)?;
        }
        if has_tlm {
            // A Psot of 0 would stay, and differ from its entry.
            part.sot.length = part.sot.length.max(1);
        }
        writer.add(part, data, number + 1 == count)?;
        // The writer has its own copy of any new list.
        part.markers = Segments::default();
    }
    if has_stale_lists {
        writer.set_plm(main)?;
        writer.set_ppm(main)?;
    }
    if has_tlm {
        writer.set_tlm(main)?;
    }
    let lengths = writer.entries().iter().map(|entry| entry.length);
    let size = main.size() + lengths.clone().sum::<u64>() + (range.end - *eoc);
    profile::clear_if_broken(codestream, span(&range), size, lengths.max().unwrap_or(0));
    let mut pieces = writer.finish(&codestream.main, Some(codestream.eoc));
    pieces.copy(codestream.eoc + 2..range.end);
    Ok(pieces)
}

/// A new part has the offset of its tile's first, and so follows that.
fn in_file_order<'t, 'a>(tiles: &'t mut Tiles<'a>, adds_eph: bool, has_ppm: bool) -> Vec<ArrangedPart<'t, 'a>> {
    let mut all = Vec::new();
    for tile in tiles.values_mut() {
        let has_eph = tile.old_coding.has_eph || adds_eph;
        let framing = Framing { has_eph, is_packed: has_ppm || tile.has_packed_headers };
        let has_plt = tile.parts.iter().any(|part| part.markers.has(PLT));
        let lacks_plt = tile.parts.iter().any(|part| !part.data().is_empty() && !part.markers.has(PLT));
        let mut first = 0;
        for (part, count) in tile.parts.iter_mut().zip(&tile.counts) {
            let (packets, numbers) = (&tile.packets, first..first + count);
            all.push(ArrangedPart { part, packets, numbers, framing, is_intact: tile.is_intact, has_plt, lacks_plt });
            first += count;
        }
    }
    all.sort_by_key(|arranged| arranged.part.range.start);
    all
}
