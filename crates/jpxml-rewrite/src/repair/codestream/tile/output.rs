//! Writes the packets of a tile: as they were, under a new header for the passes that are left, or empty.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use jpxml_codestream::marker::SOP_START;
use jpxml_codestream::{
    Block, BlockShape, Chunk, CodedData, EMPTY_HEADER, Rectangle, Termination, Unread, packet_headers, pass_ends,
};

use super::{Found, Tile};
use crate::repair::codestream::losses::Loss;

/// The new coded data of a tile.
pub(crate) struct Output {
    /// One for each of its parts.
    pub(crate) parts: Vec<NewPart>,
    pub(crate) loss: Option<Loss>,
    /// The bytes of code-blocks that it keeps.
    pub(crate) kept_bytes: u64,
}

#[derive(Default)]
pub(crate) struct NewPart {
    pub(crate) data: CodedData<'static>,
    pub(crate) packet_count: usize,
    /// The first packet that is not as it was: its number, and where it is or should be.
    pub(crate) first_change: Option<(usize, u64)>,
    pub(crate) emptied: u64,
    pub(crate) rewritten: u64,
    /// The bytes after its last packet.
    pub(crate) leftover: Range<u64>,
}

/// The header and the chunks of each packet whose precinct has lost passes, by its number.
type Rewritten = BTreeMap<usize, (Vec<u8>, Vec<Chunk>)>;

impl Tile<'_> {
    pub(crate) fn output(&mut self) -> Result<Output, Unread> {
        let mut loss = Loss::new(self.parts[0].tile);
        let mut rewritten = Rewritten::new();
        let hit_packets = self.hits.keys().map(|chunk| self.found[self.packet_of(*chunk)].at.number);
        for first_place in hit_packets.map(|number| self.first_place(number)).collect::<BTreeSet<_>>() {
            self.rewrite_precinct(first_place, &mut rewritten, &mut loss)?;
        }
        let count = if self.is_damaged() { self.places.len() } else { self.found.len() };
        let mut parts = Vec::new();
        let mut number = 0;
        let mut found = self.found.iter().peekable();
        for (index, part) in self.parts.iter().enumerate() {
            let end = if index + 1 < self.parts.len() { self.first_number_after(index) } else { count };
            let mut new = NewPart { data: CodedData::new(&[], &[], self.framing), ..NewPart::default() };
            let mut offset = part.data.start;
            while number < end {
                let packet = found.next_if(|packet| packet.at.number == number);
                offset = packet.map_or(offset, |packet| packet.at.offset);
                if !self.write_packet(number, packet, &rewritten, &mut new) {
                    new.first_change.get_or_insert((number, offset));
                }
                if packet.is_none_or(|packet| self.is_cut_off(packet)) {
                    self.add_lost_packet(self.places[number], &mut loss);
                }
                offset = packet.map_or(offset, |packet| packet.body.end.min(part.data.end));
                new.packet_count += 1;
                number += 1;
            }
            if self.is_surplus_part(index) {
                new.data.pieces.copy(part.data.clone());
                offset = part.data.end;
            }
            new.leftover = offset..part.data.end;
            parts.push(new);
        }
        // The POC that calls for these may have been in a part that is gone.
        for place in (0..self.schedule.count())
            .filter(|place| self.may_lack_parts && self.numbers[*place as usize] == usize::MAX)
        {
            self.add_lost_packet(place, &mut loss);
        }
        loss.is_whole_tile = self.found.is_empty();
        let kept_in = |packet: &Found| {
            let chunks = rewritten.get(&packet.at.number).map_or(&self.chunks[packet.chunks.clone()], |(_, new)| new);
            chunks.iter().map(|chunk| u64::from(chunk.size)).sum::<u64>()
        };
        let kept_bytes = self.found.iter().map(kept_in).sum();
        Ok(Output { parts, loss: loss.is_any().then_some(loss), kept_bytes })
    }

    fn add_lost_packet(&self, place: u64, loss: &mut Loss) {
        let precinct = self.schedule.precinct(place);
        if precinct.block_count() > 0 {
            loss.packets += 1;
            loss.add(precinct.resolution(), Rectangle::on(&self.source.size.grid, precinct.area()));
        }
    }

    /// The number of the first packet that goes into a later part. Lost ones go there unless that part's start is known.
    fn first_number_after(&self, part: usize) -> usize {
        let (own, later) = self.found.split_at(self.found.partition_point(|packet| packet.at.part <= part));
        let lowest = own.last().map_or(0, |last| last.at.number + 1);
        let highest = later.first().map_or(self.places.len(), |first| first.at.number);
        self.first_numbers[part + 1].map_or(lowest, |first| first.clamp(lowest, highest))
    }

    /// Whether its own header is in doubt, so that it may have had more than was kept.
    fn is_cut_off(&self, packet: &Found) -> bool {
        let number = packet.at.number;
        let earlier = if self.layer(number) == 0 { None } else { self.found_in(self.places[number] - 1) };
        !packet.is_header_sound && (self.layer(number) == 0 || earlier.is_some_and(|earlier| earlier.is_header_sound))
    }

    /// Says whether the packet stays as it is.
    fn write_packet(&self, number: usize, packet: Option<&Found>, rewritten: &Rewritten, new: &mut NewPart) -> bool {
        let Some(packet) = packet else {
            let sop_number = self.schedule.coding().may_have_sop.then_some(number as u64);
            new.data.add_joined(sop_number, EMPTY_HEADER, std::iter::empty());
            new.emptied += 1;
            return false;
        };
        let old = (self.header_of(packet), &self.chunks[packet.chunks.clone()]);
        let (header, chunks) = rewritten.get(&number).map_or(old, |(header, chunks)| (header, chunks));
        if (header, chunks) == old && self.is_stored_whole(packet) {
            new.data.add_unchanged(packet.at.offset..packet.body.end, header);
            return true;
        }
        new.data.add_joined(packet.has_sop.then_some(number as u64), header, chunks.iter().map(Chunk::range));
        new.rewritten += 1;
        false
    }

    /// Whether the source has a packet as it was read, in bytes that follow each other and are its own.
    fn is_stored_whole(&self, packet: &Found) -> bool {
        let later = &self.found[self.found.partition_point(|other| other.at.number <= packet.at.number)..];
        let has_sound_sop = !packet.has_sop || self.bytes()[packet.at.offset as usize..].starts_with(SOP_START);
        has_sound_sop
            && self.mended.as_ref().is_none_or(|mended| mended.at.number != packet.at.number)
            && self.chunks[packet.chunks.clone()].last().is_none_or(|last| last.range().end == packet.body.end)
            && later.first().is_none_or(|next| next.at.offset >= packet.body.end)
    }

    /// A code-block keeps its passes up to the first that is hit. The other code-blocks keep all of theirs.
    fn rewrite_precinct(&mut self, first_place: u64, rewritten: &mut Rewritten, loss: &mut Loss) -> Result<(), Unread> {
        let layer_count = self.schedule.coding().layers;
        self.spend(layer_count.into())?;
        let places = first_place..first_place + u64::from(layer_count);
        let packets: Vec<Found> = places.map_while(|place| self.found_in(place)).cloned().collect();
        let precinct = self.schedule.precinct(first_place);
        let mut kept = BTreeMap::<Block, Vec<Chunk>>::new();
        let mut ended = BTreeSet::new();
        let mut layers = Vec::new();
        for packet in &packets {
            let mut chunks = Vec::new();
            for index in packet.chunks.clone() {
                let chunk = self.chunks[index].clone();
                let block = chunk.block;
                let is_cut = chunk.range().end > self.parts[packet.at.part].data.end;
                let earlier = kept.entry(block).or_default();
                let chunk = match self.hits.get(&index) {
                    _ if ended.contains(&block) => None,
                    None => Some(chunk),
                    Some(good) => {
                        ended.insert(block);
                        loss.blocks += 1;
                        loss.add(
                            precinct.resolution(),
                            Rectangle::on(&self.source.size.grid, precinct.block_area(block)),
                        );
                        if *good == 0 || precinct.termination() == Termination::HighThroughput {
                            None
                        } else {
                            shortened(
                                self.source.input.bytes(),
                                &precinct.block_shape(block),
                                earlier,
                                chunk,
                                (*good, is_cut),
                                self.steps,
                            )?
                        }
                    }
                };
                earlier.extend(chunk.clone());
                chunks.extend(chunk);
            }
            layers.push(chunks);
        }
        // Placeholder passes stand for nothing without the passes after them.
        let is_void = |block: &Block| ended.contains(block) && kept[block].iter().all(|chunk| chunk.size == 0);
        layers.iter_mut().for_each(|chunks| chunks.retain(|chunk| !is_void(&chunk.block)));
        let headers = packet_headers(&precinct, &layers, self.steps)?;
        rewritten.extend(packets.iter().map(|packet| packet.at.number).zip(headers.into_iter().zip(layers)));
        Ok(())
    }
}

