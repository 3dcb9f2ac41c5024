//! The header, directories and entries (TIFF 6.0, section 2; JPEG XR, Annex A).

use std::ops::Range;

use super::tag::{STRIP_OFFSETS, TILE_OFFSETS};
use crate::integer::number_in;

/// The tag for the size of the alpha plane of JPEG XR. The reference encoder writes the size of the file there.
pub const ALPHA_BYTE_COUNT: u16 = 0xBCC3;

/// Tags whose values are offsets of data, each with the tag that gives the byte counts.
pub const DATA_TAGS: &[(u16, u16)] = &[
    (STRIP_OFFSETS, 0x0117),
    (TILE_OFFSETS, 0x0145),
    (0x0120, 0x0121),           // free space
    (0x0201, 0x0202),           // an embedded JPEG stream
    (0xBCC0, 0xBCC1),           // the JPEG XR image plane
    (0xBCC2, ALPHA_BYTE_COUNT), // the JPEG XR alpha plane
];

/// Tags that hold offsets with no byte counts: the tables of old-style JPEG.
const TABLE_TAGS: [u16; 3] = [0x0207, 0x0208, 0x0209];

/// The tag of a camera maker's own block, which may hold offsets from the start of the file.
pub const MAKER_NOTE: u16 = 0x927C;

/// The byte order and the field widths of one file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// Whether numbers are little-endian.
    pub little_endian: bool,
    /// Whether it is BigTIFF.
    pub big: bool,
    /// Whether it is JPEG XR.
    pub jpeg_xr: bool,
}

/// An image file directory, as far as it is in the file.
#[derive(Clone, Debug)]
pub struct Directory {
    /// Its bytes.
    pub range: Range<u64>,
    /// The size that its count calls for.
    pub stated_size: u64,
    /// The offset of the pointer to the next directory.
    pub next: Option<u64>,
    entries: Range<u64>,
}

/// One entry of a directory.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Its offset.
    pub offset: u64,
    /// Its tag.
    pub tag: u16,
    /// The type of its values.
    pub value_type: u16,
    /// The number of values.
    pub count: u64,
    /// The offset of the field that holds the values, or points to them.
    pub slot: u64,
    /// What that field points to, if the values do not fit in it.
    pub value_offset: Option<u64>,
}

impl Dialect {
    /// The dialect of a file with this header.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let (little_endian, version) = match *bytes.first_chunk()? {
            [b'I', b'I', low, high] => (true, u16::from_le_bytes([low, high])),
            [b'M', b'M', high, low] => (false, u16::from_be_bytes([high, low])),
            _ => return None,
        };
        let jpeg_xr = little_endian && matches!(version, 0x00BC | 0x01BC);
        (jpeg_xr || matches!(version, 42 | 43)).then_some(Self { little_endian, big: version == 43, jpeg_xr })
    }

    /// The size of an offset, and of an entry's count. The header is twice this, and ends with an offset.
    pub fn offset_size(self) -> u64 {
        if self.big { 8 } else { 4 }
    }

    /// The size of a directory's count.
    pub fn count_size(self) -> u64 {
        if self.big { 8 } else { 2 }
    }

    /// The size of an entry.
    pub fn entry_size(self) -> u64 {
        4 + 2 * self.offset_size()
    }

    /// The unsigned number of `size` bytes at `offset`, if it is in the file.
    pub fn number(self, bytes: &[u8], offset: u64, size: u64) -> Option<u64> {
        let field = bytes.get(usize::try_from(offset).ok()?..)?.get(..size as usize)?;
        Some(number_in(field, self.little_endian))
    }

    /// The directory at `offset`, if at least its count is in the file.
    pub fn directory(self, bytes: &[u8], offset: u64) -> Option<Directory> {
        let count = self.number(bytes, offset, self.count_size())?;
        let start = offset + self.count_size();
        let present = count.min((bytes.len() as u64 - start) / self.entry_size());
        let end = start + present * self.entry_size();
        let next = (present == count && end + self.offset_size() <= bytes.len() as u64).then_some(end);
        Some(Directory {
            range: offset..next.map_or(end, |next| next + self.offset_size()),
            stated_size: count.saturating_mul(self.entry_size()).saturating_add(self.count_size() + self.offset_size()),
            next,
            entries: start..end,
        })
    }

    /// The entries of a directory.
    pub fn entries<'a>(self, bytes: &'a [u8], directory: &Directory) -> impl Iterator<Item = Entry> + use<'a> {
        directory.entries.clone().step_by(self.entry_size() as usize).map(move |offset| self.entry(bytes, offset))
    }

    /// The entry at `offset`.
    pub fn entry(self, bytes: &[u8], offset: u64) -> Entry {
        let (word, number) = (self.offset_size(), |at, size| self.number(bytes, at, size).unwrap_or(0));
        let (tag, value_type) = (number(offset, 2) as u16, number(offset + 2, 2) as u16);
        let (count, slot) = (number(offset + 4, word), offset + 4 + word);
        let mut entry = Entry { offset, tag, value_type, count, slot, value_offset: None };
        entry.value_offset = (entry.size() > word).then(|| number(slot, word));
        entry
    }
}

