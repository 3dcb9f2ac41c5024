//! Why a codestream cannot be indexed, reduced or written.

use std::fmt;

/// Why a codestream cannot be indexed, reduced or written. It displays as its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    /// What is wrong.
    pub kind: ErrorKind,
    /// Where, if it is in the source.
    pub offset: Option<u64>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The codestream does not start with SOC and a sound SIZ.
    NoSize,
    /// The markers of the main header do not lead to SOT or EOC.
    MainHeader,
    /// The first SOT has a wrong length, or SOD comes before it.
    FirstSot,
    /// A component has only this many decomposition levels to drop.
    Levels(u8),
    /// The edges of reduced tiles would not be evenly spaced, or a tile would be empty.
    TileGrid,
    /// The reduced image or a component would have no samples.
    NoSamples,
    /// This marker describes the resolutions in a way that we do not rewrite.
    Irreducible(u16),
    /// The segments of this marker would outnumber their one-byte index.
    TooManySegments(u16),
    /// A part of this tile is too long for Psot or Ptlm.
    TilePartTooLong(u64),
    /// This tile has more parts than TPsot can number.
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

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use ErrorKind::*;
        match self.kind {
            NoSize => f.write_str("it does not start with SOC and a sound SIZ"),
            MainHeader => f.write_str("its main header is damaged or cut short"),
            FirstSot => f.write_str("its first SOT is damaged"),
            Levels(levels) => write!(f, "the number of decomposition levels of a component is only {levels}"),
            TileGrid => f.write_str("the tile grid cannot be reduced exactly"),
            NoSamples => f.write_str("the image or one of its components would have no samples"),
            Irreducible(code) => write!(f, "marker 0x{code:04X} has a form that cannot follow"),
            TooManySegments(code) => write!(f, "marker 0x{code:04X} would need more than 256 segments"),
            TilePartTooLong(tile) => write!(f, "a part of tile {tile} would have 4 GiB or more"),
            TooManyTileParts(tile) => write!(f, "tile {tile} has more parts than TPsot can number"),
        }
    }
}
