//! Warns of the boxes and the metadata that are kept although they describe the file as it was.

use std::collections::BTreeSet;

use jpxml_check::{Item, MetadataKind, metadata};
use jpxml_codestream::search::occurrences;
use jpxml_walk::{Element, Error, Format, Input, Kind, Name, Walker};

use super::codestream::{Effect, Effects};
use super::options::Options;

/// The start of the UUID of a world file.
const WORLD_FILE: &[u8] = b"\x96\xA9\xF1\xF1";
/// What XMP, MIX and FITS call sizes and resolutions.
const SIZE_WORDS: [&[u8]; 6] =
    [b"ImageWidth", b"PixelXDimension", b"XResolution", b"videoFrameSize", b"imageWidth", b"NAXIS1"];
/// The features of `rreq` for Profile 0 and Profile 1.
const PROFILE_FEATURES: [u64; 2] = [3, 4];
const PROFILE_BRANDS: [&[u8; 4]; 3] = [b"J2P0", b"J2P1", b"mj2s"];

pub(super) fn warnings<'a>(
    walker: &'a Walker<'a>,
    options: &Options,
    effects: &Effects,
) -> Result<BTreeSet<String>, Error> {
    let mut warnings = BTreeSet::new();
    if walker.format() != Format::Boxes {
        return Ok(warnings);
    }
    let root = walker.root();
    if options.reduce > 0 {
        let items = metadata(walker.input())?;
        let mut names: BTreeSet<_> = items.iter().filter_map(|item| sized_metadata(walker.input(), item)).collect();
        add_sized_boxes(&root, &mut names);
        warnings.extend(names.iter().map(|name| format!("{name} is kept, and still describes the old size")));
    }
    if root.find("chck").is_some() {
        warnings.insert("the digital signature in 'chck' is kept, and may be of the old bytes".into());
    }
    if effects.iter().any(|effect| matches!(effect, Effect::ProfileCleared(..))) && names_profile(&root) {
        warnings.insert("the boxes are kept, and still name a profile".into());
    }
    Ok(warnings)
}

fn sized_metadata(input: &Input<'_>, item: &Item) -> Option<&'static str> {
    let range = item.offset..item.offset.saturating_add(item.size).min(input.bytes().len() as u64);
    let has = |word: &&'static [u8]| occurrences(input.bytes(), range.clone(), word, Some(input)).next().is_some();
    match item.kind {
        MetadataKind::GeoTiff => Some("the GeoJP2 box"),
        MetadataKind::Gml => Some("the GML"),
        MetadataKind::Exif => Some("the Exif data"),
        MetadataKind::Xml if SIZE_WORDS.iter().any(has) => Some("an XML box"),
        MetadataKind::Xmp if SIZE_WORDS.iter().any(has) => Some("the XMP packet"),
        _ => None,
    }
}

fn add_sized_boxes(parent: &Element<'_>, names: &mut BTreeSet<&'static str>) {
    for child in parent.children().filter(|child| child.kind() == Kind::Box) {
        let Name::Box(code) = child.name() else { continue };
        match &code.0 {
            b"asoc" | b"jplh" | b"jpch" | b"jclx" => add_sized_boxes(&child, names),
            b"comp" => _ = names.insert("the composition in 'comp'"),
            b"roid" => _ = names.insert("the region in 'roid'"),
            b"uuid" if child.body().starts_with(WORLD_FILE) => _ = names.insert("the world file"),
            _ => {}
        }
    }
}

fn names_profile(root: &Element<'_>) -> bool {
    let mut brands = root.boxes(b"ftyp").flat_map(|ftyp| ftyp.body().as_chunks::<4>().0);
    let flags = root.boxes(b"rreq").flat_map(|rreq| rreq.children()).filter(|field| field.name() == "std_flag");
    brands.any(|brand| PROFILE_BRANDS.contains(&brand))
        || flags.filter_map(|flag| flag.number()).any(|flag| PROFILE_FEATURES.contains(&flag))
}
