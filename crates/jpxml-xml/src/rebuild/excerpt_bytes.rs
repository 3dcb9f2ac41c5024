//! Where the bytes of a document's excerpts are when a plan is written.

use std::fs::File;
use std::ops::Range;

use jpxml_edit::output::{Buffer, Scratch, Sink, map_written};
use jpxml_edit::plan::Origin;
use jpxml_edit::write::Fetch;
use jpxml_walk::Input;

use super::builder::Surroundings;
use super::payload::Payload;
use crate::Error;
use crate::document::{Excerpts, Store, line_at};
use crate::rebuild::payload::Plan;

/// The excerpts of a document, and what has become of their bytes.
#[derive(Default)]
pub(super) struct ExcerptBytes<'a> {
    pub(super) excerpts: Excerpts,
    /// Whether the output has the bytes at their expected offsets.
    is_in_output: bool,
    has_draft: bool,
    reread_from: RereadFrom<'a>,
}

/// Where to get a frame's bytes again if they were written at the wrong offset.
#[derive(Default)]
#[expect(clippy::large_enum_variant, reason = "a conversion has only one")]
enum RereadFrom<'a> {
    #[default]
    None,
    /// By building their frames again, from a mapped document.
    Text(&'a Surroundings<'a>),
    /// From temporary files, as the text of a pipe is gone.
    Files { spooled: Input<'static>, expected: Input<'static> },
}

impl<'a> ExcerptBytes<'a> {
    pub(super) fn of_input(excerpts: Excerpts, surroundings: &'a Surroundings<'a>, is_in_output: bool) -> Self {
        Self { excerpts, is_in_output, has_draft: false, reread_from: RereadFrom::Text(surroundings) }
    }

    /// Without `expected`, the output has those bytes.
    pub(super) fn of_pipe(excerpts: Excerpts, spooled: Input<'static>, expected: Option<Input<'static>>) -> Self {
        let is_in_output = expected.is_none();
        let reread_from = RereadFrom::Files { spooled, expected: expected.unwrap_or(Input::from_bytes(&[])) };
        Self { excerpts, is_in_output, has_draft: false, reread_from }
    }

    /// Whether the text of the excerpts is gone, so that the document cannot be read without them.
    pub(super) fn is_of_pipe(&self) -> bool {
        matches!(self.reread_from, RereadFrom::Files { .. })
    }

    /// Gets ready for a draft. Returns whether the output must be kept; if not, it may be emptied.
    pub(super) fn prepare_draft(&mut self, plan: &Plan, output: &File, scratch: &Scratch) -> Result<bool, Error> {
        let is_first = !std::mem::replace(&mut self.has_draft, true);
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

    pub(super) fn fetch(&self, kind: Payload) -> Fetch<'_> {
        match &self.reread_from {
            RereadFrom::Files { spooled, .. } if kind == Payload::Spooled => Fetch::Copy(spooled),
            _ if self.is_in_output => Fetch::InPlace,
            RereadFrom::Files { expected, .. } => Fetch::Copy(expected),
            RereadFrom::Text(_) | RereadFrom::None => Fetch::Render,
        }
    }

    /// Adds a range of expected offsets to `out`, from the frames that it lies in.
    pub(super) fn rebuild(&self, document: &Input<'_>, range: &Range<u64>, out: &mut Buffer) -> Result<(), Error> {
        let RereadFrom::Text(surroundings) = self.reread_from else { return Ok(()) };
        let list = &self.excerpts.list;
        let first = list.partition_point(|excerpt| excerpt.stored.end <= range.start);
        for excerpt in list[first..].iter().take_while(|excerpt| excerpt.stored.start < range.end) {
            let Some(facts) = excerpt.frame.filter(|_| excerpt.store == Store::Expected) else { continue };
            let start = excerpt.position - facts.tag_size as usize;
            let end_tag = excerpt.position + excerpt.text_size as usize;
            let end = end_tag + memchr::memchr(b'>', &document.bytes()[end_tag..]).map_or(0, |at| at + 1);
            document.visit(start as u64);
            document.visit(end_tag as u64);
            let size_before = out.size();
            let rendered = surroundings.render(&document.bytes()[start..end], out);
            rendered.map_err(|error| error.lines_later(|| line_at(document, start) - 1))?;
            let wanted = range.start.max(excerpt.stored.start)..range.end.min(excerpt.stored.end);
            let place = |offset: u64| size_before + (offset - excerpt.stored.start) as usize;
            out.keep_from(size_before, place(wanted.start)..place(wanted.end));
        }
        Ok(())
    }
}
