//! The frames of a JPEG 2000 track.

use std::ops::RangeInclusive;

use jpxml_walk::Walker;
use jpxml_walk::media::{Sample, Track};

use super::{Codestream, Piece, as_indices};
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
        let (walker, entry) = (self.walker, self.track.entry(sample.description));
        let bytes_of = |range| &walker.input().bytes()[as_indices(range)];
        let mut header = entry.and_then(|entry| entry.header.as_ref()).map(bytes_of);
        let mut pieces = Vec::new();
        if let Some(element) = self.track.sample_element(walker, sample) {
            // QuickTime has written the length little-endian, and then only the sample's size can be trusted.
            let is_swapped = element
                .bytes()
                .first_chunk()
                .is_some_and(|length| u64::from(u32::from_le_bytes(*length)) == sample.size);
            for child in element.children().take_while(|_| !is_swapped) {
                header = child.is_box(b"jp2h").then(|| child.body()).or(header);
                pieces.extend(child.is_box(b"jp2c").then(|| Piece::here(child.body_range())));
            }
        }
        if pieces.is_empty() {
            let url = entry.filter(|entry| entry.is_external).map(|entry| entry.location.clone().unwrap_or_default());
            pieces.push(Piece { url, offset: sample.offset, size: sample.size });
        }
        let with_prefix = |piece: Piece| {
            let start = walker.input().bytes().get(piece.offset as usize..).filter(|_| piece.url.is_none());
            let has_soc = start.is_some_and(|start| start.starts_with(b"\xFF\x4F"));
            let prefix = entry.and_then(|entry| entry.prefix.clone()).filter(|_| !has_soc).map(Piece::here);
            Codestream::new(walker, prefix.into_iter().chain([piece]).collect(), header)
        };
        pieces.into_iter().map(with_prefix).collect()
    }
}

impl std::fmt::Debug for Frames<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames").field("track_id", &self.track.id).finish_non_exhaustive()
    }
}
