//! SOT: the tiles and their parts (Part 1, A.4.2).

use std::collections::BTreeMap;

use jpxml_walk::Element;
use jpxml_walk::views::Number;

use super::Size;
use super::lengths::PacketTotal;
use super::segments::require_body;
use crate::log::Log;
use crate::require::Require;
use crate::rules::codestream::*;

/// The tile-part that is being read.
pub(super) struct TilePart {
    pub(super) start: u64,
    /// The end of what has been read of it.
    pub(super) end: u64,
    pub(super) tile: u64,
    /// TPsot.
    pub(super) index: u64,
    /// Psot.
    pub(super) length: Number,
    pub(super) data_size: u64,
    pub(super) packets: PacketTotal,
}

/// The tiles that have been met. Those that SIZ only claims take no room.
#[derive(Default)]
pub(super) struct Tiles(BTreeMap<u16, Tile>);

#[derive(Default)]
struct Tile {
    parts: u64,
    next_index: u64,
    /// The first TNsot that is not 0.
    stated_parts: Option<Number>,
    has_poc: bool,
    /// The packet lengths that still await their data.
    packets: PacketTotal,
}

impl Tiles {
    pub(super) fn start_part(&mut self, sot: &Element<'_>, size: &Size<'_>, log: &mut Log) -> Option<TilePart> {
        let stored = jpxml_codestream::Sot::parse(sot.body())?;
        let is_wide = stored.is_wide;
        let [number, length, index, count] =
            stored.fields().map(|(name, at, value)| Number { name, value: value.into(), offset: sot.offset() + at });
        number.require_index(log, &BAD_TILE_INDEX, size.tile_count.unwrap_or(65_535), "tiles");
        let tile = self.0.entry(stored.tile).or_default();
        if is_wide && !size.is_part2() {
            require_body(sot, 8, log);
        }
        if index.require(log, &TILE_PART_OUT_OF_ORDER, 0..=if is_wide { 65_534 } else { 254 }) {
            index.require(log, &TILE_PART_OUT_OF_ORDER, tile.next_index..=tile.next_index);
        }
        tile.parts += 1;
        tile.next_index = index.value + 1;
        if count.value != 0 {
            let stated = tile.stated_parts.get_or_insert(count).value;
            count.require(log, &TILE_PART_COUNT_MISMATCH, stated..=stated);
        }
        Some(TilePart {
            start: sot.offset(),
            end: sot.range().end,
            tile: number.value,
            index: index.value,
            length,
            data_size: 0,
            packets: PacketTotal::default(),
        })
    }

    pub(super) fn add_poc(&mut self, part: &TilePart, offset: u64, log: &mut Log) {
        let TilePart { tile: number, index, .. } = *part;
        let tile = self.0.entry(number as u16).or_default();
        if index > 0 && !tile.has_poc {
            let message = format_args!("the first POC of tile {number} is in its part {index}; expected part 0");
            log.add(&POC_MISPLACED, offset, message);
        }
        tile.has_poc = true;
    }

    pub(super) fn part_count(&self) -> u64 {
        self.0.values().map(|tile| tile.parts).sum()
    }

    pub(super) fn end_part(&mut self, part: &TilePart, log: &mut Log) {
        self.0.entry(part.tile as u16).or_default().packets.settle(&part.packets, part.data_size, log);
    }

    pub(super) fn finish(&self, size: &Size<'_>, log: &mut Log) {
        for (number, Tile { parts, stated_parts, packets, .. }) in &self.0 {
            packets.finish(*number, log);
            if let Some(Number { value, offset, .. }) = stated_parts.filter(|stated| stated.value != *parts) {
                let message = format_args!("tile {number} has {parts} tile-parts; TNsot says {value}");
                log.add(&TILE_PART_COUNT_MISMATCH, offset, message);
            }
        }
        let found = self.0.len() as u64;
        if let Some(expected) = size.tile_count.filter(|expected| (1..*expected).contains(&found)) {
            let rule = if found < size.stored.tiles_with_samples() { &TILES_MISSING } else { &EMPTY_TILES_MISSING };
            let message = format_args!("the number of tiles with a tile-part is {found}; SIZ calls for {expected}");
            log.add(rule, size.offset, message);
        }
    }
}
