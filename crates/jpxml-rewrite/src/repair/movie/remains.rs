//! What a damaged `moov` still says about the frames.

use jpxml_walk::Walker;
use jpxml_walk::tracks::Timing;

use super::Model;
use crate::FrameRate;

#[derive(Default)]
pub(in crate::repair) struct Remains {
    /// The sample entry, if it is whole.
    pub(super) model: Option<Model>,
    tracks: Vec<VideoTrack>,
}

/// A video track that is, or may be, JPEG 2000.
struct VideoTrack {
    /// From `stts`, or from its fragments.
    timing: Timing,
    /// From `mdhd`.
    duration: u64,
}

impl Remains {
    pub(in crate::repair) fn read<'a>(walker: &'a Walker<'a>) -> Self {
        let mut remains = Self::default();
        let mut is_entry_whole = true;
        for (trak, track) in walker.movie().traks.iter().zip(walker.tracks()) {
            // Damage that ends before the next table has not reached the entry.
            let has_entry = trak.sample_table(walker).is_some_and(|stbl| stbl.find("stts").is_some());
            if !trak.is_video() || has_entry && !trak.is_jpeg2000() {
                continue;
            }
            is_entry_whole &= has_entry;
            let duration = trak.element(walker).and_then(|trak| trak.number_at("mdia/mdhd/duration")).unwrap_or(0);
            remains.tracks.push(VideoTrack { timing: track.timing().cloned().unwrap_or_default(), duration });
        }
        if is_entry_whole {
            remains.model = Model::read(walker.input()).ok();
        }
        remains
    }

    pub(in crate::repair) fn track_count(&self) -> usize {
        self.tracks.len()
    }

    /// The frames that its tracks had, as far as their tables are left.
    pub(super) fn frame_count(&self) -> u64 {
        self.tracks.iter().map(|track| track.timing.count()).fold(0, u64::saturating_add)
    }

    /// The one rate of so many tracks. `frames` is the number in each, if no frame is known to be missing.
    pub(super) fn rate(&self, track_count: usize, frames: Option<u64>) -> Option<FrameRate> {
        let mut rates = self.tracks.iter().map(|track| track.rate(frames));
        let first = rates.next()??;
        (track_count <= self.tracks.len() && rates.all(|rate| rate == Some(first))).then_some(first)
    }
}

impl VideoTrack {
    fn rate(&self, frames: Option<u64>) -> Option<FrameRate> {
        let Self { timing, duration } = self;
        let each = match timing.usual() {
            Some(usual) if timing.is_even() => usual,
            Some(_) => return None,
            None => duration / frames.filter(|frames| *frames > 0 && duration.is_multiple_of(*frames))?,
        };
        FrameRate::new(timing.time_scale.try_into().ok()?, each.try_into().ok()?)
    }
}
