//! The timecode of each moment of a track.

use super::{Container, Timecode, Track};
use crate::mxf::first_system_timecode;

/// A timecode that counts on from one moment.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// The offset of the field that gives its base.
    pub offset: u64,
    /// That moment, in seconds.
    pub start: f64,
    /// The timecode then.
    pub timecode: Timecode,
    /// The rate of its track, which should be near its base.
    pub rate: f64,
}

impl Clock {
    /// The frames that it counts in a second: its base, slowed as the rate of its track is, such as by 1.001.
    pub fn pace(&self) -> f64 {
        let slowing = if self.rate >= 1.0 { self.rate / self.rate.round() } else { 1.0 };
        f64::from(self.timecode.base) * slowing
    }

    /// The timecode at a time in seconds.
    pub fn at(&self, time: f64) -> Timecode {
        /// A frame that starts this little early, by the rounding of its time, has the next timecode.
        const ROUNDING: f64 = 0.25;
        let frames = (time - self.start) * self.pace();
        self.timecode.after((frames + ROUNDING).floor() as i64)
    }

    /// The last of some that has started by a time, or else the first.
    fn running(clocks: &[Self], time: f64) -> Option<&Self> {
        clocks.iter().rfind(|clock| clock.start <= time + SAME_MOMENT).or(clocks.first())
    }
}

/// In seconds.
const SAME_MOMENT: f64 = 1e-3;

impl Track<'_> {
    /// The timecode at which the presentation starts.
    pub fn start_timecode(&self) -> Option<Timecode> {
        let start = match self.container {
            Container::Movie(trak) => {
                Track::of_movie(self.walker, trak.timecode_trak(self.walker)?).timeline(0)?.shown()
            }
            Container::Mxf(_) => None,
        };
        self.timecode_at(start.map_or(0.0, |shown| shown.start))
    }

    /// The timecode of the frame with this number, from 1.
    pub fn timecode_of(&self, number: u64) -> Option<Timecode> {
        let media_time = self.timing()?.start_of(number)?;
        self.timecode_at(self.timeline(number)?.presentation_time(media_time)?)
    }

    /// At a time of the presentation.
    fn timecode_at(&self, time: f64) -> Option<Timecode> {
        let (clock, time) = self.clock_at(time)?;
        Some(clock.at(time))
    }

    /// The clock that runs at a time of the presentation, and that time as the clock has it.
    pub fn clock_at(&self, time: f64) -> Option<(Clock, f64)> {
        match self.container {
            Container::Movie(trak) => {
                let trak = trak.timecode_trak(self.walker)?;
                let track = Track::of_movie(self.walker, trak);
                let media_time = track.timeline(0)?.media_time(time)?;
                let timing = track.timing()?;
                let (number, start) = timing.sample_at(media_time + SAME_MOMENT).unwrap_or((1, timing.start_of(1)?));
                Some((trak.clock(self.walker, number, start)?, media_time))
            }
            Container::Mxf(described) => {
                let catalog = self.walker.mxf();
                if let Some(clock) = Clock::running(&catalog.clocks, time) {
                    return Some((*clock, time));
                }
                let media_time = self.timeline(0)?.media_time(time)?;
                let in_source = Clock::running(catalog.source_clocks(described?.stream), media_time).copied();
                let in_essence = || {
                    let (offset, timecode) = first_system_timecode(self.walker)?;
                    Some(Clock { offset, start: 0.0, timecode, rate: described?.units_per_second()? })
                };
                Some((in_source.or_else(in_essence)?, media_time))
            }
        }
    }
}
