//! The way from the material package to the essence of each track (ST 377-1, 9.4, 9.5 and Annex B).

use std::collections::{BTreeSet, HashMap};

use jpxml_walk::mxf::{Inventory, SourceTrack, header_sets, instance_id, number_of, value_of, values_of};
use jpxml_walk::tracks::TrackKind;
use jpxml_walk::{Element, Walker};

use crate::log::Log;
use crate::rules::mxf::*;

/// For a file that has its end and no gap.
pub(super) fn check<'a>(walker: &'a Walker<'a>, inventory: &Inventory, log: &mut Log) {
    let catalog = walker.mxf();
    let sets: Vec<_> = header_sets(walker, catalog.partition).collect();
    // Of several, each may play other tracks.
    let has_one_material_package = sets.iter().filter(|set| set.name() == "MaterialPackage").count() == 1;
    let streams: BTreeSet<_> = inventory.streams.keys().collect();
    for track in catalog.tracks.iter().filter(|track| matches!(track.kind, TrackKind::Video | TrackKind::Sound)) {
        log.track = Some(track.id);
        let offset = track.set(walker).offset();
        if has_one_material_package && track.stream != 0 && track.rate.is_some() && !track.is_played {
            report!(log, BROKEN_TRACK_LINK, offset, "no clip of the material package leads to the track");
        }
        if track.stream != 0 && !streams.is_empty() && !streams.contains(&track.stream) && track.duration > Some(0) {
            report!(
                log,
                BROKEN_TRACK_LINK,
                offset,
                "its essence is to be in stream {}, which no partition has",
                track.stream
            );
        }
        check_descriptor(walker, track, log);
    }
    log.track = None;
    check_sequences(&sets, log);
}

fn check_descriptor<'a>(walker: &'a Walker<'a>, track: &SourceTrack, log: &mut Log) {
    let Some(descriptor) = track.descriptor.set(walker) else { return };
    let set = track.set(walker);
    if let Some((field, id)) = value_of(&descriptor, "LinkedTrackID").zip(number_of(&set, "TrackID"))
        && let Some(linked) = field.number().filter(|linked| ![0, id].contains(linked))
    {
        report!(log, BROKEN_TRACK_LINK, field.offset(), "LinkedTrackID is {linked}; the track has the TrackID {id}");
    }
    if track.stated_kind.is_some_and(|stated| stated != track.kind) {
        let message = format_args!("the data definition of the track does not suit its {}", descriptor.name());
        log.add(&BROKEN_TRACK_LINK, set.offset(), message);
    }
}

fn check_sequences(sets: &[Element<'_>], log: &mut Log) {
    let is_clip = |set: &&Element<'_>| set.name() == "SourceClip" || set.name() == "Filler";
    let length_of = |set: &Element<'_>| number_of(set, "ComponentLength");
    let lengths: HashMap<_, _> =
        sets.iter().filter(is_clip).filter_map(|set| instance_id(set).zip(length_of(set))).collect();
    for sequence in sets.iter().filter(|set| set.name() == "Sequence") {
        let mut parts = values_of(sequence, "ComponentObjects").map(|id| lengths.get(id.bytes()));
        let total = parts.try_fold(0_u64, |total, length| total.checked_add(*length?)).filter(|total| *total > 0);
        if let Some((total, stated)) = total.zip(length_of(sequence)).filter(|(total, stated)| total != stated) {
            let message = format_args!("the sequence lasts {stated} edit units, and its clips {total}");
            log.add(&SEQUENCE_LENGTH_MISMATCH, sequence.offset(), message);
        }
    }
}
