//! Signs that a movie has lost some of its fragments.

use super::Track;
use crate::{Defect, DefectKind, Walker};

/// No `moof` with its `mdat` has fewer bytes.
const LEAST_FRAGMENT: u64 = 64;

/// A sign that movie fragments are missing, which no table lists.
#[derive(Clone, Copy, Debug)]
pub enum FragmentGap {
    /// The sequence number at an offset skips some, and no time shows that they belonged to another file.
    Numbers {
        /// That offset.
        offset: u64,
        /// The number before it, and the number there.
        numbers: [u64; 2],
    },
    /// The length in `mehd` is more than any track has.
    Length {
        /// The offset of that length.
        offset: u64,
        /// The stated seconds, and those of the longest track.
        seconds: [f64; 2],
    },
}

/// All those of a file.
pub fn fragment_gaps<'a>(walker: &'a Walker<'a>) -> Vec<FragmentGap> {
    /// Writers round the length, and count edits in.
    const SLACK_IN_SECONDS: f64 = 0.05;
    let root = walker.root();
    let Some(mvex) = root.find("moov/mvex") else { return Vec::new() };
    let mut gaps = Vec::new();
    let is_time_unbroken = root.find("moof/traf/tfdt").is_some() && !walker.tracks().any(jumps_ahead);
    if !is_time_unbroken {
        let numbers: Vec<_> = root.boxes(b"moof").filter_map(|moof| moof.field_at("mfhd/sequence_number")).collect();
        for [one, next] in numbers.array_windows().filter(|[one, next]| next.value > one.value + 1) {
            gaps.push(FragmentGap::Numbers { offset: next.offset, numbers: [one.value, next.value] });
        }
    }
    let end_of = |track: Track<'a>| {
        let timeline = track.timeline(0)?;
        Some(timeline.media()?.end.max(timeline.shown().map_or(0.0, |shown| shown.end)))
    };
    let scale = root.number_at("moov/mvhd/time_scale").filter(|scale| *scale > 0);
    if let Some((length, scale)) = mvex.field_at("mehd/fragment_duration").zip(scale)
        // A file without samples is the first of several.
        && let Some(longest) = walker.tracks().filter_map(end_of).reduce(f64::max)
    {
        let stated = length.value as f64 / scale as f64;
        if stated > longest + SLACK_IN_SECONDS.max(1.0 / scale as f64) {
            gaps.push(FragmentGap::Length { offset: length.offset, seconds: [stated, longest] });
        }
    }
    gaps
}

/// Whether fragments are missing between or after those that are there, or may lie in damage.
pub(super) fn lacks_fragments<'a>(walker: &'a Walker<'a>) -> bool {
    let root = walker.root();
    let has_gap = || !fragment_gaps(walker).is_empty();
    // A few stray bytes hide nothing.
    let hides_boxes = |defect: Defect| defect.kind != DefectKind::TrailingBytes || defect.found() > LEAST_FRAGMENT;
    root.find("moov/mvex").is_some() && (root.defects().any(hides_boxes) || has_gap())
}

/// The same, or there are signs that the file is only a part of a recording.
pub(super) fn may_lack_fragments<'a>(walker: &'a Walker<'a>, has_damage: bool) -> bool {
    let root = walker.root();
    let starts_late = || root.number_at("moof/mfhd/sequence_number") > Some(1);
    let has_jump = || walker.tracks().filter(Track::is_jpeg2000).any(jumps_ahead);
    root.find("moov/mvex").is_some() && (has_damage || starts_late() || has_jump() || lacks_fragments(walker))
}

fn jumps_ahead(track: Track<'_>) -> bool {
    track.timing().is_some_and(|timing| timing.jumps().any(|jump| jump.seconds > 0.0))
}
