//! The codestreams in the strips and tiles of TIFF, and those that a scan finds.

use std::ops::Range;

use super::{Colour, Picture, Piece};
use crate::{Format, SIGNATURE_BOX, Walker, tiff};

/// None for a file of another format.
pub(super) fn pictures<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Picture<'a>> {
    let (segments, finds) = match walker.format() {
        Format::Tiff => (tiff::coded_segments(walker), &[][..]),
        Format::Scanned => (&[][..], &walker.finds().whole[..]),
        Format::Boxes | Format::Codestream | Format::JpegXr | Format::Mxf => (&[][..], &[][..]),
    };
    let in_segments = segments.iter().map(|segment| (segment.range.clone(), segment.colour().clone()));
    let found = finds.iter().map(|range| (range.clone(), Colour::default()));
    in_segments.chain(found).flat_map(|(range, colour)| {
        in_range(walker, range).into_iter().map(move |picture| Picture { colour: colour.clone(), ..picture })
    })
}

/// The codestream that a range is, or those of the JP2 file that it is.
pub fn in_range<'a>(walker: &'a Walker<'a>, range: Range<u64>) -> Vec<Picture<'a>> {
    walker.input.visit(range.start);
    let bytes = walker.bytes.get(range.start as usize..range.end as usize).unwrap_or_default();
    if bytes.starts_with(SIGNATURE_BOX) {
        let file = walker.fragment_at(range.clone());
        let header = file.boxes(b"jp2h").next().map(|jp2h| jp2h.body());
        let pieces = file.boxes(b"jp2c").map(|jp2c| Piece::here(jp2c.body_range()));
        let pictures: Vec<_> = pieces.map(|piece| Picture::new(vec![piece], header)).collect();
        if !pictures.is_empty() {
            return pictures;
        }
    }
    vec![Picture::new(vec![Piece::here(range)], None)]
}