impl Entry {
    /// The size of one of its values.
    pub fn value_size(&self) -> u64 {
        Self::size_of_type(self.value_type)
    }

    /// The size of one value of a type; zero for an unknown type.
    pub fn size_of_type(value_type: u16) -> u64 {
        match value_type {
            1 | 2 | 6 | 7 | 129 => 1,
            3 | 8 => 2,
            4 | 9 | 11 | 13 => 4,
            5 | 10 | 12 | 16..=18 => 8,
            _ => 0,
        }
    }

    /// The size of all its values.
    pub fn size(&self) -> u64 {
        self.count.saturating_mul(self.value_size())
    }

    /// Where its values are.
    pub fn values_at(&self) -> u64 {
        self.value_offset.unwrap_or(self.slot)
    }

    /// The bytes of its values, which may pass the end of the file.
    pub fn values_range(&self) -> Range<u64> {
        self.values_at()..self.values_at().saturating_add(self.size())
    }

    /// Whether its values are integers. Readers take any of these types for offsets and byte counts.
    pub fn is_integer(&self) -> bool {
        matches!(self.value_type, 1 | 3 | 4 | 6 | 8 | 9 | 13 | 16..=18)
    }

    /// The tag that gives the byte counts, if its values are the offsets of data.
    pub fn byte_count_tag(&self) -> Option<u16> {
        DATA_TAGS.iter().find(|(offsets, _)| *offsets == self.tag).map(|(_, counts)| *counts)
    }

    /// Whether its values are the byte counts of data.
    pub fn holds_byte_counts(&self) -> bool {
        self.is_integer() && DATA_TAGS.iter().any(|(_, counts)| *counts == self.tag)
    }

    /// Whether its values are offsets in the file.
    pub fn holds_offsets(&self) -> bool {
        let points_to_data = self.byte_count_tag().is_some() || TABLE_TAGS.contains(&self.tag);
        self.points_to_directories() || self.is_integer() && points_to_data
    }

    /// Whether its values are the offsets of directories: sub-IFDs, global parameters, Exif, GPS or interoperability.
    pub fn points_to_directories(&self) -> bool {
        let is_directory_tag = matches!(self.tag, 0x014A | 0x0190 | 0x8769 | 0x8825 | 0xA005);
        // Under these tags, a run of bytes is more likely a block than a list of offsets.
        let is_block = self.value_size() == 1 && self.count > 1;
        matches!(self.value_type, 13 | 18) || is_directory_tag && self.is_integer() && !is_block
    }

    /// The offset and the number of each value that is in the file, if they are stored at `start`.
    pub fn numbers<'a>(
        &self,
        dialect: Dialect,
        bytes: &'a [u8],
        start: u64,
    ) -> impl Iterator<Item = (u64, u64)> + use<'a> {
        let size = self.value_size();
        let count = if self.is_integer() { self.count } else { 0 };
        (0..count).map_while(move |index| {
            let offset = start.checked_add(index * size)?;
            Some((offset, dialect.number(bytes, offset, size)?))
        })
    }
}
