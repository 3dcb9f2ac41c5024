//! Converts the steps of one window.

use std::fs::File;
use std::ops::Range;
use std::sync::Mutex;

use jpxml_edit::output::{Buffer, Spool, lock, write_at};

use super::scanner::{Scanner, Step, StepKind};
use crate::Error;
use crate::document::{Excerpt, Excerpts, Store};
use crate::rebuild::builder::{Surroundings, UneditedFrame};
use crate::rebuild::payload;

/// What a window came to.
#[derive(Default)]
pub(super) struct Converted {
    pub(super) excerpts: Excerpts,
    /// What is left of the text, if it is that of a pipe.
    pub(super) text: Vec<u8>,
}

pub(super) struct Worker<'a> {
    surroundings: &'a Surroundings<'a>,
    /// With the lock that keeps its position from changing between a seek and a write.
    out: Option<(&'a File, &'a Mutex<()>)>,
    /// Only for a pipe.
    spooled: Option<&'a Mutex<Spool>>,
    /// Bytes that have yet to be written, and their offset.
    bytes: &'a mut Buffer,
    offset: u64,
    converted: Converted,
    /// How much of the window has been copied or left out.
    passed: usize,
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        surroundings: &'a Surroundings<'a>,
        out: Option<(&'a File, &'a Mutex<()>)>,
        spooled: Option<&'a Mutex<Spool>>,
        bytes: &'a mut Buffer,
    ) -> Self {
        Self { surroundings, out, spooled, bytes, offset: 0, converted: Converted::default(), passed: 0 }
    }

    pub(super) fn convert(mut self, window: &[u8], steps: &[Step]) -> Result<Converted, Error> {
        for step in steps {
            if self.offset + self.bytes.size() as u64 != step.expected.start {
                self.flush()?;
                self.offset = step.expected.start;
            }
            let size_before = self.bytes.size();
            let is_kept = match step.kind {
                StepKind::Frame => self.frame(window, step)?,
                // The builder only steps over the base64 of a mapped document.
                StepKind::Base64 => self.spooled.is_some() && self.base64(window, step),
            };
            if !is_kept {
                self.bytes.truncate(size_before);
            }
        }
        self.flush()?;
        if self.spooled.is_some() {
            self.converted.text.extend_from_slice(&window[self.passed..]);
        }
        Ok(self.converted)
    }

    fn flush(&mut self) -> Result<(), Error> {
        if let Some((file, writing)) = self.out.filter(|_| self.bytes.size() > 0) {
            let _alone = lock(writing);
            write_at(file, self.offset, self.bytes.bytes()).map_err(Error::Output)?;
        }
        self.bytes.clear();
        Ok(())
    }

    /// Returns whether it has added the step's bytes to the buffer.
    fn base64(&mut self, window: &[u8], step: &Step) -> bool {
        let is_sound = payload::decode_groups(&window[step.text.clone()], &step.expected, self.bytes);
        if is_sound {
            let excerpt = self.leave_out(window, step.text.clone(), Store::Expected, step.expected.clone());
            self.converted.excerpts.push(excerpt);
        }
        is_sound
    }

    /// Returns whether it has added the step's bytes to the buffer.
    fn frame(&mut self, window: &[u8], step: &Step) -> Result<bool, Error> {
        let text = &window[step.text.clone()];
        let bytes = if self.out.is_some() { Some(&mut *self.bytes) } else { None };
        let frame = self.surroundings.judge(text, bytes);
        let Some(frame) = frame.filter(|frame| frame.size == step.expected.end - step.expected.start) else {
            self.spool_payloads(window, step.text.clone())?;
            return Ok(false);
        };
        let UneditedFrame { facts, is_in_source, codestreams, tile_parts, .. } = frame;
        let end_tag = memchr::memrchr(b'<', text).unwrap_or_default();
        let children = step.text.start + facts.tag_size as usize..step.text.start + end_tag;
        let store = if is_in_source { Store::Source } else { Store::Expected };
        let excerpt = self.leave_out(window, children, store, step.expected.clone());
        let start = step.expected.start;
        let excerpts = &mut self.converted.excerpts;
        excerpts.list.push(Excerpt { frame: Some(facts), ..excerpt });
        excerpts.codestreams.extend(codestreams.iter().map(|inside| start + inside.start..start + inside.end));
        excerpts.tile_parts.extend(tile_parts.iter().map(|inside| start + inside));
        Ok(!is_in_source)
    }

    /// Decodes the base64 of an edited frame, which may no longer fit in the room that its `length` gave it.
    fn spool_payloads(&mut self, window: &[u8], frame: Range<usize>) -> Result<(), Error> {
        let Some(spooled) = self.spooled else { return Ok(()) };
        let mut steps = Vec::new();
        Scanner::new(self.surroundings.level.is_some(), 0).scan(&window[frame.clone()], true, &mut steps);
        for step in steps.iter().filter(|step| step.kind == StepKind::Base64) {
            let text = frame.start + step.text.start..frame.start + step.text.end;
            let size_before = self.bytes.size();
            if payload::decode_groups(&window[text.clone()], &step.expected, self.bytes) {
                let stored = {
                    let mut spooled = lock(spooled);
                    let start = spooled.size();
                    spooled.push(&self.bytes.bytes()[size_before..])?;
                    start..spooled.size()
                };
                let excerpt = self.leave_out(window, text, Store::Spooled, stored);
                self.converted.excerpts.push(excerpt);
            }
            self.bytes.truncate(size_before);
        }
        Ok(())
    }

    /// The excerpt for a range of the window, whose text the builder will not read.
    fn leave_out(&mut self, window: &[u8], text: Range<usize>, store: Store, stored: Range<u64>) -> Excerpt {
        if self.spooled.is_none() {
            return Excerpt {
                position: text.start,
                text_size: text.len() as u32,
                lost_lines: 0,
                store,
                stored,
                frame: None,
            };
        }
        self.converted.text.extend_from_slice(&window[self.passed..text.start]);
        self.passed = text.end;
        let lost_lines = line_ends(&window[text]);
        Excerpt { position: self.converted.text.len(), text_size: 0, lost_lines, store, stored, frame: None }
    }
}

/// The line feeds, or the carriage returns of a text that has only those.
fn line_ends(text: &[u8]) -> u64 {
    let Some(first) = memchr::memchr2(b'\n', b'\r', text) else { return 0 };
    let count = |end| memchr::memchr_iter(end, &text[first..]).count() as u64;
    let feeds = count(b'\n');
    if feeds > 0 { feeds } else { count(b'\r') }
}