/// The passes of a chunk that lie in its first `good` bytes.
///
/// A wrong decision costs about twice what a right one gains, so the next pass stays too if they hold most of it. Where
/// the chunk `is_cut`, only whole ones do.
fn shortened(
    bytes: &[u8],
    shape: &BlockShape,
    earlier: &[Chunk],
    chunk: Chunk,
    (good, is_cut): (u32, bool),
    steps: &mut u64,
) -> Result<Option<Chunk>, Unread> {
    let mut chunk = Chunk { size: good, ..chunk };
    let ends = pass_ends(bytes, shape, &[earlier, &[chunk.clone()]].concat(), steps)?;
    let start: u64 = earlier.iter().map(|chunk| u64::from(chunk.size)).sum();
    let limit = start + u64::from(good);
    let own = &ends[chunk.passes.start as usize..];
    let whole = own.iter().take_while(|end| **end <= limit).count();
    let whole_end = own[..whole].last().map_or(start, |end| start.max(*end));
    let has_most_of_next = !is_cut && own.get(whole).is_some_and(|end| whole_end.midpoint(*end) <= limit);
    chunk.passes.end = chunk.passes.start + whole as u32 + u32::from(has_most_of_next);
    if !has_most_of_next {
        chunk.size = (whole_end - start) as u32;
    }
    // A decoder supplies that byte itself, and with the next one it could make a marker.
    if chunk.size > 0 && bytes[chunk.range().end as usize - 1] == 0xFF {
        chunk.size -= 1;
    }
    Ok(if chunk.passes.is_empty() { None } else { Some(chunk) })
}
