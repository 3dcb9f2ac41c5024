//! The timecodes of the header metadata, and that of the system items against them (ST 377-1, B.17; ST 385).

use jpxml_walk::Walker;
use jpxml_walk::mxf::{SourceTrack, first_system_timecode, header_sets, value_of};
use jpxml_walk::tracks::{Timecode, TrackKind};

use crate::log::Log;
use crate::rules::mxf::TIMECODE_MISMATCH;
use crate::rules::tracks::RATE_MISMATCH;

pub(super) fn check<'a>(walker: &'a Walker<'a>, log: &mut Log) {
    for set in header_sets(walker, walker.mxf().partition).filter(|set| set.name() == "Timecode") {
        for (name, least) in [("StartTimecode", 0), ("FramesPerSecond", 1)] {
            if let Some(field) = value_of(&set, name)
                && let Some(value) = field.plain_integer().filter(|value| *value < least)
            {
                report!(log, TIMECODE_MISMATCH, field.offset(), "{name} is {value}; expected at least {least}");
            }
        }
    }
    check_system_items(walker, log);
}

/// The two packages may differ from each other, as asdcplib has them, so either may bear the system items out.
fn check_system_items<'a>(walker: &'a Walker<'a>, log: &mut Log) {
    /// Above 30 frames a second, the system items count pairs.
    const ONE_COUNT: f64 = 0.03;
    let catalog = walker.mxf();
    let Some(((offset, own), source)) = first_system_timecode(walker).zip(catalog.tracks.first()) else { return };
    if let Some(rate) = source.units_per_second().filter(|_| source.kind == TrackKind::Video).map(f64::round)
        && ![0.5, 1.0, 2.0].contains(&(f64::from(own.base) / rate))
    {
        report!(log, RATE_MISMATCH, offset, "the system items have {} frames a second; the track has {rate}", own.base);
    }
    let in_source = catalog.source_clocks(source.stream).first().map(|clock| clock.timecode);
    let in_material =
        walker.tracks().next().filter(|_| !catalog.clocks.is_empty()).and_then(|track| track.timecode_of(1));
    // Old releases of FFmpeg give the system items one rate whatever the track has, and the right digits.
    let agrees = |stated: Timecode| {
        stated.parts() == own.parts()
            || (time_of_day(stated) - time_of_day(own)).abs() <= ONE_COUNT + before_origin(source)
    };
    if let Some(stated) = in_material.or(in_source).filter(|_| !in_material.into_iter().chain(in_source).any(agrees)) {
        report!(log, TIMECODE_MISMATCH, offset, "the system items count from {own}, and the header from {stated}");
    }
}

fn time_of_day(timecode: Timecode) -> f64 {
    let [hours, minutes, seconds, frames] = timecode.parts().map(f64::from);
    (hours * 60.0 + minutes) * 60.0 + seconds + frames / f64::from(timecode.base)
}

/// Writers differ on whether the edit units before the origin have timecodes of their own.
fn before_origin(track: &SourceTrack) -> f64 {
    track.units_per_second().map_or(0.0, |rate| track.origin as f64 / rate)
}
