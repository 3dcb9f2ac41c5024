//! Words what the tiles of a codestream have lost.

use std::fmt;

use jpxml_codestream::Rectangle;

use crate::repair::plan::counted;

/// The tiles whose losses are told one by one.
const MOST_NAMED: usize = 8;

/// What one tile has lost, or several.
#[derive(Clone, Default)]
pub(crate) struct Loss {
    tile: u16,
    pub(super) is_whole_tile: bool,
    /// The packets that are gone, and the code-blocks that have lost passes in other packets.
    pub(super) packets: u64,
    pub(super) blocks: u64,
    /// The lowest and the highest resolution that these are in, and the part of the picture that they stand for.
    extent: Option<([u8; 2], Rectangle)>,
}

impl Loss {
    pub(super) fn new(tile: u16) -> Self {
        Self { tile, ..Self::default() }
    }

    pub(super) fn is_any(&self) -> bool {
        self.extent.is_some()
    }

    pub(super) fn add(&mut self, resolution: u8, area: Rectangle) {
        let ([lowest, highest], so_far) = self.extent.unwrap_or(([resolution; 2], area));
        self.extent = Some(([lowest.min(resolution), highest.max(resolution)], so_far.union(area)));
    }

    fn sum(losses: &[Self]) -> Self {
        let mut sum = Self { is_whole_tile: losses.iter().all(|loss| loss.is_whole_tile), ..Self::default() };
        for loss in losses {
            sum.packets += loss.packets;
            sum.blocks += loss.blocks;
            if let Some((resolutions, area)) = loss.extent {
                resolutions.into_iter().for_each(|resolution| sum.add(resolution, area));
            }
        }
        sum
    }

    /// Such as "3 packets and passes of 1 code-block of tile 0 (resolutions 0-2, rectangle 64x64+0+0)".
    fn in_words(&self, tiles: impl fmt::Display) -> String {
        let packets = counted(self.packets, "packet");
        let passes = format!("passes of {}", counted(self.blocks, "code-block"));
        let what = match (self.packets, self.blocks) {
            _ if self.is_whole_tile => "all packets".into(),
            (_, 0) => packets,
            (0, _) => passes,
            _ => format!("{packets} and {passes}"),
        };
        let ([lowest, highest], Rectangle { x, y, width, height }) = self.extent.unwrap_or_default();
        let resolutions =
            if lowest == highest { format!("resolution {lowest}") } else { format!("resolutions {lowest}-{highest}") };
        format!("{what} of {tiles} ({resolutions}, rectangle {width}x{height}+{x}+{y})")
    }
}

/// A few lines for losses in the order of their tiles. Tiles in a row that are wholly lost share one.
pub(super) fn in_words(losses: &[Loss]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut told = 0;
    let is_alike = |one: &Loss, next: &Loss| one.is_whole_tile && next.is_whole_tile && one.tile + 1 == next.tile;
    for run in losses.chunk_by(is_alike).take(MOST_NAMED) {
        told += run.len();
        lines.push(match run {
            [first, .., last] => Loss::sum(run).in_words(format_args!("tiles {}-{}", first.tile, last.tile)),
            _ => run[0].in_words(format_args!("tile {}", run[0].tile)),
        });
    }
    if let rest @ [_, ..] = &losses[told..] {
        lines.push(Loss::sum(rest).in_words(counted(rest.len() as u64, "more tile")));
    }
    lines
}
