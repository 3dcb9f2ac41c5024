//! What is kept about a tile from one packet to the next.

use std::ops::Range;

use super::blocks::{Forest, HeaderContext, Tree, read_header};
use super::limits::{Budget, RESOLUTION_STEPS};
use super::progression::{Progression, Run};
use super::schedule::each_resolution;
use super::{Address, Fault, Stop, Unread, is_empty_header};
use crate::geometry::{Block, Precinct, Resolution};
use crate::{Coding, Component, Parameters, Termination, Volume};

/// The buffers of a tile, which the next one can use again.
#[derive(Debug, Default)]
pub(super) struct Buffers {
    resolutions: Vec<Resolution>,
    /// For each resolution and precinct, 1 more than its index in `precincts`. 0 or absent until a packet has data.
    slots: Vec<Vec<u32>>,
    precincts: Vec<[Tree; 3]>,
    pub(super) forest: Forest,
    progression: Progression,
}

#[derive(Debug)]
pub(super) struct Tile {
    area: [Range<u32>; 2],
    pub(super) coding: Coding,
    pub(super) has_ht_blocks: bool,
    pub(super) buffers: Buffers,
    /// The memory that it takes, but for the forest.
    memory: u64,
    /// The entries of its own POC markers, and the number of volumes that have been entered.
    volumes: Vec<Volume>,
    entered: usize,
    /// The current packet, its run, and the termination of its code-blocks.
    pub(super) address: Address,
    run: Run,
    termination: Termination,
    pub(super) packet_count: u64,
    pub(super) packets_read: u64,
}

impl Tile {
    pub(super) fn new(
        (index, area): (u16, [Range<u32>; 2]),
        components: &[Component],
        parameters: Parameters<'_>,
        mut buffers: Buffers,
        budget: &mut Budget,
    ) -> Result<Self, Unread> {
        let Buffers { resolutions, slots, precincts, forest, progression } = &mut buffers;
        resolutions.clear();
        let pay = |count| budget.spend(RESOLUTION_STEPS * count);
        let components = components.iter().copied();
        let coding = each_resolution(&area, components, parameters, pay, |found| resolutions.push(found))?;
        slots.resize(resolutions.len(), Vec::new());
        slots.iter_mut().for_each(Vec::clear);
        precincts.clear();
        forest.clear();
        progression.clear();
        let precinct_count = resolutions.iter().map(Resolution::precinct_count).fold(0, u64::saturating_add);
        let per_resolution = size_of::<Resolution>() + size_of::<Vec<u32>>() + Progression::MEMORY_PER_RESOLUTION;
        Ok(Self {
            area,
            coding,
            has_ht_blocks: resolutions.iter().any(|own| own.termination == Termination::HighThroughput),
            memory: (size_of::<Self>() + resolutions.len() * per_resolution) as u64,
            buffers,
            volumes: parameters.tile.volumes.clone(),
            entered: 0,
            run: Run::default(),
            address: Address { tile: index, component: 0, resolution: 0, layer: 0, precinct: 0 },
            termination: Termination::AtEnd,
            packet_count: precinct_count.saturating_mul(coding.layers.into()),
            packets_read: 0,
        })
    }

    pub(super) fn memory(&self) -> u64 {
        self.memory + self.buffers.forest.memory()
    }

    /// Takes in the POC of a later tile-part.
    pub(super) fn add_volumes(&mut self, volumes: &[Volume]) -> Result<(), Unread> {
        if self.volumes.is_empty() && self.entered > 0 && !volumes.is_empty() {
            return Err(Unread::LateChange);
        }
        self.volumes.extend_from_slice(volumes);
        Ok(())
    }

    /// Moves on to the next packet, and says whether there is one.
    #[inline]
    pub(super) fn advance(&mut self, main_volumes: &[Volume], budget: &mut Budget) -> Result<bool, Unread> {
        if self.address.layer + 1 < self.run.layers.end {
            self.address.layer += 1;
            return Ok(true);
        }
        if self.address.precinct + 1 < self.run.precincts.end {
            self.address.precinct += 1;
            return Ok(true);
        }
        self.start_run(main_volumes, budget)
    }

