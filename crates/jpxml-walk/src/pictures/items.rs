//! The JPEG 2000 items of HEIF (Part 16).

use std::collections::HashMap;

use super::stills::{data_references, url_of};
use super::{Colour, Picture, Piece};
use crate::Element;
use crate::media::item_locations;

/// The `j2k1` items of a `meta` box, in the order of `iinf`.
pub(super) fn pictures<'a>(meta: &Element<'a>) -> Vec<Picture<'a>> {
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
        let extents = item.extents.iter().map(|extent| {
            let (offset, size) = item.place_of(extent);
            let offset = offset.saturating_add(within.start);
            // A length of zero takes all that there is.
            Piece { url: url.clone(), offset, size: if size == 0 { within.end.saturating_sub(offset) } else { size } }
        });
        pieces.insert(item.id, extents.collect());
    }
    let properties = properties(meta);
    let entries = meta.boxes(b"iinf").flat_map(|iinf| iinf.boxes(b"infe"));
    let ids = entries.filter(|entry| entry.code_at("item_type").is_some_and(|code| code == b"j2k1"));
    ids.filter_map(|entry| entry.number_at("item_id"))
        .filter_map(|id| {
            let own = properties.get(&id).into_iter().flatten().copied();
            let header = own.clone().find(|property| property.is_box(b"j2kH")).map(|header| header.body());
            Some(Picture { colour: Colour::of_boxes(own), ..Picture::new(pieces.remove(&id)?, header) })
        })
        .collect()
}

/// The `j2kH` and `colr` properties of each item.
fn properties<'a>(meta: &Element<'a>) -> HashMap<u64, Vec<Element<'a>>> {
    let properties: Vec<_> = meta.find("iprp/ipco").iter().flat_map(Element::children).collect();
    let mut by_item: HashMap<_, Vec<_>> = HashMap::new();
    let mut item = 0;
    for field in meta.boxes(b"iprp").flat_map(|iprp| iprp.boxes(b"ipma")).flat_map(|ipma| ipma.children()) {
        let number = field.number().unwrap_or(0);
        if field.name() == "item_id" {
            item = number;
        } else if field.name() == "property_index" {
            let property = (number as usize).checked_sub(1).and_then(|index| properties.get(index));
            if let Some(property) = property.filter(|property| property.is_box(b"j2kH") || property.is_box(b"colr")) {
                by_item.entry(item).or_default().push(*property);
            }
        }
    }
    by_item
}
