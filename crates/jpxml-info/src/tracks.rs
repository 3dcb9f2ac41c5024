//! The tracks of a file, whichever container holds them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use jpxml_walk::Walker;
use jpxml_walk::tracks::{Frame, Obstacle, Timing, Track, TrackKind, records_lost_frames};

use crate::reading::Reading;
use crate::series::{EXAMINED_BYTES, Series};
use crate::words::counted;
use crate::{Info, Motion, Other, Picture, header};

const ENCRYPTED: &str = "Its essence is encrypted, and was not read.";

/// The JPEG 2000 tracks whose frames have been read.
pub(crate) struct Tracks<'a> {
    walker: &'a Walker<'a>,
    /// Two tracks of a damaged movie may have one ID, but not one description.
    read: BTreeMap<(u32, Option<u64>), Video<'a>>,
    has_unread_frames: bool,
}

struct Video<'a> {
    track: Track<'a>,
    series: Series<'a>,
    /// The highest bit rate of one frame, and its number.
    peak: (f64, u64),
    /// The number of its frames that are not JPEG 2000, and the codec of the first.
    other_codec: Option<(u64, &'a str)>,
}

fn key_of(track: &Track<'_>) -> (u32, Option<u64>) {
    (track.id, track.descriptions().first().map(|description| description.offset()))
}

impl<'a> Tracks<'a> {
    pub(crate) fn read(walker: &'a Walker<'a>, reading: &mut Reading<'a>) -> Self {
        let mut tracks = Self { walker, read: BTreeMap::new(), has_unread_frames: false };
        for listed in walker.jpeg2000_frames() {
            match listed {
                Err(defect) => reading.note_damage(&defect),
                Ok(Frame { obstacle: Some(Obstacle::Lost(_)), track, number, .. }) => {
                    if let Some(video) = tracks.read.get_mut(&key_of(&track)) {
                        video.series.picture.frames = number;
                    }
                }
                Ok(Frame { obstacle: Some(Obstacle::Encrypted), is_jpeg2000: false, .. }) => {
                    reading.note(ENCRYPTED.into())
                }
                Ok(frame) if reading.may_read(frame.element.map_or(0, |sample| sample.size())) => {
                    let video = tracks.read.entry(key_of(&frame.track)).or_insert_with(|| Video::new(frame.track));
                    video.add(&frame, reading);
                }
                Ok(_) => {
                    tracks.has_unread_frames = true;
                    break;
                }
            }
        }
        tracks
    }

    pub(crate) fn describe(mut self, reading: &mut Reading<'a>, info: &mut Info) {
        let mut videos = Vec::new();
        for track in self.walker.tracks() {
            match self.read.remove(&key_of(&track)) {
                Some(video) => videos.push(video),
                None if track.is_jpeg2000() => videos.push(Video::new(track)),
                None => info.others.extend(other_track(&track)),
            }
        }
        videos.extend(self.read.into_values());
        videos.sort_by_key(|video| video.series.count() == 0);
        let gap = self.walker.gap_in_frames(reading.has_damage);
        let has_lost_frames = !videos.is_empty() && records_lost_frames(self.walker);
        for mut video in videos {
            if self.has_unread_frames {
                video.series.miss("not all its frames were read");
            }
            video.hold_to_stated_count(reading);
            if let Some(gap) = gap {
                video.series.miss(gap);
            }
            if has_lost_frames {
                video.series.coverage.recorded_loss = Some("frames were lost");
            }
            info.pictures.push(video.finish(reading));
        }
    }
}

impl<'a> Video<'a> {
    fn new(track: Track<'a>) -> Self {
        let series = Series::new(format!("track {}", track.id), Some(track.id), track.fits_in(EXAMINED_BYTES));
        Self { track, series, peak: (0.0, 0), other_codec: None }
    }

