//! SIZ: the image, its tiles and its components (Part 1, A.5.1 and B.3).

use std::ops::Range;

/// SIZ as it is stored, whether or not its values make sense.
#[derive(Clone, Copy, Debug)]
pub struct Size<'a> {
    /// Rsiz.
    pub capabilities: u16,
    /// The image and its tiles.
    pub grid: Grid,
    /// Csiz.
    pub component_count: u16,
    components: &'a [[u8; 3]],
}

/// The reference grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grid {
    /// The horizontal direction.
    pub across: Axis,
    /// The vertical direction.
    pub down: Axis,
}

/// The reference grid in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Axis {
    /// Where the image ends.
    pub end: u32,
    /// Where the image starts.
    pub start: u32,
    /// The size of a tile.
    pub tile_size: u32,
    /// Where the first tile starts.
    pub tile_start: u32,
}

/// One component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component {
    /// Ssiz: the sign in the top bit, and the bit depth less one.
    pub depth: u8,
    /// XRsiz.
    pub step_across: u8,
    /// YRsiz.
    pub step_down: u8,
}

impl<'a> Size<'a> {
    /// The bit of Rsiz that announces Part 2.
    pub const PART_2: u16 = 0x8000;
    /// The bit of Rsiz that announces CAP.
    pub const HAS_CAP: u16 = 0x4000;
    /// Where the body has the fields of the horizontal [`Axis`], in their order. A vertical one follows each.
    pub const AXIS_OFFSETS: [usize; 4] = [2, 10, 18, 26];
    /// Where the body has Csiz. The components follow it.
    pub const COUNT_OFFSET: usize = 34;

    /// Reads the body of SIZ; `None` if it ends before its components start.
    #[inline]
    pub fn parse(body: &'a [u8]) -> Option<Self> {
        let (start, components) = body.split_first_chunk::<{ Size::COUNT_OFFSET + 2 }>()?;
        let short = |at: usize| u16::from_be_bytes([start[at], start[at + 1]]);
        let long = |at: usize| u32::from(short(at)) << 16 | u32::from(short(at + 2));
        let axis = |skip: usize| {
            let [end, start, tile_size, tile_start] = Self::AXIS_OFFSETS.map(|at| long(at + skip));
            Axis { end, start, tile_size, tile_start }
        };
        let component_count = short(Self::COUNT_OFFSET);
        let components = components.as_chunks().0;
        Some(Self {
            capabilities: short(0),
            grid: Grid { across: axis(0), down: axis(4) },
            component_count,
            components: &components[..components.len().min(component_count.into())],
        })
    }

    /// Reads SIZ from the first bytes of a codestream.
    pub fn at_start(codestream: &'a [u8]) -> Option<Self> {
        let [0xFF, 0x4F, 0xFF, 0x51, high, low, rest @ ..] = codestream else { return None };
        Self::parse(rest.get(..usize::from(u16::from_be_bytes([*high, *low])).checked_sub(2)?)?)
    }

    /// The components that the segment has room for.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Component> + Clone + use<'a> {
        self.components.iter().map(|&[depth, step_across, step_down]| Component { depth, step_across, step_down })
    }

    /// Whether a tile exists, and holds a sample of some component. It must be sound.
    pub fn has_samples_in(&self, tile: u16) -> bool {
        let Some([across, down]) = self.grid.tile(tile) else { return false };
        let has_any =
            |range: &Range<u32>, step: u8| range.start.div_ceil(step.into()) < range.end.div_ceil(step.into());
        self.components()
            .any(|component| has_any(&across, component.step_across) && has_any(&down, component.step_down))
    }

    /// At least this many tiles hold a sample of some component. Writers leave the others out. It must be sound.
    pub fn tiles_with_samples(&self) -> u64 {
        let Grid { across, down } = self.grid;
        let tiles = |Component { step_across, step_down, .. }| {
            u64::from(across.tiles_with_samples(step_across)) * u64::from(down.tiles_with_samples(step_down))
        };
        self.components().map(tiles).max().unwrap_or(0)
    }

    /// Whether it divides an image into tiles and components.
    pub fn is_sound(&self) -> bool {
        self.grid.across.is_sound()
            && self.grid.down.is_sound()
            && self.component_count > 0
            && self.components.len() == self.component_count.into()
            && self.components().all(|component| component.step_across > 0 && component.step_down > 0)
    }
}

impl Component {
    /// Its bit depth.
    pub fn bits(&self) -> u8 {
        (self.depth & 0x7F) + 1
    }

    /// Whether its samples have a sign.
    pub fn is_signed(&self) -> bool {
        self.depth & 0x80 != 0
    }

    /// The number of its samples. SIZ must be sound.
    pub fn sample_count(&self, grid: &Grid) -> u64 {
        let along =
            |axis: &Axis, step: u8| u64::from(axis.end.div_ceil(step.into()) - axis.start.div_ceil(step.into()));
        along(&grid.across, self.step_across) * along(&grid.down, self.step_down)
    }
}

impl Grid {
    /// The width and the height of the image.
    pub fn extent(&self) -> [u32; 2] {
        [self.across.extent(), self.down.extent()]
    }

    /// The number of tiles. The axes must be sound.
    pub fn tile_count(&self) -> u64 {
        u64::from(self.across.tile_count()) * u64::from(self.down.tile_count())
    }

    /// The part of the grid that a tile covers, across and down; `None` if there is no such tile.
    pub fn tile(&self, index: u16) -> Option<[Range<u32>; 2]> {
        let columns = self.across.tile_count();
        Some([self.across.tile(u32::from(index) % columns)?, self.down.tile(u32::from(index) / columns)?])
    }
}

impl Axis {
    /// The width or height of the image.
    pub fn extent(&self) -> u32 {
        self.end.saturating_sub(self.start)
    }

    /// Whether the image is not empty, and starts in the first tile.
    pub fn is_sound(&self) -> bool {
        self.start < self.end && self.tile_start <= self.start && self.start - self.tile_start < self.tile_size
    }

    /// The number of tiles in this direction. It must be sound.
    pub fn tile_count(&self) -> u32 {
        (self.end - self.tile_start).div_ceil(self.tile_size)
    }

    /// The number of tiles in this direction that hold a sample of a component with this step. It must be sound.
    pub fn tiles_with_samples(&self, step: u8) -> u32 {
        let step = u32::from(step.max(1));
        let count = self.tile_count();
        let samples = |range: Range<u32>| range.end.div_ceil(step) - range.start.div_ceil(step);
        if self.tile_size <= step || count == 1 {
            return samples(self.start..self.end).min(count);
        }
        // A whole tile is wider than the step, so only the first and the last can be empty.
        let outer = [0, count - 1].into_iter().filter_map(|index| self.tile(index));
        count - 2 + outer.map(|tile| samples(tile).min(1)).sum::<u32>()
    }

    fn tile(&self, index: u32) -> Option<Range<u32>> {
        let start = self.tile_size.checked_mul(index)?.checked_add(self.tile_start)?;
        if start >= self.end {
            return None;
        }
        Some(start.max(self.start)..start.saturating_add(self.tile_size).min(self.end))
    }
}
