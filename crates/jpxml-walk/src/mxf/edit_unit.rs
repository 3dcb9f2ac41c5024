//! What one edit unit of JPEG 2000 holds (ST 422, 6.3; ST 429-10).
//!
//! Writers label fields and eyes in several ways, and some wrongly. So where the descriptor leaves a doubt, the
//! essence and its index decide.

use jpxml_codestream::Size;

use super::index_table::IndexTable;
use super::{Class, Key, Packets, SourceTrack, Wrapping, quotient, rational_of, second_field};
use crate::pictures::in_range;
use crate::scan::Finder;
use crate::{Element, Event, Walker};

/// What one edit unit holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EditUnit {
    /// Its frames: the packets, or the codestreams of a clip.
    pub frames: u64,
    /// Whether they are a left eye and a right one.
    pub is_stereoscopic: bool,
    /// Whether each of them is one field.
    pub has_fields_apart: bool,
}

impl EditUnit {
    pub(super) const PLAIN: Self = Self { frames: 1, is_stereoscopic: false, has_fields_apart: false };

    /// The frames that make one picture on the screen. With a field in each edit unit, they are in two units.
    pub fn frames_per_picture(self) -> u64 {
        (1 + u64::from(self.is_stereoscopic)) * (1 + u64::from(self.has_fields_apart))
    }

    /// That of a track, and the height of a whole picture if the essence was asked.
    pub(super) fn of<'a>(walker: &'a Walker<'a>, track: &SourceTrack) -> (Self, Option<u64>) {
        /// No interlaced video has so many frames a second.
        const LEAST_FIELD_RATE: f64 = 47.0;
        let descriptor = &track.descriptor;
        let (Some(wrapping), Some(description)) = (descriptor.wrapping, &descriptor.description) else {
            return (Self::PLAIN, None);
        };
        let edit_rate = track.units_per_second().unwrap_or(0.0);
        let has_double_rate =
            rational_of(&description.element(walker), "SampleRate").map(quotient) == Some(2.0 * edit_rate);
        let is_interlaced = description.is_interlaced;
        // Interop cinema shows stereo only by its rate.
        let claims_stereo = descriptor.has_stereo_set || has_double_rate && !is_interlaced;
        let eyes = 1 + u64::from(claims_stereo);
        if !is_interlaced && descriptor.has_stereo_set == has_double_rate {
            return (Self { frames: eyes, is_stereoscopic: claims_stereo, has_fields_apart: false }, None);
        }
        let first = first_picture(walker, track);
        let has_both_fields = first.is_some_and(|first| first.has_two_fields);
        let claimed = if wrapping == Wrapping::OneField && !has_both_fields { 2 * eyes } else { eyes };
        let is_sure = has_both_fields && !claims_stereo;
        let frames = first.filter(|_| !is_sure).and_then(|first| count(walker, track, &first)).unwrap_or(claimed);
        let is_stereoscopic = claims_stereo && frames > 1;
        let is_whole_frame =
            first.zip(description.size).is_some_and(|(first, [_, height])| first.height == Some(height));
        let has_field_rate = wrapping == Wrapping::Fields || edit_rate >= LEAST_FIELD_RATE && !is_whole_frame;
        let has_fields_apart =
            is_interlaced && !has_both_fields && (frames > 1 + u64::from(is_stereoscopic) || has_field_rate);
        let fields = if has_both_fields || has_fields_apart { 2 } else { 1 };
        (Self { frames, is_stereoscopic, has_fields_apart }, first.and_then(|first| Some(first.height? * fields)))
    }
}

#[derive(Clone, Copy)]
struct FirstPicture<'a> {
    packet: Element<'a>,
    is_clip: bool,
    has_two_fields: bool,
    /// That of its first codestream.
    height: Option<u64>,
}

fn is_of_track(packet: &Element<'_>, track: &SourceTrack) -> bool {
    let key = match packet.klv().map(|klv| klv.class) {
        Some(Class::Essence) => packet.key(),
        Some(Class::Encrypted) => packet.encrypted_key(),
        _ => None,
    };
    key.is_some_and(|key: Key| key.is_jpeg2000() && (track.is_alone || key.track_number() == track.number))
}

fn first_picture<'a>(walker: &'a Walker<'a>, track: &SourceTrack) -> Option<FirstPicture<'a>> {
    let (packet, _) = Packets::at(walker, 0).klvs().find(|(packet, _)| is_of_track(packet, track))?;
    let body = packet.body_range();
    let is_alone = || !Packets::at(walker, body.end).klvs().any(|(later, _)| is_of_track(&later, track));
    let has_second = second_field(walker, body.clone()).is_some();
    let is_clip = packet.key()?.is_clip()
        || track.descriptor.wrapping == Some(Wrapping::Clip)
        || has_second && track.duration > Some(1) && is_alone();
    let start = in_range(walker, body).first().and_then(|picture| Some(picture.pieces.first()?.offset));
    let size = start.and_then(|start| Size::at_start(walker.bytes.get(start as usize..)?));
    let height = size.map(|size| size.grid.down.extent().into());
    Some(FirstPicture { packet, is_clip, has_two_fields: has_second && !is_clip, height })
}

/// The frames in an edit unit: by the first few entries of the index, or else by all the essence and the duration.
fn count<'a>(walker: &'a Walker<'a>, track: &SourceTrack, first: &FirstPicture<'a>) -> Option<u64> {
    const UNITS_COUNTED: u64 = 8;
    let duration = track.duration.filter(|duration| *duration > 0)?;
    let clip = first.is_clip.then(|| first.packet.body_range());
    let counted = UNITS_COUNTED.min(duration - 1);
    let table = IndexTable::of_stream(walker, track.stream).filter(|table| counted > 0 && table.has_units(duration));
    let (units, end) = match table.and_then(|table| table.start_in_file(walker.bytes, counted, clip.as_ref())) {
        Some(end) => (counted, end),
        None => (duration, u64::MAX),
    };
    let mut frames = 0;
    if let Some(clip) = clip {
        frames = Finder::new(walker.input, clip.start..clip.end.min(end)).count() as u64;
    } else {
        for event in Packets::at(walker, first.packet.offset()) {
            let Event::Element(packet) = event else { return None };
            if packet.offset() >= end {
                break;
            }
            frames += u64::from(is_of_track(&packet, track));
        }
    }
    // Any other number means that frames are missing, which must not be taken for a way of wrapping.
    [1, 2, 4].into_iter().find(|each| units.checked_mul(*each) == Some(frames))
}
