//! Says in a note which of the errors `jpxml repair` can mend.

use jpxml_walk::Walker;
use jpxml_walk::scan::Finder;

use crate::Severity;
use crate::causes::{Framing, WrongLength};
use crate::log::Log;
use crate::rules::{Rule, coded, codestream, jp2, movie};

/// The faults of a codestream that its own bytes settle, and those that leave a choice between loss and refusal.
static IN_MARKERS: [&Rule; 12] = [
    &codestream::BAD_TILE_INDEX,
    &codestream::MISSING_EOC,
    &codestream::BYTES_AFTER_EOC,
    &codestream::TILE_PART_TRUNCATED,
    &codestream::BAD_TILE_PART_LENGTH,
    &codestream::TILE_PART_OUT_OF_ORDER,
    &codestream::TILE_PART_COUNT_MISMATCH,
    &codestream::TILES_MISSING,
    &codestream::TLM_MISMATCH,
    &codestream::PLM_MISMATCH,
    &codestream::PLT_MISMATCH,
    &coded::PACKET_LENGTH_MISMATCH,
];
static IN_IMAGE_BOXES: [&Rule; 7] = [
    &jp2::BAD_SIGNATURE,
    &jp2::BAD_BRAND,
    &jp2::BAD_MINOR_VERSION,
    &jp2::BRAND_NOT_LISTED,
    &jp2::IHDR_SIZE_MISMATCH,
    &jp2::IHDR_COMPONENTS_MISMATCH,
    &jp2::IHDR_DEPTH_MISMATCH,
];

fn is_among(rules: &[&Rule], rule: &Rule) -> bool {
    rules.iter().any(|other| std::ptr::eq(*other, rule))
}

pub(crate) fn note<'a>(walker: &'a Walker<'a>, format: &str, framing: &Framing, log: &mut Log) {
    let errors: Vec<_> = log.broken_rules().filter(|rule| rule.severity == Severity::Error).collect();
    if errors.is_empty() {
        return;
    }
    for WrongLength { header, end, .. } in framing.wrong.iter().filter(|wrong| !wrong.is_cut).take(4) {
        let size = end - header.offset;
        log.note(format_args!(
            "The length of {:?} at offset {} is {} and should be {size}. `jpxml repair` can mend that.",
            header.code, header.offset, header.length
        ));
    }
    let root = walker.root();
    let has_tracks = walker.movie().tracks.iter().any(|track| !track.chunk_offsets.is_empty());
    if framing.has_media && !has_tracks && is_among(&errors, &movie::MOVIE_BOX_MISSING) {
        // Frames start early, and a check must not search a whole movie of another codec.
        if Finder::new(walker.input(), 0..root.size().min(256 << 20)).next().is_some() {
            log.note("`jpxml repair` can make a new movie box from the frames.");
        }
        return;
    }
    let is_cut = framing.wrong.iter().any(|wrong| wrong.is_cut && wrong.header.code == b"mdat");
    if is_cut && is_among(&errors, &movie::SAMPLE_OUTSIDE_FILE) {
        log.note("`jpxml repair` can end the tables at the last whole frame.");
    }
    let is_in_codestream = |rule: &Rule| is_among(codestream::SET.rules, rule) || is_among(coded::SET.rules, rule);
    let has_main_header = root.find("SOT").or(root.find("jp2c/SOT")).is_some();
    let is_mendable = |rule: &Rule| {
        let is_in_tile_header = has_main_header && is_among(&[&codestream::MARKER_TRUNCATED], rule);
        is_in_tile_header || is_among(&IN_MARKERS, rule) || is_among(coded::SET.rules, rule)
    };
    // Then it may be SIZ that is damaged.
    let is_contested = is_among(&errors, &jp2::IHDR_SIZE_MISMATCH) && errors.iter().any(|rule| is_in_codestream(rule));
    let has_sound_headers = !is_contested && errors.iter().all(|rule| !is_in_codestream(rule) || is_mendable(rule));
    let has_plain_pictures = format != "jpm" && root.boxes(b"ftbl").chain(root.boxes(b"meta")).next().is_none();
    let is_plain_image = matches!(format, "jp2" | "jph" | "jpx") && root.find("jpch").is_none();
    let is_mended = |rule: &&&Rule| {
        has_sound_headers
            && (has_plain_pictures && is_mendable(rule) || is_plain_image && is_among(&IN_IMAGE_BOXES, rule))
    };
    let codes: Vec<_> = errors.iter().filter(is_mended).map(|rule| rule.code).collect();
    if !codes.is_empty() {
        log.note(format_args!(
            "`jpxml repair` can mend {}, if the main header is sound. It cannot bring back coded data that is lost.",
            codes.join(", ")
        ));
    }
}
