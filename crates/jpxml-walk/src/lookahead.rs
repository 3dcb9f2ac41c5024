//! Asks for the headers of the frames that a reader will come to, while it reads earlier ones.

use std::collections::VecDeque;
use std::ops::Range;

use jpxml_codestream::marker::EOC;
use jpxml_codestream::{Sequence, Token, slice, span};

use crate::element::Shape;
use crate::mxf::{Header, SMPTE};
use crate::{BoxHeader, Event, Walker};

/// The items that are asked for at a time. It starts at one and doubles, so a reader that stops early wastes little.
const LARGEST_BATCH: usize = 256;
/// What is asked for at each header. That holds most main headers.
const HEADER: u64 = 512;
/// What a step reads: a KLV header at the most.
const STEP: u64 = 32;

/// Which of the listed frames their reader opens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opened {
    All,
    /// Only [`Walker::note_opened_frame`] tells. A query may count frames and open none.
    AsNoted,
}

/// Passes on the items of a listing, having asked for the headers in those that follow.
pub(crate) struct Lookahead<'a, I: Iterator> {
    walker: &'a Walker<'a>,
    items: I,
    /// The frame or the edit unit that an item is.
    range_of: fn(&I::Item) -> Option<Range<u64>>,
    opened: Opened,
    /// The items that have been asked for.
    queue: VecDeque<I::Item>,
    batch_size: usize,
    /// The number of items to pass on before the next batch is asked for.
    countdown: usize,
}

impl<'a, I: Iterator> Lookahead<'a, I> {
    pub(crate) fn new(
        walker: &'a Walker<'a>,
        items: I,
        opened: Opened,
        range_of: fn(&I::Item) -> Option<Range<u64>>,
    ) -> Self {
        Self { walker, items, range_of, opened, queue: VecDeque::new(), batch_size: 0, countdown: 1 }
    }

    /// The reader enters one batch, whose first headers are on their way. This asks for the next.
    #[inline(never)]
    fn ask(&mut self) {
        const IDLE_ITEMS: usize = 8;
        let entered = self.queue.len();
        if self.opened == Opened::AsNoted && !self.walker.take_opened_frame() {
            self.batch_size = 0;
            self.countdown = entered.max(IDLE_ITEMS);
            return;
        }
        self.batch_size = (self.batch_size * 2).clamp(1, LARGEST_BATCH);
        let input = self.walker.input;
        if !input.is_cold() {
            self.countdown = self.batch_size;
            return;
        }
        self.queue.extend(self.items.by_ref().take(self.batch_size));
        self.countdown = entered.max(1);
        let size = self.walker.bytes.len() as u64;
        let range_of = |item| (self.range_of)(item).filter(|range| range.end <= size && !input.is_prefetched(range));
        let asked = self.queue.range(entered..).filter_map(range_of);
        if self.walker.expand.packets && self.opened == Opened::AsNoted {
            // The headers of packets are all over a frame.
            let all = asked.reduce(|all, frame| all.start..frame.end);
            return all.into_iter().for_each(|all| input.prefetch(all));
        }
        input.prefetch_each(asked.flat_map(both_ends));

        follow(self.walker, self.queue.range(..entered).filter_map(range_of).map(Trail::new).collect());
    }
}

impl<'a, I: Iterator<Item = Event<'a>>> Lookahead<'a, I> {
    /// For the children of `mdat`, or of the root of an MXF file.
    pub(crate) fn of_children(walker: &'a Walker<'a>, events: I) -> Self {
        Self::new(walker, events, Opened::AsNoted, |event| {
            let Event::Element(child) = event else { return None };
            match child.shape {
                Shape::Media(claim) if claim.is_picture() => Some(child.range()),
                Shape::Klv(klv) if klv.essence()?.is_jpeg2000() => Some(child.body_range()),
                _ => None,
            }
        })
    }
}

impl<I: Iterator> Iterator for Lookahead<'_, I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        if self.countdown == 0 {
            self.ask();
        }
        self.countdown -= 1;
        if self.queue.is_empty() { self.items.next() } else { self.queue.pop_front() }
    }
}

/// The first headers of a frame or an edit unit, and the place of its EOC.
fn both_ends(range: Range<u64>) -> [Range<u64>; 2] {
    [range.start..range.start + HEADER.min(span(&range)), range.end - STEP.min(span(&range))..range.end]
}

/// Asks for the later headers of some frames. Only a header says where the next is, so each round takes a step in all.
fn follow<'a>(walker: &Walker<'a>, mut trails: Vec<Trail<'a>>) {
    // The frames of a batch are nearly always built alike, and most have no later headers.
    if trails.first().cloned().is_some_and(|mut first| first.next_unasked(walker).is_none()) {
        return;
    }
    while !trails.is_empty() {
        let mut wanted = Vec::new();
        trails.retain_mut(|trail| {
            let next = trail.next_unasked(walker);
            wanted.extend(next.clone());
            next.is_some()
        });
        walker.input.prefetch_each(wanted);
    }
}

/// Follows the KLV packets of an edit unit, or the boxes and markers of a frame. What it misreads costs only time.
#[derive(Clone)]
struct Trail<'a> {
    /// It starts at the next header.
    rest: Range<u64>,
    codestream: Option<Sequence<'a>>,
    /// What lies between the bytes that have been asked for and the end, which has too.
    unasked: Range<u64>,
    /// Many frames may claim the same bytes, and the reader's own limits do not reach here.
    steps_left: u32,
}

impl<'a> Trail<'a> {
    fn new(range: Range<u64>) -> Self {
        let [start, end] = both_ends(range.clone());
        Self { rest: range, codestream: None, unasked: start.end..end.start, steps_left: 4096 }
    }

    /// Reads on until it needs bytes that have not been asked for, and returns those.
    fn next_unasked(&mut self, walker: &Walker<'a>) -> Option<Range<u64>> {
        while self.rest.start < self.rest.end && !self.unasked.is_empty() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            walker.input.visit(self.rest.start);
            let start = self.step(walker.bytes)?.max(self.unasked.start);
            if start < self.unasked.end.min(self.rest.start + STEP) {
                self.unasked.start = self.unasked.end.min(self.rest.start + HEADER);
                return Some(start..self.unasked.start);
            }
        }
        None
    }

    /// Moves to the next header. Returns where a reader goes on: there, unless it reads a marker segment first.
    fn step(&mut self, file: &'a [u8]) -> Option<u64> {
        let offset = self.rest.start;
        let next = slice(file, self.rest.clone());
        if let Some(codestream) = &mut self.codestream {
            let token = codestream.next()?;
            self.rest.start = Sequence::position(codestream);
            match token {
                // A second field may follow.
                Token::Marker(marker) if marker.code == EOC => self.codestream = None,
                Token::Marker(_) => return Some(offset),
                _ => {}
            }
        } else if next.starts_with(&[0xFF]) {
            self.codestream = Some(Sequence::new(file, self.rest.clone()).with_prefix(true));
        } else if next.starts_with(SMPTE) {
            self.rest.start = Header::at(file, offset)?.end.min(self.rest.end);
        } else {
            let header = BoxHeader::at(file, offset)?;
            self.rest.start =
                if header.code == b"jp2c" { header.body_start() } else { header.end_within(self.rest.end)? };
        }
        Some(self.rest.start)
    }
}
