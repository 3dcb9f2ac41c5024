//! The JPEG 2000 items of HEIF (Part 16).

use std::collections::HashMap;

use super::references::{data_references, url_of};
use super::{Colour, Picture, Piece};
use crate::Element;
use crate::media::{ItemInfo, item_infos, item_locations};

/// The `j2k1` items of a `meta` box, in the order of `iinf`.
pub(super) fn pictures<'a>(meta: &Element<'a>) -> Vec<Picture<'a>> {
    let mut pieces = pieces(meta);
    let properties = properties(meta);
    let picture = |ItemInfo { id, .. }| {
        let own = properties.get(&id).into_iter().flatten().copied();
        let header = own.clone().find(|property| property.is_box(b"j2kH")).map(|header| header.body());
        Some(Picture { colour: Colour::of_boxes(own), ..Picture::new(pieces.remove(&id)?, header) })
    };
    item_infos(meta).filter(ItemInfo::is_jpeg2000).filter_map(picture).collect()
}

/// The IDs and the pieces of the images of a `meta` box that have another codec, in the order of `iinf`.
pub fn other_items(meta: &Element<'_>) -> Vec<(u64, Vec<Piece>)> {
    const METADATA: [&[u8; 4]; 3] = [b"Exif", b"mime", b"uri "];
    let is_other =
        |item: &ItemInfo<'_>| item.kind.is_some_and(|kind| !METADATA.contains(&&kind.0)) && !item.is_jpeg2000();
    let mut pieces = pieces(meta);
    item_infos(meta).filter(is_other).filter_map(|item| pieces.remove_entry(&item.id)).collect()
}

/// Where each item is stored.
fn pieces(meta: &Element<'_>) -> HashMap<u64, Vec<Piece>> {
    let urls = meta.find("dinf/dref").map(|table| data_references(&table)).unwrap_or_default();
    let item_data = meta.find("idat").map(|idat| idat.body_range());
    let file_size = meta.walker().root().size();
    let mut pieces: HashMap<u64, Vec<Piece>> = HashMap::new();
    for item in meta.boxes(b"iloc").flat_map(|iloc| item_locations(&iloc)) {
        let (url, within) = match (item.construction_method, &item_data) {
            (0, _) => (url_of(&urls, item.data_reference), 0..file_size),
            (1, Some(range)) => (None, range.clone()),
            _ => continue,
        };
        let piece = |extent| Piece { url: url.clone(), ..Piece::here(item.range_of(extent, &within)) };
        pieces.insert(item.id, item.extents.iter().map(piece).collect());
    }
    pieces
}

/// The `j2kH` and `colr` properties of each item.
fn properties<'a>(meta: &Element<'a>) -> HashMap<u64, Vec<Element<'a>>> {
    let properties: Vec<_> = meta.find("iprp/ipco").iter().flat_map(Element::children).collect();
    let mut by_item: HashMap<_, Vec<_>> = HashMap::new();
    let mut item = 0;
    for field in meta.boxes(b"iprp").flat_map(|iprp| iprp.boxes(b"ipma")).flat_map(|ipma| ipma.numbers()) {
        if field.name == "item_id" {
            item = field.value;
        } else if field.name == "property_index" {
            let property = (field.value as usize).checked_sub(1).and_then(|index| properties.get(index));
            if let Some(property) = property.filter(|property| property.is_box(b"j2kH") || property.is_box(b"colr")) {
                by_item.entry(item).or_default().push(*property);
            }
        }
    }
    by_item
}
