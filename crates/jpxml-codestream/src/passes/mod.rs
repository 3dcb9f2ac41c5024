//! Finds where each coding pass of a code-block ends, by following its decisions (Part 1, Annex D).
//!
//! No sample value is kept. A sound code-block takes the bytes that its packet headers give it, and a damaged one takes
//! more or fewer. That shows damage which leaves no other trace, and the passes that came before it.

mod mq;

use self::mq::{Context, Decoder};
use crate::geometry::{BlockShape, Orientation};
use crate::packets::limits::spend;
use crate::{Chunk, StoredStyle, Unread, slice};

// The state of a sample. Its low byte says which neighbours are significant.
const LEFT: u16 = 1;
const RIGHT: u16 = 2;
const ABOVE: u16 = 4;
const BELOW: u16 = 8;
const DIAGONALS: u16 = 0xF0;
const NEIGHBOURS: u16 = 0xFF;
const SIGNIFICANT: u16 = 0x100;
const NEGATIVE: u16 = 0x200;
/// It has been coded in the first pass of this bit-plane.
const VISITED: u16 = 0x400;
const REFINED: u16 = 0x800;

// The first context of each kind. Those of significance start at 0.
const SIGN: usize = 9;
const REFINEMENT: usize = 14;
const RUN: usize = 17;
const UNIFORM: usize = 18;

const STRIPE: usize = 4;

/// For each pass in the chunks of one code-block, which may not be HT, the bytes that are fetched up to its end.
///
/// The count runs through all the chunks. A decoder fetches a few bytes more than it needs. `steps` is reduced by the
/// number of samples that are looked at.
pub fn pass_ends(bytes: &[u8], shape: &BlockShape, chunks: &[Chunk], steps: &mut u64) -> Result<Vec<u64>, Unread> {
    let mut block = Block::new(shape);
    let mut ends = Vec::new();
    let mut segment_start = 0;
    for segment in chunks.chunk_by(|_, next| !shape.termination.starts_segment(next.passes.start)) {
        let passes = segment[0].passes.start..segment[segment.len() - 1].passes.end;
        let joined: Vec<u8> = segment.iter().flat_map(|chunk| slice(bytes, chunk.range())).copied().collect();
        spend(steps, (joined.len() + passes.len() * shape.width * shape.height) as u64)?;
        let mut decoder = Decoder::new(&joined, shape.is_raw(passes.start));
        for pass in passes {
            block.read_pass(pass, &mut decoder);
            ends.push(segment_start + decoder.fetched as u64);
        }
        segment_start += joined.len() as u64;
    }
    Ok(ends)
}

struct Block<'s> {
    shape: &'s BlockShape,
    /// The samples by rows, with a border of one.
    states: Vec<u16>,
    row_size: usize,
    contexts: [Context; UNIFORM + 1],
    /// The context of significance for each set of significant neighbours.
    labels: [u8; 256],
}

impl<'s> Block<'s> {
    fn new(shape: &'s BlockShape) -> Self {
        let row_size = shape.width + 2;
        let labels = std::array::from_fn(|neighbours| significance_label(neighbours as u16, shape.orientation));
        Self { shape, states: vec![0; row_size * (shape.height + 2)], row_size, contexts: first_contexts(), labels }
    }

    fn read_pass(&mut self, pass: u32, decoder: &mut Decoder<'_>) {
        for top in (0..self.shape.height).step_by(STRIPE) {
            let rows = STRIPE.min(self.shape.height - top);
            for column in 0..self.shape.width {
                let first = (top + 1) * self.row_size + column + 1;
                match pass % 3 {
                    0 => self.clean_up(first, rows, decoder),
                    1 => self.propagate(first, rows, decoder),
                    _ => self.refine(first, rows, decoder),
                }
            }
        }
        if pass.is_multiple_of(3) && self.shape.style & StoredStyle::SEGMENTATION != 0 {
            self.read_uniform(4, decoder);
        }
        if self.shape.style & StoredStyle::RESET != 0 {
            self.contexts = first_contexts();
        }
    }

    /// D.3.1, for one column of a stripe.
    fn propagate(&mut self, first: usize, rows: usize, decoder: &mut Decoder<'_>) {
        for row in 0..rows {
            let at = first + row * self.row_size;
            if self.states[at] & SIGNIFICANT == 0 && self.states[at] & NEIGHBOURS != 0 {
                self.read_significance(at, row, decoder);
                self.states[at] |= VISITED;
            }
        }
    }

