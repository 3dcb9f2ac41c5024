//! The frames of a JPEG 2000 track.

use std::ops::RangeInclusive;

use jpxml_walk::media::{Sample, Track};
use jpxml_walk::{Walker, pictures};

use super::Codestream;
use crate::Error;

/// The frames of one JPEG 2000 track, numbered from 1 in the order of its tables.
#[derive(Clone, Copy)]
pub struct Frames<'a> {
    walker: &'a Walker<'a>,
    track: &'a Track,
}

impl<'a> Frames<'a> {
    /// The frames of the track with this ID, or else of the first JPEG 2000 track.
    pub fn of(walker: &'a Walker<'a>, track_id: Option<u32>) -> Result<Self, Error> {
        if walker.root().find("moov/cmov").is_some() {
            return Err(Error::NotFound("its moov is compressed (cmov), so its tracks cannot be read".into()));
        }
        let is_jpeg2000 = |track: &Track| track.entries.iter().any(|entry| entry.is_jpeg2000);
        let mut tracks = walker.movie().tracks.iter();
        let track = match track_id {
            None => tracks.find(|track| is_jpeg2000(track)).ok_or("it has no JPEG 2000 track".to_string()),
            Some(id) => match tracks.find(|track| track.id == id) {
                None => Err(format!("it has no track {id}")),
                found => found.filter(|track| is_jpeg2000(track)).ok_or(format!("track {id} is not JPEG 2000")),
            },
        };
        Ok(Self { walker, track: track.map_err(Error::NotFound)? })
    }

    /// The ID of the track.
    pub fn track_id(&self) -> u32 {
        self.track.id
    }

    /// The number of frames that the tables describe.
    pub fn count(&self) -> u64 {
        self.track.chunks(self.walker.input()).last().map_or(0, |chunk| chunk.first_sample - 1 + chunk.sample_count)
    }

    /// The frames with these numbers, each as its number and its one codestream, or two if it is interlaced.
    pub fn range(&self, numbers: RangeInclusive<u64>) -> impl Iterator<Item = (u64, Vec<Codestream<'a>>)> + use<'a> {
        let (frames, input, (first, last)) = (*self, self.walker.input(), numbers.into_inner());
        let chunks = self.track.chunks(input).take_while(move |chunk| chunk.first_sample <= last);
        let samples =
            chunks.filter(move |chunk| chunk.first_sample + chunk.sample_count > first).flat_map(move |chunk| {
                chunk
                    .without_first(input, first.saturating_sub(chunk.first_sample))
                    .samples(input)
                    .take_while(move |sample| sample.number <= last)
            });
        samples.map(move |sample| (sample.number, frames.fields(&sample)))
    }

    fn fields(&self, sample: &Sample) -> Vec<Codestream<'a>> {
        let fields = pictures::fields(self.walker, self.track, sample);
        fields.into_iter().map(|picture| Codestream::new(self.walker, picture)).collect()
    }
}

impl std::fmt::Debug for Frames<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames").field("track_id", &self.track.id).finish_non_exhaustive()
    }
}
