//! Repacks one codestream: reads where its packets are, arranges each tile, and lays out the new bytes.

mod arrangement;
mod index;
mod layout;
mod markers;
mod profile;
mod reading;

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use jpxml_codestream::{PacketReader, Profile, Size};
use jpxml_walk::Input;

use super::Refusal;
use super::options::Options;
use super::recipe::Recipe;

/// What one thread uses again for each codestream.
#[derive(Default)]
pub(super) struct Buffers {
    reader: PacketReader,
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
    pub(super) recipe: Recipe,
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
    buffers: &mut Buffers,
) -> Result<NewCodestream, Refusal> {
    let mut index = reading::read(input, range, options, reads_all, &mut buffers.reader)?;
    arrangement::arrange(&mut index, options)?;
    let recipe = layout::lay_out(input, &mut index, options)?;
    let extent = |size: Size<'_>| [size.grid.across.extent(), size.grid.down.extent()];
    Ok(NewCodestream {
        recipe,
        old_extent: extent(index.old_size),
        extent: extent(index.size()?),
        has_lost_detail: index.editor.changes.layers || index.editor.changes.size,
        effects: index.editor.effects,
    })
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ProfileCleared(old, cause) => {
                write!(f, "Rsiz was 0x{old:04X}, {}; that is cleared, as {cause}", Profile::of(*old))
            }
            Self::CorrespondingProfileRemoved => f.write_str("CPF is removed, as its profile may no longer hold"),
            Self::PartsJoined => f.write_str(
                "the new order cannot keep the tile-parts, so they are joined; --tile-parts divides them anew",
            ),
            Self::PlmReplaced => f.write_str("PLM cannot list so many packets in a tile-part, so PLT takes its place"),
            Self::TileWithoutData => f.write_str(
                "a tile has only packed headers left, which is valid, but OpenJPEG needs --sop to decode it",
            ),
            Self::StaleComment => {
                f.write_str("the comment Kdu-Layer-Info is kept, and still gives the old layer sizes")
            }
            Self::UnknownMarker(code) => write!(f, "marker 0x{code:04X} is unknown, and is kept as it was"),
        }
    }
}
