//! Writes a plan, decoding base64 on several threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jpxml_walk::Input;

use super::plan::{Origin, Piece, Pieces};
use crate::document::fault_at;
use crate::output::{Buffer, Part, Sink, run_in_order};
use crate::{Error, base64};

/// The output of a job should stay in a core's own cache until it is written. A multiple of three.
const JOB_SIZE: u64 = 384 << 10;
/// A range of the source is copied by the kernel if it is at least this long, in steps that keep progress moving.
const SHORTEST_COPY: u64 = 128 << 10;
const LONGEST_COPY: u64 = 64 << 20;

/// A plan with the inputs that its pieces refer to.
pub(super) struct Emitter<'a> {
    pub(super) pieces: &'a Pieces,
    pub(super) document: &'a Input<'a>,
    pub(super) source: Option<&'a Input<'a>>,
    pub(super) progress: Option<&'a AtomicU64>,
}

impl Piece {
    fn is_copied(&self) -> bool {
        self.origin == Origin::Source && self.size >= SHORTEST_COPY
    }

    /// Splits off at least a little, and about `wanted` bytes of output where the piece can be cut.
    fn split_off_front(&mut self, wanted: u64) -> Self {
        let (size, extent) = match self.origin {
            _ if self.is_copied() => (LONGEST_COPY, LONGEST_COPY),
            Origin::Literal | Origin::Source | Origin::Zeros => (wanted, wanted),
            Origin::Base64 => (wanted.div_ceil(3) * 3, wanted.div_ceil(3) * 4),
            Origin::SpacedBase64 => (self.size, 0),
        };
        let (size, end) = if size < self.size { (size, self.from.start + extent) } else { (self.size, self.from.end) };
        let front = Self { origin: self.origin, from: self.from.start..end, size };
        (self.from.start, self.size) = (end, self.size - size);
        front
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn write(&self, sink: Sink<'_>) -> Result<u64, Error> {
        let mut pieces = self.pieces.pieces.iter().cloned();
        let mut current: Option<Piece> = None;
        let mut planned = 0;
        let jobs = std::iter::from_fn(|| {
            let mut job: Vec<Piece> = Vec::new();
            let start = planned;
            while planned - start < JOB_SIZE && job.last().is_none_or(|last| !last.is_copied()) {
                current = current.take().filter(|piece| piece.size > 0).or_else(|| pieces.next());
                let Some(piece) = &mut current else { break };
                planned += job.push_mut(piece.split_off_front(JOB_SIZE - (planned - start))).size;
            }
            (!job.is_empty()).then_some((job, planned))
        });
        let render = |(job, reached): (Vec<Piece>, u64), part: &mut Part<'a>| {
            job.iter().try_for_each(|piece| self.render(piece, part))?;
            let share = u128::from(reached) * self.document.bytes().len() as u128 / u128::from(self.pieces.size);
            if let Some(done) = self.progress {
                done.fetch_max(share as u64, Relaxed);
            }
            if self.source.is_some_and(Input::has_faulted) {
                Err(Error::Source(jpxml_walk::Error::Shrank))
            } else {
                Ok(())
            }
        };
        let written = run_in_order(jobs, render, sink);
        // An input that shrank explains any other failure.
        if let Some(source) = self.source {
            source.verify().map_err(Error::Source)?;
        }
        self.document.verify()?;
        written
    }

    fn render(&self, piece: &Piece, part: &mut Part<'a>) -> Result<(), Error> {
        match (piece.origin, self.source) {
            (Origin::Literal, _) => part.buffer.push(self.pieces.literals(&piece.from)),
            (Origin::Zeros, _) => part.buffer.push(&vec![0; piece.size as usize]),
            (Origin::Source, Some(source)) if piece.is_copied() => part.copy = Some((source, piece.from.clone())),
            (Origin::Source, Some(source)) => {
                part.buffer.push(&source.bytes()[piece.from.start as usize..piece.from.end as usize]);
                source.visit(piece.from.start);
            }
            _ => return self.decode(piece, &mut part.buffer),
        }
        Ok(())
    }

    fn decode(&self, piece: &Piece, out: &mut Buffer) -> Result<(), Error> {
        let start = piece.from.start as usize;
        let text = &self.document.bytes()[start..piece.from.end as usize];
        let size = match piece.origin {
            Origin::Base64 => base64::decode(text, out),
            _ => base64::decode(&without_spaces(text), out),
        };
        self.document.visit(piece.from.start);
        self.document.visit(piece.from.end - 1);
        if size == Some(piece.size as usize) {
            return Ok(());
        }
        let (at, cause) = base64::fault(text);
        Err(fault_at(self.document, start + at, self.element_before(start).as_deref(), cause))
    }

    /// The name in the last start tag before a position.
    fn element_before(&self, position: usize) -> Option<String> {
        let bytes = self.document.bytes();
        let mut tags = memchr::memrchr_iter(b'<', &bytes[..position]).map(|at| &bytes[at + 1..]);
        let tag = tags.find(|tag| !matches!(tag.first(), Some(b'!' | b'?')))?;
        let name = tag.split(|byte| byte.is_ascii_whitespace() || *byte == b'>').next()?;
        Some(String::from_utf8_lossy(name.rsplit(|byte| *byte == b':').next()?).into_owned())
    }
}

/// Forgiving decoders are ten times slower than strict ones, so line breaks are taken out first.
fn without_spaces(text: &[u8]) -> Vec<u8> {
    let mut digits = Vec::with_capacity(text.len());
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text).chain([text.len()]) {
        digits.extend_from_slice(text[start..end].trim_ascii());
        start = end;
    }
    if memchr::memchr3(b' ', b'\t', b'\r', &digits).is_some() {
        digits.retain(|byte| !super::payload::is_space(*byte));
    }
    digits
}
