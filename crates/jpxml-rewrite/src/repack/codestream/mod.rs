//! Repacks one codestream: reads where its packets are, arranges each tile, and lays out the new bytes.

mod arrangement;
mod layout;
mod markers;
mod profile;
mod reading;
mod tile;

use std::collections::BTreeSet;
use std::fmt;
use std::num::NonZeroU16;
use std::ops::Range;

use jpxml_codestream::{Grid, PacketReader, Pieces, Profile, Unread};
use jpxml_walk::Input;
use jpxml_walk::setting::Setting;

use super::options::{Division, Options};
use super::verdicts::TRY_REPAIR;

/// Why a codestream is not repacked.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error(transparent)]
    Codestream(#[from] jpxml_codestream::Error),
    #[error("its coded data is damaged at offset {0}: {1}; {TRY_REPAIR}")]
    Damage(u64, String),
    #[error("its packets cannot be read, as {0}")]
    Unread(#[from] Unread),
    #[error("tile {0} has a part after the last packet that POC calls for")]
    SurplusPart(u16),
    #[error("it has the error protection of Part 11, which could not follow")]
    Protected,
    #[error("{reduce} {0} is not possible, as {1}", reduce = Setting("reduce"))]
    Irreducible(u8, jpxml_codestream::Error),
    #[error("{} {asked} is not possible, as the number of layers is only {present}", Setting("layers"))]
    TooFewLayers { asked: NonZeroU16, present: u16 },
    #[error("a tile has more changes of order than one POC can hold")]
    PocTooLong,
    #[error("its POC would leave out packets that are to be kept")]
    PocTooShort,
    #[error("the order of the packets in tile {tile} cannot give {} {by}; that takes {}", Setting("tile_parts"), by.orders())]
    Indivisible { tile: u16, by: Division },
    #[error("{} {by} would give tile {tile} {count} parts, and it may have {most}", Setting("tile_parts"))]
    TooManyParts { tile: u16, by: Division, count: usize, most: usize },
}

/// Something that happened without being asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    /// Rsiz as it was, and why it no longer holds.
    ProfileCleared(u16, &'static str),
    CorrespondingProfileRemoved,
    PartsJoined,
    PlmReplaced,
    TileWithoutData,
    StaleComment,
    UnknownMarker(u16),
}

pub(super) type Effects = BTreeSet<Effect>;

pub(super) struct NewCodestream {
    pub(super) pieces: Pieces,
    /// The width and the height.
    pub(super) old_extent: [u32; 2],
    pub(super) extent: [u32; 2],
    /// Whether layers or resolutions are gone.
    pub(super) has_lost_detail: bool,
    pub(super) effects: Effects,
}

/// Unless it `reads_all`, damage in the packets that are dropped may go unseen.
pub(super) fn repack(
    input: &Input<'_>,
    range: Range<u64>,
    options: &Options,
    reads_all: bool,
    reader: &mut PacketReader,
) -> Result<NewCodestream, Refusal> {
    let mut codestream = reading::read(input, range.clone(), options, reads_all, reader)?;
    arrangement::arrange(&mut codestream, options)?;
    let extent = |grid: Grid| [grid.across.extent(), grid.down.extent()];
    Ok(NewCodestream {
        pieces: layout::lay_out(input.bytes(), range, &mut codestream, options)?,
        old_extent: extent(codestream.old_size.grid),
        extent: extent(codestream.grid),
        has_lost_detail: codestream.editor.changes.layers || codestream.editor.changes.size,
        effects: codestream.editor.effects,
    })
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ProfileCleared(old, cause) => {
                write!(f, "Rsiz was 0x{old:04X}, {}; that is cleared, as {cause}", Profile::of(*old))
            }
            Self::CorrespondingProfileRemoved => f.write_str("CPF is removed, as its profile may no longer hold"),
            Self::PartsJoined => write!(
                f,
                "the new order cannot keep the tile-parts, so they are joined; {} divides them anew",
                Setting("tile_parts"),
            ),
            Self::PlmReplaced => f.write_str("PLM cannot list so many packets in a tile-part, so PLT takes its place"),
            Self::TileWithoutData => write!(
                f,
                "a tile has only packed headers left, which is valid, but OpenJPEG needs {} to decode it",
                Setting("sop"),
            ),
            Self::StaleComment => {
                f.write_str("the comment Kdu-Layer-Info is kept, and still gives the old layer sizes")
            }
            Self::UnknownMarker(code) => write!(f, "marker 0x{code:04X} is unknown, and is kept as it was"),
        }
    }
}
