//! The durations in the headers against the samples and the edits (Part 12, 8.2.2, 8.3.2 and 8.4.2).

use jpxml_walk::Element;
use jpxml_walk::views::{composition_offsets, sample_durations, sample_table, track_id};

use crate::log::Log;
use crate::rules::movie::*;

/// A duration that has been worked out, in seconds.
#[derive(Clone, Copy, Default)]
struct Duration {
    seconds: f64,
    /// Writers differ on whether the last sample and the reordering of frames count.
    slack: f64,
}

pub(super) fn check(moov: &Element<'_>, log: &mut Log) {
    // With movie fragments, writers give the duration of all of them, of none, or of the first.
    if moov.missing() > 0 || moov.find("mvex").is_some() {
        return;
    }
    let Some(mvhd) = moov.find("mvhd") else { return };
    let Some(scale) = time_scale(&mvhd) else { return };
    let mut longest = Duration::default();
    let mut are_all_known = true;
    for trak in moov.boxes(b"trak") {
        log.track = track_id(&trak).map(|id| id.value as u32);
        match check_track(&trak, scale, log) {
            Some(track) => {
                longest.seconds = longest.seconds.max(track.seconds);
                longest.slack = longest.slack.max(track.slack);
            }
            None => are_all_known = false,
        }
    }
    log.track = None;
    if are_all_known && moov.find("trak").is_some() {
        compare(&mvhd, scale, longest, "the longest track takes", log);
    }
}

/// Gives the duration of the track, if its boxes tell it.
fn check_track(trak: &Element<'_>, movie_scale: f64, log: &mut Log) -> Option<Duration> {
    let mdhd = trak.find("mdia/mdhd")?;
    let media_scale = time_scale(&mdhd)?;
    let mut duration = of_samples(&sample_table(trak)?, media_scale)?;
    let mut source = "'stts' adds up to";
    compare(&mdhd, media_scale, duration, source, log);
    if let Some(elst) = trak.find("edts/elst") {
        let edits: f64 = elst.numbers().rows(["segment_duration"]).map(|[edit]| edit.value as f64).sum();
        // A list without a duration stands for all of the media.
        if edits > 0.0 {
            duration.seconds = edits / movie_scale;
            source = "'elst' adds up to";
        }
    }
    compare(&trak.find("tkhd")?, movie_scale, duration, source, log);
    Some(duration)
}

fn of_samples(stbl: &Element<'_>, scale: f64) -> Option<Duration> {
    let mut total = 0.0;
    let mut longest = 0;
    for [count, delta] in sample_durations(stbl)? {
        total += count.value as f64 * delta.value as f64;
        longest = longest.max(delta.value);
    }
    let reordering =
        composition_offsets(stbl).map(|[_, offset]| (offset.value as i32).unsigned_abs()).max().unwrap_or(0);
    Some(Duration { seconds: total / scale, slack: (longest + u64::from(reordering)) as f64 / scale })
}

fn time_scale(header: &Element<'_>) -> Option<f64> {
    header.number_at("time_scale").filter(|scale| *scale > 0).map(|scale| scale as f64)
}

fn compare(header: &Element<'_>, scale: f64, real: Duration, source: &str, log: &mut Log) {
    const UNKNOWN: [u64; 2] = [u32::MAX as u64, u64::MAX];
    let Some(stated) = header.field_at("duration").filter(|stated| !UNKNOWN.contains(&stated.value)) else { return };
    let seconds = stated.value as f64 / scale;
    let rounding = 1.0 / scale;
    if (seconds - real.seconds).abs() > real.slack + rounding {
        let name = header.name();
        report!(log, DURATION_MISMATCH, stated.offset, "'{name}' says {seconds:.3} s; {source} {:.3} s", real.seconds);
    }
}
