//! Divides a media data box among the samples, chunks, fragments and XML items that claim its bytes.
//!
//! Tables are nearly always in file order, so only the start of each ascending stretch is stored, and the stretches
//! are merged while reading. Memory then does not grow with the number of frames.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::content::Claim;
use super::movie::ChunkCursor;
use super::{Chunk, ItemInfo, item_infos, item_spans, pointers};
use crate::element::Shape;
use crate::layout::Form;
use crate::packed::{Pack, PackedVec};
use crate::read::{bytes_field, xml_size};
use crate::{Defect, DefectKind, Element, Event, Walker};

/// Everything that points into the media data boxes of a file.
pub(crate) struct Claims {
    /// The bodies of the top-level `mdat` boxes.
    boxes: Vec<Range<u64>>,
    /// Sorted by offset. Each lies in one box.
    stretches: PackedVec<Stretch>,
    /// The chunks that lie in no box.
    strays: Vec<Defect>,
}

#[derive(Clone, Copy)]
struct Stretch {
    offset: u64,
    source: Claimant,
}

#[derive(Clone, Copy)]
enum Claimant {
    Chunks { track: usize, from: ChunkCursor, count: u64 },
    Fragment { size: u64, pointer: u64, is_whole: bool },
    XmlItem { size: u64 },
}

impl Pack for Stretch {
    type Numbers = [u64; 9];

    fn pack(&self) -> [u64; 9] {
        match self.source {
            Claimant::Chunks { track, from, count } => {
                let [a, b, c, d, e] = from.pack();
                [self.offset, 0, count, track as u64, a, b, c, d, e]
            }
            Claimant::XmlItem { size } => [self.offset, 1, size, 0, 0, 0, 0, 0, 0],
            Claimant::Fragment { size, pointer, is_whole } => {
                [self.offset, 2 + u64::from(is_whole), size, pointer, 0, 0, 0, 0, 0]
            }
        }
    }

    fn unpack([offset, kind, amount, owner, from @ ..]: [u64; 9]) -> Self {
        let source = match kind {
            0 => Claimant::Chunks { track: owner as usize, from: ChunkCursor::unpack(from), count: amount },
            1 => Claimant::XmlItem { size: amount },
            _ => Claimant::Fragment { size: amount, pointer: owner, is_whole: kind == 3 },
        };
        Self { offset, source }
    }
}

/// A defect is kept for no more stray chunks than this in a track, as a cut movie has one for every lost frame.
const MAX_STRAYS: usize = 1000;

