//! The header and the tag table of an ICC profile (ICC.1, 7.2 and 7.3).

use crate::FourCc;

/// A profile that has at least its header and the count of its tags.
#[derive(Clone, Copy)]
pub struct IccProfile<'a>(&'a [u8]);

/// An entry of the tag table. Its offsets count from the start of the profile.
pub struct IccTag<'a> {
    /// What the data is for, such as `rTRC`.
    pub signature: FourCc,
    /// The offset of the entry.
    pub offset: u64,
    /// Where it says that the data ends.
    pub end: u64,
    /// The data, if it lies whole in the profile.
    pub data: Option<&'a [u8]>,
}

impl<'a> IccProfile<'a> {
    /// The offset of the class, such as `mntr`.
    pub const CLASS: u64 = 12;
    /// That of the colour space of the data, such as `RGB `.
    pub const SPACE: u64 = 16;
    /// That of the space that it converts to.
    pub const CONNECTION_SPACE: u64 = 20;
    /// That of `acsp`.
    pub const SIGNATURE: u64 = 36;
    /// That of the number of tags.
    pub const TAG_COUNT: u64 = 128;
    /// That of the first tag.
    pub const TABLE: u64 = 132;
    const ENTRY_SIZE: u64 = 12;

    /// `None` if it is too short.
    pub fn of(bytes: &'a [u8]) -> Option<Self> {
        (bytes.len() as u64 >= Self::TABLE).then_some(Self(bytes))
    }

    /// The four bytes at one of the offsets above.
    pub fn code(self, offset: u64) -> FourCc {
        FourCc(std::array::from_fn(|index| self.0[offset as usize + index]))
    }

    /// The same as a number.
    pub fn number(self, offset: u64) -> u64 {
        u32::from_be_bytes(self.code(offset).0).into()
    }

    /// The number of colours in its colour space, if that is a known one (Table 19).
    pub fn colours(self) -> Option<u64> {
        match &self.code(Self::SPACE).0 {
            b"GRAY" => Some(1),
            b"RGB " | b"XYZ " | b"Lab " | b"Luv " | b"YCbr" | b"Yxy " | b"HSV " | b"HLS " | b"CMY " => Some(3),
            b"CMYK" => Some(4),
            [digit, b'C', b'L', b'R'] => char::from(*digit).to_digit(16).map(u64::from),
            _ => None,
        }
    }

    /// The number of entries that it has room for.
    pub fn most_tags(self) -> u64 {
        (self.0.len() as u64 - Self::TABLE) / Self::ENTRY_SIZE
    }

    /// The entries that it counts and has room for.
    pub fn tags(self) -> impl Iterator<Item = IccTag<'a>> {
        (0..self.number(Self::TAG_COUNT).min(self.most_tags())).map(move |index| {
            let offset = Self::TABLE + index * Self::ENTRY_SIZE;
            let start = self.number(offset + 4);
            let end = start + self.number(offset + 8);
            IccTag { signature: self.code(offset), offset, end, data: self.0.get(start as usize..end as usize) }
        })
    }
}
