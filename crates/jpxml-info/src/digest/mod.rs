//! Digests of pictures and sound, which `docs/digests.md` defines.
//!
//! [`Digest`] gives all those of a file. For single pictures, on any thread:
//!
//! - [`frame_digest`] is the content digest of a frame.
//! - [`stills`] lists the pictures outside the tracks, each with its name, its [ranges](Still::ranges) and its
//!   [content digest](Still::content_digest).
//! - [`Track::pcm`](jpxml_walk::tracks::Track::pcm) says how sound is stored, and turns it into the form that is hashed.
//!
//! Their walker needs [`Expand::FRAMES`]. They leave it to the caller to prefetch, and to [`Input::verify`] at the end.

mod content;
mod hasher;
mod stills;
mod tracks;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jpxml_codestream::slice;
use jpxml_walk::pictures::Piece;
use jpxml_walk::tracks::Frame;
use jpxml_walk::{Budget, Error, Expand, Input, Walker, threads};

pub(crate) use self::content::channel_mapping;
pub use self::hasher::{Algorithm, Value};
use self::hasher::{Hasher, List};
pub use self::stills::{Still, stills};

/// Why a picture or a track has no digest. It displays as a reason, such as "it is encrypted".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NoDigest(String);

impl NoDigest {
    fn new(cause: &str) -> Self {
        Self(cause.into())
    }
}

/// What a digest is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Covers {
    /// What decides the decoded samples of JPEG 2000.
    Content,
    /// The samples of PCM sound, signed and little-endian.
    Samples,
    /// The stored bytes.
    Bytes,
}

impl Covers {
    /// `content`, `samples` or `bytes`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Content => "content",
            Self::Samples => "samples",
            Self::Bytes => "bytes",
        }
    }
}

/// The digest of a picture, a track or a frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// Such as `image 1`, `directory 2`, `track 1` or `track 1, frame 8`.
    pub name: String,
    /// The ID of its track.
    pub track: Option<u32>,
    /// The number of the frame, from 1.
    pub frame: Option<u64>,
    /// What the digest is made of.
    pub covers: Covers,
    /// The digest, or why there is none.
    pub digest: Result<Value, NoDigest>,
}

/// The SHA-256 content digest of a frame of `input`.
pub fn frame_digest(input: &Input<'_>, frame: &Frame<'_>) -> Result<[u8; 32], NoDigest> {
    let fields = tracks::hash_fields(input, frame, Algorithm::Sha256)?;
    Ok(List::of(&fields, Algorithm::Sha256).padded)
}

/// Makes the digests of files, on the threads of the current rayon pool.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Digest<'a> {
    algorithm: Algorithm,
    is_by_frame: bool,
    covers_bytes: bool,
    progress: Option<&'a AtomicU64>,
}

impl<'a> Digest<'a> {
    /// With the default options: SHA-256, of the content of each picture and track.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the hash function.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Gives a line for each frame in the place of one for its track. Sound keeps its one line.
    pub fn frames(self, is_by_frame: bool) -> Self {
        Self { is_by_frame, ..self }
    }

    /// Hashes the stored bytes of everything.
    pub fn bytes(self, covers_bytes: bool) -> Self {
        Self { covers_bytes, ..self }
    }

    /// Adds the bytes that have been hashed to a counter, as the work goes on.
    pub fn progress(self, counter: &'a AtomicU64) -> Self {
        Self { progress: Some(counter), ..self }
    }

    /// The hash function that has been chosen.
    #[doc(hidden)]
    pub fn chosen_algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// All the lines of a file. It fails only if the input is in another format, or changes while it is read.
    pub fn run(&self, input: &Input<'_>) -> Result<Vec<Line>, Error> {
        let mut lines = Vec::new();
        self.each(input, &mut |line| {
            lines.push(line);
            ControlFlow::Continue(())
        })?;
        Ok(lines)
    }

