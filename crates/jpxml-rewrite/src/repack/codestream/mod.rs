//! Repacks one codestream: reads where its packets are, arranges each tile, and lays out the new bytes.

mod arrangement;
mod layout;
mod markers;
mod profile;
mod reading;
mod tile;

use std::collections::BTreeSet;
use std::ops::Range;

use jpxml_codestream::{PacketReader, Profile};
use jpxml_edit::Splice;
use jpxml_walk::Input;
use jpxml_walk::setting::Setting;

use super::options::Repack;
use super::sizes::Resize;
use crate::Error;

/// Something that happened without being asked for. It displays as a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(super) enum Effect {
    #[error("Rsiz was 0x{rsiz:04X}, {}; that is cleared, as {cause}", Profile::of(*rsiz))]
    ProfileCleared { rsiz: u16, cause: &'static str },
    #[error("CPF is removed, as its profile may no longer hold")]
    CorrespondingProfileRemoved,
    #[error(
        "the new order cannot keep the tile-parts, so they are joined; {} divides them anew",
        Setting("tile_parts")
    )]
    PartsJoined,
    #[error("PLM cannot list so many packets in a tile-part, so PLT takes its place")]
    PlmReplaced,
    #[error("a tile has only packed headers left, which is valid, but OpenJPEG needs {} to decode it", Setting("sop"))]
    TileWithoutData,
    #[error("the comment Kdu-Layer-Info is kept, and still gives the old layer sizes")]
    StaleComment,
    #[error("marker 0x{0:04X} is unknown, and is kept as it was")]
    UnknownMarker(u16),
}

/// What has become of the codestreams of one picture.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) codestreams: u64,
    pub(super) resize: Resize,
    /// Whether layers or resolutions are gone.
    pub(super) has_lost_detail: bool,
    pub(super) effects: BTreeSet<Effect>,
}

/// Unless it `reads_all`, damage in the packets that are dropped may go unseen.
pub(super) fn repack(
    input: &Input<'_>,
    range: Range<u64>,
    options: &Repack<'_>,
    reads_all: bool,
    reader: &mut PacketReader,
    outcome: &mut Outcome,
) -> Result<Splice, Error> {
    let mut codestream = reading::read(input, range.clone(), options, reads_all, reader)?;
    arrangement::arrange(&mut codestream)?;
    let new = layout::lay_out(input.bytes(), range.clone(), &mut codestream)?;
    outcome.codestreams += 1;
    outcome.resize.add_field(codestream.old_size.grid.extent(), codestream.grid.extent());
    outcome.has_lost_detail |= codestream.editor.changes.layers || codestream.editor.changes.size;
    outcome.effects.append(&mut codestream.editor.effects);
    Ok(Splice { range, new })
}
