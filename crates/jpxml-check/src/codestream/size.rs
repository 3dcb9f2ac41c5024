//! SIZ: the image, its tiles and its components (Part 1, A.5.1).

use jpxml_walk::Element;

use super::Holder;
use crate::field::{Field, fields};
use crate::log::Log;
use crate::rules::codestream::*;

/// The bits of Rsiz that announce Part 2 and a CAP marker.
pub(crate) const PART_2: u64 = 0x8000;
pub(crate) const HAS_CAP: u64 = 0x4000;
const RESERVED: u64 = 0x3000;
const MOST_TILES: u64 = 65_535;

/// The geometry of a codestream.
#[derive(Clone, Copy)]
pub(crate) struct Size<'a> {
    /// The offset of SIZ.
    pub(crate) offset: u64,
    pub(crate) capabilities: u64,
    pub(crate) across: Axis,
    pub(crate) down: Axis,
    pub(crate) count: Field,
    /// Ssiz, XRsiz and YRsiz of each component.
    pub(super) components: &'a [[u8; 3]],
    /// `None` if the grid is at fault.
    pub(super) tile_count: Option<u64>,
    pub(super) is_volume: bool,
}

/// The reference grid in one direction.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub(crate) end: Field,
    start: Field,
    tile_size: Field,
    tile_start: Field,
}

impl<'a> Size<'a> {
    pub(super) fn read(siz: &Element<'a>, holder: Holder, log: &mut Log) -> Option<Self> {
        let mut fields = fields(siz);
        let [rsiz, x, y, x_start, y_start, x_tile, y_tile, x_tile_start, y_tile_start, count] =
            fields.named(["Rsiz", "Xsiz", "Ysiz", "OXsiz", "OYsiz", "XTsiz", "YTsiz", "XTOsiz", "YTOsiz", "Csiz"])?;
        check_capabilities(rsiz, holder, log);
        count.require(log, &BAD_COMPONENT_COUNT, 1..=16_384);
        for [depth, x_step, y_step] in fields.rows(["Ssiz", "XRsiz", "YRsiz"]) {
            require_depth(depth, log);
            x_step.require(log, &BAD_SUBSAMPLING, 1..=255);
            y_step.require(log, &BAD_SUBSAMPLING, 1..=255);
        }
        let across = Axis { end: x, start: x_start, tile_size: x_tile, tile_start: x_tile_start };
        let down = Axis { end: y, start: y_start, tile_size: y_tile, tile_start: y_tile_start };
        let is_sound = across.check(log) & down.check(log);
        let tile_count = is_sound.then(|| across.tile_count() * down.tile_count());
        let tile_count = tile_count
            .filter(|tiles| x_tile.part("the number of tiles", *tiles).require(log, &BAD_TILE_GRID, 1..=MOST_TILES));
        let components = siz.body()[(count.offset + 2 - siz.body_range().start) as usize..].as_chunks().0;
        let components = &components[..components.len().min(count.value as usize)];
        Some(Self {
            offset: siz.offset(),
            capabilities: rsiz.value,
            across,
            down,
            count,
            components,
            tile_count,
            is_volume: false,
        })
    }

    pub(crate) fn is_part2(&self) -> bool {
        self.capabilities & PART_2 != 0
    }

    /// Whether Part 2 or Part 10 gives the coding parameters other values and meanings.
    pub(super) fn is_extended(&self) -> bool {
        self.is_part2() || self.is_volume
    }

    /// Takes note of Part 10, whose third dimension multiplies the tiles.
    pub(super) fn make_volume(&mut self, log: &mut Log) {
        self.is_volume = true;
        self.tile_count = None;
        log.note("A codestream is a volume (Part 10). Its tiles were not counted, and its own fields not checked.");
    }

    pub(crate) fn announces_cap(&self) -> bool {
        self.capabilities & HAS_CAP != 0
    }

    pub(crate) fn component_count(&self) -> u64 {
        self.count.value
    }

    /// Ssiz of each component.
    pub(crate) fn depths(&self) -> impl Iterator<Item = Field> + use<'a> {
        let offsets = (self.count.offset + 2..).step_by(3);
        self.components.iter().zip(offsets).map(|([depth, ..], offset)| Field {
            name: "Ssiz",
            value: (*depth).into(),
            offset,
        })
    }

    /// At least this many tiles hold a sample of some component. The grid must be sound.
    pub(super) fn tiles_with_samples(&self) -> u64 {
        let tiles = |[_, x_step, y_step]: &[u8; 3]| {
            self.across.tiles_with_samples(*x_step) * self.down.tiles_with_samples(*y_step)
        };
        self.components.iter().map(tiles).max().unwrap_or(0)
    }
}

pub(super) fn require_depth(depth: Field, log: &mut Log) {
    depth.part("the bit depth", (depth.value & 0x7F) + 1).require(log, &BAD_BIT_DEPTH, 1..=38);
}

fn check_capabilities(rsiz: Field, holder: Holder, log: &mut Log) {
    let value = rsiz.value;
    let expected = match holder {
        Holder::Jp2 if value & (PART_2 | HAS_CAP | RESERVED) != 0 => "the top four bits clear in a JP2 file",
        Holder::Jph if value & HAS_CAP == 0 => "bit 14 set in a JPH file",
        _ if value & RESERVED != 0 && value & PART_2 == 0 => "bits 12 and 13 clear",
        _ if value & PART_2 != 0 => {
            return log.note("A codestream uses Part 2 extensions. Their markers were checked for little but length.");
        }
        _ => return,
    };
    report!(log, BAD_CAPABILITIES, rsiz.offset, "Rsiz is 0x{value:04X}; expected {expected}");
}

impl Axis {
    /// The width or height of the image.
    pub(crate) fn extent(&self) -> u64 {
        self.end.value.saturating_sub(self.start.value)
    }

    fn check(&self, log: &mut Log) -> bool {
        let start = self.start.value;
        self.end.require(log, &BAD_IMAGE_AREA, start + 1..=u64::MAX)
            && self.tile_start.require(log, &BAD_TILE_GRID, 0..=start)
            && self.tile_size.require(log, &BAD_TILE_GRID, start - self.tile_start.value + 1..=u64::MAX)
    }

    fn tile_count(&self) -> u64 {
        (self.end.value - self.tile_start.value).div_ceil(self.tile_size.value)
    }

    /// Worked out, not counted, as each of many frames can claim 65,535 tiles.
    fn tiles_with_samples(&self, step: u8) -> u64 {
        let (step, tile, count) = (u64::from(step.max(1)), self.tile_size.value, self.tile_count());
        let samples = |start: u64, end: u64| end.div_ceil(step) - start.div_ceil(step);
        let (start, end, origin) = (self.start.value, self.end.value, self.tile_start.value);
        if tile <= step || count == 1 {
            return samples(start, end).min(count);
        }
        // A whole tile is wider than the step, so only the first and the last can be empty.
        count - 2 + samples(start, origin + tile).min(1) + samples(origin + (count - 1) * tile, end).min(1)
    }
}
