//! Why a codestream is left as it is. Packets are not dropped on the word of a header that may be what is damaged.

use jpxml_codestream::{Index, Unread, span};
use jpxml_walk::setting::Setting;

use super::Described;
use super::parts::Part;
use super::tiles::{Salvage, Tiles};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Codestream(#[from] jpxml_codestream::Error),
    #[error("its main header has an error that no single change mends")]
    BadHeader,
    #[error("its main header is in doubt: its packets fit after a change of {0}, but also of {1}")]
    TwoHeaders(String, String),
    #[error(
        "its main header is in doubt: its packets fit SIZ, and also the container, which calls for a change of {0}"
    )]
    ContestedSize(String),
    #[error("its main header is in doubt: its packets do not fit SIZ, which differs from what the container says")]
    OtherSize,
    #[error("its main header is in doubt: few packets fit it, and no single change makes them all fit")]
    NothingFits,
    #[error("its main header is in doubt: most of the tiles that SIZ announces are not there, though nothing is cut")]
    FewTiles,
    #[error("its main header is in doubt: the packets that it calls for take less than half of the coded data")]
    FewPackets,
    #[error("its main header is in doubt: too many of its tiles do not fit it, with no sign of other damage")]
    ManyTilesFail,
    #[error("a whole codestream lies inside it, which `jpxml extract {}` takes out", Setting("scan"))]
    InnerImage,
    #[error("only its packets could show where its tile-parts end and belong, and they cannot be read: {0}")]
    Unread(Unread),
    #[error("its main header lists packets that cannot be read")]
    UnreadInList,
    #[error("the parts of tile {0} are all there, but in another order than their numbers")]
    Shuffled(u16),
    #[error("its markers call for more work than the limit for its size allows")]
    Limit,
}

impl From<Unread> for Refusal {
    fn from(reason: Unread) -> Self {
        if reason == Unread::Limit { Self::Limit } else { Self::Unread(reason) }
    }
}

pub(super) fn refuse_few_tiles(index: &Index<'_>, parts: &[Part<'_>], described: Described) -> Result<(), Refusal> {
    let is_confirmed = described.extent == Some(index.size.grid.extent());
    let is_intact = index.has_eoc && parts.iter().all(|part| part.surplus() == 0);
    let lacks_most = index.size.tiles_with_samples() > 2 * index.tile_parts.len() as u64;
    if lacks_most && is_intact && !is_confirmed { Err(Refusal::FewTiles) } else { Ok(()) }
}

pub(super) fn refuse_doubtful_header(index: &Index<'_>, parts: &[Part<'_>], salvage: &Salvage) -> Result<(), Refusal> {
    const FEWEST_TELLING_TILES: u64 = 3;
    let size: u64 = parts.iter().map(|part| span(&part.data)).sum();
    if salvage.doubtful_bytes > size / 2 && parts.iter().all(|part| part.surplus() == 0) {
        return Err(Refusal::FewPackets);
    }
    if salvage.unexplained_faults >= FEWEST_TELLING_TILES.max(index.size.grid.tile_count() / 4) {
        return Err(Refusal::ManyTilesFail);
    }
    let is_borne_out = salvage.has_sound_tile || salvage.has_fitting_passes || salvage.unexplained_faults == 0;
    if is_borne_out || salvage.kept_bytes >= size / 2 { Ok(()) } else { Err(Refusal::NothingFits) }
}

/// For a SIZ that differs from the container. A wrong size shows in the code-blocks at the edges.
pub(super) fn refuse_other_size(tiles: &Tiles<'_>, salvage: &Salvage, steps: &mut u64) -> Result<(), Refusal> {
    if salvage.losses.is_empty() {
        return Ok(());
    }
    let misfits = tiles.count_in_outer_tiles(steps, |tile| tile.count_misfits_at_edges())?;
    if salvage.unexplained_faults > 0 || misfits > 1 { Err(Refusal::OtherSize) } else { Ok(()) }
}
