//! The bytes of the file from left to right.

use jpxml_check::{Report, Severity};
use jpxml_info::map::{ByteMap, Use};

use super::drawing::{Canvas, FULL_WIDTH, Figure, round_step};
use crate::report::words::{bytes, grouped};

const TOP: f64 = 16.0;
const HEIGHT: f64 = 44.0;
const MARGIN: f64 = 6.0;

/// One row of the legend.
pub struct Key {
    pub swatch: String,
    pub name: &'static str,
    pub bytes: String,
    pub share: String,
}

fn class(use_: Use) -> &'static str {
    match use_ {
        Use::Pictures => "bar",
        Use::OtherMedia => "media",
        Use::Structure => "ink",
        Use::Metadata => "metadata",
        Use::Unclaimed => "unclaimed",
    }
}

/// Each slice of the file is a column, which is shared out among its uses from the bottom up.
pub fn figure(map: &ByteMap, size: u64, report: &Report) -> Figure {
    let mut canvas = Canvas::new("Map of the bytes", FULL_WIDTH, TOP + HEIGHT + 22.0);
    let x = |offset: u64| MARGIN + (FULL_WIDTH - 2.0 * MARGIN) * offset.min(size) as f64 / size.max(1) as f64;
    // Each use is drawn with all those below it, and these are then drawn over it.
    for (index, (use_, _)) in Use::ALL.into_iter().enumerate().rev().filter(|(_, (use_, _))| map.total(*use_) > 0) {
        let step = |(slice, uses): (u64, &[u64; Use::ALL.len()])| {
            let share = uses[..=index].iter().sum::<u64>() as f64 / uses.iter().sum::<u64>().max(1) as f64;
            [slice, slice + 1].map(|edge| [x(edge * map.slice_size), TOP + HEIGHT * (1.0 - share)])
        };
        let steps = (0..).zip(&map.slices).flat_map(step);
        canvas.polygon(class(use_), steps.chain([[x(size), TOP + HEIGHT], [x(0), TOP + HEIGHT]]));
    }
    canvas.rectangle("frame", [x(0), TOP], [x(size) - x(0), HEIGHT]);
    for offset in
        (0..size).step_by(round_step(size as f64, 8.0) as usize).filter(|offset| x(*offset) < FULL_WIDTH - 30.0)
    {
        canvas.line("tick", [x(offset), TOP + HEIGHT], [x(offset), TOP + HEIGHT + 4.0]);
        canvas.text("middle", [x(offset), TOP + HEIGHT + 17.0], if offset == 0 { "0".into() } else { bytes(offset) });
    }
    let placed = || report.findings.iter().rev().filter(|finding| finding.path != "/jpxml").take(1000);
    for (severity, class) in [(Severity::Warning, "hollow"), (Severity::Error, "mark error")] {
        for at in placed().filter(|finding| finding.severity == severity).map(|finding| x(finding.offset)) {
            canvas.polygon(class, [[at, TOP - 1.0], [at - 5.0, TOP - 12.0], [at + 5.0, TOP - 12.0]]);
        }
    }
    let marks =
        if placed().next().is_some() { " ▼ marks an error and ▽ a warning, each at its first place." } else { "" };
    canvas.finish(format!("The file from its first byte to its last.{marks}"))
}

pub fn legend(map: &ByteMap, size: u64) -> Vec<Key> {
    let key = |(use_, name): (Use, &'static str)| {
        let total = Some(map.total(use_)).filter(|total| *total > 0)?;
        let mut swatch = Canvas::new(name, 24.0, 14.0);
        swatch.rectangle(class(use_), [0.0, 0.0], [24.0, 14.0]);
        let share = format!("{:.2}%", 100.0 * total as f64 / size as f64);
        Some(Key { swatch: swatch.finish(String::new()).svg, name, bytes: grouped(total), share })
    };
    Use::ALL.into_iter().filter_map(key).collect()
}