impl Claims {
    pub(crate) fn gather<'a>(walker: &'a Walker<'a>) -> Self {
        let boxes = walker.root().boxes(b"mdat").map(|mdat| mdat.body_range()).collect();
        let mut claims = Self { boxes, stretches: PackedVec::default(), strays: Vec::new() };
        for index in 0..walker.movie().traks.len() {
            claims.add_track(walker, index);
        }
        claims.add_fragments(&walker.root());
        if let Some(meta) = walker.root().boxes(b"meta").next() {
            claims.add_xml_items(&meta);
        }
        claims.stretches.sort_by_key(|stretch| stretch.offset);
        claims
    }

    /// The index of the box that holds a byte.
    fn box_at(&self, offset: u64) -> Option<usize> {
        let index = self.boxes.partition_point(|body| body.end <= offset);
        self.boxes.get(index).is_some_and(|body| body.contains(&offset)).then_some(index)
    }

    fn add_track<'a>(&mut self, walker: &'a Walker<'a>, index: usize) {
        let (track, first_stray) = (&walker.movie().traks[index], self.strays.len());
        let (mut cursor, mut from) = (ChunkCursor::default(), ChunkCursor::default());
        // Where the next chunk must start to go on with the current stretch.
        let mut room = 0..0;
        while let Some(chunk) = track.next_chunk(walker.input, &mut cursor) {
            let end = chunk.offset.saturating_add(chunk.size);
            if chunk.size == 0 || !track.is_here(&chunk) {
                room = 0..0;
            } else if let (true, Some(Stretch { source: Claimant::Chunks { count, .. }, .. })) =
                (room.contains(&chunk.offset), self.stretches.last_mut())
            {
                *count += 1;
                room.start = end;
            } else if let Some(holder) = self.box_at(chunk.offset) {
                let source = Claimant::Chunks { track: index, from, count: 1 };
                self.stretches.push(Stretch { offset: chunk.offset, source });
                room = end..self.boxes[holder].end;
            } else {
                if self.strays.len() - first_stray < MAX_STRAYS {
                    self.strays.push(Defect::new(DefectKind::MediaOutside, chunk.pointer, chunk.offset, chunk.size));
                }
                room = 0..0;
            }
            from = cursor;
        }
    }

    fn add_xml_items(&mut self, meta: &Element<'_>) {
        let spans = item_spans(meta);
        for range in item_infos(meta).filter(ItemInfo::is_xml).filter_map(|item| spans.get(&item.id)?.range()) {
            if !range.is_empty() && self.box_at(range.start).is_some() {
                let source = Claimant::XmlItem { size: range.end - range.start };
                self.stretches.push(Stretch { offset: range.start, source });
            }
        }
    }

    /// Fragments may also lie in `jp2c` boxes or in other files, so one that is in no `mdat` is no defect.
    fn add_fragments(&mut self, parent: &Element<'_>) {
        for (code, child) in parent.typed_boxes() {
            match &code {
                b"flst" | b"ohdr" => {
                    let is_whole = pointers(&child).nth(1).is_none();
                    for pointer in pointers(&child).filter(|pointer| pointer.data_reference == 0) {
                        let (offset, size) = (pointer.range().start, pointer.size());
                        if size > 0 && self.box_at(offset).is_some() {
                            let source = Claimant::Fragment { size, pointer: pointer.offset.offset(), is_whole };
                            self.stretches.push(Stretch { offset, source });
                        }
                    }
                }
                b"ftbl" | b"cref" | b"j2cx" | b"jclx" | b"jpch" | b"jplh" | b"asoc" | b"grp " | b"page" | b"lobj"
                | b"objc" | b"phtx" => self.add_fragments(&child),
                _ => {}
            }
        }
    }
}

/// The children of one `mdat`.
pub(crate) struct MediaData<'a> {
    walker: &'a Walker<'a>,
    rest: Range<u64>,
    /// The indexes of the stretches in this box that have not been started, and the ones that have.
    waiting: Range<usize>,
    active: Vec<Active>,
    /// The offset of each active stretch's next chunk, with its index.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// The stretch that is being read.
    current: Option<usize>,
    strays: &'a [Defect],
    /// The last fragment, as several lists may share one.
    last_fragment: Range<u64>,
}

struct Active {
    track: usize,
    cursor: ChunkCursor,
    chunks_left: u64,
    chunk: Chunk,
    /// The index and offset of the chunk's next sample.
    sample: u64,
    offset: u64,
}

impl<'a> MediaData<'a> {
    pub(crate) fn new(walker: &'a Walker<'a>, body: Range<u64>) -> Self {
        let claims = walker.claims();
        let from = |offset| claims.stretches.partition_point(|stretch| stretch.offset < offset);
        let is_last_box = claims.boxes.last() == Some(&body);
        Self {
            walker,
            waiting: from(body.start)..from(body.end),
            rest: body,
            active: Vec::new(),
            queue: BinaryHeap::new(),
            current: None,
            strays: if is_last_box { &claims.strays } else { &[] },
            last_fragment: 0..0,
        }
    }

