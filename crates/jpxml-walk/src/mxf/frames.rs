//! The frames of a track by their numbers. Damage can hide frames, so a count is not trusted past it.

use std::cell::OnceCell;

use super::essence::Samples;
use super::seek::{Start, Table};
use super::{Parts, samples};
use crate::scan::whole_at;
use crate::{DefectKind, Element, Event, Walker};

/// What there is of one frame.
#[derive(Clone, Copy, Debug)]
pub enum Frame<'a> {
    /// Its sample.
    Found(Element<'a>),
    /// The start of it, at this offset.
    Cut(u64),
    /// It lies in the damage at this offset, or after that and where no index leads.
    Lost(u64),
}

/// The JPEG 2000 frames of the track with this ID, from the one with this number on.
pub fn frames_from<'a>(
    walker: &'a Walker<'a>,
    id: u32,
    first: u64,
) -> impl Iterator<Item = (u64, Frame<'a>)> + use<'a> {
    let track = walker.mxf().track(id);
    let mut frames = Frames {
        walker,
        id,
        stated: track.and_then(|track| track.duration?.checked_mul(track.samples_per_unit())),
        number: first.max(1),
        samples: None,
        is_cut: false,
        parts: Some(Parts::counting(walker)),
        damage: None,
        table: OnceCell::new(),
        count: OnceCell::new(),
    };
    if first > 1 {
        frames.seek();
    }
    frames
}

pub(super) fn is_of_track(element: &Element<'_>, id: u32) -> bool {
    element.klv().and_then(|klv| klv.essence()).is_some_and(|essence| essence.track == id && essence.is_jpeg2000())
}

struct Frames<'a> {
    walker: &'a Walker<'a>,
    id: u32,
    /// The number of frames that the duration calls for.
    stated: Option<u64>,
    /// That of the next frame.
    number: u64,
    /// What is left of the current element, and whether that is cut short.
    samples: Option<Samples<'a>>,
    is_cut: bool,
    parts: Option<Parts<'a>>,
    /// The offset of the first damage since a frame was known for sure.
    damage: Option<u64>,
    table: OnceCell<Option<Table<'a>>>,
    count: OnceCell<u64>,
}

impl<'a> Frames<'a> {
    fn table(&self) -> Option<&Table<'a>> {
        self.table.get_or_init(|| Table::read(self.walker, self.walker.mxf().track(self.id)?)).as_ref()
    }

    /// Goes to the edit unit of the next frame by the index, and says whether it could.
    fn seek(&mut self) -> bool {
        let Some(Start { in_clip, parts }) = self.table().and_then(|table| table.start_for(self.number)) else {
            return false;
        };
        self.samples = in_clip;
        self.is_cut = false;
        self.parts = parts;
        self.damage = None;
        true
    }

    /// Whether the file has as many frames as it should, so that its damage hides none.
    fn has_all(&self) -> bool {
        let elements = || Parts::counting(self.walker).packets().filter(|(element, _)| is_of_track(element, self.id));
        let count = || elements().flat_map(|(element, _)| samples(&element)).count() as u64;
        self.stated.is_some_and(|stated| *self.count.get_or_init(count) == stated)
    }

    fn next_sample(&mut self) -> Option<Element<'a>> {
        loop {
            if let Some(sample) = self.samples.as_mut().and_then(|samples| samples.find(Element::is_media)) {
                return Some(sample);
            }
            match self.parts.as_mut()?.next()? {
                Event::Element(element) if is_of_track(&element, self.id) => {
                    self.samples = Some(Samples::new(&element));
                    self.is_cut = element.missing() > 0;
                }
                Event::Defect(defect) if matches!(defect.kind, DefectKind::NotKlv | DefectKind::KlvLength) => {
                    self.damage.get_or_insert(defect.offset);
                }
                _ => {}
            }
        }
    }

    fn next_frame(&mut self) -> Option<Frame<'a>> {
        let mut has_sought = false;
        loop {
            let sample = self.next_sample()?;
            if let Some(damage) = self.damage.filter(|_| !self.has_all()) {
                if self.stated.is_some_and(|stated| self.number > stated) {
                    return None;
                }
                if has_sought || !self.seek() {
                    return Some(Frame::Lost(damage));
                }
                has_sought = true;
            } else if sample.track_and_number()?.1 >= self.number {
                let is_cut = self.is_cut && whole_at(self.walker.input, sample.range()).is_none();
                return Some(if is_cut { Frame::Cut(sample.offset()) } else { Frame::Found(sample) });
            }
        }
    }
}

impl<'a> Iterator for Frames<'a> {
    type Item = (u64, Frame<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let frame = self.next_frame()?;
        self.number += 1;
        Some((self.number - 1, frame))
    }
}
