//! Asks for the headers of the frames that a reader will come to, while it reads earlier ones.

use std::collections::VecDeque;
use std::ops::Range;

use jpxml_codestream::marker::EOC;
use jpxml_codestream::{Search, Sequence, Token, slice, span};

use crate::element::Shape;
use crate::mxf::{Header, SMPTE};
use crate::{BoxHeader, Event, Input, Walker};

/// The items that are asked for at a time. It starts small and grows, so a reader that stops early wastes little.
const LARGEST_BATCH: usize = 256;
/// What is asked for at each header. That holds most main headers.
const HEADER: u64 = 512;
/// What a step reads: a KLV header at the most.
const STEP: u64 = 32;
const PAGE: u64 = 4 << 10;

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
        self.batch_size = (self.batch_size * 4).clamp(4, LARGEST_BATCH);
        let input = self.walker.input;
        if !input.is_cold() {
            self.countdown = self.batch_size;
            return;
        }
        self.queue.extend(self.items.by_ref().take(self.batch_size));
        self.countdown = entered.max(1);
        let size = self.walker.bytes.len() as u64;
        let range_of = |item| (self.range_of)(item).filter(|range| range.end <= size && !input.is_prefetched(range));
        let batch: Vec<_> = self.queue.range(entered..).filter_map(range_of).collect();
        if let [first, .., last] = &batch[..]
            && batch.len() >= LARGEST_BATCH / 2
            && (first.start..first.start + PAGE * batch.len() as u64).contains(&last.start)
        {
            // Every page has a header, and one batch is too few of them to keep the storage busy.
            return input.prefetch_onward(first.start..last.start);
        }
        input.prefetch_each(batch.into_iter().flat_map(both_ends));
        follow(self.walker, self.queue.range(..entered).filter_map(range_of).map(Trail::new).collect());
    }
}

impl<'a, I: Iterator<Item = Event<'a>>> Lookahead<'a, I> {
    /// For the children of `mdat`, or of the root of an MXF or a TIFF file.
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
            let start = self.step(walker.input)?.max(self.unasked.start);
            if start < self.unasked.end.min(self.rest.start + STEP) {
                self.unasked.start = self.unasked.end.min(self.rest.start + HEADER);
                return Some(start..self.unasked.start);
            }
        }
        None
    }

    /// Moves to the next header. Returns where a reader goes on: there, unless it reads a marker segment first.
    fn step(&mut self, input: &'a Input<'a>) -> Option<u64> {
        let (file, offset) = (input.bytes(), self.rest.start);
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
            // A search would test each Psot by reading where it leads.
            self.codestream =
                Some(Sequence::new(file, self.rest.clone()).with_prefix(true).searching(Search::Never, input));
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

#[cfg(test)]
mod tests {
    use jpxml_testkit::{boxed, bytes, klv, main_header, picture_key, segment, tile_part};

    use super::*;

    /// What a trail through all of `file` asks for.
    fn asked_in(file: &[u8]) -> Vec<Range<u64>> {
        let input = Input::from_bytes(file);
        let walker = Walker::with_format(&input, crate::Format::Codestream);
        let mut trail = Trail::new(0..file.len() as u64);
        std::iter::from_fn(|| trail.next_unasked(&walker)).collect()
    }

    #[test]
    fn a_trail_leads_to_each_tile_part_of_both_fields_and_to_no_coded_data() {
        let part = |tile| tile_part(tile, [0u8; 0], vec![7u8; 5000]);
        let field = boxed(b"jp2c", bytes![main_header(2), part(0), part(1), 0xFFD9u16]);
        let second_part = 8 + (main_header(2).len() + part(0).len()) as u64;
        let size = field.len() as u64;
        let starts = [second_part, size - 2, size + second_part];
        assert_eq!(asked_in(&bytes![field, field]), starts.map(|start| start..start + HEADER));
    }

    #[test]
    fn a_trail_asks_for_all_of_a_long_marker() {
        let lengths = segment(0xFF58, vec![1u8; 9000]);
        let header_size = (main_header(1).len() + 12 + lengths.len()) as u64;
        let frame = bytes![main_header(1), tile_part(0, lengths, vec![7u8; 5000]), 0xFFD9u16];
        assert_eq!(asked_in(&frame), std::slice::from_ref(&(HEADER..header_size + HEADER)));
    }

    #[test]
    fn a_trail_leads_to_each_packet_of_an_edit_unit() {
        let packet = klv(picture_key(), vec![0xFFu8; 3000]);
        let size = packet.len() as u64;
        assert_eq!(asked_in(&packet.repeat(3)), [size..size + HEADER, 2 * size..2 * size + HEADER]);
    }
}
