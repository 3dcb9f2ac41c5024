//! The markers of a codestream that has lost its highest resolutions.
//!
//! Precincts and code-blocks are anchored at the origin of their resolution, so they stay as they are if each edge on
//! the reference grid is halved and rounded up (Part 1, B.5).

use crate::marker::{COC, COD, CRG, Marker, QCC, QCD, QPC, QPD, RGN, SIZ, VMS};
use crate::stored::HAS_PRECINCTS;
use crate::stored::component_index_size;
use crate::{Axis, Error, ErrorKind, Size};

/// Where SPcod starts in the body of COD.
const STYLE_OFFSET: usize = 5;

/// The body that a marker has once `dropped` resolutions are gone. POC is left to the caller.
pub fn reduced(marker: &Marker<'_>, component_count: u16, dropped: u8) -> Result<Vec<u8>, Error> {
    let mut body = marker.body.to_vec();
    let unknown = ErrorKind::Irreducible(marker.code).at(marker.offset);
    // Where the fields start, after any index of a component.
    let start = if matches!(marker.code, COC | QCC | RGN) { component_index_size(component_count) } else { 0 };
    match marker.code {
        SIZ => reduce_size(&mut body, dropped).map_err(|kind| kind.at(marker.offset))?,
        COD | COC => {
            let style = if marker.code == COD { STYLE_OFFSET } else { start + 1 };
            let levels = *body.get(style).ok_or(unknown)?;
            body[style] = levels.checked_sub(dropped).ok_or(ErrorKind::Levels(levels).at(marker.offset))?;
            if body[start] & HAS_PRECINCTS != 0 {
                body.truncate(body.len().checked_sub(dropped.into()).filter(|size| *size > style).ok_or(unknown)?);
            }
        }
        QCD | QCC => reduce_steps(&mut body, start, dropped).ok_or(unknown)?,
        CRG => {
            // The offsets are fractions of the distance between samples, which grows.
            for offset in body.as_chunks_mut().0 {
                *offset = u16::from_be_bytes(*offset).unbounded_shr(dropped.into()).to_be_bytes();
            }
        }
        // The regions of Part 2 have coordinates.
        RGN if body.get(start) != Some(&0) => return Err(unknown),
        QPD | QPC | VMS => return Err(unknown),
        _ => {}
    }
    Ok(body)
}

/// Each level has three sub-bands. Derived step sizes count from the lowest resolution, and so need no change.
fn reduce_steps(body: &mut Vec<u8>, style: usize, dropped: u8) -> Option<()> {
    let step_size = match body.get(style)? & 0x1F {
        0 => 1,
        1 | 2 => 2,
        _ => return None,
    };
    let shortest = style + 1 + step_size;
    body.truncate(body.len().saturating_sub(3 * usize::from(dropped) * step_size).max(shortest));
    Some(())
}

fn reduce_size(body: &mut [u8], dropped: u8) -> Result<(), ErrorKind> {
    let size = Size::parse(body).filter(Size::is_sound).ok_or(ErrorKind::Irreducible(SIZ))?;
    let old = [size.grid.across, size.grid.down];
    let new = [reduce_axis(old[0], dropped)?, reduce_axis(old[1], dropped)?];
    for component in size.components() {
        let steps = [component.step_across, component.step_down];
        let has_samples =
            |axes: [Axis; 2]| axes.iter().zip(steps).all(|(axis, step)| axis.tiles_with_samples(step) > 0);
        if has_samples(old) && !has_samples(new) {
            return Err(ErrorKind::NoSamples);
        }
    }
    for (skip, axis) in [0, 4].into_iter().zip(new) {
        for (at, value) in Size::AXIS_OFFSETS.into_iter().zip([axis.end, axis.start, axis.tile_size, axis.tile_start]) {
            body[at + skip..][..4].copy_from_slice(&value.to_be_bytes());
        }
    }
    Ok(())
}

fn reduce_axis(old: Axis, dropped: u8) -> Result<Axis, ErrorKind> {
    let scaled = |point: u32| u64::from(point).div_ceil(1 << dropped.min(32)) as u32;
    let start = scaled(old.start);
    let end = scaled(old.end);
    if start == end {
        return Err(ErrorKind::NoSamples);
    }
    let count = old.tile_count();
    if count == 1 {
        let tile_start = scaled(old.tile_start);
        return Ok(Axis { end, start, tile_size: scaled(old.tile_size).max(end - tile_start), tile_start });
    }
    let edge = |index: u32| scaled(old.tile_start + index * old.tile_size);
    // A few tiles can have even edges although their size is not divisible.
    let candidate = |tile_size: u32| {
        let new = Axis { end, start, tile_size, tile_start: edge(1).checked_sub(tile_size)? };
        let has_edge = |index: u32| new.tile_start + index * tile_size == edge(index);
        if new.is_sound() && new.tile_count() == count && (1..count).all(has_edge) { Some(new) } else { None }
    };
    let rounded_up = scaled(old.tile_size);
    candidate(rounded_up).or_else(|| candidate(rounded_up - 1)).ok_or(ErrorKind::TileGrid)
}
