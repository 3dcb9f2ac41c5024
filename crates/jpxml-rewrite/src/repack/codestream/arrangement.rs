//! Puts the packets of each tile in their new order, and deals them out to its parts.

use jpxml_codestream::marker::{PLT, POC, PPT};
use jpxml_codestream::{Schedule, TilePart, Volume};

use super::Effect;
use super::index::{Home, Index, Packet, Part, Tile};
use super::markers::{Editor, header_of};
use super::reading::unread;
use crate::repack::options::Options;
use crate::repack::{Division, Refusal};

pub(super) fn arrange(index: &mut Index<'_>, options: &Options) -> Result<(), Refusal> {
    let Index { editor, main, tiles, steps, old_size, .. } = index;
    if let Some(layers) = options.layers.filter(|layers| layers.get() > editor.most_layers) {
        return Err(format!(
            "--layers {layers} is not possible, as the number of layers is only {}",
            editor.most_layers
        ));
    }
    let component_count = old_size.component_count;
    if options.drops_packets() {
        editor.cut_changes(&header_of(&*main, component_count).volumes, main)?;
    }
    let main_volumes = header_of(&*main, component_count).volumes;
    for (number, tile) in tiles {
        let volumes_of = |tile: &Tile<'_>| {
            let changes = tile.parts.iter().flat_map(|part| &part.markers).filter(|marker| marker.code == POC);
            header_of(changes, component_count).volumes
        };
        if options.reduce > 0 || editor.changes.layers {
            tile.gather_changes(&volumes_of(tile), editor)?;
        }
        let own_volumes = volumes_of(tile);
        if let Some(schedule) = tile.schedule.take() {
            let volumes = if own_volumes.is_empty() { &main_volumes } else { &own_volumes };
            tile.follow(&schedule, volumes, options, steps)?;
        }
        let gains_eph = options.eph && !tile.old_coding.has_eph;
        let gains_sop = options.sop && tile.packets.iter().any(|packet| !packet.has_sop);
        tile.is_intact &= !gains_eph && !gains_sop;
        match options.division {
            Some(division) => tile.divide(*number, division, editor)?,
            None => tile.keep_division(editor),
        }
        if !tile.is_intact {
            tile.settle_packed(options, editor);
            tile.gather_changes(&own_volumes, editor)?;
            for part in &mut tile.parts {
                part.markers.retain(|marker| !matches!(marker.code, PLT | PPT));
            }
        }
    }
    Ok(())
}

impl<'a> Tile<'a> {
    /// Moves its POC entries to the first part, where they come before their packets however it is divided.
    fn gather_changes(&mut self, volumes: &[Volume], editor: &Editor<'a>) -> Result<(), Refusal> {
        for later in &mut self.parts[1..] {
            later.markers.retain(|marker| marker.code != POC);
        }
        editor.cut_changes(volumes, &mut self.parts[0].markers)
    }

    /// With packed headers, a packet that has no bytes would seem to own the SOP of the next.
    fn settle_packed(&mut self, options: &Options, editor: &mut Editor<'a>) {
        if !self.packets.iter().any(|packet| packet.header == Home::Packed) || options.sop {
            return;
        }
        if self.packets.iter().any(|packet| packet.has_sop) {
            self.packets.iter_mut().for_each(|packet| packet.has_sop = true);
        } else if self.packets.iter().all(|packet| packet.body_size == 0) {
            editor.effects.insert(Effect::TileWithoutData);
        }
    }

    /// Lists the packets as the new markers call for them. An empty one stands for each that is absent.
    fn follow(
        &mut self,
        schedule: &Schedule,
        volumes: &[Volume],
        options: &Options,
        steps: &mut u64,
    ) -> Result<(), Refusal> {
        const ABSENT: u32 = u32::MAX;
        // The steps, which are in proportion to the bytes, have paid for this count.
        let mut by_place = vec![ABSENT; schedule.count() as usize];
        for (number, packet) in (0..).zip(&self.packets) {
            by_place[packet.place as usize] = number;
        }
        let mut new: Vec<Packet> = Vec::with_capacity(self.packets.len());
        let mut found = 0;
        // Absent packets at the end stay absent, unless a decoder would now look for their EPH.
        let fills_the_end = options.eph && !self.old_coding.has_eph;
        let listed = schedule.each(volumes, steps, |address, place| {
            let number = by_place[place as usize];
            if let Some(packet) = self.packets.get(number as usize) {
                self.is_intact &= number as usize == new.len();
                found += 1;
                new.push(*packet);
            } else if found < self.packets.len() || fills_the_end {
                self.is_intact = false;
                new.push(Packet {
                    header_start: 0,
                    body_start: 0,
                    body_size: 0,
                    header_size: 1,
                    place: place as u32,
                    part: new.last().map_or(0, |previous| previous.part),
                    key: options.division.map_or(0, |division| division.key(&address)),
                    header: Home::Nowhere,
                    has_sop: self.old_coding.may_have_sop,
                });
            }
        });
        listed.map_err(unread)?;
        if found < self.packets.len() {
            return Err("its POC would leave out packets that are to be kept".into());
        }
        self.packets = new;
        Ok(())
    }

