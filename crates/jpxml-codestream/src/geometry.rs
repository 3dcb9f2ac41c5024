//! How a tile is divided into resolutions, precincts and code-blocks (Part 1, B.5 to B.7).

use std::ops::Range;

use crate::{Component, Grid, StoredStyle, Style, Termination};

/// A part of the picture, in points of the reference grid from the picture's top left corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rectangle {
    /// Its left edge.
    pub x: u32,
    /// Its top edge.
    pub y: u32,
    /// Its width.
    pub width: u32,
    /// Its height.
    pub height: u32,
}

impl Rectangle {
    /// `area` is on the reference grid, and inside the image.
    pub fn on(grid: &Grid, [across, down]: [Range<u32>; 2]) -> Self {
        Self {
            x: across.start - grid.across.start,
            y: down.start - grid.down.start,
            width: across.end - across.start,
            height: down.end - down.start,
        }
    }

    /// The smallest rectangle that holds both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        let x = self.x.min(other.x);
        let y = self.y.min(other.y);
        let right = (self.x + self.width).max(other.x + other.width);
        let bottom = (self.y + self.height).max(other.y + other.height);
        Self { x, y, width: right - x, height: bottom - y }
    }
}

/// A sub-band in one direction.
#[derive(Clone, Copy)]
enum Pass {
    /// The lowest resolution, which is not split.
    All,
    Low,
    High,
}

/// The place of a code-block in its precinct. It is aligned so that it is copied as one word.
///
/// Code-blocks compare in the order that a packet has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(align(8))]
pub struct Block {
    /// The index of its sub-band in the packet.
    pub band: u8,
    /// Its row among the code-blocks that the sub-band has in the precinct, from 0.
    pub row: u16,
    /// Its column among those.
    pub column: u16,
}

/// A sub-band, by its filters across and down.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Orientation {
    LowLow,
    HighLow,
    LowHigh,
    HighHigh,
}

/// What it takes to read the passes of a code-block.
#[derive(Clone, Copy, Debug)]
pub struct BlockShape {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) orientation: Orientation,
    pub(crate) termination: Termination,
    /// Its flags in COD.
    pub(crate) style: u8,
}

impl BlockShape {
    /// Whether a pass, which counts from 0, bypasses the arithmetic coder.
    pub fn is_raw(&self, pass: u32) -> bool {
        self.style & StoredStyle::BYPASS != 0 && pass >= Termination::BEFORE_BYPASS && !pass.is_multiple_of(3)
    }

    /// The number of its samples.
    pub fn sample_count(&self) -> u32 {
        (self.width * self.height) as u32
    }
}

/// One precinct of a tile.
#[derive(Clone, Copy, Debug)]
pub struct Precinct<'a> {
    resolution: &'a Resolution,
    index: u64,
    tile: &'a [Range<u32>; 2],
}

/// One resolution of one component of a tile.
#[derive(Clone, Debug)]
pub(crate) struct Resolution {
    pub(crate) component: u16,
    pub(crate) number: u8,
    pub(crate) termination: Termination,
    block_style: u8,
    across: Span,
    down: Span,
}

/// A resolution in one direction.
#[derive(Clone, Debug)]
struct Span {
    samples: Range<u64>,
    /// The points of the reference grid from one sample to the next.
    scale: u64,
    precinct_count: u64,
    precinct_exponent: u8,
    block_exponent: u8,
}

impl Resolution {
    /// `None` if it has no samples, and so no packets.
    pub(crate) fn new(
        tile: &[Range<u32>; 2],
        (index, component): (u16, &Component),
        style: &Style,
        number: u8,
    ) -> Option<Self> {
        let span = |direction: usize, step: u8| {
            let scale = u64::from(step) << (style.levels - number);
            let Range { start, end } = tile[direction];
            let samples = u64::from(start).div_ceil(scale)..u64::from(end).div_ceil(scale);
            if samples.is_empty() {
                return None;
            }
            let precinct_exponent = style.precinct_size(number)[direction];
            let block_exponent = style.block_size[direction].min(precinct_exponent - u8::from(number > 0));
            let precinct_count = cells(samples.clone(), precinct_exponent);
            Some(Span { samples, scale, precinct_count, precinct_exponent, block_exponent })
        };
        let across = span(0, component.step_across)?;
        let down = span(1, component.step_down)?;
        Some(Self {
            component: index,
            number,
            termination: style.termination,
            block_style: style.block_style,
            across,
            down,
        })
    }

    pub(crate) fn precinct_count(&self) -> u64 {
        self.across.precinct_count * self.down.precinct_count
    }

    fn column_and_row(&self, precinct: u64) -> [u64; 2] {
        [precinct % self.across.precinct_count, precinct / self.across.precinct_count]
    }

    /// The point of the reference grid at which the orders by position come to a precinct (B.12.1.3).
    pub(crate) fn position(&self, precinct: u64, tile: &[Range<u32>; 2]) -> [u32; 2] {
        let [column, row] = self.column_and_row(precinct);
        let on_grid =
            |span: &Span, index, tile_start: u32| tile_start.max((span.precinct_start(index) * span.scale) as u32);
        [on_grid(&self.across, column, tile[0].start), on_grid(&self.down, row, tile[1].start)]
    }

