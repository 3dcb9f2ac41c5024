//! Whether the profile in Rsiz still holds. One that cannot be vouched for is cleared, which claims nothing.

use jpxml_codestream::marker::{CPF, PRF};
use jpxml_codestream::{Grid, Profile};

use super::Effect;
use super::index::Index;
use super::markers::{has, header_of};
use crate::repack::Refusal;
use crate::splice::span;

/// What has come to differ from the input.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Changes {
    pub(super) size: bool,
    pub(super) order: bool,
    pub(super) parts: bool,
    pub(super) layers: bool,
    pub(super) packet_markers: bool,
}

/// A loose frame does not say its rate, so it is held to the limits of all those of cinema.
const CINEMA_FRAME_RATES: [u64; 6] = [24, 25, 30, 48, 50, 60];

/// `size` is that of the new codestream, and `longest_part` that of its longest tile-part.
pub(super) fn clear_if_broken(index: &mut Index<'_>, size: u64, longest_part: u64) -> Result<(), Refusal> {
    let changes = index.editor.changes;
    let rsiz = index.old_size.capabilities;
    let Grid { across, down } = index.size()?.grid;
    let has_tiles = index.old_size.grid.tile_count() > 1;
    let has_no_levels = header_of(&index.main, index.old_size.component_count).most_levels() == 0;
    let outgrows = |old: u64, new: u64, bit_rate: u64| {
        CINEMA_FRAME_RATES.iter().any(|rate| (old..new).contains(&(bit_rate / 8 / rate)))
    };
    let [frame_rate, component_rate] = Profile::CINEMA_RATES;
    let growth = size.saturating_sub(span(&index.range));
    let is_too_large = outgrows(span(&index.range), size, frame_rate)
        || outgrows(longest_part.saturating_sub(growth), longest_part, component_rate);
    let is_changed = changes.size || changes.order || changes.parts || changes.layers || changes.packet_markers;
    let cause = match Profile::of(rsiz) {
        Profile::Zero if has_tiles && changes.size => Some("its tiles have another size"),
        Profile::Zero if has_tiles && changes.parts => Some("its tile-parts have changed"),
        Profile::One if has_tiles && changes.size && across.tile_size != down.tile_size => {
            Some("its tiles are not square")
        }
        Profile::Unrestricted | Profile::Zero | Profile::One => None,
        _ if changes.order => Some("the order has changed"),
        _ if changes.parts => Some("its tile-parts have changed"),
        Profile::Broadcast { .. } if changes.size && has_no_levels => Some("no decomposition level is left"),
        Profile::Broadcast { .. } => None,
        _ if changes.size => Some("the size and the levels have changed"),
        Profile::Imf { .. } => None,
        _ if changes.layers => Some("the layers have changed"),
        _ if changes.packet_markers => Some("SOP or EPH was added"),
        Profile::Cinema2K | Profile::Cinema4K | Profile::OtherCinema(_) if is_too_large => {
            Some("a frame has outgrown the limit of a frame rate")
        }
        Profile::Cinema2K | Profile::Cinema4K | Profile::OtherCinema(_) | Profile::Other => None,
    };
    if let Some(cause) = cause {
        index.main[0].body.to_mut()[..2].copy_from_slice(&(rsiz & !Profile::BITS).to_be_bytes());
        index.main.retain(|segment| segment.code != PRF);
        index.editor.effects.insert(Effect::ProfileCleared(rsiz, cause));
    }
    if is_changed && has(&index.main, CPF) {
        index.main.retain(|segment| segment.code != CPF);
        index.editor.effects.insert(Effect::CorrespondingProfileRemoved);
    }
    Ok(())
}
