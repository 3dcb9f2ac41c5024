//! What the sample entries and the headers of a movie say, against each other (Part 12, 6.2.2, 12.1 and 12.2).

use jpxml_walk::meaning::rounded;
use jpxml_walk::tracks::{Description, Matrix, Track, TrackKind};
use jpxml_walk::{Element, Walker};

use crate::log::Log;
use crate::require::Require;
use crate::rules::movie::DEGENERATE_MATRIX;
use crate::rules::tracks::*;

pub(super) fn check<'a>(walker: &'a Walker<'a>, moov: &Element<'a>, log: &mut Log) {
    for (trak, track) in walker.movie().traks.iter().zip(walker.tracks()) {
        log.track = Some(track.id);
        if let Some(tkhd) = trak.element(walker).and_then(|own| own.find("tkhd")).filter(|_| trak.is_video()) {
            check_matrix(&tkhd, log);
        }
        for description in track.descriptions() {
            let entry = description.element(walker);
            match track.kind() {
                TrackKind::Video => check_aperture(description, &entry, log),
                TrackKind::Sound => {
                    check_channels(description, &entry, log);
                    check_sample_rate(&track, description, log);
                }
                _ => {}
            }
        }
    }
    log.track = None;
    if let Some(mvhd) = moov.find("mvhd").filter(|_| walker.movie().traks.iter().any(|trak| trak.is_video())) {
        check_matrix(&mvhd, log);
    }
}

fn check_matrix(header: &Element<'_>, log: &mut Log) {
    if let Some(cell) = header.field_at("cell")
        && Matrix::of(header).is_some_and(|matrix| matrix.determinant() == 0.0)
    {
        let message =
            format_args!("the matrix of '{}' scales the picture to nothing, as one of zeros does", header.name());
        log.add(&DEGENERATE_MATRIX, cell.offset, message);
    }
}

fn check_aperture(description: &Description, entry: &Element<'_>, log: &mut Log) {
    let spacings = entry.find("pasp").into_iter().flat_map(|pasp| pasp.numbers());
    for spacing in spacings.take(2) {
        spacing.require(log, &BAD_DISPLAY_SIZE, 1..=u64::MAX);
    }
    let (Some([across, down]), Some([width, height])) = (description.clean_aperture, description.size) else { return };
    if let Some(clap) = entry.find("clap").filter(|_| across > width as f64 || down > height as f64) {
        let (across, down) = (rounded(across), rounded(down));
        let message = format_args!("the clean aperture is {across} by {down}; the picture is {width} by {height}");
        log.add(&BAD_DISPLAY_SIZE, clap.offset(), message);
    }
}

fn check_channels(description: &Description, entry: &Element<'_>, log: &mut Log) {
    // A codec may know better than the sample entry.
    let Some(channels) = description.sound.channels.filter(|_| description.sample_unit().is_some()) else { return };
    let Some(chan) = entry.boxes(b"chan").next() else { return };
    if let Some(count) = channels_in_layout(chan.body()).filter(|count| *count != 0 && u64::from(*count) != channels) {
        report!(
            log,
            SOUND_FORMAT_MISMATCH,
            chan.offset(),
            "the number of channels is {count} in 'chan' and {channels} in the sample entry"
        );
    }
}

/// QuickTime's layout has a tag that ends with their number, or else a bit or a description for each.
fn channels_in_layout(body: &[u8]) -> Option<u32> {
    const BY_DESCRIPTIONS: u32 = 0;
    const BY_BITS: u32 = 1 << 16;
    let [_, tag, bits, descriptions] = body.as_chunks().0.first_chunk()?.map(u32::from_be_bytes);
    Some(match tag {
        BY_DESCRIPTIONS => descriptions,
        BY_BITS => bits.count_ones(),
        _ => tag & 0xFFFF,
    })
}

/// Where each sample of the tables is one instant, the time scale is the rate.
fn check_sample_rate(track: &Track<'_>, description: &Description, log: &mut Log) {
    let is_by_instant = track.descriptions().len() == 1 && description.sample_unit().is_some();
    let timing = track.timing().filter(|timing| is_by_instant && timing.is_even() && timing.usual() == Some(1));
    let Some((rate, scale)) = description.sound.sample_rate.zip(timing.map(|timing| timing.time_scale)) else { return };
    // A rate over 65,535 loses its high bits in the entry.
    if scale > 0 && (rate - (scale & 0xFFFF) as f64).abs() >= 1.0 && (rate - scale as f64).abs() >= 1.0 {
        let message = format_args!("the sample entry has {} samples a second; the tables have {scale}", rounded(rate));
        log.add(&RATE_MISMATCH, description.offset(), message);
    }
}
