//! Which payloads are opened up into elements.

use std::str::FromStr;

/// Which payloads are replaced by the elements inside them. The default is [`Expand::CODESTREAM`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expand {
    pub(crate) codestream: bool,
    /// Whether media is divided into samples, chunks and fragments, and whether those are opened too.
    pub(crate) samples: bool,
    pub(crate) frames: bool,
    pub(crate) packets: bool,
    pub(crate) only_listed_packets: bool,
    pub(crate) stops_at_damage: bool,
}

impl Expand {
    /// Boxes only.
    pub const NONE: Self = Self {
        codestream: false,
        samples: false,
        frames: false,
        packets: false,
        only_listed_packets: false,
        stops_at_damage: false,
    };
    /// The markers of each codestream.
    pub const CODESTREAM: Self = Self { codestream: true, ..Self::NONE };
    /// The samples, chunks and fragments in `mdat` and in the essence of MXF, the JPEG 2000 strips and tiles of TIFF, and their markers.
    pub const FRAMES: Self = Self { samples: true, frames: true, ..Self::CODESTREAM };
    /// The same groups, unopened: each holds one `data`. With [`Expand::FRAMES`] too, they are opened.
    pub const SAMPLES: Self = Self { samples: true, ..Self::NONE };
    /// What a document with digests opens by default.
    #[doc(hidden)]
    pub const FOR_DIGESTS: Self = Self::CODESTREAM.with(Self::SAMPLES);
    /// The packets of each tile-part, by their headers, or else by `PLT`, `PLM` or `SOP`.
    pub const PACKETS: Self = Self { packets: true, ..Self::CODESTREAM };
    /// The packets as `PLT`, `PLM` or `SOP` give them, whatever their headers say. Release 0.1 knew no others.
    #[doc(hidden)]
    pub const LISTED_PACKETS: Self = Self { only_listed_packets: true, ..Self::PACKETS };
    /// The markers up to the first damage in each codestream. Release 0.1 looked no further.
    #[doc(hidden)]
    pub const UP_TO_DAMAGE: Self = Self { stops_at_damage: true, ..Self::CODESTREAM };
    /// Everything.
    pub const ALL: Self = Self::FRAMES.with(Self::PACKETS);

    /// Everything that either set expands.
    #[must_use]
    pub const fn with(self, other: Self) -> Self {
        Self {
            codestream: self.codestream | other.codestream,
            samples: self.samples | other.samples,
            frames: self.frames | other.frames,
            packets: self.packets | other.packets,
            only_listed_packets: self.only_listed_packets | other.only_listed_packets,
            stops_at_damage: self.stops_at_damage | other.stops_at_damage,
        }
    }

    /// Whether it has all that `other` has.
    #[doc(hidden)]
    pub fn includes(self, other: Self) -> bool {
        self.with(other) == self
    }

    pub(crate) fn leaves_samples_unopened(self) -> bool {
        self.samples && !self.frames
    }
}

impl Default for Expand {
    fn default() -> Self {
        Self::CODESTREAM
    }
}

impl FromStr for Expand {
    type Err = String;

    /// Reads a comma-separated list of `none`, `codestream`, `frames`, `samples`, `packets` and `all`.
    fn from_str(list: &str) -> Result<Self, String> {
        list.split(',').try_fold(Self::NONE, |set, word| {
            Ok(set.with(match word.trim() {
                "none" => Self::NONE,
                "codestream" => Self::CODESTREAM,
                "frames" => Self::FRAMES,
                "samples" => Self::SAMPLES,
                "packets" => Self::PACKETS,
                "all" => Self::ALL,
                other => {
                    return Err(format!("{other:?} is not one of none, codestream, frames, samples, packets and all"));
                }
            }))
        })
    }
}
