//! Every JPEG 2000 frame, as a codestream and against its descriptor.

use std::collections::BTreeMap;

use jpxml_walk::mxf::{Class, Holds, Key, Parts, samples};
use jpxml_walk::{Element, Event, Kind, Walker, pictures};

use super::descriptors::{self, Description};
use crate::checker::Reach;
use crate::codestream::{self, Holder};
use crate::log::Log;
use crate::rules::mxf::*;
use crate::structure::{self, Zone};
use crate::{coded, profiles, tasks};

/// Gives the number of pictures in each track that has any.
pub(super) fn check<'a>(walker: &'a Walker<'a>, reach: Reach<'_>, log: &mut Log) -> BTreeMap<u32, u64> {
    let input = walker.input();
    let descriptions = descriptors::of_tracks(walker);
    let mut tally = Tally::default();
    let elements = Parts::counting(walker).packets().filter(|(element, _)| tally.add(element));
    let mut last_numbers = BTreeMap::new();
    let frames = elements.flat_map(|(element, _)| samples(&element)).filter_map(|sample| {
        let (track, number) = sample.track_and_number()?;
        last_numbers.insert(track, number);
        if !reach.is_quick && number == 1 {
            input.expect_sequential();
        }
        Some(((sample, track, number), if reach.is_quick { 0 } else { sample.size() }))
    });
    tasks::check_each(frames, log, |(sample, track, number), reader, log| {
        log.track = Some(*track);
        log.frame = Some(*number);
        check_frame(sample, descriptions.get(track), log);
        let fields = pictures::in_essence(sample);
        let rate = || profiles::Rate::of_essence(walker.mxf().track(*track)?);
        profiles::check_frame(input, &fields, &rate, reach, log);
        if !reach.is_quick {
            fields.iter().for_each(|field| coded::check(input, field, reach, reader, log));
        }
    });
    log.append(tally.log);
    if tally.encrypted > 0 {
        log.note(format_args!("The {} encrypted essence elements were not read.", tally.encrypted));
    }
    for track in walker
        .mxf()
        .tracks
        .iter()
        .filter(|track| track.descriptor.wrapping.is_none() && !last_numbers.contains_key(&track.id))
    {
        log.note(format_args!(
            "Track {} ({}) is not JPEG 2000, so its essence was not read.",
            track.id, track.descriptor.name
        ));
    }
    tally.unread_pictures.extend(last_numbers);
    tally.unread_pictures
}

/// What is known of the essence that is not read.
#[derive(Default)]
struct Tally {
    encrypted: u64,
    /// The pictures that are encrypted or of another codec, by track.
    unread_pictures: BTreeMap<u32, u64>,
    log: Log,
}

impl Tally {
    /// Says whether a packet has JPEG 2000 to read.
    fn add(&mut self, element: &Element<'_>) -> bool {
        let catalog = element.walker().mxf();
        let Some(klv) = element.klv() else { return false };
        if klv.class == Class::Encrypted {
            self.encrypted += 1;
            if let Some(track) =
                element.encrypted_key().filter(Key::is_jpeg2000).and_then(|key| catalog.track_of(key, 0))
            {
                *self.unread_pictures.entry(track.id).or_default() += 1;
            }
        }
        let Some(essence) = klv.essence() else { return false };
        if essence.holds == Holds::OtherPicture {
            *self.unread_pictures.entry(essence.track).or_default() += 1;
        }
        if essence.is_jpeg2000() && element.body_range().is_empty() && klv.missing == 0 {
            report!(
                self.log,
                ESSENCE_WITHOUT_CODESTREAM,
                element.offset(),
                "frame {} is empty; expected SOC",
                essence.number
            );
        }
        if essence.is_jpeg2000() && essence.number == 1 && catalog.track(essence.track).is_none() {
            report!(
                self.log,
                ESSENCE_WITHOUT_TRACK,
                element.offset(),
                "no track has the number 0x{:08X}",
                essence.track
            );
        }
        if let Some(track) = catalog.track(essence.track).filter(|_| essence.is_jpeg2000() && essence.number == 1)
            && track.descriptor.name == "klv"
        {
            report!(self.log, WRONG_SET, track.descriptor.offset, "the descriptor of the pictures has an unknown key");
        }
        essence.is_jpeg2000()
    }
}

fn check_frame(sample: &Element<'_>, description: Option<&Description<'_>>, log: &mut Log) {
    let field_count = sample.fields().count();
    for field in sample.fields() {
        let mut found = 0;
        let mut check = |codestream: &Element<'_>, log: &mut Log| {
            found += 1;
            if let Some((size, description)) = codestream::check(codestream, Holder::Essence, log).zip(description) {
                description.compare(codestream, &size, field_count, log);
            }
        };
        if field.children().next().is_some_and(|first| first.kind() == Kind::Marker) {
            check(&field, log);
            continue;
        }
        for event in field.events() {
            match event {
                Event::Defect(defect) => structure::report(&defect, &field, Zone::Movie, log),
                Event::Element(child) if child.is_box(b"jp2c") => check(&child, log),
                _ => {}
            }
        }
        if found > 0 {
            report!(log, ESSENCE_IN_BOXES, field.offset(), "the frame is a JP2 file; expected a bare codestream");
        } else {
            let start = field.bytes()[..field.bytes().len().min(8)].escape_ascii();
            report!(log, ESSENCE_WITHOUT_CODESTREAM, field.offset(), "the frame starts with \"{start}\"; expected SOC");
        }
    }
}
