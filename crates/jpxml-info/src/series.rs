//! Reads the headers of every frame of a picture, and the packets of some.

use jpxml_codestream::{Census, Gap, Grid, HeaderSummary};
use jpxml_walk::Input;
use jpxml_walk::pictures::{ColourClues, Picture as Field, Source};

use crate::coding::writer_of;
use crate::colour::{LastColour, Statements};
use crate::loss::{Coverage, Transforms};
use crate::reading::Reading;
use crate::words::{SEE_CHECK, counted, grouped};
use crate::{Change, Coding, Loss, Picture};

const MOST_CHANGES: usize = 20;
/// Every frame of a picture of up to this size is examined.
pub(crate) const EXAMINED_BYTES: u64 = 128 << 20;
/// Of a larger one, unless all are wanted, at most so many evenly spaced frames are, with about that many bytes.
const MOST_EXAMINED: usize = 128;

/// A frame whose packets may be examined at the end.
#[derive(Clone)]
struct KeptFrame<'a> {
    number: u64,
    size: u64,
    fields: Vec<Field<'a>>,
}

/// One picture whose frames are being read.
#[derive(Default)]
pub(crate) struct Series<'a> {
    pub(crate) picture: Picture,
    pub(crate) coverage: Coverage,
    /// Whether all its frames fit in [`EXAMINED_BYTES`].
    is_small: bool,
    /// The number of frames that are not codestreams in this file.
    unread: u64,
    /// The size and the number of the first of the largest.
    peak: (u64, u64),
    sample_bits: f64,
    coded_bytes: u64,
    last_coding: Option<Coding>,
    transforms: Transforms,
    census: Census,
    /// Every frame whose place among the readable ones is a multiple of 2 to the power `spacing`, and the extremes.
    spaced: Vec<KeptFrame<'a>>,
    spacing: u32,
    largest: Option<KeptFrame<'a>>,
    smallest: Option<KeptFrame<'a>>,
    /// What speaks of the colours of its first codestream, which includes its header boxes.
    pub(crate) colour: Statements<'a>,
    last_colour: LastColour<'a>,
}

/// One codestream of a frame.
struct FieldPlace<'f, 'a> {
    file: &'a [u8],
    field: &'f Field<'a>,
    /// That of the frame.
    number: u64,
    is_first_field: bool,
    is_first_frame: bool,
}

impl<'a> Series<'a> {
    pub(crate) fn new(name: String, track: Option<u32>, is_small: bool) -> Self {
        Self { picture: Picture { name, track, ..Picture::default() }, is_small, ..Self::default() }
    }

