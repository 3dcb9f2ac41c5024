//! The tile grid, with the parts that damage affects.

use jpxml_check::{Finding, Rectangle, Report, Severity};
use jpxml_info::Picture;

use super::drawing::{Canvas, Figure, THIRD_WIDTH};
use crate::report::words::counted;

const SMALLEST_MARK: f64 = 6.0;
/// Closer lines would fill the picture, so only some are drawn.
const CLOSEST_LINES: f64 = 4.0;

/// The parts of a picture that findings are about.
pub fn damage(picture: &Picture, report: &Report) -> Vec<Rectangle> {
    let places = &picture.charts.places;
    let area_of = |finding: &Finding| {
        if picture.track.is_some() {
            return finding.rectangle.filter(|_| finding.track == picture.track);
        }
        let (_, whole) = places.iter().find(|(range, _)| range.contains(&finding.offset))?;
        let is_damage =
            finding.severity == Severity::Error && finding.line.is_none() && !finding.code.starts_with("profile-");
        match finding.rectangle {
            Some(own) => Some(Rectangle { x: whole.x.saturating_add(own.x), y: whole.y.saturating_add(own.y), ..own }),
            None => (is_damage && places.len() > 1).then_some(*whole),
        }
    };
    report.findings.iter().filter_map(area_of).collect()
}

pub fn figure(picture: &Picture, report: &Report) -> Option<Figure> {
    let (tile, lead) = picture.charts.tiling?;
    let size = match &picture.coding {
        Some(coding) if picture.track.is_some() => coding.size.map(u64::from),
        _ => [picture.width?, picture.height?].map(|side| side.max(1)),
    };
    let scale = (THIRD_WIDTH - 2.0) / size[0].max(size[1]) as f64;
    let drawn = size.map(|side| (side as f64 * scale).max(SMALLEST_MARK));
    let counts = [0, 1].map(|axis| (size[axis] + lead[axis]).div_ceil(tile[axis]));
    let edge = |axis: usize, index: u64| {
        1.0 + (index.saturating_mul(tile[axis]).saturating_sub(lead[axis]).min(size[axis]) as f64 * scale)
    };
    let mut canvas = Canvas::new("Tiles and damage", THIRD_WIDTH, drawn[1] + 2.0);
    canvas.rectangle("picture", [1.0, 1.0], drawn);
    let marks = damage(picture, report);
    for Rectangle { x, y, width, height } in &marks {
        let extent = [width, height].map(|side| (f64::from(*side) * scale).max(SMALLEST_MARK));
        let start =
            [0, 1].map(|axis| 1.0 + (f64::from(*[x, y][axis]) * scale).min(drawn[axis] - extent[axis]).max(0.0));
        canvas.rectangle("damage", start, extent);
    }
    let steps = tile.map(|side| (CLOSEST_LINES / (side as f64 * scale)).ceil().max(1.0) as usize);
    for column in (0..counts[0]).step_by(steps[0]).skip(1) {
        canvas.line("tick", [edge(0, column), 1.0], [edge(0, column), 1.0 + drawn[1]]);
    }
    for row in (0..counts[1]).step_by(steps[1]).skip(1) {
        canvas.line("tick", [1.0, edge(1, row)], [1.0 + drawn[0], edge(1, row)]);
    }
    let count = counts[0].saturating_mul(counts[1]);
    // Findings count the tiles of a codestream from 0, and those of TIFF from 1.
    let first_number = u64::from(picture.charts.places.len() > 1);
    for index in (0..count).take(if (2..=100).contains(&count) { 100 } else { 0 }) {
        let [across, down] =
            [(0, index % counts[0]), (1, index / counts[0])].map(|(axis, at)| edge(axis, at)..edge(axis, at + 1));
        if across.end - across.start > 18.0 && down.end - down.start > 14.0 {
            let middle = [across.start.midpoint(across.end), down.start.midpoint(down.end) + 4.0];
            canvas.text("middle halo", middle, (index + first_number).to_string());
        }
    }
    let thinned = if steps == [1, 1] { "" } else { ", too many to draw each" };
    let marked = match picture.track {
        _ if marks.is_empty() => "No finding points to a part of the picture.",
        Some(_) => "Hatching marks what each finding affects in its first frame.",
        None => "Hatching marks what the findings affect.",
    };
    Some(canvas.finish(format!("{}{thinned}. {marked}", counted(count, "tile"))))
}
