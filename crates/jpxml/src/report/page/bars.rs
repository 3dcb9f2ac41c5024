//! The bytes of the packets by resolution and by layer.

use jpxml_info::Picture;

use super::drawing::{Canvas, Figure, THIRD_WIDTH};
use crate::report::words::{bytes, counted, grouped};

const MOST_BARS: usize = 12;
const ROW: f64 = 19.0;

pub fn by_resolution(picture: &Picture) -> Option<Figure> {
    let sums = &picture.charts.by_resolution;
    let is_uniform = picture.change_count == 0 && picture.charts.places.len() <= 1;
    let coding = picture.coding.as_ref().filter(|coding| is_uniform && !coding.has_exceptions);
    let label = |resolution: usize| {
        let halvings = coding.and_then(|coding| usize::from(coding.levels?).checked_sub(resolution));
        match coding.zip(halvings) {
            Some((coding, halvings)) => {
                let [width, height] = coding.size.map(|side| u64::from(side).div_ceil(1 << halvings));
                format!("{width} x {height}")
            }
            None => format!("Resolution {resolution}"),
        }
    };
    let bars = sums.iter().enumerate().map(|(resolution, sum)| (label(resolution), *sum)).collect();
    figure("Bytes by resolution", bars, format!("What each resolution adds{}.", sample(picture)))
}

pub fn by_layer(picture: &Picture) -> Option<Figure> {
    let sums = &picture.charts.by_layer;
    let per_bar = sums.len().div_ceil(MOST_BARS).max(1);
    let bar = |(first, group): (usize, &[u64])| match group.len() {
        1 => (format!("Layer {first}"), group[0]),
        count => (format!("Layers {first}-{}", first + count - 1), group.iter().sum()),
    };
    let bars = (1..).step_by(per_bar).zip(sums.chunks(per_bar)).map(bar).collect();
    figure("Bytes by layer", bars, format!("What each quality layer adds{}.", sample(picture)))
}

fn sample(picture: &Picture) -> String {
    let examined = picture.loss.frames_examined;
    match picture.track {
        Some(_) => format!(", in {} of {}", grouped(examined), counted(picture.frames, "frame")),
        None if picture.codestreams > 1 => {
            format!(", in {} of {}", grouped(examined), counted(picture.codestreams, "codestream"))
        }
        None => String::new(),
    }
}

fn figure(title: &'static str, bars: Vec<(String, u64)>, caption: String) -> Option<Figure> {
    const LEFT: f64 = 88.0;
    const LONGEST: f64 = THIRD_WIDTH - LEFT - 62.0;
    let largest = bars.iter().map(|(_, sum)| *sum).max()?.max(1);
    let mut canvas = Canvas::new(title, THIRD_WIDTH, ROW * bars.len() as f64);
    for (row, (label, sum)) in (0..).zip(bars) {
        let top = f64::from(row) * ROW;
        let length = (LONGEST * sum as f64 / largest as f64).max(1.0);
        canvas.text("end", [LEFT - 8.0, top + 12.0], label);
        canvas.rectangle("bar", [LEFT, top + 1.0], [length, ROW - 5.0]);
        canvas.text("faint", [LEFT + length + 5.0, top + 12.0], bytes(sum));
    }
    Some(canvas.finish(caption))
}