    fn start_run(&mut self, main_volumes: &[Volume], budget: &mut Budget) -> Result<bool, Unread> {
        let Buffers { resolutions, progression, .. } = &mut self.buffers;
        loop {
            if let Some(run) = progression.next_run(resolutions, &self.area) {
                let Resolution { component, number: resolution, termination, .. } = resolutions[run.resolution];
                let layer = run.layers.start;
                let precinct = run.precincts.start;
                self.address = Address { component, resolution, layer, precinct, ..self.address };
                self.termination = termination;
                self.run = run;
                return Ok(true);
            }
            let whole = [Volume::whole(&self.coding)];
            let volumes = [&self.volumes[..], main_volumes].into_iter().find(|volumes| !volumes.is_empty());
            let Some(volume) = volumes.unwrap_or(&whole).get(self.entered) else { return Ok(false) };
            budget.spend(RESOLUTION_STEPS * (resolutions.len() as u64 + 1))?;
            progression.enter(volume, self.coding.layers, resolutions, &self.area);
            self.entered += 1;
        }
    }

    /// Reads the header of the current packet from the start of `bytes`, and gives its size and that of the body.
    #[inline]
    pub(super) fn read_header(&mut self, bytes: &[u8], budget: &mut Budget, room: u64) -> Result<(usize, u64), Stop> {
        self.buffers.forest.start_packet();
        let header_size = if is_empty_header(*bytes.first().ok_or(Fault::HeaderCut)?) {
            1
        } else {
            let index = self.slot().unwrap_or_else(|| self.add_precinct());
            let Buffers { precincts, forest, .. } = &mut self.buffers;
            let room = room.saturating_sub(self.memory);
            let layer = self.address.layer.into();
            let context = HeaderContext { trees: &precincts[index], layer, termination: self.termination, room };
            if forest.counts_passes {
                read_header::<true>(bytes, &context, forest, budget)?
            } else {
                read_header::<false>(bytes, &context, forest, budget)?
            }
        };
        if self.address.layer + 1 == self.coding.layers && self.run.layers.start == 0 {
            self.forget_precinct();
        }
        Ok((header_size, self.buffers.forest.segments.last().map_or(0, |last| last.end)))
    }

    #[inline]
    fn slot(&self) -> Option<usize> {
        let slot = self.buffers.slots[self.run.resolution].get(self.address.precinct as usize)?;
        (*slot as usize).checked_sub(1)
    }

    /// Gives its index.
    fn add_precinct(&mut self) -> usize {
        let Buffers { resolutions, slots, precincts, forest, .. } = &mut self.buffers;
        let precinct = self.address.precinct;
        let mut trees = [Tree::default(); 3];
        for (tree, counts) in trees.iter_mut().zip(resolutions[self.run.resolution].block_counts(precinct)) {
            *tree = forest.plant(counts);
        }
        precincts.push(trees);
        // Precincts first come in the order of their indexes, so each slot before this has had a packet.
        let slots = &mut slots[self.run.resolution];
        let added = (precinct as usize + 1).saturating_sub(slots.len());
        slots.resize(slots.len() + added, 0);
        slots[precinct as usize] = precincts.len() as u32;
        self.memory += (size_of_val(&trees) + added * size_of::<u32>()) as u64;
        precincts.len() - 1
    }

    /// Frees a precinct whose packets have all come in one run, and which is therefore the newest.
    fn forget_precinct(&mut self) {
        if self.slot().is_some()
            && let Some(trees) = self.buffers.precincts.pop()
        {
            self.buffers.forest.fell(trees[0]);
            self.memory -= size_of_val(&trees) as u64;
        }
    }

    /// The part of the reference grid that a code-block of the current packet stands for.
    pub(super) fn block_area(&self, block: Block) -> [Range<u32>; 2] {
        self.precinct().block_area(block)
    }

    pub(super) fn precinct(&self) -> Precinct<'_> {
        Precinct::new(&self.buffers.resolutions[self.run.resolution], self.address.precinct, &self.area)
    }
}
