//! The samples and chunks in an essence element (ST 379-1; ST 422 for JPEG 2000).

use std::cell::OnceCell;
use std::ops::Range;

use jpxml_codestream::marker::CODESTREAM_START;

use super::unit_places::UnitsAhead;
use super::{Class, IndexedUnits, Key, Packets, SourceTrack, Wrapping};
use crate::element::Shape;
use crate::media::Claim;
use crate::scan::{Finder, whole_at};
use crate::{Element, Events, SIGNATURE_BOX, Walker};

/// What an essence element is divided into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// One chunk of sound, of data, or of pictures that we cannot tell apart.
    Chunk,
    /// One picture of another codec.
    OtherPicture,
    /// One JPEG 2000 frame or field.
    Progressive,
    /// One JPEG 2000 frame, which may have two fields.
    Frame,
    /// Any number of JPEG 2000 frames.
    Clip,
}

/// The place of an essence element in its track.
#[derive(Clone, Copy, Debug)]
pub struct Essence {
    /// The ID of the track, or else the track number of the key.
    pub track: u32,
    /// The number of its first sample or its chunk, from 1.
    pub number: u64,
    /// What it holds.
    pub holds: Holds,
    /// Whether the index table gives that number. Otherwise it is counted on from the last element.
    pub is_indexed: bool,
    /// Whether it lies in an encrypted triplet.
    pub is_encrypted: bool,
}

impl Essence {
    /// Whether its samples are JPEG 2000.
    pub fn is_jpeg2000(&self) -> bool {
        matches!(self.holds, Holds::Progressive | Holds::Frame | Holds::Clip)
    }
}

impl Key {
    /// Whether it is the key of an element of a picture item.
    pub(super) fn is_picture(&self) -> bool {
        matches!(self.0[8..13], [0x0D, 1, 3, 1, 0x05 | 0x15])
    }

    fn is_sound(&self) -> bool {
        matches!(self.0[8..13], [0x0D, 1, 3, 1, 0x06 | 0x16])
    }

    /// Whether it is the key of JPEG 2000 essence.
    pub fn is_jpeg2000(&self) -> bool {
        self.is_picture() && matches!(self.0[14], FRAME_WRAPPED | CLIP_WRAPPED)
    }

    /// Whether it is the key of JPEG 2000 essence that has all its frames in one element.
    pub(super) fn is_clip(&self) -> bool {
        self.is_picture() && self.0[14] == CLIP_WRAPPED
    }
}

/// The element types of JPEG 2000.
const FRAME_WRAPPED: u8 = 0x08;
const CLIP_WRAPPED: u8 = 0x09;

/// Numbers the samples or chunks of one track. Damage can hide some, so the index table goes before a count.
#[derive(Default)]
pub(super) struct Numbering<'a> {
    count: u64,
    /// A clip whose frames are counted only if another element follows.
    clip: Option<Element<'a>>,
    units: OnceCell<Option<IndexedUnits<'a>>>,
}

impl<'a> Numbering<'a> {
    pub(super) fn after(count: u64) -> Self {
        Self { count, ..Self::default() }
    }

    pub(super) fn next(&mut self, element: &Element<'a>, key: Key, id: u32, track: Option<&'a SourceTrack>) -> Essence {
        if let Some(clip) = self.clip.take() {
            self.count =
                samples(&clip).filter_map(|own| own.track_and_number()).last().map_or(self.count, |last| last.1);
        }
        let wrapping = track.and_then(|track| track.descriptor.wrapping);
        // FFmpeg puts a whole clip in one element under the key and the label of frames.
        let is_whole_track = || {
            let mut later = Packets::at(element.walker, element.range().end).klvs().map(|(_, klv)| klv.class);
            track.is_some_and(|track| track.duration.is_some_and(|units| units > 1) && track.is_alone)
                && !later.any(|class| matches!(class, Class::Essence | Class::Encrypted))
        };
        let is_encrypted = element.klv().is_some_and(|klv| klv.class == Class::Encrypted);
        let holds = match wrapping {
            _ if !key.is_picture() => Holds::Chunk,
            _ if is_encrypted && key.is_jpeg2000() => Holds::Frame,
            _ if !key.is_jpeg2000() && self.count == 0 && is_whole_track() => Holds::Chunk,
            _ if !key.is_jpeg2000() => Holds::OtherPicture,
            _ if key.is_clip() => Holds::Clip,
            Some(Wrapping::Clip) => Holds::Clip,
            Some(Wrapping::TwoFields) => Holds::Frame,
            _ if self.count == 0 && is_whole_track() => Holds::Clip,
            Some(Wrapping::Progressive) => Holds::Progressive,
            _ => Holds::Frame,
        };
        let counted = self.count + 1;
        let indexed = match holds {
            Holds::Clip => units_of_clip(element, track, counted).map(|_| counted),
            _ => {
                let units = self.units.get_or_init(|| IndexedUnits::of(element.walker, track?, None));
                units.as_ref().and_then(|units| units.number_at(element.offset(), counted))
            }
        };
        Essence { track: id, number: indexed.unwrap_or(counted), holds, is_indexed: indexed.is_some(), is_encrypted }
    }