    /// Gives the lines to `each` as they are made, until that breaks off.
    pub fn each(&self, input: &Input<'_>, each: &mut dyn FnMut(Line) -> ControlFlow<()>) -> Result<(), Error> {
        let walker = Walker::new(input)?.expand(Expand::FRAMES);
        input.prefetch_all();
        let budget = Budget::for_file(input.bytes().len() as u64);
        let mut run = Run { options: *self, input, each, budget, is_spent: false, batch_size: 0 };
        if run.stills(&walker).is_continue() {
            let _ = tracks::run(&walker, &mut run);
        }
        input.verify()
    }
}

/// The work on one file, which goes in batches of pictures.
struct Run<'a> {
    options: Digest<'a>,
    input: &'a Input<'a>,
    each: &'a mut dyn FnMut(Line) -> ControlFlow<()>,
    budget: Budget,
    is_spent: bool,
    /// The bytes of the current batch.
    batch_size: u64,
}

impl Run<'_> {
    const SPENT: &'static str = "pointers cover the file many times over, so the rest was not read";

    fn give(&mut self, line: Line) -> ControlFlow<()> {
        // A page that could not be read has zeros, of which no digest may be given.
        if self.input.verify_pages().is_err() { ControlFlow::Break(()) } else { (self.each)(line) }
    }

    /// Whether so many more bytes may be read. Any number of pointers can lead to the same ones.
    fn spend(&mut self, bytes: u64) -> bool {
        self.is_spent |= !self.budget.spend(bytes);
        self.batch_size = self.batch_size.saturating_add(bytes);
        !self.is_spent
    }

    /// Threads wait for each other at the end of a batch, so it has many pictures for each.
    fn is_batch_full(&self, pictures: usize) -> bool {
        const MOST_PICTURES: usize = 2048;
        const SIZE: u64 = 32 << 20;
        threads::prepare();
        pictures >= MOST_PICTURES
            || self.batch_size >= SIZE && (pictures == 0 || pictures >= 16 * rayon::current_num_threads())
    }

    fn end_batch(&mut self) {
        let size = std::mem::take(&mut self.batch_size);
        self.options.progress.inspect(|counter| _ = counter.fetch_add(size, Relaxed));
    }

    fn stills<'w>(&mut self, walker: &'w Walker<'w>) -> ControlFlow<()> {
        let Digest { algorithm, covers_bytes, .. } = self.options;
        let covers =
            |still: &Still<'_>| if covers_bytes || !still.is_jpeg2000() { Covers::Bytes } else { Covers::Content };
        let mut stills = stills(walker).peekable();
        while stills.peek().is_some() && !self.is_spent {
            let mut batch = Vec::new();
            while !self.is_spent
                && !self.is_batch_full(batch.len())
                && let Some(still) = stills.next()
            {
                batch.push((self.spend(still.cost()), still));
            }
            let hash = |(may_read, still): &(bool, Still<'_>)| match covers(still) {
                _ if !may_read => Err(NoDigest::new(Self::SPENT)),
                Covers::Content => still.hash_content(algorithm),
                _ => still.hash_bytes(algorithm),
            };
            let digests = threads::map(&batch, |(_, still)| still.cost(), hash);
            for ((_, still), digest) in batch.into_iter().zip(digests) {
                self.give(Line { covers: covers(&still), name: still.name, track: None, frame: None, digest })?;
            }
            self.end_batch();
        }
        ControlFlow::Continue(())
    }
}

/// The range of a piece, if it is all in this file.
fn stored_range(input: &Input<'_>, piece: &Piece) -> Result<Range<u64>, NoDigest> {
    if piece.url.is_some() {
        return Err(NoDigest::new("it is in another file"));
    }
    if piece.range().end > input.bytes().len() as u64 {
        return Err(NoDigest::new("it passes the end of the file"));
    }
    Ok(piece.range())
}

/// Hashes a range of any size, and lets the pages go behind it.
fn add_stored(input: &Input<'_>, range: Range<u64>, hasher: &mut Hasher) {
    const BLOCK: usize = 1 << 20;
    let mut start = range.start;
    for block in slice(input.bytes(), range).chunks(BLOCK) {
        input.visit(start);
        hasher.add(block);
        start += block.len() as u64;
    }
}
