//! Converts the tasks of one window.

use std::fs::File;
use std::ops::Range;
use std::sync::Mutex;

use jpxml_codestream::span;
use jpxml_edit::output::{Buffer, Spool, lock, write_at};

use super::scanner::{Scanner, Task, TaskKind};
use crate::Error;
use crate::document::{DecodedRange, DecodedRanges, Storage, line_ends};
use crate::rebuild::builder::{FrameBuilder, UneditedFrame};
use crate::rebuild::payload;

/// The result for one window.
#[derive(Default)]
pub(super) struct Converted {
    pub(super) decoded_ranges: DecodedRanges,
    /// What is left of the text, if it is that of a pipe.
    pub(super) text: Vec<u8>,
}

/// What all the workers use.
pub(super) struct Shared<'a> {
    pub(super) frames: &'a FrameBuilder<'a>,
    /// The lock keeps its position from changing between a seek and a write.
    pub(super) out: Option<Mutex<&'a File>>,
    /// Only for a pipe.
    pub(super) spooled: Option<&'a Mutex<Spool>>,
}

impl Shared<'_> {
    pub(super) fn scanner(&self) -> Scanner {
        let source_size = self.frames.options.source.map_or(0, |source| source.bytes().len());
        Scanner::new(self.frames.level.is_some(), source_size as u64)
    }

    pub(super) fn convert(&self, window: &[u8], tasks: &[Task], bytes: &mut Buffer) -> Result<Converted, Error> {
        Worker { shared: self, window, bytes, offset: 0, converted: Converted::default(), passed: 0 }.convert(tasks)
    }
}

struct Worker<'a, 's> {
    shared: &'a Shared<'s>,
    window: &'a [u8],
    /// Bytes that have yet to be written, and their offset.
    bytes: &'a mut Buffer,
    offset: u64,
    converted: Converted,
    /// How much of the window has been copied or left out.
    passed: usize,
}

impl Worker<'_, '_> {
    fn convert(mut self, tasks: &[Task]) -> Result<Converted, Error> {
        for task in tasks {
            if self.offset + self.bytes.size() as u64 != task.expected.start {
                self.flush()?;
                self.offset = task.expected.start;
            }
            let size_before = self.bytes.size();
            let is_kept = match task.kind {
                TaskKind::Frame => self.frame(task)?,
                // The builder only steps over the base64 of a mapped document.
                TaskKind::Base64 => self.shared.spooled.is_some() && self.base64(task),
            };
            if !is_kept {
                self.bytes.truncate(size_before);
            }
        }
        self.flush()?;
        if self.shared.spooled.is_some() {
            self.converted.text.extend_from_slice(&self.window[self.passed..]);
        }
        Ok(self.converted)
    }

    fn flush(&mut self) -> Result<(), Error> {
        if let Some(file) = self.shared.out.as_ref().filter(|_| self.bytes.size() > 0) {
            write_at(&lock(file), self.offset, self.bytes.bytes()).map_err(Error::Output)?;
        }
        self.bytes.clear();
        Ok(())
    }

    /// Returns whether it has added the task's bytes to the buffer.
    fn base64(&mut self, task: &Task) -> bool {
        let is_sound = payload::decode_groups(&self.window[task.text.clone()], &task.expected, self.bytes);
        if is_sound {
            let decoded = self.leave_out(task.text.clone(), Storage::Expected, task.expected.clone());
            self.converted.decoded_ranges.push(decoded);
        }
        is_sound
    }

    /// Returns whether it has added the task's bytes to the buffer.
    fn frame(&mut self, task: &Task) -> Result<bool, Error> {
        let text = &self.window[task.text.clone()];
        let bytes = if self.shared.out.is_some() { Some(&mut *self.bytes) } else { None };
        let frame = self.shared.frames.unedited(text, bytes);
        let Some(frame) = frame.filter(|frame| frame.size == span(&task.expected)) else {
            self.spool_payloads(task.text.clone())?;
            return Ok(false);
        };
        let UneditedFrame { facts, is_in_source, codestreams, tile_parts, .. } = frame;
        let end_tag = memchr::memrchr(b'<', text).unwrap_or_default();
        let children = task.text.start + facts.tag_size as usize..task.text.start + end_tag;
        let storage = if is_in_source { Storage::Source } else { Storage::Expected };
        let decoded = self.leave_out(children, storage, task.expected.clone());
        let start = task.expected.start;
        let decoded_ranges = &mut self.converted.decoded_ranges;
        decoded_ranges.list.push(DecodedRange { frame: Some(facts), ..decoded });
        decoded_ranges.codestreams.extend(codestreams.iter().map(|inside| start + inside.start..start + inside.end));
        decoded_ranges.tile_parts.extend(tile_parts.iter().map(|inside| start + inside));
        Ok(!is_in_source)
    }

    /// Decodes the base64 of an edited frame, which may no longer fit in the room that its `length` gave it.
    fn spool_payloads(&mut self, frame: Range<usize>) -> Result<(), Error> {
        let Some(spooled) = self.shared.spooled else { return Ok(()) };
        let mut tasks = Vec::new();
        Scanner::new(self.shared.frames.level.is_some(), 0).scan(&self.window[frame.clone()], true, &mut tasks);
        for task in tasks.iter().filter(|task| task.kind == TaskKind::Base64) {
            let text = frame.start + task.text.start..frame.start + task.text.end;
            let size_before = self.bytes.size();
            if payload::decode_groups(&self.window[text.clone()], &task.expected, self.bytes) {
                let stored = {
                    let mut spooled = lock(spooled);
                    let start = spooled.size();
                    spooled.push(&self.bytes.bytes()[size_before..])?;
                    start..spooled.size()
                };
                let decoded = self.leave_out(text, Storage::Spooled, stored);
                self.converted.decoded_ranges.push(decoded);
            }
            self.bytes.truncate(size_before);
        }
        Ok(())
    }

    /// Marks a range of the window as decoded, so that the builder will not read its text.
    fn leave_out(&mut self, text: Range<usize>, storage: Storage, stored: Range<u64>) -> DecodedRange {
        let (position, text_size) = (text.start, text.len() as u32);
        let decoded = DecodedRange { position, text_size, lost_lines: 0, storage, stored, frame: None };
        if self.shared.spooled.is_none() {
            return decoded;
        }
        self.converted.text.extend_from_slice(&self.window[self.passed..text.start]);
        self.passed = text.end;
        // Most base64 has no line ends, which one search shows.
        let text = &self.window[text];
        let lines = &text[memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())..];
        let lost_lines = line_ends(|end| memchr::memchr_iter(end, lines).count());
        DecodedRange { position: self.converted.text.len(), text_size: 0, lost_lines, ..decoded }
    }
}
