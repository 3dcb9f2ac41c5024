//! The order of the packets in a tile (Part 1, B.12).
//!
//! Each resolution knows which of its packets comes next, and a heap merges them. No loop runs over positions or
//! layers that have no packet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use crate::geometry::Resolution;
use crate::{Order, Volume};

/// Packets of one resolution that follow each other: for each of these precincts, these layers.
#[derive(Clone, Debug, Default)]
pub(super) struct Run {
    /// The index of the resolution among those of the tile.
    pub(super) resolution: usize,
    pub(super) precincts: Range<u64>,
    pub(super) layers: Range<u16>,
}

/// The next run of a resolution.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cursor {
    rank: u128,
    resolution: u32,
    precinct: u64,
    layer: u16,
}

#[derive(Debug, Default)]
pub(super) struct Progression {
    cursors: BinaryHeap<Reverse<Cursor>>,
    /// For each resolution, the layers that the volumes so far cover.
    covered: Vec<u16>,
    /// The order of the current volume, and the layer at which it ends.
    current: Option<(Order, u16)>,
}

impl Progression {
    pub(super) const MEMORY_PER_RESOLUTION: usize = size_of::<Cursor>() + size_of::<u16>();

    pub(super) fn clear(&mut self) {
        self.cursors.clear();
        self.covered.clear();
    }

    /// Goes on with the packets of a volume, in a tile with this many layers.
    pub(super) fn enter(&mut self, volume: &Volume, layers: u16, resolutions: &[Resolution], tile: &[Range<u32>; 2]) {
        let layer_end = volume.layer_end.min(layers);
        self.current = Some((volume.order, layer_end));
        self.covered.resize(resolutions.len(), 0);
        for (index, (resolution, covered)) in (0..).zip(resolutions.iter().zip(&mut self.covered)) {
            if volume.holds(resolution.component, resolution.number) && *covered < layer_end {
                let layer = std::mem::replace(covered, layer_end);
                let rank = rank(volume.order, resolution, 0, layer, tile);
                self.cursors.push(Reverse(Cursor { rank, resolution: index, precinct: 0, layer }));
            }
        }
    }

    /// `None` at the end of the volume.
    pub(super) fn next_run(&mut self, resolutions: &[Resolution], tile: &[Range<u32>; 2]) -> Option<Run> {
        let (order, layer_end) = self.current?;
        let mut first = self.cursors.peek_mut()?;
        let cursor = &mut first.0;
        let index = cursor.resolution as usize;
        let resolution = &resolutions[index];
        let precinct_count = resolution.precinct_count();
        let mut run =
            Run { resolution: index, precincts: cursor.precinct..precinct_count, layers: cursor.layer..layer_end };
        if matches!(order, Order::Lrcp | Order::Rlcp) {
            cursor.layer += 1;
            run.layers.end = cursor.layer;
        } else {
            cursor.precinct += 1;
            run.precincts.end = cursor.precinct;
        }
        if cursor.layer == layer_end || cursor.precinct == precinct_count {
            PeekMut::pop(first);
        } else {
            cursor.rank = rank(order, resolution, cursor.precinct, cursor.layer, tile);
        }
        Some(run)
    }
}

/// The counters of the loops around a run, from the outermost in, as one number.
fn rank(order: Order, resolution: &Resolution, precinct: u64, layer: u16, tile: &[Range<u32>; 2]) -> u128 {
    let layer = u32::from(layer);
    let number = u32::from(resolution.number);
    let component = u32::from(resolution.component);
    // The position takes divisions, which the orders by layer can do without.
    let [x, y] = if matches!(order, Order::Lrcp | Order::Rlcp) { [0; 2] } else { resolution.position(precinct, tile) };
    let counters = match order {
        Order::Lrcp => [layer, number, component, 0],
        Order::Rlcp => [number, layer, component, 0],
        Order::Rpcl => [number, y, x, component],
        Order::Pcrl => [y, x, component, number],
        Order::Cprl => [component, y, x, number],
        Order::Prcl => [y, x, number, component],
    };
    counters.into_iter().fold(0, |rank, counter| rank << 32 | u128::from(counter))
}
