//! The tracks of a file, whichever container holds them.

use std::collections::BTreeMap;

use jpxml_walk::Walker;
use jpxml_walk::tracks::{Frame, Obstacle, Track, TrackKind, records_lost_frames};

use crate::reading::Reading;
use crate::series::{EXAMINED_BYTES, Series};
use crate::{Info, Other, Picture, header};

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
            info.pictures.push(video.finish(self.walker, reading));
        }
    }
}

impl<'a> Video<'a> {
    fn new(track: Track<'a>) -> Self {
        let series = Series::new(format!("track {}", track.id), Some(track.id), track.fits_in(EXAMINED_BYTES));
        Self { track, series, peak: (0.0, 0) }
    }

    fn add(&mut self, frame: &Frame<'a>, reading: &mut Reading<'a>) {
        match frame.obstacle {
            Some(Obstacle::Encrypted) => {
                reading.note(ENCRYPTED.into());
                self.series.miss("it has encrypted frames");
                self.series.add_size(frame.number, frame.size);
            }
            _ if !frame.is_jpeg2000 => return self.series.miss("it also has frames of another codec"),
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

    fn finish(self, walker: &'a Walker<'a>, reading: &mut Reading<'a>) -> Picture {
        let Self { track, mut series, peak } = self;
        if let Some((timing, rate)) = track.timing().and_then(|timing| Some((timing, timing.rate()?))) {
            series.time(rate, !timing.is_even(), track.seconds(series.picture.frames).unwrap_or(0.0), peak);
        }
        let picture = &mut series.picture;
        let description = track.descriptions().first();
        if let Some([width, height]) = description.and_then(|own| own.size).filter(|_| picture.width.is_none()) {
            picture.width = Some(width);
            picture.height = Some(height);
        }
        header::read(&series.headers, picture);
        if let Some(description) = description.filter(|_| picture.colour.is_none()) {
            let in_box = description.element(walker).find("colr").map(|colr| header::colour_of(&colr));
            picture.colour = in_box.or_else(|| description.colour_name.clone());
        }
        series.finish(reading)
    }
}

/// `None` for a track that the file does not describe.
fn other_track(track: &Track<'_>) -> Option<Other> {
    let description = track.descriptions().first();
    let sound = description.map(|own| own.sound).unwrap_or_default();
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
        seconds: track.stated_count().and_then(|count| track.seconds(count)),
    })
}