    /// Counts a frame that cannot be looked into.
    pub(crate) fn add_size(&mut self, number: u64, size: u64) {
        self.coverage.frames += 1;
        self.picture.frames = number;
        self.picture.bytes = self.picture.bytes.saturating_add(size);
        self.picture.charts.sizes.add(number, size);
        if size > self.peak.0 {
            self.peak = (size, number);
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.coverage.frames
    }

    /// Keeps the first reason why the frames that have come may not be all.
    pub(crate) fn miss(&mut self, reason: impl Into<String>) {
        self.coverage.missing.get_or_insert_with(|| reason.into());
    }

    /// Holds the number of frames, strips or tiles against the one that the container states.
    pub(crate) fn expect(&mut self, stated: u64, noun: &str) {
        if self.count() < stated {
            self.miss(format!("only {} of its {} are there", grouped(self.count()), counted(stated, noun)));
        }
    }

    pub(crate) fn add(&mut self, number: u64, size: u64, fields: Vec<Field<'a>>, reading: &mut Reading<'a>) {
        self.add_size(number, size);
        let is_first = self.picture.coding.is_none();
        if let Some(field) = fields.first().filter(|_| is_first && self.colour.headers.is_empty()) {
            self.colour = Statements { headers: field.headers.clone(), container: field.colour.clone(), clues: None };
        }
        let stored = || fields.iter().flat_map(|field| &field.pieces).map(|piece| piece.range());
        let is_absent = stored().any(|range| reading.input.lacks(range));
        self.coverage.is_absent |= is_absent;
        if is_absent && stored().any(|range| reading.input.lacks(range.start..range.start.saturating_add(1))) {
            return;
        }
        let mut read = 0;
        for field in &fields {
            let Some(source) = Source::of(reading.input, field) else { break };
            let file = reading.input.bytes();
            let place = FieldPlace { file, field, number, is_first_field: read == 0, is_first_frame: is_first };
            let add = |summary: HeaderSummary<'_>| self.add_codestream(&summary, &place);
            if source.read(|stream| HeaderSummary::read(stream.pieces()).and_then(add)).flatten().is_none() {
                break;
            }
            self.coded_bytes += source.size();
            read += 1;
        }
        self.picture.frames_read += u64::from(read > 0);
        if read == 0 || read < fields.len() {
            self.unread += 1;
        } else if self.coverage.is_absent {
            // There are no packets to examine.
        } else if reading.examines_all || self.is_small && self.transforms.is_reversible() != Some(false) {
            if self.coverage.examined > 0 {
                reading.input.prefetch_onward(fields[0].pieces[0].range());
            }
            self.examine(&fields, reading.input);
        } else {
            self.remember(KeptFrame { number, size, fields });
        }
    }

    /// `None` if it has no COD.
    fn add_codestream(&mut self, summary: &HeaderSummary<'_>, frame: &FieldPlace<'_, 'a>) -> Option<()> {
        let FieldPlace { is_first_field, is_first_frame, .. } = *frame;
        let coding = Coding::of(summary)?;
        let Grid { across, down } = summary.size.grid;
        let picture = &mut self.picture;
        self.transforms.add(summary);
        if summary.records_loss {
            self.coverage.recorded_loss = Some("coded data was lost");
        }
        picture.codestreams += 1;
        let bits =
            summary.size.components().map(|own| own.sample_count(&summary.size.grid) as f64 * f64::from(own.bits()));
        self.sample_bits += bits.sum::<f64>();
        if is_first_frame {
            picture.width = Some(across.extent().into());
            picture.height = Some(u64::from(down.extent()) + picture.height.filter(|_| !is_first_field).unwrap_or(0));
        }
        if is_first_field {
            self.note_coding(coding, summary, frame);
        }
        Some(())
    }

    /// Keeps the coding of the first frame, and lists each later frame of a track that differs from the one before.
    fn note_coding(&mut self, coding: Coding, summary: &HeaderSummary<'_>, frame: &FieldPlace<'_, 'a>) {
        let is_new_coding = self.last_coding.as_ref() != Some(&coding);
        let is_track = self.picture.track.is_some();
        let clues = Some(ColourClues::of(&summary.size, coding.has_component_transform));
        let is_new_colour = is_track && self.last_colour.update(frame.field, clues, frame.file);
        if !is_new_coding && !is_new_colour {
            return;
        }
        let picture = &mut self.picture;
        let named = || Coding { writer: writer_of(summary), ..coding.clone() };
        if picture.coding.is_none() {
            self.colour =
                Statements { headers: frame.field.headers.clone(), container: frame.field.colour.clone(), clues };
            picture.coding = Some(named());
            let Grid { across, down } = summary.size.grid;
            let lead = [across, down].map(|axis| (axis.start - axis.tile_start).into());
            picture.charts.tiling = Some((coding.tile_size.map(u64::from), lead));
        } else if is_track {
            picture.change_count += 1;
            if picture.changes.len() < MOST_CHANGES {
                picture.changes.push(Change {
                    frame: frame.number,
                    coding: named(),
                    colour: self.last_colour.words.clone(),
                });
            }
        }
        self.last_coding = Some(coding);
    }

    fn remember(&mut self, frame: KeptFrame<'a>) {
        // An encoder that has a limit cuts the largest frames first.
        if self.largest.as_ref().is_none_or(|largest| largest.size < frame.size) {
            self.largest = Some(frame.clone());
        }
        if self.smallest.as_ref().is_none_or(|smallest| smallest.size > frame.size) {
            self.smallest = Some(frame.clone());
        }
        let place = self.count() - self.unread - self.coverage.examined - 1;
        if place.is_multiple_of(1 << self.spacing) {
            if self.spaced.len() == MOST_EXAMINED {
                self.spaced = self.spaced.drain(..).step_by(2).collect();
                self.spacing += 1;
            }
            self.spaced.push(frame);
        }
    }

    fn examine(&mut self, fields: &[Field<'_>], input: &Input<'_>) {
        self.coverage.examined += 1;
        for source in fields.iter().filter_map(|field| Source::of(input, field)) {
            source.read(|stream| {
                let Some(summary) = HeaderSummary::read(stream.pieces()) else { return };
                stream.input.prefetch(stream.range.clone());
                let mut visit = |offset| stream.input.visit(offset);
                self.census.add(stream.input.bytes(), &summary.size, stream.pieces(), &mut visit);
            });
        }
    }

    pub(crate) fn finish(mut self, reading: &mut Reading<'a>) -> Picture {
        let spaced = std::mem::take(&mut self.spaced);
        let step = spaced.iter().map(|frame| frame.size).sum::<u64>().div_ceil(EXAMINED_BYTES).max(1);
        let extremes = [self.largest.take(), self.smallest.take()].into_iter().flatten();
        let mut chosen: Vec<_> = spaced.into_iter().step_by(step as usize).chain(extremes).collect();
        chosen.sort_by_key(|frame| frame.number);
        chosen.dedup_by_key(|frame| frame.number);
        // They have about `EXAMINED_BYTES` together, which the cache can hold.
        let pieces = chosen.iter().flat_map(|frame| &frame.fields).flat_map(|field| &field.pieces);
        reading.input.prefetch_each(pieces.map(|piece| piece.range()));
        chosen.iter().for_each(|frame| self.examine(&frame.fields, reading.input));
        let name = &self.picture.name;
        if self.unread > 0 {
            let what = counted(self.unread, if self.picture.track.is_some() { "frame" } else { "codestream" });
            reading.note(format!("In {name}, {what} could not be read, being damaged, cut off or in another file."));
            self.census.note(Gap::Damage);
        } else if self.census.gap == Some(Gap::Damage) {
            reading.note(format!("There is damage in {name}{SEE_CHECK}"));
        }
        let mut picture = self.picture;
        picture.loss = Loss::judge(&self.transforms, &self.census, &self.coverage);
        picture.compression_ratio = (self.coded_bytes > 0).then(|| self.sample_bits / 8.0 / self.coded_bytes as f64);
        picture.charts.largest_frame = self.peak.1;
        picture.charts.by_resolution = self.census.by_resolution;
        picture.charts.by_layer = self.census.by_layer;
        picture
    }
}
