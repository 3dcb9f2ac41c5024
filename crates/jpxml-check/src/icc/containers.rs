//! The ICC profiles outside JP2's boxes: those of TIFF, and of the JPEG 2000 in a movie or in HEIF.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use jpxml_codestream::{Size, span};
use jpxml_walk::pictures::{Picture, Source, item_stills};
use jpxml_walk::tiff::tag::*;
use jpxml_walk::tiff::{Dialect, Tags, directories};
use jpxml_walk::tracks::Track;
use jpxml_walk::views::IccProfile;
use jpxml_walk::{Budget, Format, Input, Walker};

use super::{ProfileSpace, check_tags, colours_among};
use crate::log::Log;
use crate::rules::icc::*;

/// A profile that several pictures share is held to the first of them.
pub(crate) fn check_containers<'a>(walker: &'a Walker<'a>, log: &mut Log) {
    let input = walker.input();
    let mut budget = Budget::for_file(input.bytes().len() as u64);
    let mut seen = BTreeSet::new();
    if walker.format() == Format::Tiff {
        let dialect = Dialect::of(input.bytes()).unwrap_or_default();
        for tags in directories(walker).map(|directory| Tags::of(input.bytes(), dialect, &directory)) {
            let Some(range) = tags.entry(ICC_PROFILE).map(|entry| entry.values_range()) else { continue };
            // One that passes the end of the file has been reported with its pointer.
            let Some(bytes) = input.bytes().get(range.start as usize..range.end as usize) else { continue };
            if seen.insert(range.start) && log.spend(&mut budget, span(&range)) {
                input.visit(range.start);
                check_profile(bytes, range.start, colours_in_tiff(&tags), log);
            }
        }
    } else if walker.format() == Format::Boxes {
        let has_profile = |track: &Track<'_>| track.descriptions().iter().any(|own| own.colour.profile.is_some());
        let first_frames = walker.tracks().filter(has_profile).filter_map(|track| track.frames(1..=1).next());
        let fields = first_frames.filter(|frame| frame.is_jpeg2000).flat_map(|frame| frame.codestreams());
        for picture in item_stills(walker).chain(fields) {
            let Some(range) = picture.colour.profile.clone() else { continue };
            let header_size: usize = picture.headers.iter().map(|header| header.len()).sum();
            if seen.insert(range.start) && log.spend(&mut budget, span(&range) + header_size as u64) {
                let bytes = &input.bytes()[range.start as usize..range.end as usize];
                check_profile(bytes, range.start, colours_in_picture(input, &picture), log);
            }
        }
    }
}

fn check_profile(bytes: &[u8], start: u64, colours: Option<RangeInclusive<u64>>, log: &mut Log) {
    let mut own = Log::default();
    match IccProfile::of(bytes) {
        Some(profile) => {
            check_tags(profile, start, &ICC_PROFILE_UNUSABLE, &mut own);
            if let Some((space, colours)) = ProfileSpace::of(profile, start).zip(colours) {
                space.check(&colours, &mut own);
            }
        }
        None => {
            report!(own, ICC_PROFILE_UNUSABLE, start, "the ICC profile has {} bytes; expected a header", bytes.len())
        }
    }
    if own.has_findings() {
        own.apply(&SET);
        log.append(own);
    }
}

/// By PhotometricInterpretation (TIFF 6.0, sections 3 to 6, 16, 21 and 23).
fn colours_in_tiff(tags: &Tags<'_>) -> Option<RangeInclusive<u64>> {
    const INKS: u64 = 5;
    let extra_samples = tags.entry(EXTRA_SAMPLES).map_or(0, |entry| entry.count);
    let colours = match tags.number(PHOTOMETRIC_INTERPRETATION)? {
        0 | 1 => 1,
        2 | 3 | 6 | 8 | 9 => 3,
        INKS => tags.number(SAMPLES_PER_PIXEL)?.checked_sub(extra_samples)?,
        _ => return None,
    };
    Some(colours..=colours)
}

/// By SIZ, unless a palette comes between the components and the colours.
fn colours_in_picture(input: &Input<'_>, picture: &Picture<'_>) -> Option<RangeInclusive<u64>> {
    let has_palette = |header: &&[u8]| {
        let header = Input::from_bytes(header);
        Walker::with_format(&header, Format::Boxes).root().find("pclr").is_some()
    };
    if picture.headers.iter().any(has_palette) {
        return None;
    }
    let start = Source::of(input, picture)?.span().start;
    let size = Size::at_start(&input.bytes()[start as usize..])?;
    Some(colours_among(size.component_count.into()))
}
