//! The profile that Rsiz claims (Part 1, Table A.10 and its amendments).

use std::fmt;

use crate::Size;

/// A profile. It displays as its name, with its levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// None, as also with Part 2.
    Unrestricted,
    /// Profile 0.
    Zero,
    /// Profile 1.
    One,
    /// Digital cinema.
    Cinema2K,
    /// Digital cinema at twice the size.
    Cinema4K,
    /// The scalable cinema profiles and long-term storage, by name.
    OtherCinema(&'static str),
    /// Broadcast contribution.
    #[expect(missing_docs)]
    Broadcast { has_tiles: bool, is_reversible: bool, level: u8 },
    /// The interoperable master format. `size` is 2, 4 or 8, for that many K.
    #[expect(missing_docs)]
    Imf { size: u8, is_reversible: bool, level: u8, sub_level: u8 },
    /// One that we do not know, or that PRF gives.
    Other,
}

impl Profile {
    /// The bits of Rsiz that hold a profile, unless it announces Part 2.
    pub const BITS: u16 = 0x0FFF;
    /// The bits a second of a cinema profile, for a whole frame and for one component.
    pub const CINEMA_RATES: [u64; 2] = [250_000_000, 200_000_000];

    /// The profile of an Rsiz.
    pub fn of(rsiz: u16) -> Self {
        let level = rsiz as u8 & 0x0F;
        let sub_level = rsiz as u8 >> 4;
        let family = (rsiz & Self::BITS) >> 8;
        match rsiz & Self::BITS {
            _ if rsiz & Size::PART_2 != 0 => Self::Unrestricted,
            0 => Self::Unrestricted,
            1 => Self::Zero,
            2 => Self::One,
            3 => Self::Cinema2K,
            4 => Self::Cinema4K,
            5 => Self::OtherCinema("scalable 2K digital cinema"),
            6 => Self::OtherCinema("scalable 4K digital cinema"),
            7 => Self::OtherCinema("long-term storage"),
            0x100..0x400 if sub_level == 0 => {
                Self::Broadcast { has_tiles: family > 1, is_reversible: family == 3, level }
            }
            0x400..0xA00 => Self::Imf { size: 2 << ((family - 4) % 3), is_reversible: family >= 7, level, sub_level },
            _ => Self::Other,
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unrestricted => f.write_str("no restrictions"),
            Self::Zero => f.write_str("profile 0"),
            Self::One => f.write_str("profile 1"),
            Self::Cinema2K => f.write_str("2K digital cinema"),
            Self::Cinema4K => f.write_str("4K digital cinema"),
            Self::OtherCinema(name) => f.write_str(name),
            Self::Broadcast { has_tiles, is_reversible, level } => {
                let kind = match (has_tiles, is_reversible) {
                    (_, true) => "reversible",
                    (true, false) => "multi-tile",
                    (false, false) => "single tile",
                };
                write!(f, "broadcast {kind}, level {level}")
            }
            Self::Imf { size, is_reversible, level, sub_level } => {
                let kind = if is_reversible { "reversible" } else { "lossy" };
                write!(f, "IMF {size}K {kind}, main level {level}, sub level {sub_level}")
            }
            Self::Other => f.write_str("an unknown profile"),
        }
    }
}
