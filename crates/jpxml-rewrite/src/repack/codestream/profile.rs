//! Whether the profile in Rsiz still holds. One that cannot be vouched for is cleared, which claims nothing.

use jpxml_codestream::marker::{CPF, PRF};
use jpxml_codestream::{Grid, Profile, StoredStyle};

use super::Effect;
use super::tile::Codestream;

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

/// The sizes are those of the codestream before and after, and that of its longest tile-part after.
pub(super) fn clear_if_broken(codestream: &mut Codestream<'_>, old_bytes: u64, new_bytes: u64, longest_part: u64) {
    let Codestream { main, editor, old_size, grid: Grid { across, down }, .. } = codestream;
    let changes = editor.changes;
    let rsiz = old_size.capabilities;
    let has_tiles = old_size.grid.tile_count() > 1;
    let styles = || main.markers().filter_map(|marker| StoredStyle::of(&marker, old_size.component_count));
    let has_no_levels = || styles().all(|style| style.levels == 0);
    let outgrows = |old: u64, new: u64, bit_rate: u64| {
        CINEMA_FRAME_RATES.iter().any(|rate| (old..new).contains(&(bit_rate / 8 / rate)))
    };
    let [frame_rate, component_rate] = Profile::CINEMA_RATES;
    let growth = new_bytes.saturating_sub(old_bytes);
    let is_too_large = outgrows(old_bytes, new_bytes, frame_rate)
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
        Profile::Broadcast { .. } if changes.size && has_no_levels() => Some("no decomposition level is left"),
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
        main[1].body_mut()[..2].copy_from_slice(&(rsiz & !Profile::BITS).to_be_bytes());
        main.remove_all(PRF);
        editor.effects.insert(Effect::ProfileCleared { rsiz, cause });
    }
    if is_changed && main.has(CPF) {
        main.remove_all(CPF);
        editor.effects.insert(Effect::CorrespondingProfileRemoved);
    }
}
