//! The payloads that a stand-in for a file lacks, with the digests that vouch for them.

use std::cell::RefCell;
use std::ops::Range;

use jpxml_codestream::span;
use sha2::{Digest, Sha256};

use super::{Fingerprint, Input};
use crate::Expand;
use crate::packed::{Pack, PackedVec};

/// A payload has one digest for each so many bytes. Stored documents depend on it.
pub const DIGESTED_SIZE: u64 = 16 << 20;

/// A SHA-256 digest.
pub type Sha256Digest = [u8; 32];

/// The ranges of a payload that have a digest each.
pub fn digested_ranges(payload: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    payload.clone().step_by(DIGESTED_SIZE as usize).map(move |start| start..payload.end.min(start + DIGESTED_SIZE))
}

/// The payloads that a document leaves out.
#[derive(Default)]
pub struct Holes {
    payloads: PackedVec<Payload>,
    digests: Vec<Sha256Digest>,
    /// What the document has opened up, except for packets, whose headers are in the holes.
    pub expand: Expand,
    /// That of the file, if the document states it.
    pub fingerprint: Option<Fingerprint>,
}

#[derive(Clone)]
struct Payload {
    range: Range<u64>,
    first_digest: Option<usize>,
    is_sample: bool,
}

impl Pack for Payload {
    type Numbers = [u64; 4];

    fn pack(&self) -> [u64; 4] {
        let digest = self.first_digest.map_or(0, |index| index as u64 + 1);
        [self.range.start, span(&self.range), digest, self.is_sample.into()]
    }

    fn unpack([start, size, digest, is_sample]: [u64; 4]) -> Self {
        let first_digest = digest.checked_sub(1).map(|index| index as usize);
        Self { range: start..start + size, first_digest, is_sample: is_sample == 1 }
    }
}

/// A payload that is left out, or one of the [`digested_ranges`] of a long one.
#[derive(Clone, Debug)]
pub struct Hole<'a> {
    /// Its bytes in the file.
    pub range: Range<u64>,
    /// Their digest, if the document has it.
    pub digest: Option<&'a Sha256Digest>,
}

impl Holes {
    /// Adds a payload, which has no digests or one for each of its [`digested_ranges`].
    pub fn push(&mut self, range: Range<u64>, digests: &[Sha256Digest], is_sample: bool) {
        let first_digest = Some(self.digests.len()).filter(|_| !digests.is_empty());
        self.digests.extend(digests);
        self.payloads.push(Payload { range, first_digest, is_sample });
    }

    /// Whether the document leaves nothing out.
    pub fn is_empty(&self) -> bool {
        self.payloads.is_empty()
    }

    /// Whether each has its digest.
    pub fn are_vouched_for(&self) -> bool {
        self.payloads.iter().all(|payload| payload.first_digest.is_some())
    }

    /// All of them, in the order of the document.
    pub fn iter(&self) -> impl Iterator<Item = Hole<'_>> + Send {
        self.payloads.iter().flat_map(|payload| self.holes_of(payload, 0))
    }

    /// Those that have a byte of `range`.
    pub fn within(&self, range: Range<u64>) -> impl Iterator<Item = Hole<'_>> + Send {
        let Range { start, end } = range;
        let payloads = self.payloads.after(move |payload| payload.range.end <= start);
        let holes = payloads.flat_map(move |payload| self.holes_of(payload, start));
        holes.take_while(move |hole| hole.range.start < end && start < end)
    }

    /// The first payload from `offset` on that is a whole `sample`.
    pub(crate) fn next_sample(&self, offset: u64) -> Option<Range<u64>> {
        let mut later = self.payloads.after(|payload| payload.range.start < offset);
        later.find(|payload| payload.is_sample).map(|payload| payload.range)
    }

    /// Those of one payload that end after `offset`.
    fn holes_of(&self, payload: Payload, offset: u64) -> impl Iterator<Item = Hole<'_>> + Send {
        let Range { start, end } = payload.range;
        let passed = offset.saturating_sub(start) / DIGESTED_SIZE;
        digested_ranges(start + passed * DIGESTED_SIZE..end).zip(passed as usize..).map(move |(range, index)| Hole {
            range,
            digest: payload.first_digest.map(|first| &self.digests[first + index]),
        })
    }
}

/// For the other jpxml crates.
#[doc(hidden)]
impl Input<'_> {
    /// Makes it the stand-in for a file: it has the bytes that a document has, and zeros in the `holes`.
    #[must_use]
    pub fn with_holes(self, holes: Holes) -> Self {
        Self { holes: Some(Box::new(holes)), ..self }
    }

    /// What it lacks, if it is a stand-in.
    #[inline]
    pub fn holes(&self) -> Option<&Holes> {
        self.holes.as_deref()
    }

    /// Whether it is a stand-in that lacks a byte of `range`.
    pub fn lacks(&self, range: Range<u64>) -> bool {
        self.holes().is_some_and(|holes| holes.within(range).next().is_some())
    }

    /// The ranges of which its [`fingerprint`](Self::fingerprint) is made.
    pub fn fingerprinted_blocks(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        super::fingerprint::blocks(self.bytes().len() as u64)
    }

    /// The SHA-256 of the bytes in a range.
    pub fn sha256(&self, range: Range<u64>) -> Sha256Digest {
        let mut hash = Sha256::new();
        self.each_copy(range, |bytes| hash.update(bytes));
        hash.finalize().into()
    }

    /// Copies a range to `take` in pieces that stay in a core's own cache. They are whole groups of three bytes.
    pub fn each_copy(&self, range: Range<u64>, mut take: impl FnMut(&[u8])) {
        const PIECE: usize = 96 << 10;
        thread_local! {
            static SPARE: RefCell<Vec<Vec<u8>>> = RefCell::default();
        }
        let mut copy = SPARE.with_borrow_mut(Vec::pop).unwrap_or_else(|| vec![0; PIECE]);
        for start in range.clone().step_by(PIECE) {
            let bytes = &mut copy[..(range.end - start).min(PIECE as u64) as usize];
            self.copy_to(start, bytes);
            take(bytes);
        }
        SPARE.with_borrow_mut(|spare| spare.push(copy));
    }
}
