//! Writes a plan, decoding base64 on several threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jpxml_walk::Input;

use super::payload::without_spaces;
use super::plan::{Origin, Piece, Pieces};
use super::stock::{Delivery, Stock};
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
    pub(super) stock: Option<&'a Stock<'a>>,
    pub(super) progress: Option<&'a AtomicU64>,
}

impl Piece {
    /// Splits off at least a little, and about `wanted` bytes of output where the piece can be cut.
    fn split_off_front(&mut self, wanted: u64) -> Self {
        let (size, extent) = match self.origin {
            Origin::Base64 => (wanted.div_ceil(3) * 3, wanted.div_ceil(3) * 4),
            Origin::SpacedBase64 => (self.size, 0),
            _ => (wanted, wanted),
        };
        let (size, end) = if size < self.size { (size, self.from.start + extent) } else { (self.size, self.from.end) };
        let front = Self { origin: self.origin, from: self.from.start..end, size };
        (self.from.start, self.size) = (end, self.size - size);
        front
    }
}

impl<'a> Emitter<'a> {
    /// An emitter for pieces that take nothing from elsewhere.
    pub(super) fn of_text(pieces: &'a Pieces, document: &'a Input<'a>) -> Self {
        Self { pieces, document, source: None, stock: None, progress: None }
    }

    /// Adds all their bytes to `out`, on this thread.
    pub(super) fn render_all(&self, out: &mut Buffer) -> Result<(), Error> {
        self.pieces.pieces.iter().try_for_each(|piece| self.render(piece, out))
    }

    /// How to have the bytes of a piece that are not in the plan or in the text.
    fn delivery(&self, piece: &Piece) -> Option<Delivery<'a>> {
        match piece.origin {
            Origin::Gap | Origin::LeftToCopy => Some(Delivery::InPlace),
            Origin::Source => Some(Delivery::From(self.source?, piece.from.clone())),
            Origin::Expected | Origin::Aside => Some(self.stock?.deliver(piece.origin, piece.from.clone())),
            _ => None,
        }
    }

    /// Whether a piece does not pass through memory, and so ends its job.
    fn is_direct(&self, piece: &Piece) -> bool {
        match self.delivery(piece) {
            Some(Delivery::InPlace) => true,
            Some(Delivery::From(..)) => piece.size >= SHORTEST_COPY,
            Some(Delivery::Rebuild) | None => false,
        }
    }

    pub(super) fn write(&self, sink: Sink<'_>) -> Result<u64, Error> {
        let mut pieces = self.pieces.pieces.iter().cloned();
        let mut current: Option<Piece> = None;
        let mut planned = 0;
        let jobs = std::iter::from_fn(|| {
            let mut job: Vec<Piece> = Vec::new();
            let start = planned;
            while planned - start < JOB_SIZE && job.last().is_none_or(|last| !self.is_direct(last)) {
                current = current.take().filter(|piece| piece.size > 0).or_else(|| pieces.next());
                let Some(piece) = &mut current else { break };
                let wanted = if self.is_direct(piece) { LONGEST_COPY } else { JOB_SIZE - (planned - start) };
                planned += job.push_mut(piece.split_off_front(wanted)).size;
            }
            (!job.is_empty()).then_some((job, planned))
        });
        let render = |(job, reached): (Vec<Piece>, u64), part: &mut Part<'a>| {
            for piece in &job {
                match self.delivery(piece).filter(|_| self.is_direct(piece)) {
                    Some(Delivery::From(input, range)) => part.copy = Some((input, range)),
                    Some(_) => part.skip = piece.size,
                    None => self.render(piece, &mut part.buffer)?,
                }
            }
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

    fn render(&self, piece: &Piece, out: &mut Buffer) -> Result<(), Error> {
        match (piece.origin, self.delivery(piece), self.stock) {
            (Origin::Literal, ..) => out.push(self.pieces.literals(&piece.from)),
            (Origin::Zeros, ..) => out.push(&vec![0; piece.size as usize]),
            (_, Some(Delivery::From(input, range)), _) => {
                out.push(&input.bytes()[range.start as usize..range.end as usize]);
                input.visit(range.start);
            }
            (Origin::Expected, _, Some(stock)) => return stock.rebuild(self.document, &piece.from, out),
            _ => return self.decode(piece, out),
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
        let fault = fault_at(self.document, start + at, self.element_before(start).as_deref(), cause);
        Err(fault.lines_later(|| self.stock.map_or(0, |stock| stock.excerpts.lines_lost_before(start + at))))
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
