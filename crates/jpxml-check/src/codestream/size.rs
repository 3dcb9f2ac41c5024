//! SIZ: the image, its tiles and its components (Part 1, A.5.1).

use jpxml_codestream::Size as Stored;
use jpxml_walk::Element;
use jpxml_walk::views::Number;

use super::Enclosure;
use crate::log::Log;
use crate::require::Require;
use crate::rules::codestream::*;

/// The bits of Rsiz that announce Part 2 and a CAP marker.
pub(crate) const PART_2: u64 = Stored::PART_2 as u64;
pub(crate) const HAS_CAP: u64 = Stored::HAS_CAP as u64;
const RESERVED: u64 = 0x3000;
const MOST_TILES: u64 = 65_535;

/// The geometry of a codestream, with the places of its fields.
#[derive(Clone, Copy)]
pub(crate) struct Size<'a> {
    /// The offset of SIZ.
    pub(crate) offset: u64,
    pub(crate) capabilities: u64,
    pub(crate) across: Axis,
    pub(crate) down: Axis,
    pub(crate) count: Number,
    pub(crate) stored: Stored<'a>,
    /// `None` if the grid is at fault.
    pub(super) tile_count: Option<u64>,
    pub(super) is_volume: bool,
}

/// The reference grid in one direction.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub(crate) end: Number,
    start: Number,
    tile_size: Number,
    tile_start: Number,
}

impl<'a> Size<'a> {
    pub(super) fn read(siz: &Element<'a>, enclosure: Enclosure, log: &mut Log) -> Option<Self> {
        let stored = Stored::parse(siz.body())?;
        let start = siz.body_range().start;
        let field = |name, value: u32, at: usize| Number { name, value: value.into(), offset: start + at as u64 };
        check_capabilities(field("Rsiz", stored.capabilities.into(), 0), enclosure, log);
        let count = field("Csiz", stored.component_count.into(), Stored::COUNT_OFFSET);
        count.require(log, &BAD_COMPONENT_COUNT, 1..=16_384);
        for (component, at) in stored.components().zip((Stored::COUNT_OFFSET + 2..).step_by(3)) {
            field("Ssiz", component.depth.into(), at).require_depth(log, &BAD_BIT_DEPTH);
            field("XRsiz", component.step_across.into(), at + 1).require(log, &BAD_SUBSAMPLING, 1..=255);
            field("YRsiz", component.step_down.into(), at + 2).require(log, &BAD_SUBSAMPLING, 1..=255);
        }
        let axis = |axis: jpxml_codestream::Axis, names: [&'static str; 4], skip: usize| {
            let values = [axis.end, axis.start, axis.tile_size, axis.tile_start];
            let [end, start, tile_size, tile_start] =
                std::array::from_fn(|index| field(names[index], values[index], Stored::AXIS_OFFSETS[index] + skip));
            Axis { end, start, tile_size, tile_start }
        };
        let across = axis(stored.grid.across, ["Xsiz", "OXsiz", "XTsiz", "XTOsiz"], 0);
        let down = axis(stored.grid.down, ["Ysiz", "OYsiz", "YTsiz", "YTOsiz"], 4);
        let mut tile_count = None;
        if across.check(log) & down.check(log) {
            let tiles = across.tile_size.part("the number of tiles", stored.grid.tile_count());
            if tiles.require(log, &BAD_TILE_GRID, 1..=MOST_TILES) {
                tile_count = Some(tiles.value);
            }
        }
        let capabilities = stored.capabilities.into();
        Some(Self { offset: siz.offset(), capabilities, across, down, count, stored, tile_count, is_volume: false })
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
    pub(crate) fn depths(&self) -> impl Iterator<Item = Number> + use<'a> {
        let offsets = (self.count.offset + 2..).step_by(3);
        let depths = self.stored.components().map(|component| component.depth.into());
        depths.zip(offsets).map(|(value, offset)| Number { name: "Ssiz", value, offset })
    }
}

fn check_capabilities(rsiz: Number, enclosure: Enclosure, log: &mut Log) {
    let value = rsiz.value;
    let expected = match enclosure {
        Enclosure::Jp2 if value & (PART_2 | HAS_CAP | RESERVED) != 0 => "the top four bits clear in a JP2 file",
        Enclosure::Jph if value & HAS_CAP == 0 => "bit 14 set in a JPH file",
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
}