    fn add(&mut self, frame: &Frame<'a>, reading: &mut Reading<'a>) {
        match frame.obstacle {
            Some(Obstacle::Encrypted) => {
                reading.note(ENCRYPTED.into());
                self.series.miss("it has encrypted frames");
                self.series.add_size(frame.number, frame.size);
            }
            _ if !frame.is_jpeg2000 => {
                let codec = frame.description.map_or("unknown", |own| &own.codec);
                self.other_codec.get_or_insert((0, codec)).0 += 1;
                self.series.miss("it also has frames of another codec");
                self.series.add_size(frame.number, frame.size);
            }
            _ => self.series.add(frame.number, frame.size, frame.codestreams(), reading),
        }
        let bit_rate = 8.0 * frame.size as f64 * frame.rate().map_or(0.0, |rate| rate.per_second());
        if bit_rate > self.peak.0 {
            self.peak = (bit_rate, frame.number);
        }
    }

    fn hold_to_stated_count(&mut self, reading: &mut Reading<'a>) {
        let (count, stated) = (self.series.count(), self.track.stated_count().unwrap_or(0));
        if count < stated && self.series.coverage.missing.is_none() {
            reading.note(format!("Track {} has {count} of the {stated} frames that it states.", self.track.id));
        }
        self.series.expect(stated, "frame");
    }

    fn finish(self, reading: &mut Reading<'a>) -> Picture {
        let Self { track, mut series, peak, other_codec } = self;
        if let Some((count, codec)) = other_codec {
            let (frames, id) = (counted(count, "frame"), track.id);
            reading.note(format!("In track {id}, {frames} of the codec '{codec}' could not be read."));
        }
        let Series { picture, colour, .. } = &mut series;
        picture.motion = motion(&track, picture, peak);
        picture.charts.rate = track.timing().filter(|timing| timing.is_even()).and_then(Timing::rate);
        picture.display = track.display();
        picture.timecode = track.start_timecode().map(|timecode| timecode.to_string());
        let description = track.main_description();
        if track.has_fields_apart() {
            picture.height = picture.height.map(|height| 2 * height);
        }
        if let Some([width, height]) = description.and_then(|own| own.size).filter(|_| picture.width.is_none()) {
            picture.width = Some(width);
            picture.height = Some(height);
        }
        if let Some(description) = description.filter(|_| colour.clues.is_none()) {
            colour.container = description.colour.clone();
        }
        header::read(&colour.headers, picture);
        colour.describe(reading.input.bytes(), picture);
        series.finish(reading)
    }
}

/// `peak` is the highest bit rate of one frame, and its number.
fn motion(track: &Track<'_>, picture: &Picture, peak: (f64, u64)) -> Option<Motion> {
    let (timing, timeline) = (track.timing()?, track.timeline(picture.frames)?);
    let rate = timing.rate()?;
    let stored_seconds = track.media_seconds(picture.frames).filter(|seconds| *seconds > 0.0);
    let there = |range: RangeInclusive<u64>| (*range.end().min(&picture.frames) + 1).saturating_sub(*range.start());
    Some(Motion {
        frame_rate: rate.units,
        is_rate_variable: !timing.is_steady(),
        frames_per_unit: rate.frames_per_unit,
        is_stereoscopic: track.is_stereoscopic(),
        seconds: timeline.seconds(),
        frames_played: timeline.played().map(|ranges| ranges.into_iter().map(there).sum()),
        average_bit_rate: stored_seconds.map_or(0.0, |seconds| 8.0 * picture.bytes as f64 / seconds),
        peak_bit_rate: peak.0,
        peak_frame: peak.1,
    })
}

/// `None` for a track that the file does not describe.
fn other_track(track: &Track<'_>) -> Option<Other> {
    let description = track.descriptions().first();
    let sound = description.map(|own| own.sound).unwrap_or_default();
    let count = track.stated_count().filter(|count| track.media_seconds(*count).is_some());
    let stated = count.and_then(|count| track.timeline(count)).map(|timeline| timeline.seconds());
    Some(Other {
        name: format!("track {}", track.id),
        kind: match track.kind() {
            TrackKind::Video => "video",
            TrackKind::Sound => "sound",
            TrackKind::Timecode | TrackKind::Data => "data",
        },
        codec: track.codec()?,
        size: description.and_then(|own| own.size),
        channels: sound.channels,
        bits: description.and_then(|own| own.bits),
        sample_rate: sound.sample_rate,
        seconds: stated.into_iter().chain(track.stored_sound()).reduce(f64::min),
    })
}
