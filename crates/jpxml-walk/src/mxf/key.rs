//! The key and the length of a KLV packet (ST 336).

use std::ops::Range;

use super::SMPTE;
use crate::layout::mxf::{pack_layout, set_name};
use crate::layouts::mxf::{PACKAGE_SET, SYSTEM_PACK};

/// The size of a key.
pub const KEY_SIZE: u64 = 16;
/// No file has a longer value, and with this bound no sum overflows.
const LONGEST_VALUE: u64 = 1 << 62;

/// The key of a packet, or a label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Key(pub [u8; 16]);

/// What a packet is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A partition pack.
    Partition,
    /// The primer, which starts the header metadata.
    Primer,
    /// A local set of the header metadata, known or not.
    Set,
    /// An index table segment.
    Index,
    /// The random index pack.
    RandomIndex,
    /// Fill.
    Fill,
    /// An essence element.
    Essence,
    /// An encrypted essence element.
    Encrypted,
    /// A system item, which goes with the essence.
    System,
    /// Anything else.
    Other,
}

impl Class {
    /// Whether it is counted in the stream that an index table describes, and can start it.
    pub fn is_in_stream(self) -> bool {
        matches!(self, Self::Essence | Self::Encrypted | Self::System)
    }
}

impl Key {
    /// Its last eight bytes, which say what it is whatever its version.
    #[inline]
    pub fn item(&self) -> u64 {
        u128::from_be_bytes(self.0) as u64
    }

    /// The last four bytes of the key of an essence element, by which a track names its elements.
    pub fn track_number(&self) -> u32 {
        self.item() as u32
    }

    /// Whether it starts as SMPTE's keys do.
    #[inline]
    pub fn is_smpte(&self) -> bool {
        self.0.starts_with(SMPTE)
    }

    /// Its class. A key that only SMPTE defines keeps it when its first four bytes are damaged.
    #[inline]
    pub fn class(&self) -> Class {
        match self.0[4..] {
            [1, 1, 1, _, 3, 1, 2, 0x10, 1, 0, 0, 0] => Class::Fill,
            [1, 2, 1, _, 0x0D, 1, 3, 1, ..] => Class::Essence,
            [1, 2, 1, ..] if self.is_smpte() => Class::Essence,
            [2, 5, 1, _, 0x0D, 1, 2, 1, 1, 2..=4, _, 0] => Class::Partition,
            [2, 5, 1, _, 0x0D, 1, 2, 1, 1, 5, 1, 0] => Class::Primer,
            [2, 5, 1, _, 0x0D, 1, 2, 1, 1, 0x11, 1, 0] => Class::RandomIndex,
            [2, 0x53 | 0x13, 1, _, 0x0D, 1, 2, 1, 1, 0x10, 1, 0] => Class::Index,
            [2, 4, 1, _, 0x0D, 1, 3, 1, 2, 0x7E, 1, 0] => Class::Encrypted,
            [2, _, 1, _, 0x0D, 1, 3, 1, 4 | 0x14, ..] => Class::System,
            [2, 0x53 | 0x13, 1, _, 0x0D, ..] => Class::Set,
            [2, 0x53 | 0x13, ..] if self.is_smpte() => Class::Set,
            _ => Class::Other,
        }
    }

    /// Whether the items of its local set have BER lengths.
    pub(super) fn has_ber_lengths(&self) -> bool {
        self.0[5] == 0x13
    }

    /// The element name of its packet; `None` if that is unknown.
    #[inline]
    pub(super) fn name(&self, class: Class) -> Option<&'static str> {
        match class {
            Class::Fill => Some("FillerData"),
            Class::Essence => Some("EssenceElement"),
            Class::Set | Class::Index => set_name(self.item()),
            Class::System => self.system_packet().map(|(name, _)| name),
            Class::Other => None,
            Class::Partition | Class::Primer | Class::RandomIndex | Class::Encrypted => {
                pack_layout(self.layout_item(class)).map(|(name, _)| name)
            }
        }
    }

    /// The name and the item of a packet of a system item that has a layout. Each frame has these, so nothing is hashed.
    #[inline]
    fn system_packet(&self) -> Option<(&'static str, u64)> {
        match self.0[5] {
            0x05 if self.item() == SYSTEM_PACK.1 => Some(SYSTEM_PACK),
            0x43 if self.item() & !0xFF == PACKAGE_SET.1 => Some(PACKAGE_SET),
            _ => None,
        }
    }

    /// Whether its packet is part of a system item and has a name. Releases before 0.3 wrote these as `klv`.
    pub fn is_named_system_packet(&self) -> bool {
        self.class() == Class::System && self.system_packet().is_some()
    }

    /// The item whose layout it has. A partition of an unknown status has that of its kind.
    pub(super) fn layout_item(&self, class: Class) -> u64 {
        match class {
            Class::Partition if pack_layout(self.item()).is_none() => self.item() & !0xFFFF,
            Class::System if let Some((_, item)) = self.system_packet() => item,
            _ => self.item(),
        }
    }
}

/// The size of the BER length that `bytes` start with, and its number.
#[inline]
pub fn read_ber(bytes: &[u8]) -> Option<(u8, u64)> {
    let (&first, rest) = bytes.split_first()?;
    if first < 0x80 {
        return Some((1, first.into()));
    }
    let digits = rest.get(..usize::from(first & 0x7F)).filter(|digits| !digits.is_empty())?;
    let number = digits.iter().try_fold(0_u64, |number, byte| Some(number.checked_mul(256)? | u64::from(*byte)))?;
    if number <= LONGEST_VALUE { Some((1 + digits.len() as u8, number)) } else { None }
}

/// A BER length of `size` bytes, if the number fits in it.
pub fn write_ber(number: u64, size: u8) -> Option<Vec<u8>> {
    if size <= 1 {
        return if number < 0x80 { Some(vec![number as u8]) } else { None };
    }
    let digits = u32::from(size - 1);
    let digit = |place: u32| number.unbounded_shr(8 * place) as u8;
    let fits = digits < 0x80 && number.unbounded_shr(8 * digits) == 0;
    if fits { Some([0x80 | digits as u8].into_iter().chain((0..digits).rev().map(digit)).collect()) } else { None }
}

/// The key and the length of a packet, as they are stored.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    /// The offset of its key.
    pub offset: u64,
    /// Its key.
    pub key: Key,
    /// The size of its length.
    pub ber: u8,
    /// Where its length says that it ends.
    pub end: u64,
}

impl Header {
    /// Reads the header at an offset, if it is all there.
    #[inline]
    pub fn at(bytes: &[u8], offset: u64) -> Option<Self> {
        let (key, rest) = bytes.get(usize::try_from(offset).ok()?..)?.split_first_chunk()?;
        let (ber, size) = read_ber(rest)?;
        Some(Self { offset, key: Key(*key), ber, end: offset + KEY_SIZE + u64::from(ber) + size })
    }

    /// Its value, as stated.
    pub fn value(&self) -> Range<u64> {
        self.offset + KEY_SIZE + u64::from(self.ber)..self.end
    }
}
