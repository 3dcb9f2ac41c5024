//! How long the samples of a track last (Part 12, 8.6.1.2 and 8.8.8; ST 377-1, B.12).

use std::collections::BTreeMap;

use crate::Element;
use crate::views::{sample_durations, sample_table, track_id};

/// Further durations are not counted apart.
const MOST_DURATIONS: usize = 1024;

/// The durations of the samples of one track.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// Units a second.
    pub time_scale: u64,
    /// The number of samples with each duration.
    counts: BTreeMap<u64, u64>,
    runs: Vec<Run>,
    count: u64,
    total: f64,
    /// Those of one edit unit of MXF, less one.
    further_per_unit: u64,
}

/// Samples that follow each other and last equally long.
#[derive(Clone, Copy, Debug)]
struct Run {
    /// The number of its last sample, and the time at which that ends.
    last: u64,
    end_time: f64,
    duration: u64,
}

/// How fast the frames of a track come.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    /// Edit units a second.
    pub units: f64,
    /// More than 1 for two eyes, and for fields that are stored apart.
    pub frames_per_unit: u64,
}

impl Rate {
    /// For edit units of one frame.
    pub const fn of(frames: f64) -> Self {
        Self { units: frames, frames_per_unit: 1 }
    }

    /// Frames a second.
    pub fn per_second(self) -> f64 {
        self.units * self.frames_per_unit as f64
    }
}

impl Timing {
    /// For so many edit units in so many seconds.
    pub(crate) fn of_edit_rate([units, seconds]: [u32; 2], frames_per_unit: u64) -> Self {
        let mut timing = Self { time_scale: units.into(), further_per_unit: frames_per_unit - 1, ..Self::default() };
        // The last run goes on for any number of samples.
        timing.add(seconds.into(), 1);
        timing
    }

    /// Those of a movie, by the IDs of its tracks.
    pub(crate) fn of_tracks(root: &Element<'_>) -> BTreeMap<u32, Self> {
        let mut timings = BTreeMap::new();
        let Some(moov) = root.boxes(b"moov").next() else { return timings };
        for trak in moov.boxes(b"trak") {
            let Some(id) = track_id(&trak) else { continue };
            timings.entry(id.value as u32).or_insert_with(|| Self::of_table(&trak));
        }
        let Some(mvex) = moov.find("mvex") else { return timings };
        let default_of = |trex: Element<'_>| trex.number_at("track_id").zip(trex.number_at("default_sample_duration"));
        let defaults: BTreeMap<_, _> = mvex.boxes(b"trex").filter_map(default_of).collect();
        for traf in root.boxes(b"moof").flat_map(|moof| moof.boxes(b"traf")) {
            let Some(id) = traf.number_at("tfhd/track_id") else { continue };
            let Some(timing) = timings.get_mut(&(id as u32)) else { continue };
            let default = traf.number_at("tfhd/default_sample_duration").or(defaults.get(&id).copied());
            traf.boxes(b"trun").for_each(|trun| timing.add_run(&trun, default));
        }
        timings
    }

    fn of_table(trak: &Element<'_>) -> Self {
        let mut timing = Self { time_scale: trak.number_at("mdia/mdhd/time_scale").unwrap_or(0), ..Self::default() };
        for [count, duration] in sample_table(trak).and_then(|stbl| sample_durations(&stbl)).into_iter().flatten() {
            timing.add(duration, count);
        }
        timing
    }

    fn add_run(&mut self, trun: &Element<'_>, default: Option<u64>) {
        let before = self.count;
        for duration in trun.children().filter(|field| field.name() == "sample_duration") {
            self.add(duration.number().unwrap_or(0), 1);
        }
        if self.count == before
            && let Some((duration, count)) = default.zip(trun.number_at("num_entries"))
        {
            self.add(duration, count);
        }
    }

    fn add(&mut self, duration: u64, count: u64) {
        if count == 0 {
            return;
        }
        self.count = self.count.saturating_add(count);
        self.total += duration as f64 * count as f64;
        let run = Run { last: self.count, end_time: self.total, duration };
        match self.runs.last_mut() {
            Some(last) if last.duration == duration => *last = run,
            _ => self.runs.push(run),
        }
        if self.counts.len() < MOST_DURATIONS || self.counts.contains_key(&duration) {
            let own = self.counts.entry(duration).or_default();
            *own = own.saturating_add(count);
        }
    }

    /// The number of samples that have a duration.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The duration that most samples have.
    pub fn usual(&self) -> Option<u64> {
        let lasting = self.counts.iter().filter(|(duration, _)| **duration > 0);
        lasting.max_by_key(|(_, count)| **count).map(|(duration, _)| *duration)
    }

    /// Whether all samples last as long. Writers give the last one any duration.
    pub fn is_even(&self) -> bool {
        self.runs.first().is_some_and(|first| first.duration > 0 && self.count - first.last <= 1)
    }

    /// Whether the durations differ only as one rate does when it is rounded to the time scale.
    fn is_rounded(&self) -> bool {
        const FINE: u64 = 8;
        let last = self.runs.last().map(|run| run.duration);
        let is_only_last = |duration: u64| Some(duration) == last && self.counts[&duration] == 1;
        let mut durations = self.counts.keys().copied().filter(|duration| !is_only_last(*duration));
        matches!([(); 3].map(|()| durations.next()), [Some(short @ FINE..), Some(long), None] if long == short + 1)
    }

    /// The length of the samples that have a duration.
    pub(super) fn seconds(&self) -> Option<f64> {
        (self.time_scale > 0 && self.total > 0.0).then(|| self.total / self.time_scale as f64)
    }

    /// The rate of the track; the average one unless its samples are even.
    pub fn rate(&self) -> Option<Rate> {
        if self.is_even() {
            return self.rate_for(self.runs[0].duration);
        }
        Some(Rate::of(self.count as f64 / self.seconds()?))
    }

    fn rate_for(&self, duration: u64) -> Option<Rate> {
        let units = self.time_scale as f64 / duration as f64;
        (self.time_scale > 0 && duration > 0).then_some(Rate { units, frames_per_unit: self.further_per_unit + 1 })
    }

    /// The run that has the sample with this number, from 1, or else the last.
    fn run_at(&self, number: u64) -> Option<&Run> {
        self.runs.get(self.runs.partition_point(|run| run.last < number)).or(self.runs.last())
    }

    /// The rate at which the sample with this number is played.
    pub(super) fn rate_at(&self, number: u64) -> Option<Rate> {
        if self.is_even() || self.is_rounded() {
            return self.rate();
        }
        // Writers give the last one any duration.
        let run = self.run_at(number.min(self.count.saturating_sub(1)))?;
        self.rate_for(run.duration).or_else(|| self.rate())
    }

    /// The seconds before the sample with this number. Those of one edit unit start together.
    pub(super) fn start_of(&self, number: u64) -> Option<f64> {
        let units_before = (number - 1) / (self.further_per_unit + 1);
        let run = self.run_at(units_before + 1).filter(|_| self.time_scale > 0)?;
        let start = run.end_time - (run.last as f64 - units_before as f64) * run.duration as f64;
        Some(start / self.time_scale as f64)
    }
}
