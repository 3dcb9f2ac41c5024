//! The size of every frame over time, with the profile's limit and the frames that have findings.

use jpxml_check::profiles::frame_limit;
use jpxml_check::{Profile, Report, Severity};
use jpxml_info::Picture;

use super::drawing::{Canvas, FULL_WIDTH, Figure, round_step};
use crate::report::words::{bytes, duration, grouped, scaled};

const LEFT: f64 = 70.0;
const RIGHT: f64 = FULL_WIDTH - 24.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 200.0;
const LANE_HEIGHT: f64 = 18.0;
const NARROWEST_MARK: f64 = 3.0;
/// A limit this many times the largest frame would flatten the rest.
const FAR: u64 = 5;

struct Plot {
    canvas: Canvas,
    frames: f64,
    /// The bytes at the top.
    highest: f64,
}

pub fn figure(picture: &Picture, report: &Report, profile: Option<Profile>) -> Option<Figure> {
    let sizes = &picture.charts.sizes;
    let largest =
        sizes.runs.iter().flatten().map(|[_, greatest]| *greatest).max().filter(|_| picture.track.is_some())?;
    let rsiz = picture.coding.as_ref().map_or(0, |coding| coding.rsiz);
    let limit = picture.charts.rate.and_then(|rate| frame_limit(profile.unwrap_or(Profile::Auto), rsiz, rate));
    let near_limit = limit.map(|(most, _)| most).filter(|most| *most / FAR < largest);
    let lanes = [(Severity::Error, "Errors", "error"), (Severity::Warning, "Warnings", "warning")];
    let mut plot = Plot {
        canvas: Canvas::new("Size of each frame", FULL_WIDTH, BOTTOM + 2.0 * LANE_HEIGHT + 42.0),
        frames: picture.frames as f64,
        highest: largest.max(near_limit.unwrap_or(0)).max(1) as f64 * if near_limit.is_some() { 1.04 } else { 1.2 },
    };
    plot.axes(picture);
    plot.sizes(picture, 1, "sizes");
    if sizes.frames_per_run() > 1 {
        plot.sizes(picture, 0, "least");
    }
    for (index, (severity, label, class)) in (0..).zip(lanes) {
        let spans = plot.spans(picture, report, severity);
        plot.lane(BOTTOM + 6.0 + f64::from(index) * LANE_HEIGHT, label, class, &spans);
    }
    if let Some((most, bits)) = limit {
        let y = near_limit.map_or(TOP - 8.0, |most| plot.y(most));
        let remark = if near_limit.is_some() { "" } else { ", far above this scale" };
        plot.canvas.line("limit", [LEFT, y], [RIGHT, y]);
        let label = format!("Limit: {} bytes, {}{remark}", grouped(most), scaled(bits as f64, "bit/s"));
        plot.canvas.text("strong halo", [LEFT + 4.0, y - 5.0], label);
    }
    let frame = picture.charts.largest_frame;
    let (x, y) = (plot.x(frame as f64 - 0.5), plot.y(largest) - 2.0);
    plot.canvas.polygon("ink", [[x, y], [x - 4.5, y - 8.0], [x + 4.5, y - 8.0]]);
    let mut caption = format!("The largest frame has {} bytes (▼, frame {frame})", grouped(largest));
    caption += &match sizes.frames_per_run() {
        1 => ".".into(),
        count => format!(
            ". Each step is {count} frames: the outline is the largest of them, and the darker area the smallest."
        ),
    };
    Some(plot.canvas.finish(caption))
}

impl Plot {
    /// Where so many frames have passed.
    fn x(&self, frames: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (frames / self.frames).min(1.0)
    }

    fn y(&self, size: u64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * size as f64 / self.highest
    }

    fn axes(&mut self, picture: &Picture) {
        let step = round_step(self.highest, 5.0) as usize;
        for size in (0..=self.highest as u64).step_by(step) {
            let y = self.y(size);
            self.canvas.line("grid", [LEFT, y], [RIGHT, y]);
            self.canvas.text("end", [LEFT - 8.0, y + 4.0], if size == 0 { "0".into() } else { bytes(size) });
        }
        let below = BOTTOM + 2.0 * LANE_HEIGHT + 20.0;
        self.canvas.text("end", [LEFT - 24.0, below], "Frame");
        let step = round_step(self.frames, 8.0) as u64;
        let numbers = (step.max(2)..=picture.frames).step_by(step as usize);
        for number in [1].into_iter().chain(numbers) {
            let x = self.x(number as f64 - 0.5);
            self.canvas.line("tick", [x, below - 16.0], [x, below - 12.0]);
            self.canvas.text("middle", [x, below], grouped(number));
            if let Some(rate) = picture.charts.rate {
                let seconds = (number - 1) as f64 / rate.per_second();
                let time = duration(if step >= 100 { seconds.round() } else { (seconds * 100.0).round() / 100.0 });
                self.canvas.text("middle faint", [x, below + 15.0], time.trim_end_matches(".000"));
            }
        }
    }

    /// `which` is 0 for the least size of each run, and 1 for the greatest.
    fn sizes(&mut self, picture: &Picture, which: usize, class: &str) {
        let sizes = &picture.charts.sizes;
        let width = sizes.frames_per_run() as f64;
        let step = |(index, run): (u32, &Option<[u64; 2]>)| {
            let y = self.y(run.map_or(0, |run| run[which]));
            [index, index + 1].map(|edge| [self.x(f64::from(edge) * width), y])
        };
        let steps: Vec<_> = (0..).zip(&sizes.runs).flat_map(step).collect();
        self.canvas.polygon(class, [[LEFT, BOTTOM]].into_iter().chain(steps).chain([[RIGHT, BOTTOM]]));
    }

    /// From left to right, the stretches of the frames with such findings. Those that touch are joined.
    fn spans(&self, picture: &Picture, report: &Report, severity: Severity) -> Vec<[f64; 2]> {
        let findings = report.findings.iter().filter(|own| own.severity == severity && own.track == picture.track);
        let mut ranges: Vec<_> = findings.flat_map(|finding| &finding.frames).collect();
        ranges.sort_by_key(|range| range.start());
        let mut spans: Vec<[f64; 2]> = Vec::new();
        for range in ranges {
            let start = self.x(*range.start() as f64 - 1.0).min(RIGHT - NARROWEST_MARK);
            let end = self.x(*range.end() as f64).max(start + NARROWEST_MARK);
            match spans.last_mut() {
                Some([_, last_end]) if start <= *last_end => *last_end = last_end.max(end),
                _ => spans.push([start, end]),
            }
        }
        spans
    }

    fn lane(&mut self, top: f64, label: &str, class: &str, spans: &[[f64; 2]]) {
        let height = LANE_HEIGHT - 6.0;
        self.canvas.text("end", [LEFT - 8.0, top + 10.0], label);
        self.canvas.rectangle("lane", [LEFT, top], [RIGHT - LEFT, height]);
        for [start, end] in spans {
            self.canvas.rectangle(&format!("mark {class}"), [*start, top], [end - start, height]);
            if class == "error" {
                self.canvas.rectangle("shade", [*start, TOP], [end - start, BOTTOM - TOP]);
            }
        }
    }
}
