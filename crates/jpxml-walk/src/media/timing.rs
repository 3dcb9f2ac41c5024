//! How long the samples of each track last (Part 12, 8.6.1.2 and 8.8.8).

use std::collections::BTreeMap;

use crate::Element;

/// Further durations are not counted apart.
const MOST_DURATIONS: usize = 1024;

/// The durations of the samples of one track.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// Units a second.
    pub time_scale: u64,
    /// The number of samples with each duration.
    counts: BTreeMap<u64, u64>,
    /// Each stretch of samples with one duration: the number of its last sample, and that duration.
    runs: Vec<(u64, u64)>,
    count: u64,
    total: f64,
}

impl Timing {
    /// By the IDs of the tracks.
    pub fn of_tracks(root: &Element<'_>) -> BTreeMap<u32, Self> {
        let mut timings = BTreeMap::new();
        let Some(moov) = root.boxes(b"moov").next() else { return timings };
        for trak in moov.boxes(b"trak") {
            let Some(id) = trak.number_at("tkhd/track_id") else { continue };
            timings.entry(id as u32).or_insert_with(|| Self::of_table(&trak));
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
        let mut count = 0;
        for field in trak.find("mdia/minf/stbl/stts").iter().flat_map(Element::children) {
            match field.number() {
                Some(number) if field.name() == "sample_count" => count = number,
                Some(number) if field.name() == "sample_delta" => timing.add(number, count),
                _ => {}
            }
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
        match self.runs.last_mut() {
            Some((end, same)) if *same == duration => *end = self.count,
            _ => self.runs.push((self.count, duration)),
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
        self.runs.first().is_some_and(|(end, duration)| *duration > 0 && self.count - end <= 1)
    }

    /// Whether the durations differ only as one rate does when it is rounded to the time scale.
    fn is_rounded(&self) -> bool {
        const FINE: u64 = 8;
        let last = self.runs.last().map(|(_, duration)| *duration);
        let is_only_last = |duration: u64| Some(duration) == last && self.counts[&duration] == 1;
        let mut durations = self.counts.keys().copied().filter(|duration| !is_only_last(*duration));
        matches!([(); 3].map(|()| durations.next()), [Some(short @ FINE..), Some(long), None] if long == short + 1)
    }

    /// The length of the track.
    pub fn seconds(&self) -> Option<f64> {
        (self.time_scale > 0 && self.total > 0.0).then(|| self.total / self.time_scale as f64)
    }

    /// Samples a second; their average unless they are even.
    pub fn rate(&self) -> Option<f64> {
        let average = self.count as f64 / self.seconds()?;
        Some(if self.is_even() { self.time_scale as f64 / self.runs[0].1 as f64 } else { average })
    }

    /// The rate at which the sample with this number, from 1, is played.
    pub fn rate_at(&self, number: u64) -> Option<f64> {
        if self.is_even() || self.is_rounded() {
            return self.rate();
        }
        let timed = number.min(self.count.saturating_sub(1));
        match self.runs.get(self.runs.partition_point(|(end, _)| *end < timed)) {
            Some((_, duration @ 1..)) if self.time_scale > 0 => Some(self.time_scale as f64 / *duration as f64),
            _ => self.rate(),
        }
    }
}
