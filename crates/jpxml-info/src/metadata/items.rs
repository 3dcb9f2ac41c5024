//! The Exif and XMP items of HEIF.

use std::collections::BTreeMap;

use jpxml_walk::Element;
use jpxml_walk::media::{ItemInfo, ItemSpan, item_infos, item_spans};

use super::{Collector, MetadataKind, Subject};

impl Collector<'_> {
    pub(super) fn add_items(&mut self, meta: &Element<'_>, outer: &Subject) {
        let locations = item_spans(meta);
        let references = meta.boxes(b"iref").flat_map(|iref| iref.boxes(b"cdsc"));
        let mut described: BTreeMap<_, _> =
            references.filter_map(|cdsc| Some((cdsc.number_at("from_item_id")?, cdsc))).collect();
        for ItemInfo { id, kind, infe } in item_infos(meta) {
            let Some(range) = locations.get(&id).and_then(ItemSpan::range) else { continue };
            let mut subject = outer.clone();
            for [target] in described.remove(&id).iter().flat_map(|cdsc| cdsc.numbers().rows(["to_item_id"])) {
                subject.attach(format!("item {}", target.value));
            }
            if let Some(name) = infe.find("item_name").filter(|name| name.size() > 1) {
                subject.set_label(name.bytes());
            }
            let content_type = infe.find("content_type").map_or(&[][..], |content_type| content_type.bytes());
            if kind.is_some_and(|code| code == b"Exif") {
                // The item starts with the distance to the TIFF header, which some writers leave out.
                let distance = self.start_of(&range, 4).try_into().map(u32::from_be_bytes);
                let start = range.start + distance.map_or(0, |distance| u64::from(distance) + 4);
                self.add_exif(infe.offset(), if start < range.end { start..range.end } else { range }, &subject);
            } else if content_type.starts_with(b"application/rdf+xml") {
                self.add_text(MetadataKind::Xmp, infe.offset(), range, &subject);
            }
        }
    }
}
