//! When the samples of a track come in its media, and how long they last.

use std::collections::BTreeMap;

use super::Edit;

/// Further durations are not counted apart.
const MOST_DURATIONS: usize = 1024;

/// The times of the samples of one track.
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
    /// What fragments add to the sum of the durations, and what composition offsets add to that.
    jumps: Vec<Shift>,
    delays: Vec<Shift>,
    pub(super) edits: Vec<Edit>,
}

/// What is added to the times of the samples from one on, by the field at `offset`.
#[derive(Clone, Copy, Debug)]
struct Shift {
    first: u64,
    units: f64,
    offset: u64,
}

/// A break in the time of a track.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    /// The number of the first sample after it.
    pub sample: u64,
    /// Its length, which is negative where the time goes back.
    pub seconds: f64,
    /// The offset of the field that makes it.
    pub offset: u64,
}

/// Samples that are shown one after another and equally long. The times are in seconds.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) first: u64,
    pub(super) count: u64,
    pub(super) start: f64,
    pub(super) each: f64,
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
    pub(crate) fn new(time_scale: u64, edits: Vec<Edit>) -> Self {
        Self { time_scale, edits, ..Self::default() }
    }

    /// For any number of pictures that each last `duration` and have `frames_per_unit` frames.
    pub(crate) fn of_rate(time_scale: u64, duration: u64, frames_per_unit: u64, edits: Vec<Edit>) -> Self {
        let mut timing = Self { further_per_unit: frames_per_unit - 1, ..Self::new(time_scale, edits) };
        // The last run goes on for any number of samples.
        timing.add(duration, 1);
        timing
    }

    /// The time at which the next sample is decoded.
    pub(crate) fn now(&self) -> f64 {
        self.total + self.jumps.last().map_or(0.0, |jump| jump.units)
    }

    /// Sets that time, as the field at an offset does.
    pub(crate) fn jump_to(&mut self, time: f64, offset: u64) {
        Shift::add(&mut self.jumps, Shift { first: self.count.saturating_add(1), units: time - self.total, offset });
    }

    /// Sets the composition offset of the samples from this number on.
    pub(crate) fn delay_from(&mut self, first: u64, units: f64, offset: u64) {
        Shift::add(&mut self.delays, Shift { first, units, offset });
    }

    /// Appends so many samples of one duration.
    pub(crate) fn add(&mut self, duration: u64, count: u64) {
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

    /// The duration of all its samples, if they are even or only the first differs. Writers put a delay into that.
    fn steady_duration(&self) -> Option<u64> {
        if self.is_even() {
            return Some(self.runs[0].duration);
        }
        let [Run { last: 1, .. }, rest, ..] = self.runs[..] else { return None };
        (rest.duration > 0 && rest.last > 2 && self.count - rest.last <= 1).then_some(rest.duration)
    }

    /// Whether [`Timing::rate`] is more than an average.
    pub fn is_steady(&self) -> bool {
        self.steady_duration().is_some()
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
    pub fn seconds(&self) -> Option<f64> {
        (self.time_scale > 0 && self.total > 0.0).then(|| self.total / self.time_scale as f64)
    }

    /// The rate of the track; the average one unless it is steady.
    pub fn rate(&self) -> Option<Rate> {
        if let Some(duration) = self.steady_duration() {
            return self.rate_for(duration);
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

    /// The time of the sample with this number in the media, in seconds. Those of one edit unit start together.
    pub(super) fn start_of(&self, number: u64) -> Option<f64> {
        let units_before = number.checked_sub(1)? / (self.further_per_unit + 1);
        let run = self.run_at(units_before + 1).filter(|_| self.time_scale > 0)?;
        let start = run.end_time - (run.last as f64 - units_before as f64) * run.duration as f64;
        Some((start + Shift::at(&self.jumps, number) + Shift::at(&self.delays, number)) / self.time_scale as f64)
    }

    /// All its samples, in their order.
    pub(super) fn stretches(&self) -> impl Iterator<Item = Stretch> {
        let mut first = 1;
        std::iter::from_fn(move || {
            let run = self.run_at(first).filter(|run| run.last >= first && first < u64::MAX)?;
            let next_shift =
                |shifts: &[Shift]| shifts.get(shifts.partition_point(|own| own.first <= first)).map(|own| own.first);
            let ends = [Some(run.last.saturating_add(1)), next_shift(&self.jumps), next_shift(&self.delays)];
            let end = ends.into_iter().flatten().min()?;
            let each = run.duration as f64 / self.time_scale as f64;
            let stretch = Stretch { first, count: end - first, start: self.start_of(first)?, each };
            first = end;
            Some(stretch)
        })
    }

    /// The number and the start of the last sample that has started by a time of the media.
    pub(super) fn sample_at(&self, time: f64) -> Option<(u64, f64)> {
        let stretch = self.stretches().take_while(|stretch| stretch.start <= time).last()?;
        let index = (((time - stretch.start) / stretch.each) as u64).min(stretch.count - 1);
        Some((stretch.first + index, stretch.start + index as f64 * stretch.each))
    }

    /// Where a sample is not decoded as the one before it ends. The time before the first is no gap.
    pub fn jumps(&self) -> impl Iterator<Item = Jump> {
        self.steps_in(&self.jumps)
    }

    /// Where the composition offset changes, as it does where frames are shown in another order.
    pub fn changes_of_delay(&self) -> impl Iterator<Item = Jump> {
        self.steps_in(&self.delays)
    }

    fn steps_in(&self, shifts: &[Shift]) -> impl Iterator<Item = Jump> {
        /// Writers that convert their times round them, some to milliseconds.
        const ROUNDING: f64 = 0.002;
        let scale = self.time_scale as f64;
        let least = (self.usual().unwrap_or(0) as f64 / 2.0 / scale).max(ROUNDING);
        let before = [0.0].into_iter().chain(shifts.iter().map(|shift| shift.units));
        let steps = shifts.iter().zip(before).map(move |(shift, before)| Jump {
            sample: shift.first,
            seconds: (shift.units - before) / scale,
            offset: shift.offset,
        });
        steps.filter(move |jump| (2..=self.count).contains(&jump.sample) && jump.seconds.abs() > least)
    }
}

impl Shift {
    /// Shifts come in the order of their samples.
    fn add(shifts: &mut Vec<Self>, shift: Self) {
        shifts.pop_if(|last| last.first >= shift.first);
        if shifts.last().map_or(0.0, |last| last.units) != shift.units {
            shifts.push(shift);
        }
    }

    fn at(shifts: &[Self], number: u64) -> f64 {
        shifts[..shifts.partition_point(|shift| shift.first <= number)].last().map_or(0.0, |shift| shift.units)
    }
}
