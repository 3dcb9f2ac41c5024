//! The one cause behind many symptoms. A check names it, and a repair undoes it.

mod framing;
mod members;
mod starts;
mod wrapping;

use jpxml_walk::views::{Family, TopLevel};
use jpxml_walk::{BoxHeader, Format, Input, Walker};

pub use self::framing::{Framing, WrongLength};
pub use self::starts::{has_converted_line_ends, prefix_size};
pub use self::wrapping::{has_wrapped_offsets, unwrapped_chunks};
use crate::log::{Log, WHOLE_FILE};
use crate::rules::causes::*;

/// Whether this is an NDPI slide whose offsets do not fit in TIFF.
pub fn is_large_ndpi(bytes: &[u8]) -> bool {
    wrapping::large_ndpi_directory(bytes).is_some()
}

const MENDABLE: &str = "`jpxml repair` can mend that";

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
    } else if let Some(size) = prefix_size(input.bytes()) {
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
        report!(log, PREFIX_BEFORE_FILE, WHOLE_FILE, "{what} starts at offset {size}, after {prefix}; {MENDABLE}");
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
    let hidden_by = |wrong: &WrongLength| {
        let next = BoxHeader::at(walker.input().bytes(), wrong.end).filter(|_| wrong.header.code == b"mdat")?;
        if Some(wrong.end) == framing.moov || next.code == b"moof" { Some((*wrong, next.code)) } else { None }
    };
    if let Some((WrongLength { header, end, .. }, hidden)) = framing.wrong.iter().find_map(hidden_by) {
        let size = end - header.offset;
        let is_wrapped = header.size == 8 && size > u32::MAX.into() && size as u32 == header.length as u32;
        let how = if is_wrapped { ", wrapped at 4 GiB," } else { "" };
        let message = format_args!(
            "the length of 'mdat' is {}{how} and should be {size}, as a whole {hidden:?} is at offset {end}; {MENDABLE}",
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
            "the offsets in 'stco' are wrapped at 4 GiB: that of chunk {} is {} and should be {}; {MENDABLE}",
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
