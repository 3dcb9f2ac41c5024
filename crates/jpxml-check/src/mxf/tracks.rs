//! What the sets of one track say, against each other (ST 377-1, Annexes B, F and G; ST 382; ST 422).

use jpxml_walk::meaning::rounded;
use jpxml_walk::mxf::{Inventory, SourceTrack, number_of, quotient, rational_of, value_of, values_of};
use jpxml_walk::tracks::TrackKind;
use jpxml_walk::{Element, Walker};

use super::descriptors::SIZ_FIELDS;
use crate::Profile;
use crate::checker::Options;
use crate::log::Log;
use crate::rules::mxf::*;
use crate::rules::profile::LAYOUT_MISSING;
use crate::rules::tracks::*;

/// The properties that a set must have. asdcplib leaves out `VideoLineMap` and `PixelLayout`, which no reader misses.
const REQUIRED: &[(&str, &[&str])] = &[
    ("CDCIDescriptor", &["ComponentDepth", "HorizontalSubsampling"]),
    ("WAVEPCMDescriptor", &["BlockAlign", "AverageBytesPerSecond"]),
    ("AES3PCMDescriptor", &["BlockAlign", "AverageBytesPerSecond"]),
    ("TimelineTrack", &["EditRate", "Origin"]),
    ("JPEG2000SubDescriptor", &SIZ_FIELDS),
    ("JPEG2000SubDescriptor", &["PictureComponentSizing"]),
];
const OF_ESSENCE: &[&str] = &["SampleRate", "ContainerFormat"];
const OF_PICTURES: &[&str] = &["FrameLayout", "StoredWidth", "StoredHeight", "ImageAspectRatio"];
const OF_SOUND: &[&str] = &["AudioSampleRate", "ChannelCount", "QuantizationBits"];

pub(super) fn check<'a>(walker: &'a Walker<'a>, inventory: &Inventory, options: Options<'_>, log: &mut Log) {
    for track in &walker.mxf().tracks {
        // A set that is damaged or unknown has been reported.
        let is_readable =
            |set: &Element<'_>| set.name() != "klv" && set.missing() == 0 && set.defects().next().is_none();
        let Some(descriptor) = track.descriptor.set(walker).filter(is_readable) else { continue };
        log.track = Some(track.id);
        require(&track.set(walker), &[], log);
        match track.kind {
            TrackKind::Video => {
                require(&descriptor, &[OF_ESSENCE, OF_PICTURES], log);
                check_rates(walker, track, &descriptor, inventory, log);
                check_display(&descriptor, log);
            }
            TrackKind::Sound => {
                require(&descriptor, &[OF_ESSENCE, OF_SOUND], log);
                check_sound(track, &descriptor, log);
            }
            _ => {}
        }
        if track.descriptor.wrapping.is_some() {
            check_sub_descriptor(&descriptor, track.descriptor.jpeg2000_set(walker), options, log);
        }
    }
    log.track = None;
}

fn require(set: &Element<'_>, of_its_kind: &[&[&str]], log: &mut Log) {
    let own = REQUIRED.iter().filter(|(name, _)| set.name() == *name).map(|(_, names)| names);
    let absent: Vec<_> = of_its_kind
        .iter()
        .chain(own)
        .flat_map(|names| *names)
        .filter(|name| set.find(name).is_none())
        .copied()
        .collect();
    if !absent.is_empty() {
        report!(log, PROPERTY_MISSING, set.offset(), "{} lacks {}", set.name(), absent.join(", "));
    }
}

fn check_sub_descriptor(descriptor: &Element<'_>, sub: Option<Element<'_>>, options: Options<'_>, log: &mut Log) {
    match &sub {
        Some(sub) => require(sub, &[], log),
        None => {
            report!(log, SUB_DESCRIPTOR_MISSING, descriptor.offset(), "there is no JPEG2000SubDescriptor; expected one")
        }
    }
    if matches!(options.profile, Some(Profile::Imf | Profile::ImfHtj2k))
        && sub.is_none_or(|sub| sub.find("J2CLayout").is_none())
    {
        report!(log, LAYOUT_MISSING, sub.unwrap_or(*descriptor).offset(), "J2CLayout is absent; IMF requires it");
    }
}

