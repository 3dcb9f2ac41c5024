//! Tells from the layouts, without reading an element, whether a name can be anywhere in it.

use crate::element::Shape;
use crate::layout::{Item, box_layout, box_layouts, marker_layouts, mxf};
use crate::media::FRAME_NUMBER;
use crate::mxf::Class;
use crate::{Element, FourCc, Name, tiff};

/// An element name, prepared for a search.
#[derive(Clone, Debug)]
pub struct Sought {
    word: Box<str>,
    /// The box, the marker and the TIFF entry that are spelled so.
    codes: [Option<Name>; 3],
    /// Whether each marker can hold it, by the low byte of the code.
    is_in_marker: Box<[bool; 256]>,
    is_in_codestream: bool,
    is_in_boxes: bool,
    is_in_media: bool,
    is_in_packs: bool,
    /// Any layout leaves the bytes that it does not reach as `content`.
    is_leftover: bool,
}

impl Sought {
    /// Prepares the search for elements with this name.
    pub fn new(word: &str) -> Self {
        let [as_box, as_marker, as_tag] = [
            FourCc::from_element_name(word).map(Name::Box),
            Name::parse_marker(word).map(Name::Marker),
            Name::parse_tag(word).map(Name::Tag),
        ]
        .map(|name| name.filter(|name| *name == word));
        let mut sought = Self {
            word: word.into(),
            codes: [as_box, as_marker, as_tag],
            is_in_marker: Box::new([false; 256]),
            is_in_codestream: as_marker.is_some() || matches!(word, "data" | "packet"),
            is_in_boxes: as_box.is_some() || word == "length",
            is_in_media: matches!(word, "sample" | "chunk" | "fragment" | FRAME_NUMBER),
            is_in_packs: false,
            is_leftover: word == "content",
        };
        for (_, layout) in marker_layouts() {
            let is_here = sought.is_among(layout.items, false);
            sought.is_in_marker[usize::from(layout.code & 0xFF)] = is_here;
            sought.is_in_codestream |= is_here;
        }
        sought.is_in_boxes |= box_layouts().any(|(_, layout)| sought.is_among(layout.items, false));
        sought.is_in_packs = mxf::packs().any(|pack| sought.is_among(pack.items, false));
        sought
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        &self.word
    }

    /// Whether it is that of a marker or of one of their fields, or of a box that only a picture has.
    pub fn is_part_of_picture(&self) -> bool {
        self.is_in_codestream && &*self.word != "data" || matches!(&*self.word, "jp2c" | "jp2h")
    }

    /// Whether `name` is spelled so.
    #[inline]
    pub fn is(&self, name: Name) -> bool {
        match name {
            Name::Word(word) => *word == *self.word,
            coded => self.codes.contains(&Some(coded)),
        }
    }

    /// False if no element below this one can have the name, whatever its bytes are.
    #[inline]
    pub fn can_be_in(&self, element: &Element<'_>) -> bool {
        match element.shape {
            Shape::Number { .. } | Shape::Bytes(_) => false,
            _ if self.is_leftover => true,
            Shape::Marker { .. } => {
                matches!(element.name, Name::Marker(code) if self.is_in_marker[usize::from(code & 0xFF)])
            }
            Shape::Box { stored_length: 1, .. } if &*self.word == "length" => true,
            Shape::Box { outside, .. } => {
                let Name::Box(code) = element.name else { return true };
                box_layout(code, &outside).is_some_and(|layout| self.is_among(layout.items, outside.depth == 0))
            }
            Shape::Group { group, .. } => self.is_among(group.items, false),
            Shape::Codestream(_) | Shape::Packet { .. } => self.is_in_codestream,
            Shape::Media(claim) if claim.timecodes().is_some() => &*self.word == FRAME_NUMBER,
            Shape::Media(_) => self.is_in_boxes,
            Shape::Tiff(tiff::Region::Values { .. }) => &*self.word == "value",
            Shape::Property(_) => matches!(&*self.word, "value" | "count" | "size"),
            Shape::Klv(klv) if klv.class == Class::Fill => &*self.word == "data",
            Shape::Klv(klv) if klv.class == Class::Essence => self.is_in_boxes || self.is_in_media,
            Shape::Klv(klv) if klv.class == Class::System => self.is_in_packs,
            Shape::Klv(_) | Shape::Tiff(_) | Shape::Root => true,
        }
    }

    /// Only an `mdat` at the top level is divided into samples.
    fn is_among(&self, items: &[Item], is_top_level: bool) -> bool {
        let is_among = |items| self.is_among(items, is_top_level);
        items.iter().any(|item| match item {
            Item::Field(field) => *field.name == *self.word,
            Item::Group(group) => *group.name == *self.word || is_among(group.items),
            Item::Repeat(_, items) | Item::Include(items) => is_among(items),
            Item::Either(_, yes, no) => is_among(yes) || is_among(no),
            Item::Let(..) => false,
            Item::Child | Item::Children(_) => self.is_in_boxes,
            Item::ChildOr(_, otherwise) => self.is_in_boxes || is_among(otherwise),
            Item::Codestream => self.is_in_codestream,
            Item::Media => self.is_in_boxes || self.is_in_media && is_top_level,
        })
    }
}
