//! Every JPEG 2000 frame, as a codestream and against its sample entry.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use jpxml_codestream::PacketReader;
use jpxml_walk::media::{Sample, Timing, Track};
use jpxml_walk::{Element, Event, Kind, Walker, pictures};

use crate::checker::{Checker, Reach};
use crate::codestream::{self, Holder, Size};
use crate::field::{child_boxes, field, fields};
use crate::jp2::{Header, MismatchRules};
use crate::log::Log;
use crate::rules::frames::*;
use crate::structure::{self, Zone};
use crate::{coded, profiles, tasks};

/// A prefix is read again for each codestream of a sample, and the budget has paid for it once.
const FIELDS_WITH_PREFIX: usize = 2;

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
struct Description<'a> {
    /// The width and the height.
    size: Option<(u64, u64)>,
    field_count: u64,
    header: Header<'a>,
    prefix: Option<Element<'a>>,
}

struct Frames<'a> {
    walker: &'a Walker<'a>,
    track: &'a Track,
    is_mj2: bool,
    /// Read only if a profile needs it.
    timings: &'a OnceLock<BTreeMap<u32, Timing>>,
    /// By their indexes, from 1. Entries of other codecs and for other files are left out.
    descriptions: BTreeMap<u64, Description<'a>>,
}

pub(super) fn check(root: &Element<'_>, checker: &mut Checker<'_>) {
    let walker = root.walker();
    let timings = &OnceLock::new();
    let traks = root.boxes(b"moov").take(1).flat_map(|moov| moov.boxes(b"trak"));
    for (track, trak) in walker.movie().tracks.iter().zip(traks) {
        let entries = trak.find("mdia/minf/stbl/stsd").into_iter().flat_map(|stsd| child_boxes(&stsd));
        let descriptions: BTreeMap<_, _> = (1..)
            .zip(track.entries.iter().zip(entries))
            .filter(|(_, (entry, _))| entry.is_jpeg2000 && !entry.is_external)
            .map(|(index, (entry, (_, element)))| {
                (index, Description::read(&element, entry.prefix.clone().map(|range| walker.codestream_at(range))))
            })
            .collect();
        if !descriptions.is_empty() {
            Frames { walker, track, is_mj2: checker.is_mj2, timings, descriptions }.check_all(checker);
        } else if let Some(entry) = track.entries.first().filter(|entry| !entry.is_external) {
            let (id, code) = (track.id, entry.code);
            checker.log.note(format_args!("Track {id} holds {code:?}, not JPEG 2000, so its samples were not read."));
        }
    }
}

fn has_swapped_length(sample: &[u8]) -> bool {
    let size = sample.len() as u32;
    size != size.swap_bytes() && sample.strip_prefix(&size.to_le_bytes()).is_some_and(|rest| rest.starts_with(b"jp2c"))
}

impl<'a> Description<'a> {
    fn read(entry: &Element<'a>, prefix: Option<Element<'a>>) -> Self {
        Self {
            size: fields(entry).named(["width", "height"]).map(|[width, height]| (width.value, height.value)),
            field_count: entry.find("fiel").and_then(|fiel| field(&fiel, "field_count")).map_or(1, |count| count.value),
            header: entry.find("jp2h").map(|jp2h| Header::read(&jp2h)).unwrap_or_default(),
            prefix,
        }
    }

    /// `is_field` allows half the height.
    fn compare(&self, size: &Size<'_>, is_field: bool, log: &mut Log) {
        let (width, height) = (size.across.extent(), size.down.extent());
        let in_header = self.header.image.map(|image| (image.width.value, image.height.value));
        for (source, stated) in [("the sample entry", self.size), ("its 'ihdr'", in_header)] {
            let Some((stated_width, stated_height)) = stated else { continue };
            if width != stated_width
                || height != stated_height && !(is_field && stated_height.abs_diff(2 * height) <= 1)
            {
                let offset = if width == stated_width { size.down.end.offset } else { size.across.end.offset };
                report!(
                    log,
                    FRAME_SIZE_MISMATCH,
                    offset,
                    "the frame is {width} by {height}; {source} says {stated_width} by {stated_height}"
                );
            }
        }
        self.header.compare_components(size, &AGAINST_ENTRY, log);
    }
}

