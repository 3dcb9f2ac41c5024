//! The tracks of a file and their frames, whichever container holds them.
//!
//! A container says here, once, what frames it has. So a frame has the same number, time and bytes in every command.

mod clock;
mod description;
mod display;
mod fragment_gaps;
mod frame;
mod movie;
mod mxf;
mod timecode;
mod timeline;
mod timing;

use std::ops::RangeInclusive;

pub use self::clock::Clock;
pub use self::description::{Description, Pcm, Sound};
pub use self::display::{DisplayFormat, Matrix};
pub use self::fragment_gaps::{FragmentGap, fragment_gaps};
pub use self::frame::{Frame, Obstacle};
pub use self::movie::{LOST_FRAMES_BOX, records_lost_frames};
pub use self::timecode::Timecode;
pub use self::timeline::{Edit, Timeline};
pub use self::timing::{Jump, Rate, Timing};
use crate::lookahead::{Lookahead, Opened};
use crate::media::Trak;
use crate::mxf::SourceTrack;
use crate::{Defect, Format, Walker};

/// What a track holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrackKind {
    /// Pictures of any codec.
    Video,
    /// Sound.
    Sound,
    /// Timecode.
    Timecode,
    /// Anything else.
    Data,
}

/// One track.
#[derive(Clone, Copy)]
pub struct Track<'a> {
    walker: &'a Walker<'a>,
    /// Its ID. Essence that no track of an MXF file claims has the track number of its key.
    pub id: u32,
    container: Container<'a>,
}

