//! The boxes of JP2 (Part 1, Annex I) and JPH (Part 15, Annex D), which the other formats build on.

mod channels;
pub(crate) mod colour;
mod header;
mod members;
mod profile;

use jpxml_walk::views::{Family, TopLevel};
use jpxml_walk::{Element, FourCc, Kind};

pub(crate) use self::channels::{Channels, Colours};
pub(crate) use self::header::{Header, MismatchRules, TRANSFORMS};
pub(crate) use self::members::{Member, Members};
pub(crate) use self::profile::{ProfileKind, check_profile};
use crate::codestream::{self, Enclosure};
use crate::log::{Log, WHOLE_FILE};
use crate::require::Require;
use crate::rules::jp2::*;
use crate::structure::{Count, CountRules, ONE, OPTIONAL, SOME};

const COUNTS: CountRules = CountRules { missing: &JP2_BOX_MISSING, repeated: &JP2_BOX_REPEATED };

/// The signature and the file type, with which every member of the family starts.
pub(crate) fn check_start(root: &Element<'_>, top: &TopLevel<'_>, family: Family, log: &mut Log) {
    const SIGNATURE: u64 = 0x0D0A_870A;
    log.apply(&SET);
    COUNTS.check(root, [Count(&[b"jP  "], ONE), Count(&[b"ftyp"], ONE)], log);
    let mut expected = 1;
    for code in [b"jP  ", b"ftyp"] {
        let Some(((_, element), place)) = root.typed_boxes().zip(1_u64..).find(|((own, _), _)| own == code) else {
            continue;
        };
        if place != expected {
            let (code, offset) = (FourCc(*code), element.offset());
            report!(log, JP2_BOX_OUT_OF_ORDER, offset, "{code:?} is box {place} of the file; expected box {expected}");
        }
        if let Some(found) = element.field_at("signature").filter(|found| found.value != SIGNATURE) {
            report!(log, BAD_SIGNATURE, found.offset, "the signature is {:08x}; expected {SIGNATURE:08x}", found.value);
        }
        expected += 1;
    }
    let Some(file_type) = top.file_type else { return };
    let Some([brand, version]) = file_type.numbers().named(["brand", "version"]) else { return };
    let own = family.brand();
    // `jpxb` names a subset of JPX, and cannot stand for it (Part 2, M.8).
    let is_own = |brand: FourCc| Family::of_brand(brand) == Some(family) && brand != b"jpxb";
    if !is_own(brand.code()) {
        report!(log, BAD_BRAND, brand.offset, "the brand is {:?}; expected {own:?}", brand.code());
    }
    if family.is_plain() {
        version.require(log, &BAD_MINOR_VERSION, 0..=0);
    }
    if !top.compatible_brands().any(is_own) {
        let listed: Vec<_> = top.compatible_brands().take(16).collect();
        let message = format_args!("the compatibility list is {listed:?}; expected {own:?} in it");
        log.add(&BRAND_NOT_LISTED, file_type.offset(), message);
    }
}

/// The header and the codestreams of a JP2 or JPH file.
pub(crate) fn check_image(root: &Element<'_>, family: Family, log: &mut Log) {
    COUNTS.check(root, [Count(&[b"jp2h"], ONE), Count(&[b"jp2c"], SOME)], log);
    let jp2h = root.boxes(b"jp2h").next();
    let header = jp2h.map(|jp2h| Header::read(&jp2h)).unwrap_or_default();
    let enclosure = if family == Family::Jph { Enclosure::Jph } else { Enclosure::Jp2 };
    for (index, jp2c) in root.boxes(b"jp2c").enumerate() {
        // Readers take the first codestream alone, and the header describes no other.
        let size = codestream::check(&jp2c, if index == 0 { enclosure } else { Enclosure::Open }, log);
        if index > 0 {
            continue;
        }
        if let Some(jp2h) = jp2h.filter(|jp2h| jp2h.offset() > jp2c.offset()) {
            report!(log, JP2_BOX_OUT_OF_ORDER, jp2h.offset(), "'jp2h' comes after 'jp2c'; expected it before");
        }
        if let Some(size) = size {
            header.compare(&size, &MismatchRules::IMAGE, log);
        }
    }
    if header.announces_rights() && root.boxes(b"jp2i").next().is_none() {
        report!(log, JP2_BOX_MISSING, WHOLE_FILE, "the file has no 'jp2i' box; expected one, as ipr is 1 in 'ihdr'");
    }
}

