//! Why packets could not be read.

/// Why the packets of a tile-part end early. No later part of that tile can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The coded data is damaged.
    Fault(Fault),
    /// The coded data may well be sound.
    Unread(Unread),
    /// An earlier part of the tile has a fault.
    Lost,
}

/// Damage in the packets. It displays as what is wrong with one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// In a header, FF is followed by a byte with the top bit set.
    #[error("its header has FF before a byte over 7F")]
    Stuffing,
    /// A header gives a length more than 32 bits.
    #[error("its header has a length of more than 32 bits")]
    LengthBits,
    /// A header says that a code-block lacks more bit-planes than any has.
    #[error("its header skips more bit-planes than a code-block can have")]
    BitPlanes,
    /// A header gives bytes to the placeholder passes of an HT code-block.
    #[error("its header gives bytes to placeholder passes")]
    Placeholder,
    /// EPH is announced, and does not follow a header.
    #[error("its header does not end with EPH")]
    NoEph,
    /// A header runs past the end of the tile-part, or of the packed headers.
    #[error("its header runs past the end of the data")]
    HeaderCut,
    /// A body runs past the end of the tile-part.
    #[error("its body runs past the end of the tile-part")]
    BodyCut,
    /// Data follows the last packet of the tile.
    #[error("it is one more than the tile has")]
    Leftover,
    /// A whole tile-part follows the last packet that POC calls for. OpenJPEG writes these, and decoders skip them.
    #[error("it is one more than the tile has")]
    SurplusPart,
}

/// What keeps packets from being read, other than damage to them. It displays as a reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unread {
    /// SIZ, COD, COC, POC or SOT is absent or has impossible values, or a tile-part is missing.
    #[error("the markers do not say how it is divided")]
    BadHeader,
    /// Part 2 divides the tile in another way.
    #[error("it is divided by an extension of Part 2, such as DFS or ADS")]
    Extension,
    /// Part 10.
    #[error("it has a third dimension (Part 10)")]
    ThirdDimension,
    /// Each code-block may be HT or not (Part 15).
    #[error("it mixes HT code-blocks with others")]
    MixedBlocks,
    /// Part 8.
    #[error("it may be encrypted (Part 8)")]
    Protected,
    /// A tile's first POC comes after some of its packets.
    #[error("a tile's first POC comes after some of its packets")]
    LateChange,
    /// See [`limits`](super::limits).
    #[error("the markers announce far more than its bytes can hold")]
    Limit,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Unread> for Stop {
    fn from(reason: Unread) -> Self {
        Self::Unread(reason)
    }
}
