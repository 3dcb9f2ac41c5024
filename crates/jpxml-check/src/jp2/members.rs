//! The boxes of a header, whether they are stored in it or a cross-reference stands for them (Part 2, M.5.2.2).

use jpxml_walk::Element;
use jpxml_walk::views::{IccProfile, Number, Numbers};

use super::colour::{ANY_ICC, RESTRICTED_ICC};
use crate::icc::ProfileSpace;

/// One box of a header.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub(crate) code: [u8; 4],
    /// The offset of the box, or of the cross-reference that stands for it.
    pub(crate) offset: u64,
    /// `None` if a cross-reference could not be followed.
    contents: Option<Element<'a>>,
    is_referred: bool,
}

impl<'a> Member<'a> {
    pub(crate) fn stored(code: [u8; 4], element: Element<'a>) -> Self {
        Self { code, offset: element.offset(), contents: Some(element), is_referred: false }
    }

    pub(crate) fn referred(code: [u8; 4], offset: u64, contents: Option<Element<'a>>) -> Self {
        Self { code, offset, contents, is_referred: true }
    }

    pub(crate) fn is_read(&self) -> bool {
        self.contents.is_some()
    }

    /// The fields of a built box take the place of its reference.
    pub(crate) fn numbers(self) -> Option<Numbers<'a>> {
        Some(self.contents?.numbers().placed_at(self.is_referred.then_some(self.offset)))
    }

    /// Each round of a list of fields.
    pub(crate) fn rows<const N: usize>(self, names: [&'static str; N]) -> impl Iterator<Item = [Number; N]> {
        self.numbers().into_iter().flat_map(move |numbers| numbers.rows(names))
    }

    pub(crate) fn field(self, name: &'static str) -> Option<Number> {
        self.numbers()?.find(|field| field.name == name)
    }

    /// That of the ICC profile of a `colr` box.
    pub(crate) fn profile_space(self) -> Option<ProfileSpace> {
        let method = self.field("method").filter(|method| matches!(method.value, RESTRICTED_ICC | ANY_ICC))?;
        let profile = IccProfile::of(self.contents?.body().get(3..)?)?;
        let space = ProfileSpace::of(profile, method.offset + 3)?;
        Some(if self.is_referred { ProfileSpace { offset: self.offset, ..space } } else { space })
    }

    /// The `colr` boxes of a colour group. Each has the offset of the group.
    pub(crate) fn colours(self) -> impl Iterator<Item = Self> {
        let boxes = self.contents.into_iter().flat_map(|group| group.boxes(b"colr"));
        boxes.map(move |colr| Self { code: *b"colr", contents: Some(colr), ..self })
    }
}

/// The first box of each type in `jp2h`, `jpch` or `jplh`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Members<'a> {
    pub(crate) ihdr: Option<Member<'a>>,
    pub(crate) bpcc: Option<Member<'a>>,
    pub(crate) pclr: Option<Member<'a>>,
    pub(crate) cmap: Option<Member<'a>>,
    /// A `cgrp`, or a `jp2h` that has `colr` boxes.
    pub(crate) colour_group: Option<Member<'a>>,
    pub(crate) cdef: Option<Member<'a>>,
    pub(crate) opct: Option<Member<'a>>,
    pub(crate) creg: Option<Member<'a>>,
    pub(crate) res: Option<Member<'a>>,
    pub(crate) jp2i: Option<Member<'a>>,
}

impl<'a> Members<'a> {
    /// Those of `jp2h`, which may hold no cross-reference.
    pub(crate) fn of_file_header(jp2h: &Element<'a>) -> Self {
        let members = Self::new(jp2h.typed_boxes().map(|(code, child)| Member::stored(code, child)));
        let colour_group = jp2h.boxes(b"colr").next().map(|_| Member::stored(*b"jp2h", *jp2h));
        Self { colour_group, ..members }
    }

    pub(crate) fn new(boxes: impl Iterator<Item = Member<'a>>) -> Self {
        let mut members = Self::default();
        for member in boxes {
            let slot = match &member.code {
                b"ihdr" => &mut members.ihdr,
                b"bpcc" => &mut members.bpcc,
                b"pclr" => &mut members.pclr,
                b"cmap" => &mut members.cmap,
                b"cgrp" => &mut members.colour_group,
                b"cdef" => &mut members.cdef,
                b"opct" => &mut members.opct,
                b"creg" => &mut members.creg,
                b"res " => &mut members.res,
                b"jp2i" => &mut members.jp2i,
                _ => continue,
            };
            slot.get_or_insert(member);
        }
        members
    }

    /// The slots of the boxes that say how to show the image, always in the same order.
    pub(crate) fn for_display(&self) -> [Option<Member<'a>>; 9] {
        [self.ihdr, self.bpcc, self.pclr, self.cmap, self.colour_group, self.cdef, self.opct, self.creg, self.res]
    }
}
