//! Reads the times of the samples of a movie, and its edit lists (Part 12, 8.6 and 8.8).

use std::collections::BTreeMap;

use crate::Element;
use crate::tracks::{Edit, Timing};
use crate::views::{composition_offsets, sample_durations, sample_table, track_id};

/// By the IDs of the tracks.
pub(super) fn of_tracks(root: &Element<'_>) -> BTreeMap<u32, Timing> {
    let mut timings = BTreeMap::new();
    let Some(moov) = root.boxes(b"moov").next() else { return timings };
    let movie_scale = moov.number_at("mvhd/time_scale").unwrap_or(0);
    for trak in moov.boxes(b"trak") {
        let Some(id) = track_id(&trak) else { continue };
        timings.entry(id.value as u32).or_insert_with(|| of_trak(&trak, movie_scale));
    }
    let Some(mvex) = moov.find("mvex") else { return timings };
    let default_of = |trex: Element<'_>| trex.number_at("track_id").zip(trex.number_at("default_sample_duration"));
    let defaults: BTreeMap<_, _> = mvex.boxes(b"trex").filter_map(default_of).collect();
    for traf in root.boxes(b"moof").flat_map(|moof| moof.boxes(b"traf")) {
        let Some(id) = traf.number_at("tfhd/track_id") else { continue };
        let Some(timing) = timings.get_mut(&(id as u32)) else { continue };
        if let Some(start) = traf.field_at("tfdt/base_decode_time") {
            // FFmpeg lets a time before zero wrap.
            timing.jump_to(start.value as i64 as f64, start.offset);
        }
        let default = traf.number_at("tfhd/default_sample_duration").or(defaults.get(&id).copied());
        traf.boxes(b"trun").for_each(|trun| add_run(timing, &trun, default));
    }
    timings
}

fn of_trak(trak: &Element<'_>, movie_scale: u64) -> Timing {
    /// Writers whose clock went back store the difference as it wraps. No real sample lasts this long.
    const FIRST_NEGATIVE: u64 = 0xFF00_0000;
    let time_scale = trak.number_at("mdia/mdhd/time_scale").unwrap_or(0);
    let mut timing = Timing::new(time_scale, edits(trak, movie_scale, time_scale).unwrap_or(vec![Edit::WHOLE]));
    let Some(stbl) = sample_table(trak) else { return timing };
    for [count, delta] in sample_durations(&stbl).into_iter().flatten() {
        if count.value == 1 && delta.value >= FIRST_NEGATIVE {
            timing.add(0, 1);
            timing.jump_to(timing.now() + f64::from(delta.value as i32), delta.offset);
        } else {
            timing.add(delta.value, count.value);
        }
    }
    let mut first = 1_u64;
    for [count, delay] in composition_offsets(&stbl).filter(|[count, _]| count.value > 0) {
        if first > timing.count() {
            break;
        }
        timing.delay_from(first, signed(delay.value), delay.offset);
        first = first.saturating_add(count.value);
    }
    timing
}

/// Writers put negative composition offsets in version 0 too.
fn signed(stored: u64) -> f64 {
    (stored as i32).into()
}

fn add_run(timing: &mut Timing, trun: &Element<'_>, default: Option<u64>) {
    let before = timing.count();
    let mut delays = 0;
    for field in trun.numbers() {
        if field.name == "sample_duration" {
            timing.add(field.value, 1);
        } else if field.name == "sample_time_offset" {
            delays += 1;
            timing.delay_from(before.saturating_add(delays), signed(field.value), field.offset);
        }
    }
    if delays == 0 {
        timing.delay_from(before.saturating_add(1), 0.0, trun.offset());
    }
    if timing.count() == before
        && let Some((duration, count)) = default.zip(trun.number_at("num_entries"))
    {
        timing.add(duration, count);
    }
}

/// `None` if the track has no list that can be used.
fn edits(trak: &Element<'_>, movie_scale: u64, media_scale: u64) -> Option<Vec<Edit>> {
    let elst = trak.find("edts/elst").filter(|_| movie_scale > 0 && media_scale > 0)?;
    let is_wide = elst.number_at("version") == Some(1);
    let precision = (movie_scale as f64).recip();
    let names = ["segment_duration", "media_time", "media_rate_integer", "media_rate_fraction"];
    let mut rows = elst.numbers().rows(names).peekable();
    rows.peek()?;
    let mut edits = Vec::new();
    let mut start = 0.0;
    while let Some([duration, time, whole, fraction]) = rows.next() {
        // The length of a movie in fragments is not known when its `moov` is written.
        let is_open = duration.value == 0 && rows.peek().is_none() && edits.is_empty();
        let seconds = if is_open { f64::INFINITY } else { duration.value as f64 * precision };
        let media_time = if is_wide { time.value as i64 } else { (time.value as i32).into() };
        let is_empty = media_time == -1;
        if !is_empty && seconds > 0.0 {
            let speed = f64::from(whole.value as i16) + f64::from(fraction.value as u16) / 65_536.0;
            let media_start = media_time as f64 / media_scale as f64;
            edits.push(Edit { offset: Some(time.offset), start, seconds, media_start, speed, precision });
        }
        start += seconds;
    }
    Some(edits)
}
