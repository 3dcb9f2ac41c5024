//! The chunks of each precinct of a picture from OpenJPEG: their headers, and the ends of their passes.

use std::collections::BTreeMap;

use jpxml_codestream::{
    Block, Chunk, Header, PacketCursor, PacketReader, Parameters, Precinct, PrecinctReader, Schedule, packet_headers,
    pass_ends, slice,
};

const LAYERS: &[u8] = include_bytes!("../../../../testdata/layers.j2k");

/// Calls `each` with every precinct, and the stored header and the chunks of each of its layers.
fn each_precinct(mut each: impl FnMut(&Precinct<'_>, Vec<&[u8]>, Vec<Vec<Chunk>>)) {
    let index = crate::index::read(LAYERS).unwrap();
    let main = Header::of(index.main.markers(), 3);
    let mut steps = u64::MAX;
    let schedule = Schedule::new(&index.size, 0, Parameters { main: &main, tile: &main }, &mut steps).unwrap();
    let mut reader = PacketReader::default();
    let mut visit = |_| {};
    let mut cursor = PacketCursor::new(LAYERS, &mut reader, &mut visit);
    index.main.markers().for_each(|marker| cursor.note(&marker));
    let part = &index.tile_parts[0];
    cursor.enter(part, part.sot, Some(part.data()));
    let mut packets: Vec<_> = std::iter::from_fn(|| cursor.next_packet()).collect();
    packets.sort_by_key(|packet| schedule.place(&packet.address));
    assert_eq!(packets.len(), 3 * 3 * 2 * 3);
    for layers in packets.chunks(3) {
        let precinct = schedule.precinct(schedule.place(&layers[0].address).unwrap());
        let mut reader = PrecinctReader::new(&precinct);
        let headers: Vec<_> = layers.iter().map(|packet| slice(LAYERS, packet.header.clone())).collect();
        let mut chunks = vec![Vec::new(); 3];
        for ((packet, header), own) in layers.iter().zip(&headers).zip(&mut chunks) {
            assert_eq!(reader.read(packet.address.layer, header, &mut steps), Ok(header.len()));
            assert_eq!(reader.add_chunks(packet.body.start, own), packet.body.end);
        }
        each(&precinct, headers, chunks);
    }
}

fn by_block(layers: Vec<Vec<Chunk>>) -> BTreeMap<Block, Vec<Chunk>> {
    let mut blocks = BTreeMap::<Block, Vec<Chunk>>::new();
    layers.into_iter().flatten().for_each(|chunk| blocks.entry(chunk.block).or_default().push(chunk));
    blocks
}

/// Only if each layer and each code-block has something is there just one way to write them.
#[test]
fn headers_are_written_as_openjpeg_writes_them() {
    let mut compared = 0;
    each_precinct(|precinct, stored, layers| {
        let written = packet_headers(precinct, &layers, &mut { u64::MAX }).unwrap();
        if !layers.contains(&Vec::new()) && by_block(layers).len() as u64 == precinct.block_count() {
            assert_eq!(written, stored);
            compared += 1;
        }
    });
    assert!(compared > 5, "{compared}");
}

#[test]
fn the_passes_of_a_code_block_end_with_its_bytes_unless_those_are_damaged() {
    let damaged: Vec<u8> = LAYERS.iter().map(|byte| byte >> 1).collect();
    let mut fits = [0, 0];
    let mut count = 0;
    each_precinct(|precinct, _, layers| {
        for (block, chunks) in by_block(layers) {
            let size: u64 = chunks.iter().map(|chunk| u64::from(chunk.size)).sum();
            for (fits, bytes) in fits.iter_mut().zip([LAYERS, &damaged]) {
                let ends = pass_ends(bytes, &precinct.block_shape(block), &chunks, &mut { u64::MAX }).unwrap();
                *fits += u32::from(ends[ends.len() - 1].abs_diff(size) <= 4);
            }
            count += 1;
        }
    });
    assert!(fits[0] == count && fits[1] < count / 4, "{fits:?} of {count}");
}