    fn divide(&mut self, number: u16, division: Division, editor: &mut Editor<'a>) -> Result<(), Refusal> {
        if !self.packets.is_sorted_by_key(|packet| packet.key) {
            return Err(format!(
                "the order of the packets in tile {number} cannot give --tile-parts {division}; that takes {}",
                division.orders()
            ));
        }
        let runs = self.packets.chunk_by(|packet, next| packet.key == next.key);
        let mut counts: Vec<usize> = runs.map(<[Packet]>::len).collect();
        if counts.is_empty() {
            counts.push(0);
        }
        let most = self.parts[0].sot.most_parts();
        if counts.len() > most {
            let count = counts.len();
            return Err(format!(
                "--tile-parts {division} would give tile {number} {count} parts, and it may have {most}"
            ));
        }
        editor.changes.parts |= self.counts_by_old_part().is_none_or(|old| old != counts);
        self.set_parts(&counts);
        Ok(())
    }

    /// The number of packets that each old part now has; `None` if the parts are no longer in their order.
    fn counts_by_old_part(&self) -> Option<Vec<usize>> {
        if !self.packets.is_sorted_by_key(|packet| packet.part) {
            return None;
        }
        let mut counts = vec![0; self.parts.len()];
        for packet in &self.packets {
            counts[usize::from(packet.part)] += 1;
        }
        Some(counts)
    }

    /// Each packet stays in its part if it can, and a part that has lost all its packets goes.
    fn keep_division(&mut self, editor: &mut Editor<'a>) {
        if self.is_intact {
            return;
        }
        if !editor.changes.order {
            // Precincts at the edge of a reduced tile can come to share a position, and so change places.
            let mut reached = 0;
            for packet in &mut self.packets {
                reached = reached.max(packet.part);
                packet.part = reached;
            }
        }
        let Some(counts) = self.counts_by_old_part() else {
            editor.changes.parts = true;
            editor.effects.insert(Effect::PartsJoined);
            return self.set_parts(&[self.packets.len()]);
        };
        let old_count = self.parts.len();
        let mut kept: Vec<Part<'a>> = Vec::new();
        for (mut part, count) in std::mem::take(&mut self.parts).into_iter().zip(counts) {
            match kept.first_mut() {
                Some(first) if count == 0 && !part.data.is_empty() => first.markers.append(&mut part.markers),
                _ => kept.push(Part { packet_count: count, ..part }),
            }
        }
        self.parts = kept;
        if self.parts.len() < old_count {
            self.renumber();
        }
    }

    /// As many parts as before keep their places in the file. Otherwise all go where the first was.
    fn set_parts(&mut self, counts: &[usize]) {
        self.is_intact &= self.parts.iter().map(|part| &part.packet_count).eq(counts);
        if counts.len() != self.parts.len() {
            let later: Vec<_> = self.parts.drain(1..).flat_map(|part| part.markers).collect();
            let first = &mut self.parts[0];
            first.markers.extend(later);
            // Only the last part of the codestream may leave its length open.
            first.sot.length = first.sot.length.max(1);
            let Part { sot, rank, .. } = *first;
            self.parts.resize_with(counts.len(), || Part {
                sot,
                rank,
                markers: Vec::new(),
                data: 0..0,
                packet_count: 0,
            });
            self.renumber();
        }
        for (part, count) in self.parts.iter_mut().zip(counts) {
            part.packet_count = *count;
        }
    }

    fn renumber(&mut self) {
        let total = self.parts.len() as u16;
        for (index, part) in (0..).zip(&mut self.parts) {
            part.sot = TilePart { index, count: total, ..part.sot };
        }
    }
}
