//! Makes the bytes that were left in the document when the plan was made.

use std::fs::File;
use std::ops::Range;

use jpxml_edit::output::{Buffer, Scratch, Sink, map_written};
use jpxml_edit::plan::Origin;
use jpxml_edit::write::{Deferred, Fetch};
use jpxml_walk::Input;

use super::builder::FrameBuilder;
use super::payload::{Payload, Plan, without_spaces};
use crate::document::{DecodedRanges, DocumentText, Storage};
use crate::{Error, base64};

/// A document, and what has become of the bytes that the prepass decoded from it.
pub(super) struct Payloads<'a> {
    pub(super) document: &'a Input<'a>,
    pub(super) decoded_ranges: DecodedRanges,
    /// Whether the output has those bytes at their expected offsets.
    pub(super) is_in_output: bool,
    pub(super) reread_from: RereadFrom<'a>,
}

/// Where to get a frame's bytes again if they were written at the wrong offset.
#[expect(clippy::large_enum_variant, reason = "a conversion has only one")]
pub(super) enum RereadFrom<'a> {
    None,
    /// By building their frames again, from a mapped document.
    Text(&'a FrameBuilder<'a>),
    /// From temporary files, as the text of a pipe is gone.
    Files {
        spooled: Input<'static>,
        expected: Input<'static>,
    },
}

impl Deferred for Payloads<'_> {
    type Kind = Payload;
    type Error = Error;

    fn fetch(&self, kind: Payload) -> Fetch<'_> {
        match (kind, &self.reread_from) {
            (Payload::Spooled, RereadFrom::Files { spooled, .. }) => Fetch::Copy(spooled),
            (Payload::Expected, _) if self.is_in_output => Fetch::InPlace,
            (Payload::Expected, RereadFrom::Files { expected, .. }) => Fetch::Copy(expected),
            _ => Fetch::Render,
        }
    }

    fn render(&self, kind: Payload, from: &Range<u64>, size: u64, out: &mut Buffer) -> Result<(), Error> {
        let start = from.start as usize;
        let text = || &self.document.bytes()[start..from.end as usize];
        if matches!(kind, Payload::Expected | Payload::Spooled) {
            return self.rebuild_frames(from, out);
        }
        self.document.visit(from.start);
        self.document.visit(from.end - 1);
        let decoded = if kind == Payload::Base64 {
            base64::decode(text(), out)
        } else {
            base64::decode(&without_spaces(text()), out)
        };
        if decoded == Some(size as usize) {
            return Ok(());
        }
        let (at, cause) = base64::fault(text());
        Err(self.text().fault(start + at, self.element_before(start).as_deref(), cause))
    }

    fn cut(kind: Payload, wanted: u64) -> (u64, u64) {
        match kind {
            Payload::Base64 => (wanted.div_ceil(3) * 3, wanted.div_ceil(3) * 4),
            Payload::SpacedBase64 => (u64::MAX, u64::MAX),
            Payload::Expected | Payload::Spooled => (wanted, wanted),
        }
    }
}

impl<'a> Payloads<'a> {
    /// Those of a document that has had no prepass.
    pub(super) fn of(document: &'a Input<'a>) -> Self {
        Self { document, decoded_ranges: DecodedRanges::default(), is_in_output: false, reread_from: RereadFrom::None }
    }

    pub(super) fn text(&self) -> DocumentText<'_> {
        DocumentText { input: self.document, decoded_ranges: &self.decoded_ranges }
    }

    /// Gets ready for a draft. Returns whether the output must be kept; if not, it may be emptied.
    pub(super) fn prepare_draft(
        &mut self,
        plan: &Plan,
        output: &File,
        is_first: bool,
        scratch: &Scratch,
    ) -> Result<bool, Error> {
        let expected_steps = || plan.placed(0).filter(|(_, step)| step.origin == Origin::Deferred(Payload::Expected));
        if !self.is_in_output || is_first && expected_steps().all(|(offset, step)| step.from.start == offset) {
            return Ok(self.is_in_output);
        }
        self.is_in_output = false;
        if let RereadFrom::Files { expected, .. } = &mut self.reread_from
            && expected_steps().next().is_some()
        {
            let copy = scratch.file()?;
            let bytes = map_written(output).map_err(Error::Output)?;
            let copied =
                Sink::File(&copy).copy(&bytes, 0..bytes.bytes().len() as u64).and_then(|()| map_written(&copy));
            *expected = copied.map_err(|fault| scratch.blame(fault))?;
        }
        Ok(false)
    }

    /// Adds a range of expected offsets to `out`, from the frames that it lies in.
    fn rebuild_frames(&self, range: &Range<u64>, out: &mut Buffer) -> Result<(), Error> {
        let RereadFrom::Text(frames) = self.reread_from else { return Ok(()) };
        let list = &self.decoded_ranges.list;
        let first = list.partition_point(|decoded| decoded.stored.end <= range.start);
        for decoded in list[first..].iter().take_while(|decoded| decoded.stored.start < range.end) {
            let Some(facts) = decoded.frame.filter(|_| decoded.storage == Storage::Expected) else { continue };
            let start = decoded.position - facts.tag_size as usize;
            let end_tag = decoded.position + decoded.text_size as usize;
            let end = end_tag + memchr::memchr(b'>', &self.document.bytes()[end_tag..]).map_or(0, |at| at + 1);
            self.document.visit(start as u64);
            self.document.visit(end_tag as u64);
            let size_before = out.size();
            let mut rendered = frames.render(&self.document.bytes()[start..end], out);
            if let Err(Error::Document { line, .. }) = &mut rendered {
                *line += self.text().line_at(start) - 1;
            }
            rendered?;
            let wanted = range.start.max(decoded.stored.start)..range.end.min(decoded.stored.end);
            let place = |offset: u64| size_before + (offset - decoded.stored.start) as usize;
            out.keep_from(size_before, place(wanted.start)..place(wanted.end));
        }
        Ok(())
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
