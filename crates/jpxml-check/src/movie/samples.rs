//! Where the tables put the samples of each track.

use jpxml_walk::media::{Chunk, Sample, Sizes, Trak};
use jpxml_walk::{DefectKind, Element, Input};

use super::frames;
use crate::checker::Checker;
use crate::log::Log;
use crate::rules::movie::*;

pub(super) fn check(root: &Element<'_>, checker: &mut Checker<'_>) {
    let (walker, mut are_all_inside) = (root.walker(), true);
    for track in &walker.movie().traks {
        checker.log.track = Some(track.id);
        are_all_inside &= check_places(track, walker.input(), checker.log);
        check_sample_units(track, walker.input(), checker.log);
        if track.handler == b"soun" {
            check_sound_sizes(track, walker.input(), checker.log);
        }
    }
    checker.log.track = None;
    frames::check(walker, checker);
    // Samples that are outside the file are outside `mdat` too, which need not be said again.
    if are_all_inside && !walker.movie().traks.is_empty() {
        for defect in root.boxes(b"mdat").flat_map(|mdat| mdat.defects()) {
            let rule = if defect.kind == DefectKind::MediaOverlap { &SAMPLES_OVERLAP } else { &SAMPLE_OUTSIDE_MDAT };
            report!(checker.log, *rule, defect.offset, "{defect}");
        }
    }
}

/// Says whether all the samples are inside the file.
fn check_places(track: &Trak, input: &Input<'_>, log: &mut Log) -> bool {
    let (file_size, entries) = (input.bytes().len() as u64, track.entries.len());
    let (mut are_all_inside, mut is_external) = (true, false);
    for chunk in track.chunks(input).filter(|chunk| chunk.sample_count > 0) {
        let Chunk { offset, size, description, pointer, .. } = chunk;
        let frames_from = |skipped| {
            track.is_video().then(|| chunk.first_sample + skipped..=chunk.first_sample + chunk.sample_count - 1)
        };
        match track.entry(description) {
            Some(entry) if entry.is_external => {
                is_external = true;
                continue;
            }
            // A track that only fragments mention has no entries to choose from.
            None if track.handler != &[0; 4] => {
                let message = format_args!("samples use description {description}; the track has {entries}");
                log.add_for_frames(&BAD_DESCRIPTION_INDEX, pointer, frames_from(0), message);
            }
            _ => {}
        }
        // Frames are merged into one finding. For other media, the first chunk speaks for the rest.
        if size > 0 && offset.saturating_add(size) > file_size && (are_all_inside || track.is_video()) {
            are_all_inside = false;
            let message = format_args!("samples take {size} bytes at offset {offset}; the file ends at {file_size}");
            log.add_for_frames(&SAMPLE_OUTSIDE_FILE, pointer, frames_from(samples_inside(&chunk, input)), message);
        }
    }
    if is_external {
        log.note(format_args!("Track {} has samples in another file, which were not checked.", track.id));
    }
    are_all_inside
}

/// The first sample speaks for the rest of its track.
fn check_sample_units(track: &Trak, input: &Input<'_>, log: &mut Log) {
    if track.entries.iter().all(|entry| entry.sample_unit().is_none()) {
        return;
    }
    // Where the sample entry overrules the table, the table's sizes are not used.
    for chunk in track.chunks(input).filter(|chunk| chunk.size == chunk.sizes.total(input, chunk.sample_count)) {
        let Some(unit) = track.entry(chunk.description).and_then(|entry| entry.sample_unit()) else { continue };
        let distinct = if matches!(chunk.sizes, Sizes::Same(_)) { 1 } else { usize::MAX };
        let is_wrong = |size: u64| !size.is_multiple_of(unit) || size == 0 && track.handler == b"tmcd";
        let mut samples = chunk.samples(input).take(distinct);
        if let Some(Sample { number, offset, size, .. }) = samples.find(|own| is_wrong(own.size)) {
            let message = format_args!("sample {number} has {size} bytes; expected a multiple of {unit}");
            return log.add(&BAD_SAMPLE_SIZE, offset, message);
        }
    }
}

/// The walker sizes a chunk by its sample entry where the two disagree. A size of 1 is QuickTime's way to give none.
fn check_sound_sizes(track: &Trak, input: &Input<'_>, log: &mut Log) {
    for chunk in track.chunks(input).filter(|chunk| !matches!(chunk.sizes, Sizes::Same(1))) {
        let Chunk { size, pointer, .. } = chunk;
        let listed = chunk.sizes.total(input, chunk.sample_count);
        if listed != size {
            let message = format_args!("the chunk has {size} bytes by its sample entry and {listed} by 'stsz'");
            return log.add(&SOUND_SIZE_MISMATCH, pointer, message);
        }
    }
}

/// How many samples of a chunk that passes the end of the file come before that end.
fn samples_inside(chunk: &Chunk, input: &Input<'_>) -> u64 {
    let file_size = input.bytes().len() as u64;
    let is_inside = |sample: &Sample| sample.offset.saturating_add(sample.size) <= file_size;
    let count = match chunk.sizes {
        Sizes::Same(size) => file_size.saturating_sub(chunk.offset) / size.max(1),
        Sizes::Listed(_) => chunk.samples(input).take_while(is_inside).count() as u64,
    };
    count.min(chunk.sample_count - 1)
}