/// What the container says about a track.
#[derive(Clone, Copy)]
enum Container<'a> {
    Movie(&'a Trak),
    Mxf(Option<&'a SourceTrack>),
}

/// Frames, or frames and defects.
pub type Listing<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

impl<'a> Walker<'a> {
    /// The tracks that the file describes, in its order.
    pub fn tracks(&'a self) -> impl Iterator<Item = Track<'a>> {
        let in_movie = self.movie().traks.iter().map(|trak| Track::of_movie(self, trak));
        let catalog = self.mxf();
        let in_mxf = catalog.tracks.iter().chain(&catalog.timecodes).map(|own| Track::of_mxf(self, own.id, Some(own)));
        in_movie.chain(in_mxf)
    }

    /// The track with this ID if it has JPEG 2000 or is encrypted, or without an ID the first such.
    pub fn jpeg2000_track(&'a self, id: Option<u32>) -> Option<Track<'a>> {
        let is_wanted = |track: &Track<'_>| id.is_none_or(|id| id == track.id);
        match self.format() {
            // Its labels may be wrong or lost, so the essence decides.
            Format::Mxf => {
                let frames = || self.jpeg2000_frames().flatten().filter(|frame| is_wanted(&frame.track));
                frames().find(|frame| frame.is_jpeg2000).or_else(|| frames().next()).map(|frame| frame.track)
            }
            _ => self.tracks().filter(is_wanted).find(Track::is_jpeg2000),
        }
    }

    /// All the frames of the JPEG 2000 and the encrypted tracks, with the damage among them. Each track is in order.
    ///
    /// A table of a few bytes can list billions of frames, so a caller must bound its work.
    pub fn jpeg2000_frames(&'a self) -> Listing<'a, Result<Frame<'a>, Defect>> {
        let listing: Listing<'a, Result<Frame<'a>, Defect>> = match self.format() {
            Format::Mxf => Box::new(mxf::jpeg2000_frames(self)),
            Format::Boxes => Box::new(movie::jpeg2000_frames(self)),
            _ => Box::new(std::iter::empty()),
        };
        Box::new(Lookahead::new(self, listing, Opened::All, |listed| listed.as_ref().ok()?.stored_range()))
    }

    /// Those of them that are JPEG 2000 and have bytes in this file. Long runs of the others are skipped at once.
    pub fn stored_frames(&'a self) -> Listing<'a, Frame<'a>> {
        match self.format() {
            Format::Mxf => Box::new(self.jpeg2000_frames().flatten().filter(|frame| frame.element.is_some())),
            _ => Box::new(Lookahead::new(self, movie::stored_frames(self), Opened::All, Frame::stored_range)),
        }
    }

    /// The picture track and the number of the frame that has the byte at an offset, or had it before some damage.
    #[doc(hidden)]
    pub fn frame_at(&'a self, offset: u64) -> Option<(Track<'a>, u64)> {
        match self.format() {
            Format::Mxf => mxf::frame_at(self, offset),
            _ => movie::frame_at(self, offset),
        }
    }

    /// Why the file may once have had more frames than its tracks list. `has_damage` says whether
    /// [`Walker::jpeg2000_frames`] met any.
    pub fn gap_in_frames(&'a self, has_damage: bool) -> Option<&'static str> {
        match self.format() {
            Format::Mxf if has_damage => Some("the file is damaged or cut short, which may hide frames"),
            Format::Boxes if fragment_gaps::may_lack_fragments(self, has_damage) => {
                Some("movie fragments may be missing")
            }
            _ => None,
        }
    }
}

impl<'a> Track<'a> {
    fn of_movie(walker: &'a Walker<'a>, trak: &'a Trak) -> Self {
        Self { walker, id: trak.id, container: Container::Movie(trak) }
    }

    fn of_mxf(walker: &'a Walker<'a>, id: u32, described: Option<&'a SourceTrack>) -> Self {
        Self { walker, id, container: Container::Mxf(described) }
    }

    /// What it holds.
    pub fn kind(&self) -> TrackKind {
        match self.container {
            Container::Movie(trak) => trak.kind(),
            Container::Mxf(described) => described.map_or(TrackKind::Video, |own| own.kind),
        }
    }

    /// Its sample entries, or its one descriptor.
    pub fn descriptions(&self) -> &'a [Description] {
        match self.container {
            Container::Movie(trak) => &trak.entries,
            Container::Mxf(described) => described.map_or(&[], |own| own.descriptor.description.as_slice()),
        }
    }

    /// The first of them that is of JPEG 2000, or else the first.
    pub fn main_description(&self) -> Option<&'a Description> {
        self.descriptions().iter().find(|own| own.is_jpeg2000).or(self.descriptions().first())
    }

    /// The name of its codec, or else of its handler; `None` if the file does not describe its frames.
    pub fn codec(&self) -> Option<String> {
        match (self.descriptions().first(), self.container) {
            (Some(description), _) => Some(description.codec.clone()),
            (None, Container::Movie(trak)) => trak.element(self.walker).map(|_| trak.handler.to_string()),
            (None, Container::Mxf(Some(own))) if own.kind != TrackKind::Timecode => Some("no descriptor".into()),
            (None, Container::Mxf(_)) => None,
        }
    }

    /// Whether it says that some of its frames are JPEG 2000.
    pub fn is_jpeg2000(&self) -> bool {
        self.descriptions().iter().any(|description| description.is_jpeg2000)
    }

    /// How long its frames last, if it says.
    pub fn timing(&self) -> Option<&'a Timing> {
        match self.container {
            Container::Movie(trak) if trak.repeats_id => None,
            Container::Movie(trak) => self.walker.movie().timing(self.walker, trak.id),
            Container::Mxf(described) => described?.timing.as_ref(),
        }
    }

    /// What it plays, given the number of its frames. A movie times each frame, and MXF only states a rate.
    pub fn timeline(&self, count: u64) -> Option<Timeline<'a>> {
        let timing = self.timing().filter(|timing| timing.time_scale > 0)?;
        Some(Timeline { timing, count: matches!(self.container, Container::Mxf(_)).then_some(count) })
    }

    /// Whether each of its frames is one eye.
    pub fn is_stereoscopic(&self) -> bool {
        matches!(self.container, Container::Mxf(Some(own)) if own.unit.is_stereoscopic)
    }

    /// Whether each of its frames is one field.
    pub fn has_fields_apart(&self) -> bool {
        matches!(self.container, Container::Mxf(Some(own)) if own.unit.has_fields_apart)
    }

    /// The seconds of sound that the file has bytes for, where its container may state more.
    pub fn stored_sound(&self) -> Option<f64> {
        let Container::Mxf(described) = self.container else { return None };
        self.walker.mxf().stored_sound(self.walker, described?)
    }

    /// The length of all its frames, whether they are played or not, given their number.
    pub fn media_seconds(&self, count: u64) -> Option<f64> {
        match self.container {
            Container::Movie(_) => self.timing()?.seconds(),
            Container::Mxf(_) => Some(count as f64 / self.timing()?.rate()?.per_second()),
        }
    }

    /// The number of frames that it says it has, which may be more than it lists.
    pub fn stated_count(&self) -> Option<u64> {
        match self.container {
            Container::Movie(trak) => Some(trak.stated_count.max(self.timing().map_or(0, Timing::count))),
            Container::Mxf(described) => described?.stated_count(),
        }
    }

    /// The number of its last frame.
    pub fn count(&self) -> u64 {
        let last_from = |first| self.frames(first..=u64::MAX).last().map(|frame| frame.number);
        match self.container {
            Container::Movie(trak) => movie::count(self, trak),
            // The index may lead straight to the last one.
            Container::Mxf(_) => self.stated_count().and_then(last_from).or_else(|| last_from(1)).unwrap_or(0),
        }
    }

    /// Whether movie fragments are missing. No table numbers their frames, so later ones have lower numbers than they had.
    pub fn lacks_fragments(&self) -> bool {
        matches!(self.container, Container::Movie(_)) && fragment_gaps::lacks_fragments(self.walker)
    }

    /// Whether its frames have no more than so many bytes together. It may say no where they have a little fewer.
    pub fn fits_in(&self, bytes: u64) -> bool {
        match self.container {
            Container::Movie(trak) => {
                trak.chunks(self.walker.input).try_fold(bytes, |left, chunk| left.checked_sub(chunk.size)).is_some()
            }
            Container::Mxf(_) => self.walker.bytes.len() as u64 <= bytes,
        }
    }

    /// Says that all the bytes of the frames with these numbers will be read, in order.
    pub fn prefetch(&self, numbers: RangeInclusive<u64>) {
        let range_of = |number| self.frames(number..=number).next().map(|frame| frame.range());
        let Some(first) = range_of(*numbers.start()) else { return };
        // Without an index, a search for a frame that is not there would walk the whole file.
        let last = Some(*numbers.end()).filter(|last| *last < u64::MAX).and_then(range_of);
        self.walker.input.prefetch(first.start..last.map_or(u64::MAX, |last| last.end));
    }

    /// Its frames with these numbers, which count from 1. No number is left out, not even that of a lost frame.
    pub fn frames(&self, numbers: RangeInclusive<u64>) -> Listing<'a, Frame<'a>> {
        let first = (*numbers.start()).max(1);
        // Counting them keeps the reading from going on to the frame after the last.
        let count = usize::try_from(numbers.end().saturating_sub(first - 1)).unwrap_or(usize::MAX);
        match self.container {
            Container::Movie(trak) => Box::new(movie::frames_from(*self, trak, first).take(count)),
            Container::Mxf(described) => Box::new(mxf::frames_from(*self, described, first).take(count)),
        }
    }
}