impl<'a> Frames<'a> {
    fn check_all(&self, checker: &mut Checker<'_>) {
        let Checker { ref mut log, ref mut budget, reach, .. } = *checker;
        log.apply(&SET);
        let input = self.walker.input();
        if !reach.is_quick {
            input.expect_sequential();
        }
        let is_inside = |sample: &Sample| sample.offset.saturating_add(sample.size) <= input.bytes().len() as u64;
        let chunks = self.track.chunks(input).filter(|chunk| chunk.size > 0);
        let described = chunks.filter(|chunk| self.descriptions.contains_key(&chunk.description));
        let mut first_unread = None;
        let samples = described.flat_map(|chunk| chunk.samples(input).take_while(is_inside)).map_while(|sample| {
            let prefix = self.descriptions.get(&sample.description)?.prefix;
            if !budget.spend(sample.size + prefix.map_or(0, |prefix| prefix.size())) {
                first_unread = Some(sample.number);
                return None;
            }
            Some((sample, if reach.is_quick { 0 } else { sample.size }))
        });
        tasks::check_each(samples, log, |sample, reader, log| {
            log.track = Some(self.track.id);
            log.frame = Some(sample.number);
            self.check_frame(sample, log);
            self.check_pictures(sample, reach, reader, log);
        });
        if let Some(number) = first_unread {
            let id = self.track.id;
            log.note(format_args!(
                "Track {id} has far more frames than the file has room for. Those from {number} on were not read."
            ));
        }
    }

    fn check_pictures(&self, sample: &Sample, reach: Reach<'_>, reader: &mut PacketReader, log: &mut Log) {
        let input = self.walker.input();
        let mut fields = pictures::fields(self.walker, self.track, sample);
        if fields.iter().any(|field| field.prefix.is_some()) {
            fields.truncate(FIELDS_WITH_PREFIX);
        }
        let rate = || {
            let timings = self.timings.get_or_init(|| Timing::of_tracks(&self.walker.root()));
            Some(profiles::Rate::of(timings.get(&self.track.id)?.rate_at(sample.number)?))
        };
        profiles::check_frame(input, &fields, &rate, reach, log);
        if !reach.is_quick {
            fields.iter().for_each(|field| coded::check(input, field, reach, reader, log));
        }
    }

    fn check_frame(&self, sample: &Sample, log: &mut Log) {
        let Some(description) = self.descriptions.get(&sample.description) else { return };
        let Some(element) = self.track.sample_element(self.walker, sample).filter(|_| sample.size > 0) else { return };
        let form = element.children().next().map(|first| (first.kind(), first.is_box(b"jP  ")));
        let count = match form {
            Some((Kind::Marker, _)) => {
                self.check_codestream(&element, description, None, log);
                1
            }
            _ if has_swapped_length(element.bytes()) => {
                let (offset, size) = (sample.offset, sample.size);
                report!(log, FRAME_LENGTH_SWAPPED, offset, "LBox holds {size} in little-endian; expected big-endian");
                self.check_codestream(&self.walker.codestream_at(offset + 8..offset + size), description, None, log);
                1
            }
            _ => self.check_boxes(&element, description, log),
        };
        let (offset, expected) = (sample.offset, description.field_count);
        if count == 0 {
            let start = element.bytes()[..element.bytes().len().min(8)].escape_ascii();
            return report!(
                log,
                FRAME_WITHOUT_CODESTREAM,
                offset,
                "the sample starts with \"{start}\"; expected 'jp2c' or SOC"
            );
        } else if count != expected {
            report!(
                log,
                FIELD_COUNT_MISMATCH,
                offset,
                "the number of codestreams is {count}; expected {expected}, one a field"
            );
        }
        if self.is_mj2 && matches!(form, Some((Kind::Marker, _) | (_, true))) {
            let found = if form == Some((Kind::Box, true)) { "a whole JP2 file" } else { "a bare codestream" };
            report!(log, FRAME_NOT_JP2C, offset, "the sample is {found}; expected only 'jp2c' boxes");
        }
    }

    /// Gives the number of codestreams.
    fn check_boxes(&self, sample: &Element<'a>, description: &Description<'a>, log: &mut Log) -> u64 {
        let (mut count, mut own_header) = (0, None);
        for event in sample.events() {
            match event {
                Event::Defect(defect) => structure::report(&defect, sample, Zone::Movie, log),
                Event::Element(child) if child.is_box(b"jp2h") => own_header = Some(Header::read(&child)),
                Event::Element(child) if child.is_box(b"jp2c") => {
                    count += 1;
                    if count <= FIELDS_WITH_PREFIX as u64 || description.prefix.is_none() {
                        self.check_codestream(&child, description, own_header.as_ref(), log);
                    }
                }
                _ => {}
            }
        }
        count
    }

    fn check_codestream(
        &self,
        element: &Element<'a>,
        description: &Description<'a>,
        own_header: Option<&Header<'_>>,
        log: &mut Log,
    ) {
        let Some(size) = codestream::check_with_prefix(description.prefix.as_ref(), element, Holder::Open, log) else {
            return;
        };
        description.compare(&size, description.field_count == 2, log);
        if let Some(header) = own_header {
            header.compare(&size, &AGAINST_OWN_HEADER, log);
        }
    }
}