    /// D.3.3.
    fn refine(&mut self, first: usize, rows: usize, decoder: &mut Decoder<'_>) {
        for row in 0..rows {
            let state = &mut self.states[first + row * self.row_size];
            if *state & (SIGNIFICANT | VISITED) == SIGNIFICANT {
                let label = if *state & REFINED != 0 { 2 } else { usize::from(*state & NEIGHBOURS != 0) };
                decoder.decide(&mut self.contexts[REFINEMENT + label]);
                *state |= REFINED;
            }
        }
    }

    /// D.3.4.
    fn clean_up(&mut self, first: usize, rows: usize, decoder: &mut Decoder<'_>) {
        let mut next_row = 0;
        if rows == STRIPE && (0..rows).all(|row| self.states[first + row * self.row_size] == 0) {
            if !decoder.decide(&mut self.contexts[RUN]) {
                return;
            }
            let row = self.read_uniform(2, decoder);
            self.read_sign(first + row * self.row_size, row, decoder);
            next_row = row + 1;
        }
        for row in next_row..rows {
            let at = first + row * self.row_size;
            if self.states[at] & (SIGNIFICANT | VISITED) == 0 {
                self.read_significance(at, row, decoder);
            }
            self.states[at] &= !VISITED;
        }
    }

    fn read_uniform(&mut self, bits: u32, decoder: &mut Decoder<'_>) -> usize {
        (0..bits).fold(0, |number, _| number << 1 | usize::from(decoder.decide(&mut self.contexts[UNIFORM])))
    }

    fn read_significance(&mut self, at: usize, row: usize, decoder: &mut Decoder<'_>) {
        let label = self.labels[usize::from(self.states[at] & NEIGHBOURS)];
        if decoder.decide(&mut self.contexts[usize::from(label)]) {
            self.read_sign(at, row, decoder);
        }
    }

    /// Makes a sample significant, and tells its neighbours (D.3.2).
    fn read_sign(&mut self, at: usize, row: usize, decoder: &mut Decoder<'_>) {
        let above = at - self.row_size;
        let below = at + self.row_size;
        let sign = |side: u16, neighbour: usize| match (self.states[at] & side, self.states[neighbour] & NEGATIVE) {
            (0, _) => 0_i8,
            (_, 0) => 1,
            _ => -1,
        };
        let across = (sign(LEFT, at - 1) + sign(RIGHT, at + 1)).signum();
        let down = (sign(ABOVE, above) + sign(BELOW, below)).signum();
        // Tables D.2 and D.3 come to this: opposite neighbourhoods share a context, and invert the decision.
        let label = 3 * across + down;
        let decision = decoder.decide(&mut self.contexts[SIGN + usize::from(label.unsigned_abs())]);
        let is_negative = decision != (label < 0 && !decoder.is_raw);
        self.states[at] |= if is_negative { SIGNIFICANT | NEGATIVE } else { SIGNIFICANT };
        for (neighbour, side) in [(at - 1, RIGHT), (at + 1, LEFT), (below - 1, 0x10), (below, ABOVE), (below + 1, 0x20)]
        {
            self.states[neighbour] |= side;
        }
        // With causal contexts, a stripe knows nothing of the next.
        if row > 0 || self.shape.style & StoredStyle::CAUSAL == 0 {
            for (neighbour, side) in [(above - 1, 0x40), (above, BELOW), (above + 1, 0x80)] {
                self.states[neighbour] |= side;
            }
        }
    }
}

/// Table D.7.
fn first_contexts() -> [Context; UNIFORM + 1] {
    let mut contexts = [Context::default(); _];
    contexts[0] = Context::starting_at(4);
    contexts[RUN] = Context::starting_at(3);
    contexts[UNIFORM] = Context::starting_at(46);
    contexts
}

/// Table D.1.
fn significance_label(neighbours: u16, orientation: Orientation) -> u8 {
    let [across, down, diagonal] =
        [LEFT | RIGHT, ABOVE | BELOW, DIAGONALS].map(|sides| (neighbours & sides).count_ones() as u8);
    let (along, athwart) = match orientation {
        Orientation::LowLow | Orientation::LowHigh => (across, down),
        Orientation::HighLow => (down, across),
        Orientation::HighHigh => {
            return match diagonal {
                0 | 1 => 3 * diagonal + (across + down).min(2),
                2 => 6 + (across + down).min(1),
                _ => 8,
            };
        }
    };
    match (along, athwart, diagonal) {
        (2, _, _) => 8,
        (1, 1.., _) => 7,
        (1, 0, _) => 5 + diagonal.min(1),
        (_, 1.., _) => 2 + athwart,
        _ => diagonal.min(2),
    }
}
