//! What a container says about itself: its variant, its title, its writer, and its items that are not JPEG 2000.

use jpxml_walk::media::{ItemInfo, item_infos, texts};
use jpxml_walk::mxf::{header_sets, label, label_of, value_of};
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::setting::Setting;
use jpxml_walk::views::{Family, TopLevel};
use jpxml_walk::{Element, Walker};

use crate::reading::Reading;
use crate::words::{counted, short_utf16};
use crate::{Info, Other};

pub(crate) fn describe_boxes<'a>(walker: &'a Walker<'a>, reading: &mut Reading<'a>, info: &mut Info) {
    let root = walker.root();
    if info.format == Family::IsoBmff.name() {
        info.variant = TopLevel::of(&root).brand().map(|brand| brand.to_string().trim_end().into());
    }
    info.others.extend(root.boxes(b"meta").flat_map(|meta| item_infos(&meta)).filter_map(other_item));
    let moov = root.find("moov");
    info.title = moov.and_then(|moov| texts::title(&moov)).and_then(tidy);
    info.writer = moov.and_then(|moov| texts::writer(&moov)).and_then(tidy);
    if moov.is_none() && root.find("moof").is_some() {
        reading.note(note_on_segment(walker));
    } else if moov.is_none() && info.pictures.is_empty() && info.others.is_empty() && root.find("mdat").is_some() {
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

/// For a file of movie fragments whose `moov` is in another.
fn note_on_segment<'a>(walker: &'a Walker<'a>) -> String {
    let input = walker.input();
    let chunks = walker.movie().traks.iter().flat_map(|trak| trak.chunks(input));
    let pictures = chunks.filter(|chunk| starts_picture(input, chunk.offset)).map(|chunk| chunk.sample_count);
    let advice = match pictures.fold(0, u64::saturating_add) {
        0 => String::new(),
        count => format!(" With {}, `extract` and `check` find its {}.", Setting("scan"), counted(count, "frame")),
    };
    format!("It is a media segment, whose tracks are described in the file that goes before it.{advice}")
}

/// `None` for an empty one.
fn tidy(text: String) -> Option<String> {
    const LONGEST: usize = 1000;
    let text: String = text.chars().take(LONGEST).take_while(|character| *character != '\0').collect();
    Some(text.trim().to_string()).filter(|text| !text.is_empty())
}

pub(crate) fn describe_mxf<'a>(walker: &'a Walker<'a>, info: &mut Info) {
    info.title = walker.mxf().title.clone().and_then(tidy);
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
