//! Warns of the boxes and the metadata that are kept although they describe the file as it was.

use std::collections::BTreeSet;

use jpxml_codestream::search::occurrences;
use jpxml_edit::boxes::numbers_named;
use jpxml_info::{Item, MetadataKind};
use jpxml_walk::{Element, Format, Input, Walker};

use super::codestream::Effect;

/// What XMP, MIX and FITS call sizes and resolutions.
const SIZE_WORDS: [&str; 6] =
    ["ImageWidth", "PixelXDimension", "XResolution", "videoFrameSize", "imageWidth", "NAXIS1"];
/// The features of `rreq` for Profile 0 and Profile 1.
const PROFILE_FEATURES: [u64; 2] = [3, 4];
const PROFILE_BRANDS: [&[u8; 4]; 3] = [b"J2P0", b"J2P1", b"mj2s"];

/// `items` are the metadata of a file whose size changes.
pub(super) fn warnings<'a>(walker: &'a Walker<'a>, items: &[Item], effects: &BTreeSet<Effect>) -> BTreeSet<String> {
    let mut warnings = BTreeSet::new();
    if walker.format() != Format::Boxes {
        return warnings;
    }
    let root = walker.root();
    let names = items.iter().filter_map(|item| sized_metadata(walker.input(), item));
    warnings.extend(names.map(|name| format!("{name} is kept, and still describes the old size")));
    if root.find("chck").is_some() {
        warnings.insert("the digital signature in 'chck' is kept, and may be of the old bytes".into());
    }
    if effects.iter().any(|effect| matches!(effect, Effect::ProfileCleared { .. })) && names_profile(&root) {
        warnings.insert("the boxes are kept, and still name a profile".into());
    }
    warnings
}

pub(super) fn mentions(input: &Input<'_>, item: &Item, word: &'static str) -> bool {
    let range = item.offset..item.offset.saturating_add(item.size).min(input.bytes().len() as u64);
    occurrences(input.bytes(), range, word.as_bytes(), Some(input)).next().is_some()
}

/// Such metadata records how the picture was made. No reader draws or places it by that.
fn sized_metadata(input: &Input<'_>, item: &Item) -> Option<&'static str> {
    let has_size = || SIZE_WORDS.iter().any(|word| mentions(input, item, word));
    match item.kind {
        MetadataKind::Exif => Some("the Exif data"),
        MetadataKind::Xml if has_size() => Some("an XML box"),
        MetadataKind::Xmp if has_size() => Some("the XMP packet"),
        _ => None,
    }
}

fn names_profile(root: &Element<'_>) -> bool {
    let mut brands = root.boxes(b"ftyp").flat_map(|ftyp| ftyp.body().as_chunks::<4>().0);
    let mut flags = root.boxes(b"rreq").flat_map(|rreq| numbers_named(&rreq, "std_flag"));
    brands.any(|brand| PROFILE_BRANDS.contains(&brand)) || flags.any(|(_, flag)| PROFILE_FEATURES.contains(&flag))
}
