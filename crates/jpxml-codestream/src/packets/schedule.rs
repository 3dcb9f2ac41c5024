//! The packets that the markers of a tile call for, and their order, without any coded data.

use std::ops::Range;

use super::limits::{RESOLUTION_STEPS, spend};
use super::progression::Progression;
use super::{Address, Unread};
use crate::geometry::{Precinct, Resolution};
use crate::{Coding, Component, Parameters, Size, Volume};

/// Gives each packet of a tile a place, from 0 to [`Schedule::count`], that does not depend on the order.
#[derive(Debug)]
pub struct Schedule {
    tile: u16,
    area: [Range<u32>; 2],
    coding: Coding,
    resolutions: Vec<Resolution>,
    /// The place of the first packet of each resolution.
    firsts: Vec<u64>,
    count: u64,
}

impl Schedule {
    /// `size` must be sound. `steps` is what the caller allows for all its tiles, and is reduced by this one's share.
    pub fn new(size: &Size<'_>, tile: u16, parameters: Parameters<'_>, steps: &mut u64) -> Result<Self, Unread> {
        let area = size.grid.tile(tile).ok_or(Unread::BadHeader)?;
        let mut resolutions = Vec::new();
        let pay = |count| spend(steps, RESOLUTION_STEPS * count);
        let coding = each_resolution(&area, size.components(), parameters, pay, |found| resolutions.push(found))?;
        let mut firsts = Vec::new();
        let mut count = 0_u64;
        for resolution in &resolutions {
            firsts.push(count);
            count = count.saturating_add(resolution.precinct_count().saturating_mul(coding.layers.into()));
        }
        spend(steps, count)?;
        Ok(Self { tile, area, coding, resolutions, firsts, count })
    }

    /// The number of its packets.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The place of a packet; `None` if the tile has no such packet.
    #[inline]
    pub fn place(&self, address: &Address) -> Option<u64> {
        let key = (address.component, address.resolution);
        let index = self.resolutions.binary_search_by_key(&key, |found| (found.component, found.number)).ok()?;
        if address.layer >= self.coding.layers || address.precinct >= self.resolutions[index].precinct_count() {
            return None;
        }
        Some(self.place_in(index, address.precinct, address.layer))
    }

    /// The precinct of the packet in a place. The places of its layers follow each other.
    pub fn precinct(&self, place: u64) -> Precinct<'_> {
        let index = self.firsts.partition_point(|first| *first <= place) - 1;
        let precinct = (place - self.firsts[index]) / u64::from(self.coding.layers);
        Precinct::new(&self.resolutions[index], precinct, &self.area)
    }

    /// What COD says for the tile.
    pub fn coding(&self) -> Coding {
        self.coding
    }

    fn place_in(&self, resolution: usize, precinct: u64, layer: u16) -> u64 {
        self.firsts[resolution] + precinct * u64::from(self.coding.layers) + u64::from(layer)
    }

    /// Calls `each` with the packets and their places, in the order of these entries of POC, or else in that of COD.
    pub fn each(&self, volumes: &[Volume], steps: &mut u64, mut each: impl FnMut(Address, u64)) -> Result<(), Unread> {
        let whole = [Volume::whole(&self.coding)];
        let mut progression = Progression::default();
        for volume in if volumes.is_empty() { &whole } else { volumes } {
            spend(steps, self.resolutions.len() as u64 + 1)?;
            progression.enter(volume, self.coding.layers, &self.resolutions, &self.area);
            while let Some(run) = progression.next_run(&self.resolutions, &self.area) {
                let Resolution { component, number: resolution, .. } = self.resolutions[run.resolution];
                for precinct in run.precincts {
                    for layer in run.layers.clone() {
                        let address = Address { tile: self.tile, component, resolution, layer, precinct };
                        each(address, self.place_in(run.resolution, precinct, layer));
                    }
                }
            }
        }
        Ok(())
    }
}

/// Gives `each` the resolutions of a tile that have samples. `pay` first learns how many each component may have.
pub(super) fn each_resolution(
    area: &[Range<u32>; 2],
    components: impl Iterator<Item = Component>,
    parameters: Parameters<'_>,
    mut pay: impl FnMut(u64) -> Result<(), Unread>,
    mut each: impl FnMut(Resolution),
) -> Result<Coding, Unread> {
    if let Some(obstacle) = parameters.obstacle() {
        return Err(obstacle);
    }
    let coding = parameters.coding().ok_or(Unread::BadHeader)?;
    for (index, component) in (0..).zip(components) {
        let style = parameters.style(index).ok_or(Unread::BadHeader)?;
        pay(u64::from(style.levels) + 1)?;
        let numbers = 0..=style.levels;
        numbers.filter_map(|number| Resolution::new(area, (index, &component), style, number)).for_each(&mut each);
    }
    Ok(coding)
}
