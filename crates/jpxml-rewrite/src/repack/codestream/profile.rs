//! Whether the profile in Rsiz still holds. One that cannot be vouched for is cleared, which claims nothing.

use jpxml_codestream::marker::{CPF, PRF};
use jpxml_codestream::{Grid, Size};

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

#[derive(Clone, Copy, PartialEq)]
enum Profile {
    None,
    Zero,
    One,
    Cinema,
    Broadcast,
    Imf,
    Other,
}

/// The bits of Rsiz that hold a profile, unless it announces Part 2.
const PROFILE_BITS: u16 = 0x0FFF;
/// The bytes of a cinema frame and of one of its components, at the lowest frame rate.
const CINEMA_FRAME: u64 = 1_302_083;
const CINEMA_COMPONENT: u64 = 1_041_666;

impl Profile {
    fn of(rsiz: u16) -> Self {
        match rsiz & PROFILE_BITS {
            _ if rsiz & Size::PART_2 != 0 => Self::None,
            0 => Self::None,
            1 => Self::Zero,
            2 => Self::One,
            3..=7 => Self::Cinema,
            0x100..0x400 => Self::Broadcast,
            0x400..0xA00 => Self::Imf,
            _ => Self::Other,
        }
    }
}

pub(super) fn name(rsiz: u16) -> &'static str {
    match Profile::of(rsiz) {
        Profile::Zero => "Profile 0",
        Profile::One => "Profile 1",
        Profile::Cinema => "a cinema profile",
        Profile::Broadcast => "a broadcast profile",
        Profile::Imf => "an IMF profile",
        Profile::None | Profile::Other => "a profile that jpxml does not know",
    }
}

/// `size` is that of the new codestream, and `longest_part` that of its longest tile-part.
pub(super) fn clear_if_broken(index: &mut Index<'_>, size: u64, longest_part: u64) -> Result<(), Refusal> {
    let changes = index.editor.changes;
    let rsiz = index.old_size.capabilities;
    let Grid { across, down } = index.size()?.grid;
    let has_tiles = index.old_size.grid.tile_count() > 1;
    let has_no_levels = header_of(&index.main, index.old_size.component_count).most_levels() == 0;
    let old_longest_data = index.tiles.values().flat_map(|tile| &tile.parts).map(|part| span(&part.data)).max();
    let is_too_large = size > CINEMA_FRAME && span(&index.range) <= CINEMA_FRAME
        || longest_part > CINEMA_COMPONENT && old_longest_data <= Some(CINEMA_COMPONENT) && size > span(&index.range);
    let is_changed = changes.size || changes.order || changes.parts || changes.layers || changes.packet_markers;
    let cause = match Profile::of(rsiz) {
        Profile::Zero if has_tiles && changes.size => Some("its tiles have another size"),
        Profile::Zero if has_tiles && changes.parts => Some("its tile-parts have changed"),
        Profile::One if has_tiles && changes.size && across.tile_size != down.tile_size => {
            Some("its tiles are not square")
        }
        Profile::None | Profile::Zero | Profile::One => None,
        _ if changes.order => Some("the order has changed"),
        _ if changes.parts => Some("its tile-parts have changed"),
        Profile::Broadcast if changes.size && has_no_levels => Some("no decomposition level is left"),
        Profile::Broadcast => None,
        _ if changes.size => Some("the size and the levels have changed"),
        Profile::Imf => None,
        _ if changes.layers => Some("the layers have changed"),
        _ if changes.packet_markers => Some("SOP or EPH was added"),
        Profile::Cinema if is_too_large => Some("a frame has outgrown its limit"),
        Profile::Cinema | Profile::Other => None,
    };
    if let Some(cause) = cause {
        index.main[0].body.to_mut()[..2].copy_from_slice(&(rsiz & !PROFILE_BITS).to_be_bytes());
        index.main.retain(|segment| segment.code != PRF);
        index.editor.effects.insert(Effect::ProfileCleared(rsiz, cause));
    }
    if is_changed && has(&index.main, CPF) {
        index.main.retain(|segment| segment.code != CPF);
        index.editor.effects.insert(Effect::CorrespondingProfileRemoved);
    }
    Ok(())
}
