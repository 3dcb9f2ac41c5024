//! The counted runs of PPM and PLM, which go on in the segment with the next index (Part 1, A.7.2 and A.7.4).

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::marker::{Marker, PPM, SOT};
use jpxml_codestream::{Search, Sequence, Token};

use crate::Walker;
use crate::integer::big_endian;

/// An index is one byte.
const MOST_SEGMENTS: usize = 256;

/// Tells each segment of one kind how many of its bytes finish a run of the segment before.
#[derive(Default)]
pub(super) struct Runs {
    next_index: u16,
    carry: u64,
    /// The carry into each segment by its offset. Filled only if the segments are out of order, which is rare.
    carries: BTreeMap<u64, u64>,
    is_out_of_order: bool,
}

impl Runs {
    /// The carry into a segment of the codestream in `stream`.
    pub(super) fn carry_into(&mut self, walker: &Walker<'_>, stream: Range<u64>, marker: &Marker<'_>) -> u64 {
        let Marker { code, offset, body } = *marker;
        let Some(&index) = body.first() else { return 0 };
        if !self.is_out_of_order && u16::from(index) != self.next_index {
            self.is_out_of_order = true;
            self.carries = carries_by_index(walker, stream, code);
        }
        if self.is_out_of_order {
            return self.carries.get(&offset).copied().unwrap_or(0);
        }
        let carry = self.carry;
        self.carry = carry_after(code, body, carry);
        self.next_index += 1;
        carry
    }
}

fn carries_by_index(walker: &Walker<'_>, stream: Range<u64>, wanted: u16) -> BTreeMap<u64, u64> {
    let mut segments = Vec::new();
    let mut sequence = Sequence::new(walker.bytes, stream).with_prefix(true).searching(Search::Never, walker.input);
    while let Some(Token::Marker(Marker { code, offset, body })) = sequence.next()
        && code != SOT
        && segments.len() < MOST_SEGMENTS
    {
        walker.input.visit(offset);
        if code == wanted {
            segments.push((offset, body));
        }
    }
    segments.sort_by_key(|(_, body)| body.first());
    let mut carries = BTreeMap::new();
    let mut carry = 0;
    for (offset, body) in segments {
        carries.insert(offset, carry);
        carry = carry_after(wanted, body, carry);
    }
    carries
}

/// How many bytes of its last run a segment leaves to the next.
fn carry_after(code: u16, body: &[u8], carry: u64) -> u64 {
    let count_size = if code == PPM { 4 } else { 1 };
    let mut rest = body.get(1..).unwrap_or_default();
    let mut run = carry;
    while run < rest.len() as u64 {
        let Some((count, after)) = rest[run as usize..].split_at_checked(count_size) else { return 0 };
        rest = after;
        run = big_endian(count);
    }
    run - rest.len() as u64
}