    fn bands(&self) -> &'static [[Pass; 2]] {
        use Pass::*;
        if self.number == 0 { &[[All, All]] } else { &[[High, Low], [Low, High], [High, High]] }
    }

    /// The columns and rows of code-blocks in each sub-band of a precinct.
    pub(crate) fn block_counts(&self, precinct: u64) -> impl Iterator<Item = [u16; 2]> {
        let [column, row] = self.column_and_row(precinct);
        // A precinct has at most 2^15 samples on a side.
        let count = |span: &Span, index, pass| cells(span.band(index, pass), span.block_exponent) as u16;
        self.bands()
            .iter()
            .map(move |&[across, down]| [count(&self.across, column, across), count(&self.down, row, down)])
    }
}

impl<'a> Precinct<'a> {
    pub(crate) fn new(resolution: &'a Resolution, index: u64, tile: &'a [Range<u32>; 2]) -> Self {
        Self { resolution, index, tile }
    }

    /// Its component.
    pub fn component(&self) -> u16 {
        self.resolution.component
    }

    /// Its resolution, from the smallest.
    pub fn resolution(&self) -> u8 {
        self.resolution.number
    }

    /// Whether it is the first of its resolution.
    pub fn is_first(&self) -> bool {
        self.index == 0
    }

    /// How the passes of its code-blocks are divided.
    pub fn termination(&self) -> Termination {
        self.resolution.termination
    }

    /// The columns and rows of code-blocks in each sub-band.
    pub(crate) fn block_counts(&self) -> impl Iterator<Item = [u16; 2]> {
        self.resolution.block_counts(self.index)
    }

    /// The number of its code-blocks.
    pub fn block_count(&self) -> u64 {
        self.block_counts().map(|[columns, rows]| u64::from(columns) * u64::from(rows)).sum()
    }

    /// The part of the reference grid that it stands for.
    pub fn area(&self) -> [Range<u32>; 2] {
        let Resolution { across, down, .. } = self.resolution;
        let [column, row] = self.resolution.column_and_row(self.index);
        let on_grid = |span: &Span, index, tile| {
            within(span.precinct_start(index) * span.scale..span.precinct_start(index + 1) * span.scale, tile)
        };
        [on_grid(across, column, &self.tile[0]), on_grid(down, row, &self.tile[1])]
    }

    /// The part of the reference grid that a code-block stands for.
    pub fn block_area(&self, block: Block) -> [Range<u32>; 2] {
        let Resolution { across, down, number, .. } = self.resolution;
        let [columns, rows] = self.block_cells(block).map(|(cell, _)| cell);
        let on_grid = |cell: Range<u64>, span: &Span, tile| {
            let scale = if *number == 0 { span.scale } else { 2 * span.scale };
            within(cell.start * scale..cell.end * scale, tile)
        };
        [on_grid(columns, across, &self.tile[0]), on_grid(rows, down, &self.tile[1])]
    }

    /// The size and the style of a code-block.
    pub fn block_shape(&self, block: Block) -> BlockShape {
        let Resolution { termination, block_style: style, number, .. } = *self.resolution;
        let [width, height] =
            self.block_cells(block).map(|(cell, band)| (cell.end.min(band.end) - cell.start.max(band.start)) as usize);
        let orientation = match (number, block.band) {
            (0, _) => Orientation::LowLow,
            (_, 0) => Orientation::HighLow,
            (_, 1) => Orientation::LowHigh,
            _ => Orientation::HighHigh,
        };
        BlockShape { width, height, orientation, termination, style }
    }

    /// Across and down: the samples of a code-block if nothing cut it, and those of its sub-band in the precinct.
    fn block_cells(&self, block: Block) -> [(Range<u64>, Range<u64>); 2] {
        let Resolution { across, down, .. } = self.resolution;
        let [column, row] = self.resolution.column_and_row(self.index);
        let [first_pass, second_pass] = self.resolution.bands()[usize::from(block.band)];
        let cell = |span: &Span, precinct, pass, index: u16| {
            let band = span.band(precinct, pass);
            let first = (band.start >> span.block_exponent) + u64::from(index);
            (first << span.block_exponent..(first + 1) << span.block_exponent, band)
        };
        [cell(across, column, first_pass, block.column), cell(down, row, second_pass, block.row)]
    }
}

fn within(points: Range<u64>, tile: &Range<u32>) -> Range<u32> {
    let clamp = |point: u64| point.clamp(tile.start.into(), tile.end.into()) as u32;
    clamp(points.start)..clamp(points.end)
}

impl Span {
    /// Where a precinct would start if the resolution did not cut it.
    fn precinct_start(&self, index: u64) -> u64 {
        ((self.samples.start >> self.precinct_exponent) + index) << self.precinct_exponent
    }

    /// The samples of a sub-band that lie in a precinct.
    fn band(&self, precinct: u64, pass: Pass) -> Range<u64> {
        let start = self.precinct_start(precinct).max(self.samples.start);
        let end = self.precinct_start(precinct + 1).min(self.samples.end);
        match pass {
            Pass::All => start..end,
            Pass::Low => start.div_ceil(2)..end.div_ceil(2),
            Pass::High => start / 2..end / 2,
        }
    }
}

/// How many cells of a partition with this exponent hold some of the samples.
fn cells(samples: Range<u64>, exponent: u8) -> u64 {
    if samples.is_empty() { 0 } else { ((samples.end - 1) >> exponent) - (samples.start >> exponent) + 1 }
}
