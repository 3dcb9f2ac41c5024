//! Reads the children of an element, one at a time.

mod boxes;
mod fields;
mod markers;
mod packet;
mod packets;
mod rows;
mod runs;
mod strings;

pub use self::boxes::BoxHeader;
pub(crate) use self::boxes::read_box;
pub(crate) use self::fields::Fields;
pub(crate) use self::markers::{Markers, prefix_context};
pub use self::packet::Packet;
use self::packet::PacketChildren;
pub(crate) use self::packet::PacketFraming;
pub use self::rows::Rows;
pub(crate) use self::strings::{bytes_field, last_string_size, xml_size};
use crate::element::Shape;
use crate::layout::{BOXES, Context, Item, XML_OR_CONTENT, marker_layout, payload};
use crate::lookahead::Lookahead;
use crate::media::MediaData;
use crate::{Defect, Element, Format, Name, mxf, scan, tiff};

/// The layout of whatever has none.
pub(crate) const OPAQUE: &[Item] = &[XML_OR_CONTENT];
pub(crate) const ONLY_BOXES: &[Item] = &[BOXES];
pub(crate) const ONLY_DATA: &[Item] = &[payload("data")];

/// A child, or damage found among the children.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The next child.
    Element(Element<'a>),
    /// Damage. No byte is lost to it.
    Defect(Defect),
}

/// The iterator of [`Element::events`].
pub struct Events<'a>(pub(crate) Reader<'a>);

// The largest reader is also by far the most common, so boxing it would cost an allocation for every element.
#[expect(clippy::large_enum_variant)]
pub(crate) enum Reader<'a> {
    Nothing,
    Fields(Fields<'a>),
    Markers(Markers<'a>),
    Packet(PacketChildren<'a>),
    Media(Lookahead<'a, MediaData<'a>>),
    TiffFile(Lookahead<'a, tiff::RegionChildren<'a>>),
    Tiff(tiff::RegionChildren<'a>),
    Scanned(scan::Fragments<'a>),
    Mxf(Lookahead<'a, mxf::Packets<'a>>),
    Properties(mxf::Properties<'a>),
    Samples(mxf::Samples<'a>),
    TwoFields(mxf::TwoFields<'a>),
}

impl<'a> Events<'a> {
    #[inline]
    pub(crate) fn new(parent: &Element<'a>) -> Self {
        let (walker, body) = (parent.walker, parent.body_range());
        Self(match (parent.shape, parent.name) {
            (Shape::Marker { given, context }, Name::Marker(code)) if !body.is_empty() => {
                let items = marker_layout(code).map_or(OPAQUE, |layout| layout.items);
                Reader::Fields(Fields::new(parent, items, given, context))
            }
            (Shape::Group { group, given, context }, _) => {
                Reader::Fields(Fields::new(parent, group.items, given, context))
            }
            (Shape::Box { outside, .. }, Name::Box(code)) => Reader::Fields(boxes::body_reader(parent, code, &outside)),
            (Shape::Media(claim), _) => claim.reader(parent),
            (Shape::Codestream(context), _) => Reader::Markers(Markers::new(walker, body, context)),
            (Shape::Packet(framing), _) => Reader::Packet(packet::children(parent, framing)),
            (Shape::Tiff(part), _) => Reader::Tiff(tiff::RegionChildren::of(parent, part)),
            (Shape::Klv(klv), _) => klv.reader(parent),
            (Shape::Property(tagged), _) => {
                let items = tagged.layout.map_or(OPAQUE, |layout| layout.value.items);
                Reader::Fields(Fields::new(parent, items, 0, Context::default()))
            }
            (Shape::Root, _) => match walker.format() {
                Format::Boxes => Reader::Fields(Fields::new(parent, ONLY_BOXES, 0, Context::default())),
                Format::Codestream => Reader::Fields(Fields::new(parent, &[Item::Codestream], 0, Context::default())),
                Format::Tiff | Format::JpegXr => {
                    Reader::TiffFile(Lookahead::of_children(walker, tiff::RegionChildren::of_file(walker)))
                }
                Format::Mxf => Reader::Mxf(Lookahead::of_children(walker, mxf::Packets::of_file(walker))),
                Format::Scanned => Reader::Scanned(scan::Fragments::of_file(walker)),
            },
            _ => Reader::Nothing,
        })
    }
}

impl<'a> Iterator for Events<'a> {
    type Item = Event<'a>;

    #[inline]
    fn next(&mut self) -> Option<Event<'a>> {
        match &mut self.0 {
            Reader::Fields(fields) => match fields.next() {
                None if fields.hands_over() => self.hand_over(),
                event => event,
            },
            Reader::Markers(markers) => markers.next(),
            Reader::Packet(parts) => parts.next().map(Event::Element),
            Reader::Media(media) => media.next(),
            Reader::TiffFile(parts) => parts.next(),
            Reader::Tiff(parts) => parts.next(),
            Reader::Scanned(parts) => parts.next().map(Event::Element),
            Reader::Mxf(parts) => parts.next(),
            Reader::Properties(properties) => properties.next(),
            Reader::Samples(samples) => samples.next().map(Event::Element),
            Reader::TwoFields(fields) => fields.next(),
            Reader::Nothing => None,
        }
    }
}

impl<'a> Events<'a> {
    /// Takes the next rows, of about `fields` fields, if what comes next is a long table of plain integers.
    #[doc(hidden)]
    #[inline]
    pub fn take_rows(&mut self, fields: u64) -> Option<Rows<'a>> {
        if let Reader::Fields(reader) = &mut self.0 { reader.take_rows(fields) } else { None }
    }

    /// Goes on with the reader for the codestream or the media data that ends a layout.
    fn hand_over(&mut self) -> Option<Event<'a>> {
        let Reader::Fields(fields) = &self.0 else { return None };
        self.0 = fields.successor();
        self.next()
    }
}

/// The iterator of [`Element::children`].
pub struct Children<'a>(pub(crate) Events<'a>);

impl<'a> Iterator for Children<'a> {
    type Item = Element<'a>;

    #[inline]
    fn next(&mut self) -> Option<Element<'a>> {
        loop {
            if let Event::Element(element) = self.0.next()? {
                return Some(element);
            }
        }
    }
}
