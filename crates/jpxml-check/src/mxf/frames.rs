//! The essence elements, the markers of each JPEG 2000 frame, and whether it agrees with its descriptor.

use std::collections::BTreeSet;

use jpxml_walk::mxf::Class;
use jpxml_walk::{Budget, Element, Event, Kind, Walker};

use super::descriptors::{self, StatedPicture};
use crate::checker::Options;
use crate::codestream::{self, Enclosure};
use crate::frames;
use crate::log::Log;
use crate::rules::mxf::*;
use crate::structure::{self, Zone};

/// What the essence elements of a file are.
#[derive(Default)]
pub(super) struct Elements {
    encrypted: u64,
    /// The IDs of the tracks that have JPEG 2000 to read.
    jpeg2000_tracks: BTreeSet<u32>,
}

impl Elements {
    /// Checks a packet, if it is essence.
    pub(super) fn add(&mut self, packet: &Element<'_>, log: &mut Log) {
        self.encrypted += u64::from(packet.klv().is_some_and(|klv| klv.class == Class::Encrypted));
        let Some(essence) = packet.essence().filter(|own| own.is_jpeg2000() && !own.is_encrypted) else { return };
        let offset = packet.offset();
        if packet.body_range().is_empty() && packet.missing() == 0 {
            report!(log, ESSENCE_WITHOUT_CODESTREAM, offset, "frame {} is empty; expected SOC", essence.number);
        }
        if !self.jpeg2000_tracks.insert(essence.track) {
            return;
        }
        let walker = packet.walker();
        match walker.mxf().track(essence.track).and_then(|track| track.descriptor.set(walker)) {
            None => report!(log, ESSENCE_WITHOUT_TRACK, offset, "no track has the number 0x{:08X}", essence.track),
            Some(set) if set.name() == "klv" => {
                report!(log, WRONG_SET, set.offset(), "the descriptor of the pictures has an unknown key");
            }
            Some(_) => {}
        }
    }
}

pub(super) fn check<'a>(walker: &'a Walker<'a>, elements: &Elements, options: Options<'_>, log: &mut Log) {
    let descriptions = descriptors::of_tracks(walker);
    frames::check(walker, options, &mut Budget::for_file(walker.root().size()), log, |frame, log| {
        if let Some(sample) = &frame.element {
            check_frame(sample, descriptions.get(&frame.track.id), log);
        }
    });
    if elements.encrypted > 0 {
        log.note(format_args!("The {} encrypted essence elements were not read.", elements.encrypted));
    }
    for track in walker.mxf().tracks.iter().filter(|track| !elements.jpeg2000_tracks.contains(&track.id)) {
        if let Some(set) = track.descriptor.set(walker).filter(|_| track.descriptor.wrapping.is_none()) {
            let (id, name) = (track.id, set.name());
            log.note(format_args!("Track {id} ({name}) is not JPEG 2000, so its essence was not read."));
        }
    }
}

fn check_frame(sample: &Element<'_>, description: Option<&StatedPicture<'_>>, log: &mut Log) {
    let field_count = sample.fields().count();
    for field in sample.fields() {
        let mut found = 0;
        let mut check = |codestream: &Element<'_>, log: &mut Log| {
            found += 1;
            if let Some((size, description)) = codestream::check(codestream, Enclosure::Essence, log).zip(description) {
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
