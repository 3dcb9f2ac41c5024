//! Why a codestream cannot be indexed, reduced or written.

/// Why a codestream cannot be indexed, reduced or written. It displays as its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
pub struct Error {
    /// What is wrong.
    pub kind: ErrorKind,
    /// Where, if it is in the source.
    pub offset: Option<u64>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ErrorKind {
    /// The codestream does not start with SOC and a sound SIZ.
    #[error("it does not start with SOC and a sound SIZ")]
    NoSize,
    /// The markers of the main header do not lead to SOT or EOC.
    #[error("its main header is damaged or cut short")]
    MainHeader,
    /// The first SOT has a wrong length, or SOD comes before it.
    #[error("its first SOT is damaged")]
    FirstSot,
    /// A component has only this many decomposition levels to drop.
    #[error("the number of decomposition levels of a component is only {0}")]
    Levels(u8),
    /// The edges of reduced tiles would not be evenly spaced, or a tile would be empty.
    #[error("the tile grid cannot be reduced exactly")]
    TileGrid,
    /// The reduced image or a component would have no samples.
    #[error("the image or one of its components would have no samples")]
    NoSamples,
    /// This marker describes the resolutions in a way that we do not rewrite.
    #[error("marker 0x{0:04X} has a form that cannot follow")]
    Irreducible(u16),
    /// The segments of this marker would outnumber their one-byte index.
    #[error("marker 0x{0:04X} would need more than 256 segments")]
    TooManySegments(u16),
    /// A part of this tile is too long for Psot or Ptlm.
    #[error("a part of tile {0} would have 4 GiB or more")]
    TilePartTooLong(u64),
    /// This tile has more parts than TPsot can number.
    #[error("tile {0} has more parts than TPsot can number")]
    TooManyTileParts(u16),
}

impl ErrorKind {
    /// An error of this kind at an offset of the source.
    pub fn at(self, offset: u64) -> Error {
        Error { kind: self, offset: Some(offset) }
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, offset: None }
    }
}
