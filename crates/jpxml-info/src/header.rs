//! The colour space and the resolution in the header boxes of a picture (Part 1, I.5.3).

use jpxml_walk::meaning::{Meanings, pixels_per_inch};
use jpxml_walk::views::{IccProfile, ImageHeader, code_points};
use jpxml_walk::{Element, Format, Input, Walker};

use crate::Picture;
use crate::words::{counted, short_text, short_utf16};

/// `headers` are the bodies of superboxes, the most specific first. Gives their first `ihdr`.
pub(crate) fn read(headers: &[&[u8]], picture: &mut Picture) -> Option<ImageHeader> {
    let inputs: Vec<_> = headers.iter().map(|header| Input::from_bytes(header)).collect();
    let walkers: Vec<_> = inputs.iter().map(|input| Walker::with_format(input, Format::Boxes)).collect();
    let first = |path| walkers.iter().find_map(|walker| walker.root().find(path));
    let ppi = |path| first(path).and_then(|own| Some([pixels_per_inch(&own, "hori")?, pixels_per_inch(&own, "vert")?]));
    picture.capture_ppi = ppi("res_/resc");
    picture.display_ppi = ppi("res_/resd");
    if let Some(mut colour) = first("colr").or_else(|| first("cgrp/colr")).map(|colr| colour_of(&colr)) {
        if let Some(count) = first("pclr").and_then(|pclr| pclr.number_at("num_entries")) {
            colour += &format!(", through a palette of {}", counted(count, "colour"));
        }
        picture.colour = Some(colour);
    }
    let image = ImageHeader::of(first("ihdr")?.numbers())?;
    if picture.width.is_none() {
        picture.width = Some(image.width.value);
        picture.height = Some(image.height.value);
    }
    Some(image)
}

/// That of a `colr` box of JP2, or of a sample entry.
pub(crate) fn colour_of(colr: &Element<'_>) -> String {
    let colour = colr.find("colour").unwrap_or(*colr);
    if let Some(field) = colour.find("enum_colour") {
        let unknown = || format!("enumerated space {}", field.number().unwrap_or(0));
        Meanings::default().of(&colour, &field).unwrap_or_else(unknown)
    } else if let Some([primaries, transfer, matrix]) = code_points(colr) {
        format!("H.273 primaries {primaries}, transfer {transfer}, matrix {matrix}")
    } else if colour.bytes().get(36..40) == Some(b"acsp") {
        profile_name(colour.bytes()).map_or("ICC profile".into(), |name| format!("ICC profile \"{name}\""))
    } else {
        "a vendor's or an unknown kind".into()
    }
}

/// The text of the tag `desc` (ICC.1, 9.2 and 10.15).
fn profile_name(profile: &[u8]) -> Option<String> {
    let number = |bytes: &[u8], at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let tag = IccProfile::of(profile)?.tags().find(|tag| tag.signature == b"desc")?.data?;
    let name = if tag.starts_with(b"mluc") {
        short_utf16(tag.get(number(tag, 24)?..)?.get(..number(tag, 20)?)?)
    } else {
        short_text(tag.get(12..)?.iter().take(number(tag, 8)?).copied().map(char::from))
    };
    (!name.is_empty()).then_some(name)
}
