//! Warns when an edit changes which frames play, as a new time scale does under an old edit list.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use jpxml_walk::tracks::{Track, TrackKind};
use jpxml_walk::{Input, Walker};

use crate::Warning;

/// No more tracks are compared, so that the time stays linear.
const MOST_TRACKS: usize = 16;

/// The frames of a track, and those of them that play.
#[derive(PartialEq)]
struct Played {
    count: u64,
    ranges: Vec<RangeInclusive<u64>>,
}

/// One for each picture track. Without the source, only a track that leaves frames out has one.
pub fn changes(result: &Input<'_>, source: Option<&Input<'_>>) -> Vec<Warning> {
    let before: Option<HashMap<_, _>> = source.map(|source| of_tracks(source).into_iter().collect());
    let warning = |(id, now): (u32, Played)| {
        let plays = format!("track {id} now plays {}", now.in_words());
        match before.as_ref().map(|before| before.get(&id)) {
            // Frames that were added or removed on purpose are no surprise, as long as all play.
            Some(Some(old)) if old.ranges == now.ranges && !old.is_whole() || old.is_whole() && now.is_whole() => None,
            Some(Some(old)) => {
                Some(format!("the edit changes which frames play: {plays}, and played {}", old.in_words()))
            }
            _ if now.is_whole() => None,
            _ => Some(format!("the edit may have changed which frames play: {plays}")),
        }
    };
    of_tracks(result).into_iter().filter_map(warning).map(Warning::general).collect()
}

fn of_tracks(file: &Input<'_>) -> Vec<(u32, Played)> {
    let Ok(walker) = Walker::new(file) else { return Vec::new() };
    let videos = walker.tracks().filter(|track| track.kind() == TrackKind::Video).take(MOST_TRACKS);
    videos.filter_map(|track| Some((track.id, Played::of(&track)?))).collect()
}

impl Played {
    fn of(track: &Track<'_>) -> Option<Self> {
        let count = track.stated_count().filter(|count| *count > 0)?;
        let timeline = track.timeline(count).filter(|timeline| timeline.media().is_some())?;
        Some(Self { count, ranges: timeline.played()? })
    }

    fn is_whole(&self) -> bool {
        self.ranges == [1..=self.count]
    }

    fn in_words(&self) -> String {
        let count = self.count;
        match &self.ranges[..] {
            _ if self.is_whole() => format!("all {count}"),
            [] => format!("none of {count}"),
            [only] => format!("frames {} to {} of {count}", only.start(), only.end()),
            several => {
                format!("{} of {count}", several.iter().map(|range| range.end() - range.start() + 1).sum::<u64>())
            }
        }
    }
}
