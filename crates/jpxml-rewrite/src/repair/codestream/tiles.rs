//! Salvages each tile of a codestream, and decides what becomes of its tile-parts.

use std::collections::BTreeMap;

use jpxml_codestream::marker::{EOC, POC};
use jpxml_codestream::search::nearly_starts_with;
use jpxml_codestream::{Header, Index, Parameters, Sot, Unread, Volume, lengths, slice, span};
use jpxml_walk::Input;

use super::Refusal;
use super::losses::Loss;
use super::parts::{CODING_MARKERS, Part};
use super::tile::{NewPart, Output, Source, Tile};

/// What becomes of one tile-part.
#[derive(Default)]
pub(super) struct Decision {
    /// Its SOT with the true Isot, TPsot and TNsot; `None` if it is dropped.
    pub(super) sot: Option<Sot>,
    pub(super) new: NewPart,
    /// Whether its packets cannot be read, so that its data stays as it is.
    pub(super) is_unread: bool,
    /// Whether packets of its tile have changed, so that whatever holds their headers must be written again.
    pub(super) is_of_changed_tile: bool,
}

impl Decision {
    /// The lengths of its packets, but for those without bytes.
    pub(super) fn lengths(&self) -> impl Iterator<Item = u64> {
        lengths::split(&self.new.data.lengths).map(lengths::decode).filter(|length| *length > 0)
    }
}

#[derive(Default)]
pub(super) struct Salvage {
    /// One for each part.
    pub(super) decisions: Vec<Decision>,
    pub(super) losses: Vec<Loss>,
    /// The bytes after the packets of tiles that have lost nothing else, unless they are plainly padding.
    pub(super) doubtful_bytes: u64,
    /// The bytes of code-blocks that are kept.
    pub(super) kept_bytes: u64,
    pub(super) has_sound_tile: bool,
    /// The tiles whose packets cannot be read on, with no sign of damage to their bytes.
    pub(super) unexplained_faults: u64,
    pub(super) has_unlocated_damage: bool,
    /// Whether code-blocks were seen to take the bytes that their headers give them.
    pub(super) has_fitting_passes: bool,
    has_unexplained_misfit: bool,
}

impl Salvage {
    fn weigh_passes(&mut self, tile: &mut Tile<'_>) -> Result<(), Unread> {
        self.has_fitting_passes = tile.has_fitting_passes()?;
        if !self.has_fitting_passes && !self.has_unexplained_misfit {
            self.has_unexplained_misfit = tile.has_unexplained_misfit()?;
        }
        Ok(())
    }
}

/// The tiles of one codestream.
pub(super) struct Tiles<'t> {
    input: &'t Input<'t>,
    index: &'t Index<'t>,
    parts: &'t [Part<'t>],
    main: Header,
    /// The indexes of the parts of each tile.
    by_tile: BTreeMap<u16, Vec<usize>>,
    /// Whether tile-parts may be gone that no TNsot misses.
    has_gaps: bool,
}

