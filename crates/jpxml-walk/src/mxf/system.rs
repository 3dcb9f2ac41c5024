//! The rate and the timecodes in a system metadata pack (ST 326, 7.2; ST 331, 8.2).

use arrayvec::ArrayVec;

use super::{Packets, Partition};
use crate::layouts::mxf::SYSTEM_PACK;
use crate::tracks::Timecode;
use crate::views::Number;
use crate::{Element, Event, Walker};

/// The bit of `SystemMetadataBitmap` that says that the user's stamp is in use.
const HAS_USER_STAMP: u64 = 0x10;
/// Content packages a second, by their code from 1.
const RATES: [u32; 12] = [24, 25, 30, 48, 50, 60, 72, 75, 90, 96, 100, 120];
/// The digits count no more than 40 pairs of frames, so at a higher rate they do not tell the frame.
const HIGHEST_BASE: u32 = 80;

/// The timecode in the user's stamp of a `SystemMetadataPack`. `None` for another packet, or for digits that name no
/// frame at its rate.
///
/// Above 30 frames a second the digits count pairs of frames. FFmpeg marks the second of a pair, but bmx does so only
/// on request, and both frames then have the timecode of the first.
pub fn system_timecode(packet: &Element<'_>) -> Option<Timecode> {
    if packet.name() != SYSTEM_PACK.0 || packet.number_at("SystemMetadataBitmap")? & HAS_USER_STAMP == 0 {
        return None;
    }
    stamp_timecode(packet, &packet.find("UserDateTimeStamp")?)
}

/// The offset and the timecode of the system item that starts the essence, unless damage comes before it.
pub fn first_system_timecode<'a>(walker: &'a Walker<'a>) -> Option<(u64, Timecode)> {
    let mut packets = Packets::at(walker, Partition::origin(walker)).map_while(|event| match event {
        Event::Element(packet) => Some(packet),
        Event::Defect(_) => None,
    });
    let first = packets.find(|packet| packet.klv().is_some_and(|klv| klv.class.is_in_stream()))?;
    Some((first.offset(), system_timecode(&first)?))
}

/// The whole frames a second that a `ContentPackageRate` stands for, and whether they are divided by 1.001.
pub(crate) fn package_rate(stored: u64) -> Option<(u32, bool)> {
    let code = (stored >> 1 & 0x1F) as usize;
    Some((*RATES.get(code.checked_sub(1)?)?, stored & 1 != 0))
}

/// The timecode in either stamp of a pack.
pub(crate) fn stamp_timecode(pack: &Element<'_>, stamp: &Element<'_>) -> Option<Timecode> {
    let (base, _) = package_rate(pack.number_at("ContentPackageRate")?).filter(|(base, _)| *base <= HIGHEST_BASE)?;
    let fields: ArrayVec<Number, 15> = stamp.numbers().take(15).collect();
    let field = |name| fields.iter().find(|field| field.name == name).map(|field| field.value as u32);
    let decimal = |tens, units| Some(10 * field(tens)? + field(units).filter(|digit| *digit < 10)?);
    let mut frames = decimal("FramesTens", "FramesUnits")?;
    if base > 30 {
        frames = 2 * frames + field(if base == 50 { "Flag59" } else { "Flag27" })?;
    }
    let hours = decimal("HoursTens", "HoursUnits")?;
    let parts = [hours, decimal("MinutesTens", "MinutesUnits")?, decimal("SecondsTens", "SecondsUnits")?, frames];
    Timecode::of_parts(parts, base, field("DropFrame")? == 1).filter(|timecode| timecode.parts() == parts)
}
