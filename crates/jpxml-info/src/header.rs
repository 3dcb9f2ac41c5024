//! The size, the resolution and the name of the ICC profile in the header boxes of a picture (Part 1, I.5.3).

use jpxml_walk::meaning::pixels_per_inch;
use jpxml_walk::views::ImageHeader;
use jpxml_walk::{Format, Input, Walker};

use crate::Picture;
use crate::words::{short_text, short_utf16};

/// `headers` are the bodies of superboxes, the most specific first. Gives their first `ihdr`.
pub(crate) fn read(headers: &[&[u8]], picture: &mut Picture) -> Option<ImageHeader> {
    let inputs: Vec<_> = headers.iter().map(|header| Input::from_bytes(header)).collect();
    let walkers: Vec<_> = inputs.iter().map(|input| Walker::with_format(input, Format::Boxes)).collect();
    let first = |path| walkers.iter().find_map(|walker| walker.root().find(path));
    let ppi = |path| first(path).and_then(|own| Some([pixels_per_inch(&own, "hori")?, pixels_per_inch(&own, "vert")?]));
    picture.capture_ppi = ppi("res_/resc");
    picture.display_ppi = ppi("res_/resd");
    let image = ImageHeader::of(first("ihdr")?.numbers())?;
    if picture.width.is_none() {
        picture.width = Some(image.width.value);
        picture.height = Some(image.height.value);
    }
    Some(image)
}

/// The text of the tag `desc` (ICC.1, 9.2 and 10.15).
pub(crate) fn profile_name(profile: &[u8]) -> Option<String> {
    let number = |bytes: &[u8], at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let mut tags = profile.get(132..)?.chunks_exact(12).take(number(profile, 128)?);
    let tag = profile.get(number(tags.find(|tag| tag.starts_with(b"desc"))?, 4)?..)?;
    let name = if tag.starts_with(b"mluc") {
        short_utf16(tag.get(number(tag, 24)?..)?.get(..number(tag, 20)?)?)
    } else {
        short_text(tag.get(12..)?.iter().take(number(tag, 8)?).copied().map(char::from))
    };
    (!name.is_empty()).then_some(name)
}
