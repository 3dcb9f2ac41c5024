//! The timecode track of a QuickTime movie.

use super::Trak;
use super::timecodes::entry_timecode;
use crate::integer::big_endian;
use crate::tracks::{Clock, TrackKind};
use crate::{Element, Walker};

impl Trak {
    /// The timecode track that it refers to, or else the first of the movie.
    pub(crate) fn timecode_trak<'a>(&self, walker: &'a Walker<'a>) -> Option<&'a Self> {
        /// Each track may have to search the others, and then the samples of this one.
        const MOST_TRACKS: usize = 256;
        let movie = Some(walker.movie()).filter(|movie| movie.traks.len() <= MOST_TRACKS)?;
        let is_timecode = |trak: &&Self| trak.kind() == TrackKind::Timecode;
        let reference = self.element(walker).and_then(|trak| trak.find("tref/tmcd")?.numbers().next());
        let referred = reference.and_then(|id| movie.trak(id.value as u32));
        referred.filter(is_timecode).or_else(|| movie.traks.iter().find(is_timecode))
    }

    /// What the sample with this number says, in a timecode track. It starts at `start` in its media.
    pub(crate) fn clock<'a>(&self, walker: &'a Walker<'a>, number: u64, start: f64) -> Option<Clock> {
        let input = walker.input;
        let chunk = self.chunks_from(input, number).next()?;
        let sample = chunk.without_first(input, number.saturating_sub(chunk.first_sample)).samples(input).next()?;
        let description = self.entry(sample.description)?;
        let stored = self.sample_element(walker, &sample)?.bytes().get(..description.sample_unit()? as usize)?;
        let count = if stored.len() == 4 { (big_endian(stored) as i32).into() } else { big_endian(stored) as i64 };
        clock_of(&description.element(walker), count, start)
    }
}

fn clock_of(entry: &Element<'_>, count: i64, start: f64) -> Option<Clock> {
    /// Its samples are the counts of a tape recorder.
    const COUNTER: u64 = 8;
    let [flags, scale, duration, base] =
        entry.numbers().named(["flag", "time_scale", "frame_duration", "num_frames"])?;
    if flags.value & COUNTER != 0 || duration.value == 0 {
        return None;
    }
    let rate = scale.value as f64 / duration.value as f64;
    Some(Clock { offset: base.offset, start, timecode: entry_timecode(entry)?.after(count), rate })
}
