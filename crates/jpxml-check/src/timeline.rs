//! What each track plays: its edits against its media, the breaks in its time, and its timecode.

use std::collections::BTreeSet;

use jpxml_walk::Walker;
use jpxml_walk::meaning::rounded;
use jpxml_walk::tracks::{Clock, Jump, Timing, Track, TrackKind};

use crate::log::{Log, WHOLE_FILE};
use crate::rules::tracks::*;

/// Unless the file `is_whole`, its media may be shorter than it was.
pub(crate) fn check<'a>(walker: &'a Walker<'a>, is_whole: bool, log: &mut Log) {
    let mut clocks = BTreeSet::new();
    for track in walker.tracks().filter(|track| matches!(track.kind(), TrackKind::Video | TrackKind::Sound)) {
        log.apply(&SET);
        log.track = Some(track.id);
        let Some(timing) = track.timing().filter(|timing| timing.time_scale > 0) else { continue };
        check_jumps(&track, timing, log);
        if is_whole {
            check_edits(&track, timing, log);
        }
        if let Some((clock, _)) = track.clock_at(0.0) {
            if clocks.insert(clock.offset) {
                check_drop_frame(&clock, log);
            }
            check_pace(&track, timing, &clock, log);
        }
    }
    log.track = None;
}

fn check_jumps(track: &Track<'_>, timing: &Timing, log: &mut Log) {
    let mut jumps: Vec<_> = timing.jumps().collect();
    // Other codecs store their frames out of order.
    if track.is_jpeg2000() {
        jumps.extend(timing.changes_of_delay());
        jumps.sort_by_key(|jump| jump.sample);
    }
    for Jump { sample, seconds, offset } in jumps {
        let frames = (track.kind() == TrackKind::Video).then_some(sample..=sample);
        let length = rounded(seconds.abs());
        if seconds > 0.0 {
            log.add_for_frames(
                &TIME_GAP,
                offset,
                frames,
                format_args!("there is a gap of {length} s before sample {sample}"),
            );
        } else {
            let message = format_args!("time runs backwards by {length} s at sample {sample}");
            log.add_for_frames(&TIME_BACKWARDS, offset, frames, message);
        }
    }
}

/// The first edit at fault speaks for the rest.
fn check_edits(track: &Track<'_>, timing: &Timing, log: &mut Log) {
    let Some(timeline) = track.stated_count().and_then(|count| track.timeline(count)) else { return };
    let Some(media) = timeline.media() else { return };
    let has = format!("the media runs from {} to {} s", rounded(media.start), rounded(media.end));
    if timeline.shown().is_none() {
        let first = timeline.edits().first();
        let offset = first.and_then(|edit| edit.offset).unwrap_or(WHOLE_FILE);
        let asked = first
            .map_or("no edit has media".into(), |edit| format!("an edit starts at {} s", rounded(edit.media_start)));
        return report!(log, EDIT_OUTSIDE_MEDIA, offset, "nothing plays: {asked}, and {has}");
    }
    // Writers differ on whether the last sample counts, and sound is often cut at the end of a frame.
    const SLACK_OF_SOUND: f64 = 0.05;
    let sample = timing.rate().map_or(0.0, |rate| rate.units.recip());
    let slack = if track.kind() == TrackKind::Sound { sample.max(SLACK_OF_SOUND) } else { sample };
    for edit in timeline.edits() {
        let asked = edit.in_media();
        let is_past_the_end = asked.end.is_finite() && asked.end > media.end + slack.max(edit.precision) * 1.001;
        if let Some(offset) =
            edit.offset.filter(|_| is_past_the_end || asked.start > media.end || asked.end < media.start)
        {
            let (start, end) = (rounded(asked.start), rounded(asked.end));
            return report!(log, EDIT_OUTSIDE_MEDIA, offset, "an edit runs from {start} to {end} s; {has}");
        }
    }
}

fn check_drop_frame(clock: &Clock, log: &mut Log) {
    let timecode = clock.timecode;
    if timecode.is_drop_frame && timecode.skipped() == 0 {
        let message =
            format_args!("the timecode drops frames and counts {} a second; expected 30 or 60", timecode.base);
        log.add(&TIMECODE_RATE_MISMATCH, clock.offset, message);
    }
}

/// A timecode may count pairs of frames, or each eye.
fn check_pace(track: &Track<'_>, timing: &Timing, clock: &Clock, log: &mut Log) {
    /// Half of what tells 23.976 from 24, as writers also have 23.98 for it.
    const TOLERANCE: f64 = 0.0005;
    let Some(rate) = timing.rate().filter(|_| track.kind() == TrackKind::Video && timing.is_steady()) else { return };
    let ratio = (clock.pace() / rate.units).max(rate.units / clock.pace());
    if (ratio / ratio.round() - 1.0).abs() > TOLERANCE {
        let (pace, rate) = (rounded(clock.pace()), rounded(rate.units));
        report!(
            log,
            TIMECODE_RATE_MISMATCH,
            clock.offset,
            "the timecode counts {pace} frames a second; the track has {rate}"
        );
    }
}
