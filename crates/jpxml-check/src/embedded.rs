//! JP2 files and codestreams inside other files: the strips and tiles of TIFF, and what a scan finds.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::Range;

use jpxml_codestream::marker::EOC;
use jpxml_codestream::span;
use jpxml_walk::pictures::first_size_in;
use jpxml_walk::scan::Find;
use jpxml_walk::{Budget, Expand, Format, Input, SIGNATURE_BOX, Walker, tiff};

use crate::checker::Options;
use crate::limits::JOINED_BYTES;
use crate::log::{Log, WHOLE_FILE};
use crate::rules::scan::{IMAGE_NOT_WHOLE, NOTHING_FOUND, SET};
use crate::rules::tiff::SEGMENT_SIZE_MISMATCH;
use crate::tasks;
use crate::visit::check_image_or_movie;

/// A writer may count the zeros that align the next strip or tile.
const LONGEST_PADDING: usize = 15;

pub(crate) fn check_segments<'a>(walker: &'a Walker<'a>, options: Options<'_>, log: &mut Log) {
    let input = walker.input();
    let file_size = input.bytes().len() as u64;
    let mut budget = Budget::for_file(file_size);
    let mut notes = Log::default();
    let mut seen = BTreeSet::new();
    // One that passes the end of the file has been reported with its pointer.
    let segments = tiff::with_lookahead(walker, tiff::coded_segments(walker));
    let present = segments.filter(|segment| segment.range.end <= file_size);
    let distinct = present.filter(|segment| seen.insert((segment.range.start, segment.range.end)));
    let affordable = distinct.take_while(|segment| notes.spend(&mut budget, span(&segment.range)));
    tasks::check_each(affordable.map(|segment| (segment, span(&segment.range))), log, |segment, _, log| {
        check(input, checked_range(input, segment.range.clone()), segment, options, log);
        check_extent(input, segment, log);
    });
    log.append(notes);
}

fn check_extent(input: &Input<'_>, segment: &tiff::CodedSegment, log: &mut Log) {
    let Some((offset, size)) = first_size_in(input, segment.range.clone()) else { return };
    let found @ [width, height] = size.grid.extent();
    if let Some([stated_width, stated_height]) = segment.extent(Some(found)).filter(|stated| *stated != found) {
        let message = format_args!(
            "in {segment}: the codestream is {width} by {height}; the directory says {stated_width} by {stated_height}"
        );
        log.add(&SEGMENT_SIZE_MISMATCH, offset, message);
    }
}

pub(crate) fn check_finds<'a>(walker: &'a Walker<'a>, options: Options<'_>, log: &mut Log) {
    log.apply(&SET);
    let finds = walker.finds();
    let count = finds.iter().filter(|find| !matches!(find, Find::Broken(_))).count();
    if count == 0 {
        let message = format_args!("found no whole JP2 file and no whole codestream; expected at least one");
        log.add(&NOTHING_FOUND, WHOLE_FILE, message);
    } else {
        log.note(format_args!("Only the JPEG 2000 in the file was checked. Whole images found: {count}."));
    }
    let mut fragments = 0;
    let numbered = finds.iter().map(|find| {
        let first_fragment = fragments + 1;
        fragments += find.pieces().len();
        ((find, first_fragment..=fragments), find.pieces().iter().map(span).sum())
    });
    tasks::check_each(numbered, log, |(find, fragments), _, log| {
        let (input, first, last) = (walker.input(), fragments.start(), fragments.end());
        match find {
            Find::Whole(range) => check(input, range.clone(), format_args!("fragment {first}"), options, log),
            Find::Joined(joined) => match joined.bytes(input) {
                Some(bytes) => {
                    let inner = check_alone(&Input::from_bytes(&bytes), options);
                    log.append_embedded(inner, &joined.pieces, format_args!("fragments {first} to {last}"));
                }
                None => {
                    log.note(format_args!("An image over {} MiB in several items was not checked.", JOINED_BYTES >> 20))
                }
            },
            Find::Broken(offset) => {
                let message = "an image starts here, and is cut short, damaged or in pieces; expected its EOC";
                report!(log, IMAGE_NOT_WHOLE, *offset, "{message}");
            }
        }
    });
}

/// The part of a strip or a tile that a check reads: all but any zeros after its EOC.
pub fn checked_range(input: &Input<'_>, range: Range<u64>) -> Range<u64> {
    input.visit(range.end);
    let bytes = &input.bytes()[range.start as usize..range.end as usize];
    let zeros = bytes.iter().rev().take(LONGEST_PADDING).take_while(|byte| **byte == 0).count();
    if bytes[..bytes.len() - zeros].ends_with(&EOC.to_be_bytes()) {
        range.start..range.end - zeros as u64
    } else {
        range
    }
}

/// Checks a range as a file of its own, so that its pointers count from its start.
fn check(input: &Input<'_>, range: Range<u64>, place: impl Display, options: Options<'_>, log: &mut Log) {
    if !options.is_quick {
        input.prefetch(range.clone());
    }
    let inner = check_alone(&input.window(range.clone()), options);
    log.append_embedded(inner, &[range], place);
}

fn check_alone(image: &Input<'_>, options: Options<'_>) -> Log {
    image.visit(0);
    let format = if image.bytes().starts_with(SIGNATURE_BOX) { Format::Boxes } else { Format::Codestream };
    let mut log = Log::default();
    check_image_or_movie(&Walker::with_format(image, format).expand(Expand::FRAMES), options, &mut log);
    log
}