    pub(super) fn pass(&mut self, element: Element<'a>) {
        match element.essence() {
            Some(essence) if essence.holds == Holds::Clip => self.clip = Some(element),
            Some(essence) => self.count = essence.number,
            None => {}
        }
    }
}

/// An index table is used only for a clip that starts its track.
fn units_of_clip<'a>(
    clip: &Element<'a>,
    track: Option<&'a SourceTrack>,
    first_number: u64,
) -> Option<IndexedUnits<'a>> {
    IndexedUnits::of(clip.walker, track.filter(|_| first_number == 1)?, Some(clip.body_range()))
}

/// The children of an essence element whose frames are expanded.
pub(crate) struct Samples<'a> {
    walker: &'a Walker<'a>,
    rest: Range<u64>,
    /// That of the next sample.
    essence: Essence,
    is_cut: bool,
    is_data: bool,
    /// The search through a clip, and the picture that it has found beyond the next child.
    finder: Option<Finder<'a>>,
    found: Option<Range<u64>>,
    /// Those of a clip.
    units: Option<IndexedUnits<'a>>,
    ahead: UnitsAhead<'a>,
}

impl<'a> Samples<'a> {
    pub(crate) fn new(element: &Element<'a>) -> Self {
        let uncounted = Essence { track: 0, number: 0, holds: Holds::Chunk, is_indexed: false, is_encrypted: false };
        let essence = element.essence().unwrap_or(uncounted);
        let walker = element.walker;
        let units = match essence.holds {
            Holds::Clip => units_of_clip(element, walker.mxf().track(essence.track), essence.number),
            _ => None,
        };
        let is_cut = element.missing() > 0;
        Self {
            walker,
            rest: element.body_range(),
            essence,
            is_cut,
            is_data: element.key().is_some_and(|key| !key.is_picture() && !key.is_sound()),
            finder: None,
            found: None,
            units,
            ahead: UnitsAhead::default(),
        }
    }

    /// Goes on in a clip at the frame with this offset and number.
    pub(crate) fn skipping_to(mut self, offset: u64, number: u64) -> Self {
        self.rest.start = offset;
        self.essence.number = number;
        self
    }

    /// Where the next frame of a clip ends, and whether it is only padding. Damaged frames lie between the whole ones.
    fn end_in_clip(&mut self) -> (u64, bool) {
        self.ahead.reach(self.walker, self.rest.start, || Some(self.units.as_ref()?.places.clone()));
        let input = self.walker.input;
        // A stand-in has no codestream to search for, but its document said where each frame is.
        if let Some(holes) = input.holes().filter(|holes| holes.expand.leaves_samples_unopened()) {
            return match holes.next_sample(self.rest.start) {
                Some(sample) if sample.start == self.rest.start => (sample.end.min(self.rest.end), false),
                later => (later.map_or(self.rest.end, |sample| sample.start.min(self.rest.end)), true),
            };
        }
        let finder = self.finder.get_or_insert_with(|| Finder::new(input, self.rest.clone()));
        let whole = self.found.take().or_else(|| finder.next()).unwrap_or(self.rest.end..self.rest.end);
        if whole.start == self.rest.start {
            return (whole.end, false);
        }
        let is_padding = input.blocks(self.rest.start..whole.start).flatten().all(|byte| *byte == 0);
        (self.found.insert(whole).start, is_padding)
    }
}

impl<'a> Iterator for Samples<'a> {
    type Item = Element<'a>;

    #[inline]
    fn next(&mut self) -> Option<Element<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        let Essence { track, number: counted, holds, .. } = self.essence;
        let (end, is_padding) = if holds == Holds::Clip { self.end_in_clip() } else { (self.rest.end, false) };
        let range = std::mem::replace(&mut self.rest.start, end)..end;
        if is_padding {
            return Some(Element::payload(self.walker, "data", range));
        }
        let number = self.units.as_ref().and_then(|units| units.number_at(range.start, counted)).unwrap_or(counted);
        self.essence.number = number + 1;
        let name = if holds == Holds::Chunk { "chunk" } else { "sample" };
        let claim = Claim::of_essence((track, number), holds, self.is_cut && self.rest.is_empty(), self.is_data);
        Some(Element::new(self.walker, name, range, Shape::Media(claim)))
    }
}

/// The samples or the chunk in an essence element of [`Packets::counting`], however the walker expands.
pub(crate) fn samples<'a>(element: &Element<'a>) -> impl Iterator<Item = Element<'a>> + use<'a> {
    Samples::new(element).filter(Element::is_media)
}

/// The offset of the second picture in a sample that has two.
pub(crate) fn second_field(walker: &Walker<'_>, sample: Range<u64>) -> Option<u64> {
    let start = whole_at(walker.input, sample.clone())?.end;
    let rest = walker.slice(start..sample.end);
    if rest.starts_with(CODESTREAM_START) || rest.starts_with(SIGNATURE_BOX) { Some(start) } else { None }
}

/// The children of a sample with two fields: those of the first, and then those of the second.
pub(crate) type TwoFields<'a> = Box<std::iter::Chain<Events<'a>, Events<'a>>>;
