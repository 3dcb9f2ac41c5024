//! The markers of a JPEG 2000 sample, and whether it agrees with its sample entry.

use std::collections::BTreeMap;

use jpxml_walk::tracks::{Description, Frame};
use jpxml_walk::{BoxHeader, Element, Event, Kind, Walker};

use crate::checker::Checker;
use crate::codestream::{self, Enclosure, Size};
use crate::frames::{self, FIELDS_WITH_PREFIX};
use crate::jp2::{Header, MismatchRules};
use crate::log::Log;
use crate::rules::frames::*;
use crate::structure::{self, Zone};

const AGAINST_ENTRY: MismatchRules = MismatchRules {
    size: &FRAME_SIZE_MISMATCH,
    components: &FRAME_COMPONENTS_MISMATCH,
    depth: &FRAME_DEPTH_MISMATCH,
    blames_codestream: true,
};
const AGAINST_OWN_HEADER: MismatchRules = MismatchRules {
    size: &FRAME_HEADER_MISMATCH,
    components: &FRAME_HEADER_MISMATCH,
    depth: &FRAME_HEADER_MISMATCH,
    blames_codestream: false,
};

/// What a sample entry says about its frames.
struct SampleEntry<'a> {
    size: Option<[u64; 2]>,
    field_count: u64,
    header: Header<'a>,
    prefix: Option<Element<'a>>,
}

pub(super) fn check<'a>(walker: &'a Walker<'a>, checker: &mut Checker<'_>) {
    let Checker { ref mut log, ref mut budget, options, is_mj2, .. } = *checker;
    let is_read = |entry: &&Description| entry.is_jpeg2000 && !entry.is_external;
    let descriptions = walker.tracks().flat_map(|track| track.descriptions()).filter(is_read);
    let entries: BTreeMap<_, _> =
        descriptions.map(|entry| (entry.offset(), SampleEntry::read(walker, entry))).collect();
    if !entries.is_empty() {
        log.apply(&SET);
    }
    frames::check(walker, options, budget, log, |frame, log| {
        if let Some(entry) = frame.description.and_then(|description| entries.get(&description.offset())) {
            entry.check_frame(frame, is_mj2, log);
        }
    });
    for track in walker.tracks() {
        let Some(Description { codec, .. }) =
            track.descriptions().iter().find(|own| !own.is_jpeg2000 && !own.is_external)
        else {
            continue;
        };
        if track.is_jpeg2000() {
            log.note(format_args!("Track {} also describes frames of '{codec}', which were not read.", track.id));
        } else {
            log.note(format_args!("Track {} holds '{codec}', not JPEG 2000, so its samples were not read.", track.id));
        }
    }
}

impl<'a> SampleEntry<'a> {
    fn read(walker: &'a Walker<'a>, description: &Description) -> Self {
        let entry = description.element(walker);
        Self {
            size: description.size,
            field_count: entry.field_at("fiel/field_count").map_or(1, |count| count.value),
            header: entry.find("jp2h").map(|jp2h| Header::read(&jp2h)).unwrap_or_default(),
            prefix: description.prefix.clone().map(|range| walker.codestream_at(range)),
        }
    }

    /// `is_field` allows half the height.
    fn compare(&self, size: &Size<'_>, is_field: bool, log: &mut Log) {
        let (width, height) = (size.across.extent(), size.down.extent());
        let in_header = self.header.image.map(|image| [image.width.value, image.height.value]);
        for (source, stated) in [("the sample entry", self.size), ("its 'ihdr'", in_header)] {
            let Some([stated_width, stated_height]) = stated else { continue };
            if width != stated_width
                || height != stated_height && !(is_field && stated_height.abs_diff(2 * height) <= 1)
            {
                let offset = if width == stated_width { size.down.end.offset } else { size.across.end.offset };
                let message =
                    format_args!("the frame is {width} by {height}; {source} says {stated_width} by {stated_height}");
                log.add(&FRAME_SIZE_MISMATCH, offset, message);
            }
        }
        self.header.compare_components(size, &AGAINST_ENTRY, log);
    }

    fn check_frame(&self, frame: &Frame<'a>, is_mj2: bool, log: &mut Log) {
        let Frame { element: Some(element), offset, size, .. } = *frame else { return };
        let is_swapped = || {
            BoxHeader::at(element.bytes(), 0).is_some_and(|first| first.at_start_of_frame(element.bytes()).is_swapped)
        };
        let form = element.children().next().map(|first| (first.kind(), first.is_box(b"jP  ")));
        let count = match form {
            Some((Kind::Marker, _)) => {
                self.check_codestream(&element, None, log);
                1
            }
            _ if is_swapped() => {
                report!(log, FRAME_LENGTH_SWAPPED, offset, "LBox holds {size} in little-endian; expected big-endian");
                self.check_codestream(&element.walker().codestream_at(offset + 8..offset + size), None, log);
                1
            }
            _ => self.check_boxes(&element, log),
        };
        let expected = self.field_count;
        if count == 0 {
            let start = element.bytes()[..element.bytes().len().min(8)].escape_ascii();
            let message = format_args!("the sample starts with \"{start}\"; expected 'jp2c' or SOC");
            return log.add(&FRAME_WITHOUT_CODESTREAM, offset, message);
        } else if count != expected {
            let message = format_args!("the number of codestreams is {count}; expected {expected}, one a field");
            log.add(&FIELD_COUNT_MISMATCH, offset, message);
        }
        if is_mj2 && matches!(form, Some((Kind::Marker, _) | (_, true))) {
            let found = if form == Some((Kind::Box, true)) { "a whole JP2 file" } else { "a bare codestream" };
            report!(log, FRAME_NOT_JP2C, offset, "the sample is {found}; expected only 'jp2c' boxes");
        }
    }

    /// Gives the number of codestreams.
    fn check_boxes(&self, sample: &Element<'a>, log: &mut Log) -> u64 {
        let (mut count, mut own_header) = (0, None);
        for event in sample.events() {
            match event {
                Event::Defect(defect) => structure::report(&defect, sample, Zone::Movie, log),
                Event::Element(child) if child.is_box(b"jp2h") => own_header = Some(Header::read(&child)),
                Event::Element(child) if child.is_box(b"jp2c") => {
                    count += 1;
                    if count <= FIELDS_WITH_PREFIX as u64 || self.prefix.is_none() {
                        self.check_codestream(&child, own_header.as_ref(), log);
                    }
                }
                _ => {}
            }
        }
        count
    }

    fn check_codestream(&self, element: &Element<'a>, own_header: Option<&Header<'_>>, log: &mut Log) {
        let Some(size) = codestream::check_with_prefix(self.prefix.as_ref(), element, Enclosure::Open, log) else {
            return;
        };
        self.compare(&size, self.field_count == 2, log);
        if let Some(header) = own_header {
            header.compare(&size, &AGAINST_OWN_HEADER, log);
        }
    }
}
