//! Counts the code-blocks that have all their coding passes, and the bytes of each resolution and layer.
//!
//! A code-block with `n` bit-planes has `3n - 2` passes (Part 1, D.3), and `n` is what its sub-band has less what its
//! packet header says that it misses. With placeholder passes, the same holds for HT code-blocks.

use std::collections::BTreeMap;

use crate::{BreakKind, Fault, Header, Packet, PacketCursor, PacketReader, Parameters, Size, Stop, Token, Unread};

/// The counts for any number of codestreams.
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// All code-blocks.
    pub blocks: u64,
    /// Those that have a coding pass. The others are all zeros, or were left out whole.
    pub coded: u64,
    /// Those that have all their passes.
    whole: u64,
    /// Those that have all the passes that a region of interest in them needs.
    whole_in_region: u64,
    /// The tiles that have detail, but none at all in their highest resolution.
    pub tiles_without_detail: u64,
    /// Whether QCD or QCC gives step sizes.
    pub is_quantized: bool,
    /// The gravest reason why not every packet was counted.
    pub gap: Option<Gap>,
    /// The bytes of the packets, by the number of their resolution.
    pub by_resolution: Vec<u64>,
    /// The same by their layer.
    pub by_layer: Vec<u64>,
}

/// Why packets are missing from a [`Census`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// A sound codestream leaves them out.
    Absent,
    /// They cannot be read here.
    Unread(Unread),
    /// The codestream is damaged or cut short.
    Damage,
}

#[derive(Default)]
struct Tile {
    /// Its first header, if that changes its bit-planes.
    header: Option<Box<Header>>,
    /// One bit for each resolution that has code-blocks, and for each that has coding passes.
    resolutions: u64,
    coded_resolutions: u64,
}

impl Census {
    /// The code-blocks that lack coding passes, outside what the shift of a region of interest explains.
    pub fn lacking(&self) -> u64 {
        self.coded - self.whole_in_region
    }

    /// The code-blocks that are whole only if all their samples are in a region of interest.
    pub fn within_shift(&self) -> u64 {
        self.whole_in_region - self.whole
    }

    /// Counts the codestream that has these tokens of `bytes`. `visit` learns how far it has come.
    pub fn add<'a>(
        &mut self,
        bytes: &[u8],
        size: &Size<'_>,
        mut tokens: impl Iterator<Item = Token<'a>>,
        visit: &mut dyn FnMut(u64),
    ) {
        let mut reader = PacketReader::counting_passes();
        let mut cursor = PacketCursor::new(bytes, &mut reader, visit);
        let mut tiles = BTreeMap::<u16, Tile>::new();
        while cursor.next_tile_part(&mut tokens) {
            let Some(part) = cursor.reader().tile_part() else { continue };
            let own = cursor.reader().parameters().tile;
            let new = || Tile { header: own.gives_bit_planes().then(|| own.clone().into()), ..Tile::default() };
            let tile = tiles.entry(part.tile).or_insert_with(new);
            self.add_tile_part(&mut cursor, tile);
        }
        if cursor.first_break().is_some_and(|damage| damage.kind != BreakKind::AfterEoc) {
            self.note(Gap::Damage);
        }
        if reader.absent().next().is_some() || !size.is_sound() || (tiles.len() as u64) < size.grid.tile_count() {
            self.note(Gap::Absent);
        }
        let stops_early =
            |tile: &&Tile| tile.coded_resolutions > 1 && tile.coded_resolutions.ilog2() < tile.resolutions.ilog2();
        self.tiles_without_detail += tiles.values().filter(stops_early).count() as u64;
    }

    /// Records a gap, unless there is a graver one.
    pub fn note(&mut self, gap: Gap) {
        if matches!(self.gap, None | Some(Gap::Absent)) || gap == Gap::Damage {
            self.gap = Some(gap);
        }
    }

    fn add_tile_part(&mut self, cursor: &mut PacketCursor<'_>, tile: &mut Tile) {
        while let Some(packet) = cursor.next_packet() {
            self.add_packet(&packet, cursor.reader(), tile);
        }
        match cursor.stop() {
            None | Some(Stop::Fault(Fault::SurplusPart)) => {}
            Some(Stop::Unread(reason)) => self.note(Gap::Unread(reason)),
            Some(Stop::Fault(_) | Stop::Lost) => self.note(Gap::Damage),
        }
    }

    fn add_packet(&mut self, packet: &Packet, reader: &PacketReader, tile: &mut Tile) {
        let address = packet.address;
        let size = packet.body.end - packet.start;
        add_at(&mut self.by_resolution, address.resolution.into(), size);
        add_at(&mut self.by_layer, address.layer.into(), size);
        let contributions = reader.contributions();
        let block_count = reader.block_count();
        if address.layer == 0 {
            self.blocks = self.blocks.saturating_add(block_count);
        }
        tile.resolutions |= u64::from(block_count > 0) << address.resolution;
        tile.coded_resolutions |= u64::from(!contributions.is_empty()) << address.resolution;
        let main = reader.parameters().main;
        let parameters = Parameters { main, tile: tile.header.as_deref().unwrap_or(main) };
        let quantization = parameters.quantization(address.component);
        self.is_quantized |= quantization.is_some_and(|quantization| quantization.style != 0);
        let shift = u32::from(parameters.shift(address.component));
        for added in contributions {
            let Some(planes) = quantization.and_then(|own| own.bit_planes(address.resolution, added.block.band)) else {
                return self.note(Gap::Unread(Unread::BadHeader));
            };
            let completes = |planes: u32| {
                let passes = (3 * planes.saturating_sub(added.missing_planes)).saturating_sub(2).max(1);
                u64::from(added.passes.contains(&(passes - 1)))
            };
            // Only a sample of the region can reach the planes above the shift.
            let is_in_region = added.missing_planes < planes;
            self.coded += u64::from(added.passes.start == 0);
            self.whole += completes(planes + shift);
            self.whole_in_region += completes(if is_in_region { planes } else { planes + shift });
        }
    }
}

fn add_at(sums: &mut Vec<u64>, index: usize, amount: u64) {
    if sums.len() <= index {
        sums.resize(index + 1, 0);
    }
    sums[index] += amount;
}
