//! What a container says about itself: its variant, its writer, and its items that are not JPEG 2000.

use jpxml_walk::media::{ItemInfo, item_infos};
use jpxml_walk::mxf::{header_sets, label, label_of, value_of};
use jpxml_walk::views::{Family, TopLevel};
use jpxml_walk::{Element, Walker};

use crate::reading::Reading;
use crate::words::{short_text, short_utf16};
use crate::{Info, Other};

pub(crate) fn describe_boxes<'a>(walker: &'a Walker<'a>, reading: &mut Reading<'a>, info: &mut Info) {
    let root = walker.root();
    if info.format == Family::IsoBmff.name() {
        info.variant = TopLevel::of(&root).brand().map(|brand| brand.to_string().trim_end().into());
    }
    info.others.extend(root.boxes(b"meta").flat_map(|meta| item_infos(&meta)).filter_map(other_item));
    let moov = root.find("moov");
    info.writer = moov.and_then(|moov| writer_of_movie(&moov));
    if moov.is_none() && info.pictures.is_empty() && info.others.is_empty() && root.find("mdat").is_some() {
        reading.note("The file has media but no moov; `repair` may find its frames.".into());
    }
    if walker.movie().is_compressed {
        reading.note("Its moov is compressed, so its tracks cannot be read.".into());
    }
}

fn other_item(item: ItemInfo<'_>) -> Option<Other> {
    let code = item.kind.filter(|code| !item.is_jpeg2000() && !matches!(&code.0, b"Exif" | b"mime" | b"uri "))?;
    Some(Other { name: format!("item {}", item.id), kind: "image", codec: code.to_string(), ..Other::default() })
}

/// The text of QuickTime's `©swr`, after its length and language, or that of iTunes' `©too`, after its `data` header.
fn writer_of_movie(moov: &Element<'_>) -> Option<String> {
    let software = moov.find("udta/_.A9swr").and_then(|own| own.body().get(4..));
    let text = software.or_else(|| moov.find("udta/meta/ilst/_.A9too")?.body().get(16..))?;
    Some(short_text(text.utf8_chunks().flat_map(|chunk| chunk.valid().chars()))).filter(|text| !text.is_empty())
}

pub(crate) fn describe_mxf<'a>(walker: &'a Walker<'a>, info: &mut Info) {
    for set in header_sets(walker, walker.mxf().partition) {
        if set.name() == "Identification" {
            info.writer = writer_of_mxf(&set);
        } else if set.name() == "Preface" {
            info.variant = label_of(&set, "OperationalPattern").and_then(label);
        }
    }
}

fn writer_of_mxf(identification: &Element<'_>) -> Option<String> {
    let text = |name| Some(short_utf16(value_of(identification, name)?.bytes()));
    let parts = ["ApplicationSupplierName", "ApplicationName", "ApplicationVersionString"].map(text);
    let mut parts: Vec<_> = parts.into_iter().flatten().filter(|part| !part.is_empty()).collect();
    parts.dedup();
    (!parts.is_empty()).then(|| parts.join(", "))
}
