//! What the brands in the file type box promise (Part 2, M.3.6, M.8 and M.11.1).

use jpxml_walk::views::{Family, ImageHeader, TopLevel};

use super::baseline;
use super::codestreams::Codestream;
use super::references::Headers;
use crate::codestream::{HAS_CAP, PART_2};
use crate::jp2::colour::{JP2_SPACES, RESTRICTED_ICC};
use crate::jp2::{Header, Member};
use crate::log::{Log, WHOLE_FILE};
use crate::rules::jpx::*;

pub(super) fn check(headers: &Headers<'_>, top: &TopLevel<'_>, codestreams: &[Codestream], log: &mut Log) {
    let is_jpx = top.family() == Family::Jpx;
    let Some(file_type) = top.file_type else { return };
    let mut unmet = |brand: &str, lack: &str| {
        report!(log, COMPATIBILITY_UNMET, file_type.offset(), "'{brand}' is listed; expected {lack}");
    };
    let rreq = headers.first(&[b"rreq"]);
    if !is_jpx && rreq.is_none() && top.lists(Family::Jpx) {
        unmet("jpx ", "an 'rreq' box");
    }
    if is_jpx
        && top.lists(Family::Jp2)
        && let Some(lack) = lack_for_jp2(headers, codestreams)
    {
        unmet("jp2 ", lack);
    }
    if top.compatible_brands().any(|brand| brand == b"jpxb") {
        for lack in baseline::lacks(headers, codestreams.first()) {
            unmet("jpxb", lack);
        }
    }
    match rreq {
        None if is_jpx => {
            report!(log, MISSING_RREQ, WHOLE_FILE, "the file has no 'rreq' box; expected one after 'ftyp'")
        }
        Some(rreq) if rreq.offset() != file_type.range().end => {
            let (found, expected) = (rreq.offset(), file_type.range().end);
            report!(log, RREQ_OUT_OF_ORDER, found, "'rreq' is at offset {found}; expected {expected}, after 'ftyp'");
        }
        _ => {}
    }
}

/// The first thing that a JP2 reader would miss. It knows only `jp2h` and the first `jp2c`.
fn lack_for_jp2(headers: &Headers<'_>, codestreams: &[Codestream]) -> Option<&'static str> {
    if headers.first(&[b"jp2c"]).is_none() || !headers.file_header_precedes(&[b"jp2c"]) {
        return Some("a 'jp2h' box and then a 'jp2c' box");
    }
    let first_box = headers.first(&[b"jp2h"]).and_then(|jp2h| jp2h.typed_boxes().next());
    if headers.defaults.ihdr.is_some() && first_box.is_some_and(|(code, _)| &code != b"ihdr") {
        return Some("'ihdr' to come first in 'jp2h'");
    }
    let defaults = &headers.defaults;
    let is_plain = |colr: Member<'_>| {
        colr.field("method").is_some_and(|method| method.value == RESTRICTED_ICC)
            || colr.field("enum_colour").is_some_and(|space| JP2_SPACES.contains(&space.value))
    };
    if !defaults.colour_group.and_then(|group| group.colours().next()).is_some_and(is_plain) {
        return Some("the first 'colr' box in 'jp2h' to be one that JP2 has");
    }
    if defaults.pclr.is_some() != defaults.cmap.is_some() {
        return Some("both 'pclr' and 'cmap' in 'jp2h', or neither");
    }
    let (index, codestream) = codestreams.iter().enumerate().find(|(_, codestream)| codestream.is_contiguous)?;
    let default = Header::of(defaults);
    let own = default.overridden_by(&headers.nth(b"jpch", index));
    let shape =
        |image: ImageHeader| [image.height, image.width, image.components, image.depth].map(|field| field.value);
    if default.image.is_none_or(|image| own.image.is_some_and(|own| shape(own) != shape(image))) {
        return Some("an 'ihdr' in 'jp2h' that describes the first 'jp2c'");
    }
    let is_extended = codestream.capabilities.is_some_and(|rsiz| rsiz & (PART_2 | HAS_CAP) != 0);
    if is_extended || own.other_coder().is_some() {
        return Some("a codestream of Part 1 in the first 'jp2c'");
    }
    None
}
