//! The codestreams in a sample of a JPEG 2000 track.

use jpxml_codestream::marker::SOC;

use super::{Picture, Piece};
use crate::media::{Sample, Track};
use crate::{Kind, Walker};

/// The one codestream of a frame, or its two if it is interlaced.
pub fn fields<'a>(walker: &'a Walker<'a>, track: &Track, sample: &Sample) -> Vec<Picture<'a>> {
    let entry = track.entry(sample.description);
    let mut header = entry.and_then(|entry| entry.header.clone()).map(|range| walker.slice(range));
    let mut pieces = Vec::new();
    if let Some(element) = track.sample_element(walker, sample) {
        // QuickTime has written the length little-endian, and then only the sample's size can be trusted.
        let first = element.bytes().first_chunk();
        let is_swapped = first.is_some_and(|length| u64::from(u32::from_le_bytes(*length)) == sample.size);
        for child in element.children().take_while(|child| !is_swapped && child.kind() == Kind::Box) {
            if child.is_box(b"jp2h") {
                header = Some(child.body());
            } else if child.is_box(b"jp2c") {
                pieces.push(Piece::here(child.body_range()));
            }
        }
    }
    if pieces.is_empty() {
        let url = entry.filter(|entry| entry.is_external).map(|entry| entry.location.as_deref().unwrap_or("").into());
        pieces.push(Piece { url, offset: sample.offset, size: sample.size });
    }
    let picture = |piece: Piece| {
        let start = walker.bytes.get(piece.offset as usize..).filter(|_| piece.url.is_none());
        let has_soc = start.is_some_and(|start| start.starts_with(&SOC.to_be_bytes()));
        let prefix = entry.and_then(|entry| entry.prefix.clone()).filter(|_| !has_soc);
        let colour = entry.map(|entry| entry.colour.clone()).unwrap_or_default();
        Picture { prefix, colour, ..Picture::new(vec![piece], header) }
    };
    pieces.into_iter().map(picture).collect()
}
