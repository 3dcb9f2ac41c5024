//! Finds the frames in media that no table describes, and the remains of those that are damaged.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_codestream::marker::{COD, EOC};
use jpxml_codestream::search::occurrences;
use jpxml_codestream::{Coding, Component, Sequence, Size, Token, slice, span};
use jpxml_walk::packed::PackedVec;
use jpxml_walk::scan::Finder;
use jpxml_walk::{BoxHeader, Input, Walker, pictures};

use crate::extract::header_box;

const MOST_KINDS: usize = 16;
/// SOT up to its tile number, which is 0.
const FIRST_TILE: &[u8] = b"\xFF\x90\0\x0A\0\0";

/// The frames that share a size and components.
pub(super) struct FrameKind {
    pub(super) size: [u32; 2],
    components: Vec<Component>,
    /// The `jp2h` for the first, and whether its colour space is a guess.
    pub(super) header: Vec<u8>,
    pub(super) is_colour_assumed: bool,
    pub(super) frames: PackedVec<Range<u64>>,
}

#[derive(Default)]
pub(super) struct FoundFrames {
    /// The commonest first.
    pub(super) kinds: Vec<FrameKind>,
    /// For each gap between frames that holds damaged ones: where it starts, and how many at least.
    pub(super) damaged: BTreeMap<u64, u64>,
    /// The whole frames that are in no kind.
    pub(super) left_out: u64,
    /// The bytes of all the gaps.
    pub(super) other_bytes: u64,
    /// Whether a limit has kept whole frames from being listed.
    pub(super) is_incomplete: bool,
}

impl FoundFrames {
    pub(super) fn within<'a>(walker: &'a Walker<'a>, media: &[Range<u64>]) -> Self {
        let input = walker.input();
        let mut found = Self::default();
        for body in media {
            let mut finder = Finder::new(input, body.clone());
            let mut gap_start = body.start;
            let mut broken_before = 0;
            loop {
                let whole = finder.next();
                let frame =
                    whole.clone().map_or(body.end..body.end, |whole| with_box_header(input.bytes(), gap_start, whole));
                let broken = finder.broken();
                found.add_gap(input, gap_start..frame.start, broken - std::mem::replace(&mut broken_before, broken));
                gap_start = frame.end;
                let Some(whole) = whole else { break };
                found.add_frame(walker, whole, frame);
            }
            found.is_incomplete |= finder.is_exhausted();
        }
        found.kinds.sort_by_key(|kind| std::cmp::Reverse(kind.frames.len()));
        found
    }

    /// A frame that has lost its start may still have its first tile-part, or its end.
    fn add_gap(&mut self, input: &Input<'_>, gap: Range<u64>, broken_starts: u64) {
        const TPSOT: usize = 10;
        let bytes = &input.bytes()[..gap.end as usize];
        let tile_parts = occurrences(bytes, gap.clone(), FIRST_TILE, Some(input));
        let first_parts = tile_parts.filter(|at| bytes.get(*at as usize + TPSOT) == Some(&0)).count() as u64;
        // Sound can end with these bytes too, so they count only after a run of zeros, which a bad sector leaves.
        let has_end = bytes[gap.start as usize..].ends_with(&EOC.to_be_bytes())
            && occurrences(bytes, gap.clone(), &[0; 32], Some(input)).next().is_some();
        let count = broken_starts.max(first_parts).max(has_end.into());
        if count > 0 {
            self.damaged.insert(gap.start, count);
        }
        self.other_bytes += span(&gap);
    }

    fn add_frame<'a>(&mut self, walker: &'a Walker<'a>, whole: Range<u64>, frame: Range<u64>) {
        let picture = pictures::in_range(walker, whole).swap_remove(0);
        let start = slice(walker.input().bytes(), picture.pieces[0].range());
        let Some(size) = Size::at_start(start).filter(|_| span(&frame) <= u32::MAX.into()) else {
            self.left_out += 1;
            return;
        };
        let extent = size.grid.extent();
        let has_room = self.kinds.len() < MOST_KINDS;
        let is_alike =
            |kind: &&mut FrameKind| kind.size == extent && kind.components.iter().copied().eq(size.components());
        match self.kinds.iter_mut().find(is_alike) {
            Some(kind) => kind.frames.push(frame),
            None if !has_room => self.is_incomplete = true,
            None if let Some(header) = header_box(start, &picture.headers) => self.kinds.push(FrameKind {
                size: extent,
                components: size.components().collect(),
                header,
                is_colour_assumed: picture.headers.is_empty() && may_be_ycbcr(&size, start),
                frames: PackedVec::from_iter([frame]),
            }),
            None => self.left_out += 1,
        }
    }
}

/// Whether nothing in a codestream tells RGB from YCbCr.
fn may_be_ycbcr(size: &Size<'_>, codestream: &[u8]) -> bool {
    let mut pieces = Sequence::new(codestream, 0..codestream.len() as u64);
    let has_transform =
        pieces.any(|piece| matches!(piece, Token::Marker(cod) if cod.code == COD && Coding::has_transform(cod.body)));
    size.component_count >= 3 && !has_transform && size.components().all(|component| component.step_across == 1)
}

/// A codestream with the header of its `jp2c`, if it has one that starts at or after `earliest`.
pub(super) fn with_box_header(bytes: &[u8], earliest: u64, codestream: Range<u64>) -> Range<u64> {
    for size in [8, 16] {
        let start = codestream.start.checked_sub(size).filter(|start| *start >= earliest);
        let Some(header) = start.and_then(|start| BoxHeader::at(bytes, start)) else { break };
        // A wrong length is mended later, with the frame.
        if header.code == b"jp2c" && header.size == size {
            return header.offset..codestream.end;
        }
    }
    codestream
}
