//! The one cause behind many symptoms. A check names it, and a repair undoes it.

mod framing;
mod members;
mod starts;
mod types;
mod unlisted;
mod wrapping;

use jpxml_walk::views::{Family, TopLevel};
use jpxml_walk::{BoxHeader, Format, Input, Walker};

pub use self::framing::{Framing, WrongLength};
pub use self::starts::{has_converted_line_ends, moov_after_lost_start, prefix_size};
pub use self::types::{DamagedType, damaged_types};
pub use self::unlisted::unlisted_frames;
pub use self::wrapping::{has_wrapped_offsets, unwrapped_chunks};
use crate::Severity;
use crate::log::{Log, WHOLE_FILE};
use crate::rules::boxes::TRAILING_BYTES;
use crate::rules::causes::*;
use crate::rules::movie::{FRAGMENT_DAMAGED, FRAGMENTS_MISSING};

/// Whether this is an NDPI slide whose offsets do not fit in TIFF.
pub fn is_large_ndpi(bytes: &[u8]) -> bool {
    wrapping::large_ndpi_directory(bytes).is_some()
}

fn conclude(log: &mut Log) {
    log.apply(&SET);
    log.note("That fault hides the rest of the file, which was not checked.");
}

/// Reports a cause that keeps a file from being walked as what it is, and then gives the name of its format.
pub(crate) fn report_before_walking(input: &Input<'_>, log: &mut Log) -> Option<&'static str> {
    let format = if has_converted_line_ends(input.bytes()) {
        let message = "line ends were converted, as in a text-mode transfer; copy the original again in binary mode";
        report!(log, LINE_ENDS_CONVERTED, WHOLE_FILE, "{message}");
        starts::brand(input.bytes()).and_then(Family::of_brand).unwrap_or(Family::Jp2).name()
    } else if let Some(moov) = moov_after_lost_start(input) {
        let message = format_args!("the file starts with no box, and ends with a whole 'moov' at offset {moov}");
        log.add(&MOVIE_START_LOST, WHOLE_FILE, message);
        Family::IsoBmff.name()
    } else if let Some(size) = prefix_size(input) {
        let file = input.window(size..input.bytes().len() as u64);
        let walker = Walker::new(&file).ok()?;
        let family = if walker.format() == Format::Boxes { Some(TopLevel::of(&walker.root()).family()) } else { None };
        let what = match family {
            None => "a codestream".into(),
            Some(Family::IsoBmff) => "an ISO base media file".into(),
            Some(Family::Mj2) => "an MJ2 file".into(),
            Some(family) => format!("a {} file", family.name().to_uppercase()),
        };
        let prefix = if starts::is_macbinary(input.bytes(), size) { "a MacBinary header" } else { "other bytes" };
        report!(log, PREFIX_BEFORE_FILE, WHOLE_FILE, "{what} starts at offset {size}, after {prefix}");
        family.map_or("codestream", Family::name)
    } else if let Some(offset) = wrapping::large_ndpi_directory(input.bytes()) {
        let message = format_args!(
            "this is an NDPI slide over 4 GiB, whose offsets have high words outside TIFF; its first directory is at {offset}"
        );
        log.add(&NDPI_OVER_4_GIB, WHOLE_FILE, message);
        "tiff"
    } else {
        return None;
    };
    conclude(log);
    Some(format)
}

/// Whether a file has an `mdat` that runs to its end, or has one and no `moov`.
pub(crate) fn may_hide_boxes<'a>(walker: &'a Walker<'a>) -> bool {
    let root = walker.root();
    root.boxes(b"mdat").last().is_some_and(|mdat| mdat.stated_length().0 == 0 || root.boxes(b"moov").next().is_none())
}

/// Puts the cause of a movie's findings in their place, and says whether there is one.
pub(crate) fn replace_symptoms<'a>(walker: &'a Walker<'a>, framing: &Framing, log: &mut Log) -> bool {
    let mut cause = Log::default();
    let is_at_fault = |wrong: &&WrongLength| wrong.header.code == b"mdat" && !framing.covers_damage(wrong);
    let hidden_by = |wrong: &WrongLength| {
        let next = BoxHeader::at(walker.input().bytes(), wrong.end)?;
        if Some(wrong.end) == framing.moov || next.code == b"moof" { Some((*wrong, next.code)) } else { None }
    };
    if let Some((WrongLength { header, end, .. }, hidden)) =
        framing.wrong.iter().filter(is_at_fault).find_map(hidden_by)
    {
        let size = end - header.offset;
        let is_wrapped = header.size == 8 && size > u32::MAX.into() && size as u32 == header.length as u32;
        let how = if is_wrapped { ", wrapped at 4 GiB," } else { "" };
        let message = format_args!(
            "the length of 'mdat' is {}{how} and should be {size}, as a whole {hidden:?} is at offset {end}",
            header.length
        );
        cause.add(&WRONG_MDAT_LENGTH, header.offset, message);
    } else if let Some(track) = walker.movie().traks.iter().find(|track| has_wrapped_offsets(track, walker.input())) {
        let stored = track.table_chunks(walker.input());
        let first =
            stored.zip(unwrapped_chunks(track, walker.input())).find(|(stored, real)| stored.offset != real.offset);
        let Some((stored, real)) = first else { return false };
        cause.track = Some(track.id);
        let message = format_args!(
            "the offsets in 'stco' are wrapped at 4 GiB: that of chunk {} is {} and should be {}",
            stored.number, stored.offset, real.offset
        );
        cause.add(&CHUNK_OFFSETS_WRAPPED, stored.pointer, message);
    } else {
        return false;
    }
    conclude(&mut cause);
    *log = cause;
    true
}

/// Adds what lies behind the findings: frames whose `moof` is damaged, and the true lengths of boxes.
pub(crate) fn explain<'a>(walker: &'a Walker<'a>, framing: &Framing, log: &mut Log) {
    const MOST_LENGTHS: usize = 4;
    let has_errors = |log: &Log| log.broken_rules().any(|rule| rule.severity == Severity::Error);
    let has_gap = log.broken_rules().any(|rule| [TRAILING_BYTES.code, FRAGMENTS_MISSING.code].contains(&rule.code));
    if let Some(damage) = framing.damage {
        let message =
            "no box starts here, and a whole 'moof' comes later; the fragments from here on cannot be reached";
        report!(log, FRAGMENT_DAMAGED, damage, "{message}");
    } else if has_gap
        && !has_errors(log)
        && walker.root().find("moov/mvex").is_some()
        && let unlisted @ [first, ..] = &unlisted_frames(walker)[..]
    {
        let count = unlisted.len();
        report!(log, FRAGMENT_DAMAGED, *first, "no 'moof' lists the whole codestreams from here on, {count} in all");
    }
    if !has_errors(log) {
        return;
    }
    let wrong = framing.wrong.iter().filter(|wrong| !wrong.is_cut && !framing.covers_damage(wrong));
    for WrongLength { header, end, .. } in wrong.take(MOST_LENGTHS) {
        let BoxHeader { code, offset, length, .. } = header;
        log.note(format_args!("The length of {code:?} at offset {offset} is {length} and should be {}.", end - offset));
    }
}
