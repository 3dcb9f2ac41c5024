//! Says in a note which of the errors `jpxml repair` can mend.

use jpxml_walk::Walker;
use jpxml_walk::scan::Finder;

use crate::Severity;
use crate::causes::{Framing, WrongLength};
use crate::log::Log;
use crate::rules::{Property, Rule, coded, codestream, jp2, movie};

pub(crate) fn note<'a>(walker: &'a Walker<'a>, format: &str, framing: &Framing, log: &mut Log) {
    let errors: Vec<_> = log.broken_rules().filter(|rule| rule.severity == Severity::Error).collect();
    if errors.is_empty() {
        return;
    }
    let has_error = |wanted: &Rule| errors.iter().any(|rule| rule.code == wanted.code);
    for WrongLength { header, end, .. } in framing.wrong.iter().filter(|wrong| !wrong.is_cut).take(4) {
        let size = end - header.offset;
        log.note(format_args!(
            "The length of {:?} at offset {} is {} and should be {size}. `jpxml repair` can mend that.",
            header.code, header.offset, header.length
        ));
    }
    let root = walker.root();
    let has_tracks = walker.movie().traks.iter().any(|track| !track.chunk_offsets.is_empty());
    if framing.has_media && !has_tracks && has_error(&movie::MOVIE_BOX_MISSING) {
        // Frames start early, and a check must not search a whole movie of another codec.
        if Finder::new(walker.input(), 0..root.size().min(256 << 20)).next().is_some() {
            log.note("`jpxml repair` can make a new movie box from the frames.");
        }
        return;
    }
    let is_cut = framing.wrong.iter().any(|wrong| wrong.is_cut && wrong.header.code == b"mdat");
    if is_cut && has_error(&movie::SAMPLE_OUTSIDE_FILE) {
        log.note("`jpxml repair` can end the tables at the last whole frame.");
    }
    let is_in_codestream = |rule: &Rule| codestream::SET.has(rule.code) || coded::SET.has(rule.code);
    let has_main_header = root.find("SOT").or(root.find("jp2c/SOT")).is_some();
    let is_mendable = |rule: &Rule| {
        let is_in_tile_header = has_main_header && rule.code == codestream::MARKER_TRUNCATED.code;
        is_in_tile_header || rule.properties.contains(&Property::MendableCodestream)
    };
    // Then it may be SIZ that is damaged.
    let is_contested = has_error(&jp2::IHDR_SIZE_MISMATCH) && errors.iter().any(|rule| is_in_codestream(rule));
    let has_sound_headers = !is_contested && errors.iter().all(|rule| !is_in_codestream(rule) || is_mendable(rule));
    let has_plain_pictures = format != "jpm" && root.boxes(b"ftbl").chain(root.boxes(b"meta")).next().is_none();
    let is_plain_image = matches!(format, "jp2" | "jph" | "jpx") && root.find("jpch").is_none();
    let is_mended = |rule: &&&Rule| {
        let is_mendable_box = is_plain_image && rule.properties.contains(&Property::MendableBox);
        has_sound_headers && (is_mendable_box || has_plain_pictures && is_mendable(rule))
    };
    let codes: Vec<_> = errors.iter().filter(is_mended).map(|rule| rule.code).collect();
    if !codes.is_empty() {
        log.note(format_args!(
            "`jpxml repair` can mend {}, if the main header is sound. It cannot bring back coded data that is lost.",
            codes.join(", ")
        ));
    }
}
