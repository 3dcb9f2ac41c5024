//! The duration of each track against its essence, and the frames that damage has taken (ST 377-1, Annex B).

use std::collections::BTreeMap;

use jpxml_walk::Walker;
use jpxml_walk::meaning::rounded;
use jpxml_walk::mxf::{Inventory, SourceTrack, number_of, rational_of, value_of};
use jpxml_walk::setting::Setting;
use jpxml_walk::tracks::Obstacle;

use crate::log::Log;
use crate::rules::mxf::*;

/// For a file that has its end and no gap.
pub(super) fn check<'a>(walker: &'a Walker<'a>, inventory: &Inventory, log: &mut Log) {
    let catalog = walker.mxf();
    if !inventory.partitions.iter().any(|found| found.pack.offset == catalog.partition && found.pack.is_closed) {
        return;
    }
    let mut counts: BTreeMap<u32, u64> = BTreeMap::new();
    for (track, starts) in inventory.streams.values().flat_map(|stream| &stream.pictures) {
        *counts.entry(*track).or_default() += starts.len() as u64;
    }
    for track in &catalog.tracks {
        log.track = Some(track.id);
        let is_expected = track.descriptor.wrapping.is_some() && track.stream != 0;
        match counts.get(&track.id).copied().or(is_expected.then_some(0)) {
            Some(count) => check_pictures(walker, track, count, log),
            None => check_sound(walker, track, log),
        }
    }
    log.track = None;
}

/// Writers differ on whether a duration counts the edit units before the origin.
fn check_pictures<'a>(walker: &'a Walker<'a>, track: &SourceTrack, count: u64, log: &mut Log) {
    let frames_in = |units: u64| units.saturating_mul(track.frames_per_unit());
    let is_wrong = |units: &u64| frames_in(*units) != count && frames_in(units.saturating_add(track.origin)) != count;
    if let Some(duration) = track.duration.filter(is_wrong) {
        let expected = frames_in(duration);
        let rule = if count < expected { &FRAMES_MISSING } else { &DURATION_TOO_SHORT };
        let message = format_args!("the track has {count} frames; its duration of {duration} calls for {expected}");
        log.add(rule, track.duration_offset, message);
    } else if let Some(descriptor) = &track.descriptor.set(walker) {
        let is_in_edit_units = track.rate.is_some() && track.rate == rational_of(descriptor, "SampleRate");
        let length = number_of(descriptor, "EssenceLength").filter(|length| is_in_edit_units && is_wrong(length));
        if let Some((length, field)) = length.zip(value_of(descriptor, "EssenceLength")) {
            let message = format_args!("EssenceLength is {length}; the track has {count} frames");
            log.add(&DURATION_TOO_SHORT, field.offset(), message);
        }
    }
}

fn check_sound<'a>(walker: &'a Walker<'a>, track: &SourceTrack, log: &mut Log) {
    /// Writers fill the last frame with silence, or leave it short.
    const LONGEST_FRAME: f64 = 0.05;
    let Some((duration, rate)) = track.duration.zip(track.units_per_second()) else { return };
    let Some(stored) = walker.mxf().stored_sound(walker, track) else { return };
    let stated = duration as f64 / rate;
    let slack = rate.recip().max(LONGEST_FRAME);
    if stored < stated - slack || stored > stated + track.origin as f64 / rate + slack {
        let message =
            format_args!("the file holds {} s of sound; its duration is {} s", rounded(stored), rounded(stated));
        log.add(&SOUND_DURATION_MISMATCH, track.duration_offset, message);
    }
}

/// Names the frames that are not there. If the file `is_cut`, those after its last one are lost too.
pub(super) fn report_lost<'a>(walker: &'a Walker<'a>, is_cut: bool, has_gaps: bool, log: &mut Log) {
    let mut last_numbers = BTreeMap::new();
    for frame in walker.jpeg2000_frames().flatten() {
        let (id, number) = (frame.track.id, frame.number);
        log.track = Some(id);
        last_numbers.insert(id, Some(number).filter(|_| !matches!(frame.obstacle, Some(Obstacle::Unnumbered(_)))));
        match frame.obstacle {
            Some(Obstacle::Lost(offset)) => {
                log.add_for_frames(&FRAMES_LOST, offset, Some(number..=number), format_args!("the damage here has taken whole frames"));
            }
            Some(Obstacle::Unnumbered(offset)) => log.note(format_args!(
                "The damage at offset {offset} may hide frames of track {id}, and no index tells how many. Later numbers count only the frames that are left."
            )),
            _ => {}
        }
    }
    for track in walker.mxf().tracks.iter().filter(|track| track.descriptor.wrapping.is_some() && track.stream != 0) {
        if let Some(stated @ 1..) = track.stated_count().filter(|_| has_gaps && !last_numbers.contains_key(&track.id)) {
            log.track = Some(track.id);
            let message =
                format_args!("no packet of the track is left; {} finds any codestreams that are", Setting("scan"));
            log.add_for_frames(&FRAMES_LOST, track.duration_offset, Some(1..=stated), message);
        }
    }
    for (id, last) in last_numbers.into_iter().filter(|_| is_cut) {
        let stated = walker.mxf().track(id).and_then(SourceTrack::stated_count);
        if let Some((last, stated)) = last.zip(stated).filter(|(last, stated)| last < stated) {
            log.track = Some(id);
            let message = format_args!("the file ends after frame {last} of {stated}");
            log.add_for_frames(&FRAMES_LOST, walker.root().size(), Some(last + 1..=stated), message);
        }
    }
    log.track = None;
}