    /// The bytes up to `end`, which nothing claims.
    fn unclaimed(&mut self, end: u64) -> Event<'a> {
        let start = std::mem::replace(&mut self.rest.start, end);
        Event::Element(Element::payload(self.walker, "data", start..end))
    }

    /// Takes `size` bytes at `offset`, unless they are already taken or pass the end of the box.
    #[inline]
    fn take(&mut self, offset: u64, size: u64, pointer: u64) -> Result<Range<u64>, Defect> {
        if offset < self.rest.start {
            return Err(Defect::new(DefectKind::MediaOverlap, pointer, offset, size));
        }
        if size > self.rest.end - offset {
            return Err(Defect::new(DefectKind::MediaOutside, pointer, offset, size));
        }
        self.rest.start = offset + size;
        Ok(offset..offset + size)
    }

    #[inline]
    fn stretch(&self, index: usize) -> Stretch {
        self.walker.claims().stretches.at(index)
    }

    fn start_stretch(&mut self, stretch: Stretch) -> Option<Event<'a>> {
        match stretch.source {
            Claimant::Chunks { track, from: mut cursor, count } => {
                let chunk = self.walker.movie().traks[track].next_chunk(self.walker.input, &mut cursor)?;
                if self.queue.is_empty() {
                    self.active.clear();
                }
                self.current = Some(self.active.len());
                let (chunks_left, offset) = (count - 1, chunk.offset);
                self.active.push(Active { track, cursor, chunks_left, chunk, sample: 0, offset });
                None
            }
            Claimant::Fragment { size, .. } if self.last_fragment == (stretch.offset..stretch.offset + size) => None,
            Claimant::Fragment { size, pointer, is_whole } => Some(match self.take(stretch.offset, size, pointer) {
                Ok(range) => {
                    self.last_fragment = range.clone();
                    let shape = Shape::Media(Claim::of_fragment(is_whole));
                    Event::Element(Element::new(self.walker, "fragment", range, shape))
                }
                Err(defect) => Event::Defect(defect),
            }),
            // Items may share their bytes, so one that cannot be taken is no defect.
            Claimant::XmlItem { size } => {
                let range = self.take(stretch.offset, size, 0).ok()?;
                self.walker.input.visit(range.start);
                let is_text = xml_size(self.walker.slice(range.clone())).is_some_and(|text| text as u64 == size);
                let form = if is_text { Form::Xml } else { Form::Payload };
                Some(Event::Element(bytes_field(self.walker, "data", range, form)))
            }
        }
    }

    /// Reads the next sample of the current chunk, or all of it if it is not video.
    #[inline]
    fn read_current(&mut self, index: usize) -> Option<Event<'a>> {
        let (walker, active) = (self.walker, &self.active[index]);
        let (track, chunk, sample, offset) =
            (&walker.movie().traks[active.track], active.chunk, active.sample, active.offset);
        let size = if track.is_video() { chunk.sizes.get(walker.input, sample) } else { chunk.size };
        let taken = (size > 0).then(|| self.take(offset, size, chunk.pointer));
        let active = &mut self.active[index];
        active.sample += 1;
        active.offset = offset.saturating_add(size);
        if !track.is_video() || active.sample >= chunk.sample_count || matches!(taken, Some(Err(_))) {
            self.current = None;
            if active.chunks_left > 0
                && let Some(next) = track.next_chunk(walker.input, &mut active.cursor)
            {
                (active.chunks_left, active.chunk, active.sample, active.offset) =
                    (active.chunks_left - 1, next, 0, next.offset);
                self.queue.push(Reverse((next.offset, index)));
            }
        }
        Some(match taken? {
            Ok(range) if track.is_video() => {
                Event::Element(track.sample_at(walker, range, chunk.first_sample + sample, chunk.description))
            }
            Ok(_) => Event::Element(track.chunk_element(walker, &chunk)?),
            Err(defect) => Event::Defect(defect),
        })
    }
}

impl<'a> Iterator for MediaData<'a> {
    type Item = Event<'a>;

    fn next(&mut self) -> Option<Event<'a>> {
        loop {
            if let Some(index) = self.current {
                match self.read_current(index) {
                    None => continue,
                    event => return event,
                }
            }
            let queued = self.queue.peek().map(|Reverse((offset, _))| *offset);
            let waiting = self.waiting.clone().next().map(|index| self.stretch(index).offset);
            let Some(offset) = queued.into_iter().chain(waiting).min() else { break };
            // The upper bound only matters if the file changes under the map.
            if offset > self.rest.end {
                break;
            } else if offset > self.rest.start {
                return Some(self.unclaimed(offset));
            } else if queued == Some(offset) {
                self.current = self.queue.pop().map(|Reverse((_, index))| index);
            } else if let Some(event) = self.waiting.next().and_then(|index| self.start_stretch(self.stretch(index))) {
                return Some(event);
            }
        }
        if !self.rest.is_empty() {
            return Some(self.unclaimed(self.rest.end));
        }
        self.strays.split_off_first().copied().map(Event::Defect)
    }
}
