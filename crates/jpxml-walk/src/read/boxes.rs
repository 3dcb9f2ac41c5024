//! Box headers (Part 1, I.4).

use std::ops::Range;

use super::{Fields, OPAQUE};
use crate::element::Shape;
use crate::integer::big_endian;
use crate::layout::{Context, box_layout, is_known_box};
use crate::{Defect, DefectKind, Element, FourCc, Name, Walker};

/// Bounds the recursion of every consumer, and keeps documents within libxml2's default depth.
const MAX_DEPTH: u8 = 64;

/// The header of a box, as it is stored.
#[derive(Clone, Copy, Debug)]
pub struct BoxHeader {
    /// The offset of LBox.
    pub offset: u64,
    /// TBox.
    pub code: FourCc,
    /// LBox, or XLBox if it has one.
    pub length: u64,
    /// 8, or 16 with XLBox.
    pub size: u64,
    /// Whether LBox is stored little-endian. See [`BoxHeader::at_start_of_frame`].
    pub is_swapped: bool,
}

impl BoxHeader {
    /// Reads the header at an offset, if it is all there.
    #[inline]
    pub fn at(bytes: &[u8], offset: u64) -> Option<Self> {
        let (&[l0, l1, l2, l3, code @ ..], rest) = bytes.get(offset as usize..)?.split_first_chunk::<8>()?;
        let (length, size) = match u32::from_be_bytes([l0, l1, l2, l3]) {
            1 => (u64::from_be_bytes(*rest.first_chunk()?), 16),
            length => (length.into(), 8),
        };
        Some(Self { offset, code: FourCc(code), length, size, is_swapped: false })
    }

    /// The header with its true length, if it starts a frame that ends with `bytes`. QuickTime has written the length
    /// of a frame's `jp2c` little-endian.
    #[must_use]
    pub fn at_start_of_frame(self, bytes: &[u8]) -> Self {
        let end = bytes.len() as u64;
        // The length of the first of two fields can look swapped by chance.
        let has_second_field = || {
            let next = self.end_within(end).and_then(|own_end| Self::at(bytes, own_end));
            next.is_some_and(|next| next.code == b"jp2c")
        };
        let length = end - self.offset;
        if self.size == 8 && Self::is_swapped_length(self.code, self.length, length) && !has_second_field() {
            return Self { length, is_swapped: true, ..self };
        }
        self
    }

    /// Whether a box of `size` bytes that states this length is such a `jp2c`.
    pub fn is_swapped_length(code: FourCc, stated: u64, size: u64) -> bool {
        code == b"jp2c" && stated != size && u32::try_from(stated).is_ok_and(|own| u64::from(own.swap_bytes()) == size)
    }

    /// Whether LBox is 0, so that the box runs to the end of its parent.
    pub fn is_open(&self) -> bool {
        self.length == 0 && self.size == 8
    }

    /// The bytes that hold its length.
    pub fn length_field(&self) -> Range<u64> {
        if self.size == 16 { self.offset + 8..self.offset + 16 } else { self.offset..self.offset + 4 }
    }

    /// The offset of its body.
    pub fn body_start(&self) -> u64 {
        self.offset + self.size
    }

    /// Where the box ends, if its length is possible in a parent that ends at `limit`.
    pub fn end_within(&self, limit: u64) -> Option<u64> {
        let end = if self.is_open() { limit } else { self.offset.checked_add(self.length)? };
        if (self.body_start()..=limit).contains(&end) { Some(end) } else { None }
    }
}

/// Reads the box at the start of `range`. What is no box becomes one `content` up to the end of the range.
pub(crate) fn read_box<'a>(
    walker: &'a Walker<'a>,
    range: Range<u64>,
    context: &Context,
) -> (Element<'a>, Option<Defect>) {
    let (offset, available) = (range.start, range.end - range.start);
    walker.input.visit(offset);
    let bytes = walker.slice(range.clone());
    let defect = |kind, found, expected| Some(Defect::new(kind, offset, found, expected));
    let content = |defect| (Element::payload(walker, "content", range.clone()), defect);
    let trailing = || content(defect(DefectKind::TrailingBytes, available, 0));

    let Some((&[l0, l1, l2, l3, code @ ..], rest)) = bytes.split_first_chunk::<8>() else {
        // QuickTime may end a list of boxes with four zero bytes.
        let is_terminator = context.depth > 0 && bytes == [0; 4];
        return if is_terminator || context.is_cut { content(None) } else { trailing() };
    };
    if context.depth >= MAX_DEPTH {
        return content(defect(DefectKind::TooDeep, 0, MAX_DEPTH.into()));
    }
    let (stored_length, code) = (u32::from_be_bytes([l0, l1, l2, l3]), FourCc(code));
    let (length, header) = match (stored_length, rest.get(..8)) {
        (0, _) if code == &[0; 4] => return trailing(),
        (0, _) => (available, 8),
        (1, Some(wide)) => (big_endian(wide), 16),
        (1, None) if context.is_cut => return content(None),
        (1, None) => return trailing(),
        _ => (stored_length.into(), 8),
    };
    if length < header {
        return content(defect(DefectKind::BoxLength, length, header));
    }
    let missing = length.saturating_sub(available);
    // Text or noise after the last box would otherwise pass for a huge box that was cut short.
    let belongs_here = || is_known_box(code) && box_layout(code, context).is_some();
    if missing > 0 && !belongs_here() && (!code.is_printable() || l0 != 0 && stored_length != 1) && offset > 0 {
        return trailing();
    }
    let is_cut = missing > 0 || context.is_cut && stored_length == 0;
    let shape = Shape::Box { stored_length, missing, outside: Context { is_cut, ..*context } };
    let element = Element { walker, name: Name::Box(code), offset, size: length - missing, shape };
    (element, if missing > 0 && !context.is_cut { defect(DefectKind::BoxCut, available, length) } else { None })
}

/// The reader for the children of a box.
pub(super) fn body_reader<'a>(element: &Element<'a>, code: FourCc, outside: &Context) -> Fields<'a> {
    let mut inside = Context { parent: code, grandparent: outside.parent, depth: outside.depth + 1, ..*outside };
    match &code.0 {
        b"mdia" => inside.handler = sibling_field(element, &inside, b"hdlr", 8).unwrap_or_default(),
        b"stsd" => inside.stsd_version = element.body().first().copied().unwrap_or(0),
        b"iref" => inside.iref_version = element.body().first().copied().unwrap_or(0),
        _ => {}
    }
    Fields::new(element, box_layout(code, outside).map_or(OPAQUE, |layout| layout.items), 0, inside)
}

/// The code `at` bytes into the first `wanted` child. Looking ahead makes a layout independent of the boxes' order.
fn sibling_field(parent: &Element<'_>, inside: &Context, wanted: &[u8; 4], at: usize) -> Option<FourCc> {
    let mut range = parent.body_range();
    while !range.is_empty() {
        let (child, _) = read_box(parent.walker, range.clone(), inside);
        if child.is_box(wanted) {
            return child.body().get(at..)?.first_chunk().copied().map(FourCc);
        }
        range.start += child.size;
    }
    None
}
