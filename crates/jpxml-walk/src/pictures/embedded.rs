//! The codestreams inside a frame, a strip or a tile, or inside what a scan finds.

use std::ops::Range;

use jpxml_codestream::Size;
use jpxml_codestream::marker::CODESTREAM_START;

use super::{Picture, Piece};
use crate::scan::Find;
use crate::{BoxHeader, Format, Input, Walker, tiff};

/// None for a file of another format.
pub(super) fn pictures<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Picture<'a>> {
    let (segments, finds) = match walker.format() {
        Format::Tiff => (tiff::coded_segments(walker), &[][..]),
        Format::Scanned => (&[][..], walker.finds()),
        Format::Boxes | Format::Codestream | Format::JpegXr | Format::Mxf => (&[][..], &[][..]),
    };
    let in_segments = tiff::with_lookahead(walker, segments).flat_map(|segment| {
        let pictures = in_range(walker, segment.range.clone()).into_iter();
        pictures.map(|picture| Picture { colour: segment.colour().clone(), ..picture })
    });
    in_segments.chain(finds.iter().flat_map(|find| in_find(walker, find)))
}

/// A broken image is a picture too, so that those after it keep their numbers.
fn in_find<'a>(walker: &'a Walker<'a>, find: &'a Find) -> Vec<Picture<'a>> {
    match find {
        Find::Whole(range) => in_range(walker, range.clone()),
        Find::Joined(joined) => {
            let pieces = joined.codestream.iter().cloned().map(Piece::here).collect();
            vec![Picture::new(pieces, joined.header.as_deref())]
        }
        Find::Broken(offset) => vec![Picture { broken_at: Some(*offset), ..Picture::default() }],
    }
}

/// A codestream inside a range.
#[derive(Clone, Debug)]
pub struct Embedded {
    /// Its bytes.
    pub range: Range<u64>,
    /// The header of its `jp2c`, unless it is bare.
    pub jp2c: Option<BoxHeader>,
    /// The body of the `jp2h` before it, if it is in a whole JP2 file.
    pub jp2h: Option<Range<u64>>,
}

/// The codestream that a range is, or those in its boxes. A box that does not fit takes the rest.
pub fn embedded_in(input: &Input<'_>, range: Range<u64>) -> Vec<Embedded> {
    input.visit(range.start);
    let bytes = input.bytes().get(..range.end as usize).unwrap_or_default();
    let mut found = Vec::new();
    let mut jp2h = None;
    let mut next = BoxHeader::at(bytes, range.start).map(|first| first.at_start_of_frame(bytes));
    while let Some(header) = next {
        let end = header.end_within(range.end).unwrap_or(range.end);
        match &header.code.0 {
            b"jp2h" => jp2h = Some(header.body_start()..end),
            b"jp2c" => found.push(Embedded { range: header.body_start()..end, jp2c: Some(header), jp2h: jp2h.clone() }),
            _ => {}
        }
        next = BoxHeader::at(bytes, end);
    }
    if found.is_empty() { vec![Embedded { range, jp2c: None, jp2h: None }] } else { found }
}

/// The offset and the content of the SIZ of the first codestream in a range, if it is sound.
pub fn first_size_in<'a>(input: &'a Input<'_>, range: Range<u64>) -> Option<(u64, Size<'a>)> {
    let Range { start, end } = embedded_in(input, range).first()?.range;
    let size = Size::at_start(input.bytes().get(start as usize..end as usize)?)?;
    if size.is_sound() { Some((start + 2, size)) } else { None }
}

/// The codestreams in a range, as pictures.
pub fn in_range<'a>(walker: &'a Walker<'a>, range: Range<u64>) -> Vec<Picture<'a>> {
    let picture = |own: Embedded| Picture::new(vec![Piece::here(own.range)], own.jp2h.map(|body| walker.slice(body)));
    embedded_in(walker.input, range).into_iter().map(picture).collect()
}

/// Whether a codestream, a `jp2c` box or a JP2 file starts at an offset.
pub fn starts_picture(input: &Input<'_>, offset: u64) -> bool {
    input.visit(offset);
    let is_box =
        BoxHeader::at(input.bytes(), offset).is_some_and(|header| header.code == b"jp2c" || header.code == b"jP  ");
    is_box || input.bytes().get(offset as usize..).is_some_and(|rest| rest.starts_with(CODESTREAM_START))
}
