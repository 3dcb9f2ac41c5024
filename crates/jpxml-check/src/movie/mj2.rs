//! What Part 3 asks of an MJ2 file beyond Part 12.

use jpxml_walk::views::{Family, Number, TopLevel};
use jpxml_walk::{Element, FourCc, Kind};

use crate::log::Log;
use crate::require::Require;
use crate::rules::movie::*;
use crate::structure::{any_of, container, ends_too_early};

/// Part 3, 4.3.
pub(super) fn check_brands(top: &TopLevel<'_>, log: &mut Log) {
    let Some(file_type) = top.file_type else { return };
    let offset = file_type.offset();
    let own = Family::Mj2.brand();
    // A foreign brand, or a list without any brand of MJ2, is an error that has been reported.
    if let Some(brand) = top.brand().filter(|brand| *brand != own && Family::of_brand(*brand) == Some(Family::Mj2)) {
        report!(log, BRAND_OMITTED, offset, "the brand is the profile {brand:?}; expected {own:?}");
    }
    if top.lists(Family::Mj2) && top.compatible_brands().all(|brand| brand != own) {
        report!(log, BRAND_OMITTED, offset, "the compatibility list has only a profile; expected {own:?} too");
    }
    if top.has_still_image && top.compatible_brands().filter_map(Family::of_brand).all(Family::is_movie) {
        report!(log, BRAND_OMITTED, offset, "the file has a still image; expected its brand in the compatibility list");
    }
}

/// Part 3, 4.4.
pub(super) fn require_video(moov: &Element<'_>, log: &mut Log) {
    let mut videos = moov.walker().movie().traks.iter().filter(|track| track.handler == b"vide");
    let has_video = videos.any(|track| track.entries.iter().any(|entry| entry.codec == "mjp2"));
    // A cut, or the lack of any track, has been reported.
    if !has_video && moov.missing() == 0 && moov.find("trak").is_some() {
        report!(log, VIDEO_TRACK_MISSING, moov.offset(), "no video track has an 'mjp2' sample entry; expected one");
    }
}

/// The rules for one box, wherever it is.
pub(crate) fn check_box(element: &Element<'_>, parent: &Element<'_>, log: &mut Log) {
    let Some(code) = element.box_type() else { return };
    check_place(element, &code, parent, log);
    match &code {
        b"mvhd" | b"tkhd" => check_matrix(element, log),
        b"minf" => check_graphics_mode(element, log),
        _ => {}
    }
}

/// The boxes that may hold a box, by Table 2 of Part 3. An empty list stands for the top level.
fn containers(code: &[u8; 4]) -> Option<&'static [&'static [u8; 4]]> {
    Some(match code {
        b"moov" | b"moof" | b"mdat" => &[],
        b"mvhd" | b"trak" | b"mvex" => &[b"moov"],
        b"udta" => &[b"moov", b"trak"],
        b"tkhd" | b"tref" | b"edts" | b"mdia" => &[b"trak"],
        b"elst" => &[b"edts"],
        b"mdhd" | b"minf" => &[b"mdia"],
        // Part 12 has since put these in `meta`, and QuickTime names its data handler in `minf`.
        b"hdlr" => &[b"mdia", b"minf", b"meta"],
        b"dinf" => &[b"minf", b"meta"],
        b"vmhd" | b"smhd" | b"hmhd" | b"stbl" => &[b"minf"],
        b"dref" => &[b"dinf"],
        b"stsd" | b"stts" | b"stsc" | b"stsz" | b"stco" | b"co64" => &[b"stbl"],
        b"trex" => &[b"mvex"],
        b"mfhd" | b"traf" => &[b"moof"],
        b"tfhd" | b"trun" => &[b"traf"],
        _ => return None,
    })
}

fn check_place(element: &Element<'_>, code: &[u8; 4], parent: &Element<'_>, log: &mut Log) {
    let name = FourCc(*code);
    let offset = element.offset();
    let found = container(parent);
    match containers(code) {
        Some([]) if parent.kind() != Kind::Root => {
            report!(log, MOVIE_BOX_MISPLACED, offset, "{found} has a {name:?} box; expected it at the top level");
        }
        Some(codes @ [_, ..]) if !codes.iter().any(|code| parent.is_box(code)) => {
            report!(log, MOVIE_BOX_MISPLACED, offset, "{found} has a {name:?} box; expected it in {}", any_of(codes));
        }
        _ => {}
    }
    if ends_too_early(element) {
        let message = format_args!("{name:?} has the length 0; expected that only of the file's last box");
        log.add(&MOVIE_BOX_MISPLACED, offset, message);
    }
}

/// Part 3, 5.1.5.
fn check_matrix(header: &Element<'_>, log: &mut Log) {
    const ONE: u64 = 0x4000_0000;
    let Some([_, _, u, _, _, v, _, _, w]) = header.numbers().named(["cell"; 9]) else { return };
    u.part("u of the matrix", u.value).require(log, &BAD_MATRIX, 0..=0);
    v.part("v of the matrix", v.value).require(log, &BAD_MATRIX, 0..=0);
    w.part("w of the matrix", w.value).require(log, &BAD_MATRIX, ONE..=ONE);
}

const COPY: u64 = 0;
const TRANSPARENT: u64 = 0x24;
const ALPHA: u64 = 0x100;
const PREMULTIPLIED_ALPHA: u64 = 0x102;
const COMPONENT_ALPHA: u64 = 0x110;

/// Part 3, 5.1.5 and Table 1.
fn check_graphics_mode(minf: &Element<'_>, log: &mut Log) {
    let Some(mode) = minf.field_at("vmhd/graphic_mode") else { return };
    mode.require_one_of(log, &BAD_GRAPHICS_MODE, &[COPY, TRANSPARENT, ALPHA, PREMULTIPLIED_ALPHA, COMPONENT_ALPHA]);
    let Number { value: value @ (ALPHA | PREMULTIPLIED_ALPHA | COMPONENT_ALPHA), offset, .. } = mode else { return };
    let entries = minf.find("stbl/stsd").into_iter().flat_map(|stsd| stsd.boxes(b"mjp2"));
    for expected in entries.filter_map(|entry| alpha_mode(&entry.find("jp2h/cdef")?)) {
        if value != expected {
            report!(log, BAD_GRAPHICS_MODE, offset, "graphic_mode is 0x{value:X}; 'cdef' calls for 0x{expected:X}");
        }
    }
}

/// The mode that composes an image with these channels; `None` if it has no opacity.
fn alpha_mode(cdef: &Element<'_>) -> Option<u64> {
    const WHOLE_IMAGE: u64 = 0;
    let modes = cdef.numbers().rows(["type", "assoc"]).filter_map(|[kind, association]| match kind.value {
        1 | 2 if association.value != WHOLE_IMAGE => Some(COMPONENT_ALPHA),
        1 => Some(ALPHA),
        2 => Some(PREMULTIPLIED_ALPHA),
        _ => None,
    });
    modes.max()
}
