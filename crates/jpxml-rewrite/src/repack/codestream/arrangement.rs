//! Puts the packets of each tile in their new order, and deals them out to its parts.

use jpxml_codestream::marker::POC;
use jpxml_codestream::{Header, Schedule, Sot, StoredPacket, TilePart, Volume};
use jpxml_walk::packed::PackedVec;
use jpxml_walk::setting::Setting;

use super::Effect;
use super::markers::Editor;
use super::tile::{Codestream, KeptPacket, Tile};
use crate::repack::options::Repack;
use crate::{Division, Error};

pub(super) fn arrange(codestream: &mut Codestream<'_>) -> Result<(), Error> {
    let Codestream { editor, main, tiles, steps, old_size, .. } = codestream;
    let options = editor.options;
    if let Some(asked) = options.layers.filter(|layers| layers.get() > editor.most_layers) {
        let cause = format!("the number of layers is only {}", editor.most_layers);
        return Err(Error::Unfit(format!("{} {asked} is not possible, as {cause}", Setting("layers"))));
    }
    let component_count = old_size.component_count;
    if options.drops_packets() {
        editor.cut_changes(&Header::of(main.of_kind(POC), component_count).volumes, main)?;
    }
    let main_volumes = Header::of(main.of_kind(POC), component_count).volumes;
    let volumes_of = |tile: &Tile<'_>| {
        Header::of(tile.parts.iter().flat_map(|part| part.markers.of_kind(POC)), component_count).volumes
    };
    for (number, tile) in tiles {
        if options.reduce > 0 || editor.changes.layers {
            tile.gather_changes(&volumes_of(tile), editor)?;
        }
        let own_volumes = volumes_of(tile);
        if let Some(schedule) = tile.schedule.take() {
            let volumes = if own_volumes.is_empty() { &main_volumes } else { &own_volumes };
            tile.follow(&schedule, volumes, options, steps)?;
        }
        tile.is_intact &= !options.eph || tile.old_coding.has_eph;
        if options.sop {
            tile.add_sop();
        }
        match options.division {
            Some(division) => tile.divide(*number, division, editor)?,
            None => tile.keep_division(editor),
        }
        if !tile.is_intact {
            tile.settle_packed(editor);
            tile.gather_changes(&own_volumes, editor)?;
        }
    }
    Ok(())
}

impl<'a> Tile<'a> {
    /// Moves its POC entries to the first part, where they come before their packets however it is divided.
    fn gather_changes(&mut self, volumes: &[Volume], editor: &Editor<'a>) -> Result<(), Error> {
        for later in &mut self.parts[1..] {
            later.markers.remove_all(POC);
        }
        editor.cut_changes(volumes, &mut self.parts[0].markers)
    }

    fn add_sop(&mut self) {
        self.packets.change_from(0, |packet| {
            self.is_intact &= packet.stored.has_sop;
            packet.stored.has_sop = true;
        });
    }

    /// With packed headers, a packet that has no bytes would seem to own the SOP of the next.
    fn settle_packed(&mut self, editor: &mut Editor<'a>) {
        if !self.has_packed_headers {
            return;
        }
        if self.packets.iter().any(|packet| packet.stored.has_sop) {
            self.add_sop();
        } else if !self.packets.iter().any(|packet| packet.stored.has_body()) {
            editor.effects.insert(Effect::TileWithoutData);
        }
    }

    /// Lists the packets as the new markers call for them. An empty one stands for each that is absent.
    fn follow(
        &mut self,
        schedule: &Schedule,
        poc: &[Volume],
        options: &Repack<'_>,
        steps: &mut u64,
    ) -> Result<(), Error> {
        const ABSENT: u32 = u32::MAX;
        // The steps, which are in proportion to the bytes, have paid for this count.
        let mut by_place = vec![ABSENT; schedule.count() as usize];
        for (number, packet) in (0..).zip(self.packets.iter()) {
            by_place[packet.place as usize] = number;
        }
        let mut new = PackedVec::<KeptPacket>::plain_up_to(self.most_plain);
        let mut found = 0;
        // Absent packets at the end stay absent, unless a decoder would now look for their EPH.
        let fills_the_end = options.eph && !self.old_coding.has_eph;
        schedule.each(poc, steps, |address, place| {
            let number = by_place[place as usize];
            if let Some(packet) = self.packets.get(number as usize) {
                self.is_intact &= number as usize == new.len();
                found += 1;
                new.push(packet);
            } else if found < self.packets.len() || fills_the_end {
                self.is_intact = false;
                new.push(KeptPacket {
                    stored: StoredPacket::empty(self.old_coding.may_have_sop),
                    place: place as u32,
                    part: new.last().map_or(0, |previous| previous.part),
                    key: options.division.map_or(0, |division| division.key(&address)),
                });
            }
        })?;
        if found < self.packets.len() {
            return Err(Error::Unfit("its POC would leave out packets that are to be kept".into()));
        }
        self.packets = new;
        Ok(())
    }

