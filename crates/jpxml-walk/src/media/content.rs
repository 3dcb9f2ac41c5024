//! What a sample, chunk or fragment holds, and so how it is read.

use std::ops::Range;

use super::timecodes::Timecodes;
use crate::element::Shape;
use crate::layout::{Context, XML_OR_DATA};
use crate::read::{Fields, Markers, ONLY_BOXES, ONLY_DATA, Reader};
use crate::tracks::Description;
use crate::{Element, Kind, Walker, mxf};

/// What is known about a `sample`, `chunk` or `fragment` without reading it.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(super) place: Option<(u32, u64)>,
    pub(super) holds: Content,
    /// Whether it is timecode, subtitles or the like, and neither a picture nor sound.
    pub(crate) is_data: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Data,
    /// A string if it is XML, as subtitles and timed metadata may be.
    XmlOrData,
    /// Boxes or a codestream, whichever its first bytes say.
    Picture(Context),
    /// One such picture, or two.
    Fields(Context),
    Timecodes(Timecodes),
}

impl Content {
    /// What a movie's chunk of `size` bytes holds.
    pub(super) fn of_chunk<'a>(walker: &'a Walker<'a>, entry: Option<&Description>, size: u64) -> Self {
        let Some(entry) = entry else { return Self::Data };
        match entry.codec.as_str() {
            "tmcd" | "tc64" => Timecodes::new(walker, entry, size).map_or(Self::Data, Self::Timecodes),
            "stpp" | "metx" => Self::XmlOrData,
            _ => Self::Data,
        }
    }
}

impl Claim {
    pub(crate) fn of_fragment(is_picture: bool) -> Self {
        let holds = if is_picture { Content::Picture(Context::default()) } else { Content::Data };
        Self { place: None, holds, is_data: false }
    }

    pub(crate) fn of_essence(place: (u32, u64), holds: mxf::Holds, is_cut: bool, is_data: bool) -> Self {
        let context = Context { is_cut, ..Context::default() };
        let holds = match holds {
            mxf::Holds::Chunk => Content::XmlOrData,
            mxf::Holds::OtherPicture => Content::Data,
            mxf::Holds::Progressive | mxf::Holds::Clip => Content::Picture(context),
            mxf::Holds::Frame => Content::Fields(context),
        };
        Self { place: Some(place), holds, is_data }
    }

    /// A sample as one element for each of its fields.
    pub(crate) fn fields<'a>(self, sample: &Element<'a>) -> (Element<'a>, Option<Element<'a>>) {
        let Content::Fields(context) = self.holds else { return (*sample, None) };
        let field = |range, context| {
            Element::new(
                sample.walker,
                "sample",
                range,
                Shape::Media(Self { holds: Content::Picture(context), ..self }),
            )
        };
        let Range { start, end } = sample.range();
        match mxf::second_field(sample.walker, start..end) {
            Some(middle) => (field(start..middle, Context::default()), Some(field(middle..end, context))),
            None => (field(start..end, context), None),
        }
    }

    pub(crate) fn track_and_number(self) -> Option<(u32, u64)> {
        self.place
    }

    pub(crate) fn timecodes(self) -> Option<Timecodes> {
        if let Content::Timecodes(timecodes) = self.holds { Some(timecodes) } else { None }
    }

    /// Whether its reader looks for boxes and markers.
    pub(crate) fn is_picture(self) -> bool {
        matches!(self.holds, Content::Picture(_) | Content::Fields(_))
    }

    #[inline]
    pub(crate) fn reader<'a>(self, element: &Element<'a>) -> Reader<'a> {
        if element.walker.leaves_samples_unopened() {
            return Reader::Fields(Fields::new(element, ONLY_DATA, 0, Context::default()));
        }
        if let Content::Fields(_) = self.holds {
            return match self.fields(element) {
                (first, Some(second)) => Reader::TwoFields(Box::new(first.events().chain(second.events()))),
                (only, None) => only.events().0,
            };
        }
        if let Content::Picture(context) = self.holds {
            element.walker.note_opened_frame();
            element.walker.input.visit(element.offset);
            // As if inside `mdat`, so that an `mdat` within a sample is not divided again.
            let context = Context { depth: 1, ..context };
            match element.bytes() {
                [_, _, _, _, b'j', b'p', b'2', b'c', ..] | [0, 0, 0, 12, b'j', b'P', ..] => {}
                [0xFF, second, ..] if *second == 0x4F || context.has_prefix() => {
                    return Reader::Markers(Markers::new(element.walker, element.range(), context));
                }
                [0, _, _, _, code @ ..]
                    if code.first_chunk().is_some_and(|code| crate::FourCc(*code).is_printable()) => {}
                _ => return Reader::Fields(Fields::new(element, ONLY_DATA, 0, context)),
            }
            return Reader::Fields(Fields::new(element, ONLY_BOXES, 0, context));
        }
        let items = match self.holds {
            Content::Timecodes(timecodes) => timecodes.layout(),
            Content::XmlOrData => &[XML_OR_DATA],
            _ => ONLY_DATA,
        };
        Reader::Fields(Fields::new(element, items, 0, Context::default()))
    }
}

#[doc(hidden)]
impl Element<'_> {
    /// Whether this child of `parent` is a payload of pictures or sound.
    pub fn is_picture_or_sound(&self, parent: &Self) -> bool {
        if self.kind() != Kind::Payload || self.name != "data" && self.name != "EncryptedSourceValue" {
            return false;
        }
        // What is left between the samples is padding.
        let is_divided = self.walker.expand.samples;
        match parent.shape {
            Shape::Media(claim) => !claim.is_data,
            Shape::Root | Shape::Codestream(_) | Shape::Packet(_) => true,
            Shape::Klv(klv) => klv.class == mxf::Class::Encrypted || klv.class == mxf::Class::Essence && !is_divided,
            _ if parent.is_box(b"mdat") => !is_divided || self.walker.movie().traks.is_empty(),
            _ => parent.is_box(b"jp2c") || parent.is_box(b"idat"),
        }
    }
}
