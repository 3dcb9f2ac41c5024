//! Where an element of a document lies in its file, by the sums of clause 8.1.

use jpxml_index::ElementRange;

use super::plain_tag::PlainInteger;
use super::{Head, Offset, Type};

/// The bit after the last one that a file can have.
const LAST_END: u128 = u64::MAX as u128 * 8;

/// What is known of an element from its start tag and its children so far. Places are bits of the file.
pub(super) struct Sums {
    start: u128,
    pub(super) end: Option<u128>,
    /// Where the next child starts, unless it states an offset.
    pub(super) next: u128,
    missing: u64,
    header: u8,
    is_box: bool,
    is_endless: bool,
}

/// The bytes of an element that has been read to its end.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    start: u64,
    end: u64,
    /// The bits at the end of its last byte that are not its own.
    spare_bits: u8,
    header: u8,
    is_endless: bool,
}

impl Sums {
    /// For an element that would start at `here`.
    pub(super) fn new(head: &Head<'_>, here: u128, parent_end: Option<u128>) -> Self {
        let stated = if let Some(Offset::Number(offset)) = head.offset { Some(offset) } else { None };
        let (start, header) = (start_at(stated, here), head.header_size() as u8);
        let is_box = head.kind() == Some(Type::Box);
        let is_endless = is_box && head.length() == Some(0);
        let next = start + u128::from(header) * 8;
        let mut sums = Self { start, end: None, next, missing: head.missing, header, is_box, is_endless };
        sums.end = match head.length() {
            Some(0) if is_box => parent_end,
            Some(1) if is_box => None,
            _ => head.bits.map(|bits| sums.end_after(bits)),
        };
        sums
    }

    fn end_after(&self, bits: u128) -> u128 {
        self.start + bits.saturating_sub(u128::from(self.missing) * 8)
    }

    /// Whether the next child is XLBox.
    pub(super) fn is_xlbox(&self, child: &Head<'_>) -> bool {
        self.is_box && self.next == self.start + 64 && child.name == "length" && child.length() == Some(8)
    }

    pub(super) fn add_xlbox(&mut self, value: Option<u64>) {
        self.header = 16;
        self.end = self.end.or(value.map(|size| self.end_after(u128::from(size) * 8)));
    }

    pub(super) fn add(&mut self, child: Extent) {
        self.next = u128::from(child.end) * 8 - u128::from(child.spare_bits);
        self.is_endless = child.is_endless;
    }

    /// Declines a child that needs more than a sum.
    #[inline]
    pub(super) fn add_integer(&mut self, child: &PlainInteger<'_>) -> bool {
        let end = start_at(child.offset, self.next) + child.length as u128 * 8;
        let is_plain = child.name != b"length" && end <= LAST_END;
        if is_plain {
            (self.next, self.is_endless) = (end, false);
        }
        is_plain
    }

    /// `None` if no file is that long.
    pub(super) fn extent(&self) -> Option<Extent> {
        let end = self.end.unwrap_or(self.next).max(self.start);
        (end <= LAST_END).then(|| Extent {
            start: (self.start / 8) as u64,
            end: end.div_ceil(8) as u64,
            spare_bits: (end.next_multiple_of(8) - end) as u8,
            header: self.header,
            is_endless: self.is_endless && self.end.is_none(),
        })
    }
}

/// An offset names the byte of a bit field, and the sums give the bit.
fn start_at(offset: Option<u64>, here: u128) -> u128 {
    offset.map_or(here, |offset| u128::from(offset) * 8 + here % 8)
}

impl From<Extent> for ElementRange {
    fn from(Extent { start, end, header, is_endless, .. }: Extent) -> Self {
        Self { range: start..end, header, is_endless }
    }
}