    fn divide(&mut self, tile: u16, by: Division, editor: &mut Editor<'a>) -> Result<(), Error> {
        let setting = Setting("tile_parts");
        if !self.packets.iter().is_sorted_by_key(|packet| packet.key) {
            let reason = format!("the order of the packets in tile {tile} cannot give {setting} {by}");
            return Err(Error::Unfit(format!("{reason}; that takes {} {}", Setting("order"), by.orders())));
        }
        let mut counts = Vec::new();
        let mut start = 0;
        while let Some(first) = self.packets.get(start) {
            let end = self.packets.partition_point(|packet| packet.key <= first.key);
            counts.push(end - start);
            start = end;
        }
        if counts.is_empty() {
            counts.push(0);
        }
        let most = self.parts[0].sot.most_parts();
        if counts.len() > most {
            let reason = format!("{setting} {by} would give tile {tile} {} parts", counts.len());
            return Err(Error::Unfit(format!("{reason}, and it may have {most}")));
        }
        editor.changes.parts |= self.counts_by_old_part().is_none_or(|old| old != counts);
        self.set_parts(counts);
        Ok(())
    }

    /// The number of packets that each old part now has; `None` if the parts are no longer in their order.
    fn counts_by_old_part(&self) -> Option<Vec<usize>> {
        if self.parts.len() == 1 {
            return Some(vec![self.packets.len()]);
        }
        if !self.packets.iter().is_sorted_by_key(|packet| packet.part) {
            return None;
        }
        let mut counts = vec![0; self.parts.len()];
        for packet in self.packets.iter() {
            counts[usize::from(packet.part)] += 1;
        }
        Some(counts)
    }

    /// Each packet stays in its part if it can, and a part that has lost all its packets goes.
    fn keep_division(&mut self, editor: &mut Editor<'a>) {
        if self.is_intact {
            return;
        }
        if !editor.changes.order && self.parts.len() > 1 {
            // Precincts at the edge of a reduced tile can come to share a position, and so change places.
            let mut reached = 0;
            self.packets.change_from(0, |packet| {
                reached = reached.max(packet.part);
                packet.part = reached;
            });
        }
        let Some(counts) = self.counts_by_old_part() else {
            editor.changes.parts = true;
            editor.effects.insert(Effect::PartsJoined);
            return self.set_parts(vec![self.packets.len()]);
        };
        let old_count = self.parts.len();
        self.counts.clear();
        for (mut part, count) in std::mem::take(&mut self.parts).into_iter().zip(counts) {
            match self.parts.first_mut() {
                Some(first) if count == 0 && !part.data().is_empty() => first.markers.append(&mut part.markers),
                _ => {
                    self.parts.push(part);
                    self.counts.push(count);
                }
            }
        }
        if self.parts.len() < old_count {
            self.renumber();
        }
    }

    /// As many parts as before keep their places in the file. Otherwise all go where the first was.
    fn set_parts(&mut self, counts: Vec<usize>) {
        self.is_intact &= self.counts == counts;
        if counts.len() != self.parts.len() {
            let later = self.parts.split_off(1);
            let first = &mut self.parts[0];
            later.into_iter().for_each(|mut part| first.markers.append(&mut part.markers));
            // Only the last part of the codestream may leave its length open.
            first.sot.length = first.sot.length.max(1);
            let new = TilePart::new(first.sot, first.range.start);
            self.parts.resize(counts.len(), new);
            self.renumber();
        }
        self.counts = counts;
    }

    fn renumber(&mut self) {
        let total = self.parts.len() as u16;
        for (index, part) in (0..).zip(&mut self.parts) {
            part.sot = Sot { index, count: total, ..part.sot };
        }
    }
}
