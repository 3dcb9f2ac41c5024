//! The frames of a JPEG 2000 track.

use std::ops::RangeInclusive;

use jpxml_walk::media::{Sample, Track};
use jpxml_walk::mxf::{self, Class, Parts};
use jpxml_walk::{Format, Walker, pictures};

use super::Codestream;
use crate::Error;

/// The frames of one JPEG 2000 track, numbered from 1 in the order of its tables, or of its essence.
#[derive(Clone, Copy)]
pub struct Frames<'a> {
    walker: &'a Walker<'a>,
    id: u32,
    /// `None` in MXF.
    track: Option<&'a Track>,
}

impl<'a> Frames<'a> {
    /// The frames of the track with this ID, or else of the first JPEG 2000 track.
    pub fn of(walker: &'a Walker<'a>, track_id: Option<u32>) -> Result<Self, Error> {
        if walker.format() == Format::Mxf {
            return Ok(Self { walker, id: mxf_track(walker, track_id)?, track: None });
        }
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
        let track = track.map_err(Error::NotFound)?;
        Ok(Self { walker, id: track.id, track: Some(track) })
    }

    /// The ID of the track.
    pub fn track_id(&self) -> u32 {
        self.id
    }

    /// The number of frames that the tables describe, or that the essence has.
    pub fn count(&self) -> u64 {
        let Some(track) = self.track else {
            let stated = self
                .walker
                .mxf()
                .track(self.id)
                .and_then(|track| track.duration?.checked_mul(track.samples_per_unit()));
            let last_from = |first| mxf::frames_from(self.walker, self.id, first).last();
            return stated.and_then(last_from).or_else(|| last_from(1)).map_or(0, |(number, _)| number);
        };
        track.chunks(self.walker.input()).last().map_or(0, |chunk| chunk.first_sample - 1 + chunk.sample_count)
    }

    /// The frames with these numbers, each as its number and its one codestream, or two if it is interlaced.
    pub fn range(&self, numbers: RangeInclusive<u64>) -> impl Iterator<Item = (u64, Vec<Codestream<'a>>)> + use<'a> {
        let Self { walker, id, track } = *self;
        let (first, last) = numbers.into_inner();
        let in_movie = track.into_iter().flat_map(move |track| {
            samples(walker, track, first, last)
                .map(move |sample| (sample.number, Codestream::all(walker, pictures::fields(walker, track, &sample))))
        });
        let in_essence = track.is_none().then(|| {
            // Counting them keeps the walk from going on to the frame after the last.
            let wanted = usize::try_from(last.saturating_sub(first.max(1) - 1)).unwrap_or(usize::MAX);
            mxf::frames_from(walker, id, first)
                .take(wanted)
                .map(move |(number, frame)| (number, fields_of(walker, frame)))
        });
        in_movie.chain(in_essence.into_iter().flatten())
    }
}

fn fields_of<'a>(walker: &'a Walker<'a>, frame: mxf::Frame<'a>) -> Vec<Codestream<'a>> {
    let cause = match frame {
        mxf::Frame::Found(sample) => return Codestream::all(walker, pictures::in_essence(&sample)),
        mxf::Frame::Cut(offset) => format!("it is cut short, from offset {offset} on"),
        mxf::Frame::Lost(offset) => {
            format!("the damage at offset {offset} hides frames, and no index leads to this one")
        }
    };
    let obstacle = Some(format!("{cause}; an XPath such as (//sample)[5] extracts the samples that are there"));
    vec![Codestream { obstacle, ..Codestream::new(walker, Default::default()) }]
}

fn samples<'a>(walker: &'a Walker<'a>, track: &'a Track, first: u64, last: u64) -> impl Iterator<Item = Sample> {
    let input = walker.input();
    let chunks = track.chunks(input).take_while(move |chunk| chunk.first_sample <= last);
    chunks.filter(move |chunk| chunk.first_sample + chunk.sample_count > first).flat_map(move |chunk| {
        let wanted = chunk.without_first(input, first.saturating_sub(chunk.first_sample));
        wanted.samples(input).take_while(move |sample| sample.number <= last)
    })
}

/// The ID of the first track with JPEG 2000 essence, or `wanted` if that has some.
fn mxf_track<'a>(walker: &'a Walker<'a>, wanted: Option<u32>) -> Result<u32, Error> {
    let is_wanted = |id| wanted.is_none_or(|wanted| wanted == id);
    let mut is_encrypted = false;
    for (_, klv) in Parts::counting(walker).packets() {
        is_encrypted |= klv.class == Class::Encrypted;
        if let Some(essence) = klv.essence().filter(|essence| essence.is_jpeg2000() && is_wanted(essence.track)) {
            return Ok(essence.track);
        }
    }
    Err(match wanted {
        _ if is_encrypted => Error::Unavailable("its essence is encrypted, and jpxml does not decrypt".into()),
        None => Error::NotFound("it has no JPEG 2000 track".into()),
        Some(id) if walker.mxf().track(id).is_some() => Error::NotFound(format!("track {id} is not JPEG 2000")),
        Some(id) => Error::NotFound(format!("it has no track {id}")),
    })
}

impl std::fmt::Debug for Frames<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames").field("track_id", &self.id).finish_non_exhaustive()
    }
}