/// The rules for one box, wherever it is.
pub(crate) fn check_box(element: &Element<'_>, parent: &Element<'_>, family: Family, log: &mut Log) {
    let Some(code) = element.box_type() else { return };
    // Unpacked boxes have a root of their own, which is not the top level of the file.
    let is_top_level = parent.kind() == Kind::Root && log.source.is_none();
    let describes_image = matches!(&code, b"ihdr" | b"bpcc" | b"colr" | b"pclr" | b"cmap" | b"cdef");
    let (name, offset) = (FourCc(code), element.offset());
    if describes_image && is_top_level {
        return report!(log, BOX_OUTSIDE_JP2H, offset, "{name:?} is at the top level; expected it inside 'jp2h'");
    }
    let is_in_wrong_box = parent.is_box(b"res ") || parent.is_box(b"uinf");
    if describes_image && is_in_wrong_box || &code == b"res " && (is_top_level || is_in_wrong_box) {
        report!(log, JP2_BOX_MISPLACED, offset, "{name:?} is outside 'jp2h'; expected it inside");
    } else if matches!(&code, b"resc" | b"resd") && !parent.is_box(b"res ") {
        report!(log, JP2_BOX_MISPLACED, offset, "{name:?} is outside 'res '; expected it inside");
    }
    match &code {
        b"jp2h" => check_header_box(element, family, log),
        b"ihdr" => header::check_image_header(element, family, log),
        b"colr" => colour::check(element, family, log),
        b"bpcc" => element.numbers().for_each(|depth| depth.require_depth(log, &BAD_BPCC)),
        b"cmap" => channels::check_mapping(element, log),
        b"cdef" => channels::check_definitions(element, family, log),
        b"pclr" => channels::check_palette(element, log),
        b"res " => {
            COUNTS.check(element, [Count(&[b"resc"], OPTIONAL), Count(&[b"resd"], OPTIONAL)], log);
            COUNTS.check(element, [Count(&[b"resc", b"resd"], SOME)], log);
        }
        b"resc" | b"resd" => {
            element.numbers().take(4).for_each(|term| _ = term.require(log, &BAD_RESOLUTION, 1..=65_535))
        }
        b"uinf" => COUNTS.check(element, [Count(&[b"ulst"], ONE), Count(&[b"url "], ONE)], log),
        b"url " => check_url(element, log),
        b"uuid" if family.is_plain() && element.body().len() == 16 => {
            let message = format_args!("the box has a UUID and 0 bytes of data; expected at least 1");
            log.add(&EMPTY_UUID_BOX, offset, message);
        }
        _ => {}
    }
}

fn check_header_box(jp2h: &Element<'_>, family: Family, log: &mut Log) {
    log.apply(&SET);
    let members = Members::of_file_header(jp2h);
    let header = Header::of(&members);
    // In JPX the box holds defaults, any of which may be left to the codestream and layer headers.
    let (needs_size, needs_colour) = match family {
        Family::Jpx => (false, false),
        Family::Jph => (true, header.knows_colourspace()),
        Family::Jpm | Family::IsoBmff => (true, false),
        Family::Jp2 | Family::Mj2 => (true, true),
    };
    let counts = [
        Count(&[b"ihdr"], needs_size.into()..=1),
        Count(&[b"bpcc"], header.varies_in_depth().into()..=1),
        Count(&[b"colr"], needs_colour.into()..=u64::MAX),
        Count(&[b"pclr"], OPTIONAL),
        Count(&[b"cmap"], OPTIONAL),
        Count(&[b"cdef"], OPTIONAL),
        Count(&[b"res "], OPTIONAL),
    ];
    COUNTS.check(jp2h, counts, log);
    let (mut previous, mut has_size, mut has_colour) = (None, false, false);
    for (code, child) in jp2h.typed_boxes() {
        match (&code, previous.map(FourCc)) {
            (b"ihdr", Some(before)) if !has_size && family != Family::Jpx => {
                report!(log, JP2_BOX_OUT_OF_ORDER, child.offset(), "'ihdr' follows {before:?}; expected it first");
            }
            (b"colr", Some(before)) if has_colour && before != b"colr" && family.is_plain() => {
                report!(log, JP2_BOX_OUT_OF_ORDER, child.offset(), "'colr' follows {before:?}; expected all together");
            }
            _ => {}
        }
        (previous, has_size, has_colour) = (Some(code), has_size || &code == b"ihdr", has_colour || &code == b"colr");
    }
    header.check_depths(log);
    // The rules of JPX join the defaults with each codestream and layer that takes them.
    if family != Family::Jpx {
        channels::check_header(&members, header.component_count(), family, log);
    }
}

fn check_url(url: &Element<'_>, log: &mut Log) {
    const LONGEST: usize = 1 << 20;
    let Some(header) = url.numbers().named(["version", "flag"]) else { return };
    header.into_iter().for_each(|field| _ = field.require(log, &BAD_URL, 0..=0));
    let (location, offset) = (&url.body()[4..], url.offset());
    if location.last() != Some(&0) {
        report!(log, BAD_URL, offset, "the location has no terminator; expected a NUL at its end");
    } else if let Err(fault) = str::from_utf8(&location[..location.len().min(LONGEST)])
        && fault.error_len().is_some()
    {
        report!(log, BAD_URL, offset, "the location has byte 0x{:02X}; expected UTF-8", location[fault.valid_up_to()]);
    }
}
