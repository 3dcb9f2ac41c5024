//! Says in words what has changed in the tracks and in the size, which single fields tell a person poorly.

use jpxml_walk::meaning::rounded;
use jpxml_walk::tracks::{Pcm, Track, TrackKind};
use jpxml_walk::{Input, Walker};

use crate::words::{counted, grouped};

/// The tracks of a kind are paired in their order.
pub(super) fn of_tracks(first: &Input<'_>, second: &Input<'_>) -> Vec<String> {
    const MOST_TRACKS: usize = 64;
    let (Ok(first), Ok(second)) = (Walker::new(first), Walker::new(second)) else { return Vec::new() };
    let mut notes = Vec::new();
    for (kind, noun) in [(TrackKind::Video, "picture track"), (TrackKind::Sound, "sound track")] {
        let [old, new] = [&first, &second].map(|walker| walker.tracks().filter(move |track| track.kind() == kind));
        let [old, new]: [Vec<_>; 2] = [old.collect(), new.collect()];
        if old.len() != new.len() {
            notes.push(format!("it has {} instead of {}", counted(new.len() as u64, noun), old.len()));
        }
        for (old, new) in old.into_iter().zip(new).take(MOST_TRACKS) {
            for (old_fact, new_fact) in facts(old).into_iter().zip(facts(new)) {
                if let (Some((verb, was)), Some((_, is))) = (old_fact, new_fact)
                    && was != is
                {
                    notes.push(format!("track {}: it {verb} {is} instead of {was}", old.id));
                }
            }
        }
    }
    notes
}

/// Each with the verb that goes before it.
fn facts(track: Track<'_>) -> [Option<(&'static str, String)>; 3] {
    let count = track.count();
    let shape = match track.kind() {
        TrackKind::Video => Some(counted(count, "frame")),
        _ => track.pcm().map(sound_format),
    };
    let shown = track.timeline(count).and_then(|timeline| timeline.shown());
    let time = shown.map(|shown| format!("from {} s to {} s", rounded(shown.start), rounded(shown.end)));
    let timecode = track.start_timecode().filter(|_| track.kind() == TrackKind::Video);
    [
        shape.map(|shape| ("has", shape)),
        time.map(|time| ("plays", time)),
        timecode.map(|timecode| ("starts at timecode", timecode.to_string())),
    ]
}

fn sound_format(pcm: Pcm) -> String {
    let rate = pcm.sample_rate.map(|rate| format!(" at {rate} Hz")).unwrap_or_default();
    let kind = if pcm.is_float { " float" } else { "" };
    format!("{} of {}-bit{kind} samples{rate}", counted(pcm.channels, "channel"), 8 * pcm.sample_size)
}

pub(super) fn of_size(first: &Input<'_>, second: &Input<'_>) -> Option<String> {
    let [old, new] = [first, second].map(|input| input.bytes().len() as u64);
    let (amount, comparison) = (counted(old.abs_diff(new), "byte"), if new < old { "shorter" } else { "longer" });
    (old != new).then(|| format!("it is {amount} {comparison}: {} instead of {}", grouped(new), grouped(old)))
}
