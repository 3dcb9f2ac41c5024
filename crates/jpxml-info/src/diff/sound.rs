//! Whether two tracks have the same sound, however it is cut into chunks, and in either byte order.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::tracks::{Frame, Listing, Pcm, Track};
use jpxml_walk::{Budget, Input};
use sha2::{Digest, Sha256};

use super::Likeness;
use super::bytes::{segments, stated_digest};
use super::changes::FrameSet;
use super::pictures::{judge_all, side_by_side, stored};
use super::placement::Placement;

/// The chunks that differ are numbered as in `a`.
pub(super) fn compare(
    known: &Placement<'_>,
    a: Track<'_>,
    b: Track<'_>,
    budget: &mut Budget,
    chunks: &mut FrameSet,
) -> Likeness {
    let shape = |pcm: Pcm| (pcm.sample_size, pcm.channels, pcm.sample_rate, pcm.is_float);
    let formats = a.pcm().zip(b.pcm()).filter(|(own, other)| own != other);
    if formats.is_some_and(|(own, other)| shape(own) != shape(other)) {
        return Likeness::Different;
    }
    let pairs = || side_by_side(a.frames(1..=u64::MAX), b.frames(1..=u64::MAX));
    let mut likeness = Likeness::Same;
    let mut note = |number: u64, own: Likeness| {
        likeness = likeness.max(own);
        if own == Likeness::Different {
            chunks.add(a.id, number..=number);
        }
    };
    let cost = |chunk: &Frame<'_>| stored(known.a, chunk).map_or(0, |range| span(&range));
    let is_cut_alike = pairs().all(|(own, other)| own.zip(other).is_none_or(|(own, other)| own.size == other.size));
    if formats.is_none() && is_cut_alike {
        let judge = |(own, other): &(Option<Frame<'_>>, Option<Frame<'_>>)| match (
            own.and_then(|own| stored(known.a, &own)),
            other.and_then(|other| stored(known.b, &other)),
        ) {
            (Some(own), Some(other)) => known.likeness(own, other.start),
            (own, other) => Likeness::of(own == other),
        };
        let take = |(own, other): &(Option<Frame<'_>>, _), verdict| {
            note(own.or(*other).map_or(0, |chunk| chunk.number), verdict)
        };
        let is_whole = judge_all(pairs(), budget, |(own, _)| own.as_ref().map_or(0, cost), judge, take);
        return if is_whole { likeness } else { likeness.max(Likeness::Unknown) };
    }
    if known.b.holes().is_some_and(|holes| !holes.is_empty()) {
        return Likeness::Unknown;
    }
    let mut other =
        Stream { input: known.b, chunks: b.frames(1..=u64::MAX), rest: 0..0, formats, ready: Vec::new(), used: 0 };
    for chunk in a.frames(1..=u64::MAX) {
        let Some(range) = stored(known.a, &chunk) else { break };
        if !budget.spend(span(&range)) {
            return likeness.max(Likeness::Unknown);
        }
        segments(known.a, range).for_each(|part| note(chunk.number, other.compare(known.a, part)));
    }
    likeness.max(Likeness::of(!other.refill()))
}

/// The bytes of a track, in the format of another.
struct Stream<'a> {
    input: &'a Input<'a>,
    chunks: Listing<'a, Frame<'a>>,
    /// What is left of the current chunk.
    rest: Range<u64>,
    /// The wanted format and its own, if they differ.
    formats: Option<(Pcm, Pcm)>,
    ready: Vec<u8>,
    used: usize,
}

impl Stream<'_> {
    /// Compares its next bytes with a hole of `input`, or with a range that has none.
    fn compare(&mut self, input: &Input<'_>, range: Range<u64>) -> Likeness {
        let (mut hash, mut left) = (Sha256::new(), span(&range));
        while left > 0 && self.refill() {
            let size = (self.ready.len() - self.used).min(left as usize);
            hash.update(&self.ready[self.used..][..size]);
            self.used += size;
            left -= size as u64;
        }
        let digest =
            if input.lacks(range.clone()) { stated_digest(input, &range).copied() } else { Some(input.sha256(range)) };
        digest.map_or(Likeness::Unknown, |digest| Likeness::of(hash.finalize() == digest))
    }

    /// Returns whether there are more bytes.
    fn refill(&mut self) -> bool {
        const SAMPLES_AT_A_TIME: u64 = 32 << 10;
        if self.used < self.ready.len() {
            return true;
        }
        while self.rest.is_empty() {
            let Some(range) = self.chunks.next().and_then(|chunk| stored(self.input, &chunk)) else { return false };
            self.rest = range;
        }
        let size = span(&self.rest).min(SAMPLES_AT_A_TIME * self.formats.map_or(1, |(_, own)| own.sample_size as u64));
        self.ready.resize(size as usize, 0);
        self.input.copy_to(self.rest.start, &mut self.ready);
        if let Some((wanted, own)) = self.formats {
            own.make_canonical(&mut self.ready);
            wanted.make_stored(&mut self.ready);
        }
        (self.rest.start, self.used) = (self.rest.start + size, 0);
        true
    }
}