impl<'t> Tiles<'t> {
    pub(super) fn new(input: &'t Input<'t>, index: &'t Index<'t>, parts: &'t [Part<'t>]) -> Self {
        let mut by_tile = BTreeMap::<u16, Vec<usize>>::new();
        for (position, part) in parts.iter().enumerate() {
            if u64::from(part.tile) < index.size.grid.tile_count() {
                by_tile.entry(part.tile).or_default().push(position);
            }
        }
        let has_gaps = !index.has_eoc || parts.iter().any(|part| part.surplus() != 0);
        Self {
            input,
            index,
            parts,
            has_gaps,
            main: Header::of(index.main.markers(), index.size.component_count),
            by_tile,
        }
    }

    /// A code-block that does not fit its bytes counts as damaged, unless that seems to be the way of this writer.
    pub(super) fn salvage(&self, steps: &mut u64) -> Result<Salvage, Refusal> {
        let mut trusting = self.salvage_each(true, steps)?;
        if trusting.losses.is_empty() && trusting.doubtful_bytes == 0 {
            return Ok(trusting);
        }
        for positions in self.by_tile.values() {
            if trusting.has_fitting_passes {
                break;
            }
            if let Err(Unread::Limit) = self.read_tile(positions, true, steps, |tile| trusting.weigh_passes(tile)) {
                return Err(Refusal::Limit);
            }
        }
        let is_trust_earned = trusting.has_fitting_passes || !trusting.has_unexplained_misfit;
        if is_trust_earned { Ok(trusting) } else { self.salvage_each(false, steps) }
    }

    /// Adds up a count for the first tile and the last.
    pub(super) fn count_in_outer_tiles(
        &self,
        steps: &mut u64,
        count: fn(&mut Tile<'_>) -> Result<u64, Unread>,
    ) -> Result<u64, Unread> {
        let mut sum = 0;
        let mut tiles = self.by_tile.values();
        for positions in tiles.next().into_iter().chain(tiles.next_back()) {
            match self.read_tile(positions, true, steps, count) {
                Ok(own) => sum = own.wrapping_add(sum),
                Err(Unread::Limit) => return Err(Unread::Limit),
                Err(_) => {}
            }
        }
        Ok(sum)
    }

    fn header_of(&self, position: usize) -> Header {
        Header::of(self.parts[position].old.markers.markers(), self.index.size.component_count)
    }

    /// Finds the packets of a tile, and gives it to `finish`.
    fn read_tile<T>(
        &self,
        positions: &[usize],
        trusts_passes: bool,
        steps: &mut u64,
        finish: impl FnOnce(&mut Tile<'_>) -> Result<T, Unread>,
    ) -> Result<T, Unread> {
        let parts: Vec<&Part<'_>> = positions.iter().map(|position| &self.parts[*position]).collect();
        let own = self.header_of(positions[0]);
        let parameters = Parameters { main: &self.main, tile: &own };
        let mut volumes: Vec<Volume> = parameters.volumes().to_vec();
        for later in positions[1..].iter().filter(|later| self.parts[**later].old.markers.has(POC)) {
            let header = self.header_of(*later);
            if let Some(obstacle) = header.obstacle.or(own.volumes.is_empty().then_some(Unread::LateChange)) {
                return Err(obstacle);
            }
            volumes.extend(header.volumes);
        }
        let source = Source { input: self.input, size: &self.index.size, trusts_passes };
        let mut tile = Tile::new(source, &parts, parameters, &volumes, steps)?;
        let stated_count = parts.iter().map(|part| usize::from(part.old.sot.count)).max().unwrap_or(0);
        let may_lack_parts = if stated_count == 0 { self.has_gaps } else { stated_count > parts.len() };
        tile.salvage(may_lack_parts)?;
        finish(&mut tile)
    }

    fn salvage_each(&self, trusts_passes: bool, steps: &mut u64) -> Result<Salvage, Refusal> {
        let mut salvage = Salvage::default();
        salvage.decisions.resize_with(self.parts.len(), Decision::default);
        for (tile, positions) in &self.by_tile {
            self.refuse_shuffled(*tile, positions)?;
            let output = self.read_tile(positions, trusts_passes, steps, |tile| {
                // This spares a second reading of a large tile.
                if trusts_passes && tile.is_damaged() && !salvage.has_fitting_passes {
                    salvage.weigh_passes(tile)?;
                }
                salvage.unexplained_faults += u64::from(tile.has_unexplained_fault);
                salvage.has_unlocated_damage |= tile.has_unlocated_damage;
                tile.output()
            });
            match output {
                Ok(output) => self.decide(positions, output, &mut salvage),
                Err(Unread::Limit) => return Err(Refusal::Limit),
                Err(reason) => self.keep_unread(positions, reason, &mut salvage)?,
            }
        }
        Ok(salvage)
    }

    fn refuse_shuffled(&self, tile: u16, positions: &[usize]) -> Result<(), Refusal> {
        let mut indexes: Vec<u16> = positions.iter().map(|position| self.parts[*position].old.sot.index).collect();
        let was_sorted = indexes.is_sorted();
        indexes.sort_unstable();
        if !was_sorted && indexes.into_iter().eq(0..positions.len() as u16) {
            Err(Refusal::Shuffled(tile))
        } else {
            Ok(())
        }
    }

    fn decide(&self, positions: &[usize], output: Output, salvage: &mut Salvage) {
        let is_of_changed_tile = output.parts.iter().any(|new| new.first_change.is_some())
            || positions.iter().any(|position| self.parts[*position].has_lost_header);
        let mut kept = Vec::new();
        for (position, new) in positions.iter().zip(output.parts) {
            let part = &self.parts[*position];
            if output.loss.is_none() && !self.is_padding(&new) {
                salvage.doubtful_bytes += span(&new.leftover);
            }
            let has_coding = CODING_MARKERS.iter().any(|code| part.old.markers.has(*code));
            let was_empty = part.has_start && part.data.is_empty();
            if new.data.pieces.size() > 0 || new.packet_count > 0 || has_coding || was_empty && !is_of_changed_tile {
                kept.push(*position);
            }
            salvage.decisions[*position] = Decision { sot: None, new, is_unread: false, is_of_changed_tile };
        }
        self.number(&kept, salvage);
        salvage.has_sound_tile |= output.loss.is_none();
        salvage.kept_bytes += output.kept_bytes;
        salvage.losses.extend(output.loss);
    }

    /// Bytes that were added inside a last packet push its end out, so others may have been coded data.
    fn is_padding(&self, new: &NewPart) -> bool {
        const EMPTY_PACKETS: [u8; 2] = [0, 0x80];
        let eoc = EOC.to_be_bytes();
        let bytes = slice(self.input.bytes(), new.leftover.clone());
        let is_eoc = nearly_starts_with(bytes, &eoc) || eoc.starts_with(bytes);
        is_eoc || self.input.blocks(new.leftover.clone()).flatten().all(|byte| EMPTY_PACKETS.contains(byte))
    }

    /// Gives the parts that stay of a tile their numbers.
    fn number(&self, kept: &[usize], salvage: &mut Salvage) {
        for (index, position) in (0..).zip(kept) {
            let Part { old, tile, has_lost_header, .. } = &self.parts[*position];
            let count = if old.sot.count == 0 && !has_lost_header { 0 } else { kept.len() as u16 };
            salvage.decisions[*position].sot = Some(Sot { tile: *tile, index, count, ..old.sot });
        }
    }

    /// Only the packets could show where such parts end, and in which order they belong.
    fn keep_unread(&self, positions: &[usize], reason: Unread, salvage: &mut Salvage) -> Result<(), Refusal> {
        for position in positions {
            let part = &self.parts[*position];
            if part.has_lost_header || part.follows_gap || part.is_cut || part.surplus() != 0 {
                return Err(Refusal::Unread(reason));
            }
            let decision = &mut salvage.decisions[*position];
            decision.is_unread = true;
            decision.new.data.pieces.copy(part.data.clone());
            salvage.kept_bytes += span(&part.data);
        }
        salvage.has_sound_tile = true;
        self.number(positions, salvage);
        Ok(())
    }
}