fn check_rates<'a>(
    walker: &'a Walker<'a>,
    track: &SourceTrack,
    descriptor: &Element<'_>,
    inventory: &Inventory,
    log: &mut Log,
) {
    let Some(edit_rate) = track.units_per_second() else {
        let field = value_of(&track.set(walker), "EditRate");
        return field
            .iter()
            .for_each(|field| report!(log, RATE_MISMATCH, field.offset(), "EditRate is no ratio above 0"));
    };
    let is_interlaced = track.descriptor.description.as_ref().is_some_and(|own| own.is_interlaced);
    let mut compare = |what: &str, offset: u64, rate: f64| {
        // Writers differ on whether each eye and each field counts.
        let is_multiple = |factor: f64| (rate / edit_rate / factor - 1.0).abs() < 1e-5;
        if !(is_multiple(1.0)
            || is_multiple(track.frames_per_unit() as f64)
            || is_interlaced && (is_multiple(2.0) || is_multiple(0.5)))
        {
            report!(
                log,
                RATE_MISMATCH,
                offset,
                "{what} is {}; the track's EditRate is {}",
                rounded(rate),
                rounded(edit_rate)
            );
        }
    };
    if let Some((rate, field)) = rational_of(descriptor, "SampleRate").zip(value_of(descriptor, "SampleRate")) {
        compare("SampleRate", field.offset(), quotient(rate));
    }
    let mut segments = inventory.segments.iter().filter(|segment| segment.stream == track.stream);
    if let Some((offset, rate)) = segments.find_map(|segment| Some((segment.offset, segment.rate?))) {
        compare("IndexEditRate", offset, rate);
    }
    let timeline = walker.tracks().find(|own| own.id == track.id).and_then(|own| own.timeline(0));
    if let Some(clip) = timeline.and_then(|timeline| timeline.edits().first())
        && let Some(offset) = clip.offset
    {
        compare("the EditRate of this clip of the material package", offset, clip.precision.recip());
    }
}

fn check_display(descriptor: &Element<'_>, log: &mut Log) {
    if let Some(field) =
        value_of(descriptor, "ImageAspectRatio").filter(|_| rational_of(descriptor, "ImageAspectRatio").is_none())
    {
        let parts: Vec<_> = values_of(descriptor, "ImageAspectRatio")
            .filter_map(|part| Some(part.plain_integer()?.to_string()))
            .collect();
        report!(
            log,
            BAD_DISPLAY_SIZE,
            field.offset(),
            "ImageAspectRatio is {}; expected a ratio above 0",
            parts.join("/")
        );
    }
    for (side, axis) in [("Width", "X"), ("Height", "Y")] {
        let Some(stored) = number_of(descriptor, &format!("Stored{side}")) else { continue };
        for part in ["Sampled", "Display"] {
            let Some(field) = value_of(descriptor, &format!("{part}{side}")) else { continue };
            let size = field.number().unwrap_or(0);
            let start = number_of(descriptor, &format!("{part}{axis}Offset")).unwrap_or(0);
            if size + start > stored {
                let from = if start > 0 { format!(" from {start} on") } else { String::new() };
                report!(
                    log,
                    BAD_DISPLAY_SIZE,
                    field.offset(),
                    "{part}{side} is {size}{from}; Stored{side} is only {stored}"
                );
            }
        }
    }
}

fn check_sound(track: &SourceTrack, descriptor: &Element<'_>, log: &mut Log) {
    let Some(field) = value_of(descriptor, "ChannelCount") else { return };
    let channels = field.number().unwrap_or(0);
    let labels = track.descriptor.channel_labels;
    if labels > channels {
        report!(
            log,
            SOUND_FORMAT_MISMATCH,
            field.offset(),
            "ChannelCount is {channels}; {labels} channels have labels"
        );
    }
    let Some((bits, instant)) = number_of(descriptor, "QuantizationBits").zip(number_of(descriptor, "BlockAlign"))
    else {
        return;
    };
    let needed = channels * bits.div_ceil(8);
    if needed != instant {
        let message = format_args!(
            "ChannelCount is {channels}, which at {bits} bits calls for {needed} bytes; BlockAlign is {instant}"
        );
        return log.add(&SOUND_FORMAT_MISMATCH, field.offset(), message);
    }
    let rate = rational_of(descriptor, "AudioSampleRate").map(quotient);
    if let Some((rate, field)) = rate.zip(value_of(descriptor, "AverageBytesPerSecond")) {
        let (stated, expected) = (field.number().unwrap_or(0), rate * instant as f64);
        if (stated as f64 - expected).abs() > instant as f64 {
            let message = format_args!("AverageBytesPerSecond is {stated}; the rate and BlockAlign make {expected:.0}");
            log.add(&SOUND_FORMAT_MISMATCH, field.offset(), message);
        }
    }
}
