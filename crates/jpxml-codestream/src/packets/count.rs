//! How many packets a tile has, by its markers alone.

use super::Unread;
use crate::geometry::Resolution;
use crate::{Parameters, Size, Volume};

/// The number of packets in the progression of a tile, or `u64::MAX` if that is more. `size` must be sound.
///
/// `steps` is what the caller allows for all its tiles, and is reduced by the work on this one.
pub fn packet_count(size: &Size<'_>, tile: u16, parameters: Parameters<'_>, steps: &mut u64) -> Result<u64, Unread> {
    if let Some(obstacle) = parameters.main.obstacle.or(parameters.tile.obstacle) {
        return Err(obstacle);
    }
    let area = size.grid.tile(tile).ok_or(Unread::BadHeader)?;
    let coding = parameters.coding().ok_or(Unread::BadHeader)?;
    let whole = [Volume::whole(&coding)];
    let volumes = if parameters.volumes().is_empty() { &whole } else { parameters.volumes() };
    let mut count = 0_u64;
    for (index, component) in (0..).zip(size.components()) {
        let style = parameters.style(index).ok_or(Unread::BadHeader)?;
        *steps = steps.checked_sub((u64::from(style.levels) + 1) * volumes.len() as u64).ok_or(Unread::Limit)?;
        for resolution in
            (0..=style.levels).filter_map(|number| Resolution::new(&area, (index, &component), style, number))
        {
            let layer_ends =
                volumes.iter().filter(|volume| volume.holds(index, resolution.number)).map(|volume| volume.layer_end);
            let layers = layer_ends.max().unwrap_or(0).min(coding.layers);
            count = count.saturating_add(resolution.precinct_count().saturating_mul(layers.into()));
        }
    }
    Ok(count)
}
