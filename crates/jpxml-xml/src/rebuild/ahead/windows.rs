//! Cuts a document into windows, each with the steps that it holds whole.

use std::io::Read;
use std::sync::Mutex;

use jpxml_edit::output::lock;
use jpxml_walk::Input;

use super::scanner::{Scanner, Step};
use crate::Error;
use crate::document::read_fault;

/// A window and its bytes should stay in a core's own cache.
const WINDOW_SIZE: usize = 256 << 10;

/// A stretch of a document.
pub(super) struct Window<T> {
    pub(super) text: T,
    /// How much of `text` it is, and where that starts in the document.
    pub(super) size: usize,
    pub(super) start: usize,
    pub(super) steps: Vec<Step>,
}

/// The windows of a mapped document.
pub(super) fn of_input<'a>(input: &'a Input<'a>, mut scanner: Scanner) -> impl Iterator<Item = Window<&'a [u8]>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = input.bytes().get(start..).filter(|rest| !rest.is_empty())?;
        let mut steps = Vec::new();
        let mut wanted = WINDOW_SIZE;
        loop {
            let text = &rest[..rest.len().min(wanted)];
            input.visit((start + text.len() - 1) as u64);
            let size = scanner.scan(text, text.len() == rest.len(), &mut steps);
            if size > 0 {
                start += size;
                return Some(Window { text, size, start: start - size, steps });
            }
            wanted *= 2;
        }
    })
}

/// The windows of a pipe.
pub(super) struct PipeWindows<'a, R> {
    pub(super) pipe: R,
    pub(super) scanner: Scanner,
    /// Buffers that are free again.
    pub(super) spare: &'a Mutex<Vec<Vec<u8>>>,
    /// What the scanner left of the last window.
    pub(super) carried: Vec<u8>,
    pub(super) start: usize,
    pub(super) has_ended: bool,
}

impl<R: Read> Iterator for PipeWindows<'_, R> {
    type Item = Result<Window<Vec<u8>>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let mut text = lock(self.spare).pop().unwrap_or_default();
        let mut filled = self.carried.len();
        let mut steps = Vec::new();
        text.resize(text.len().max(filled), 0);
        text[..filled].copy_from_slice(&self.carried);
        loop {
            let wanted = filled + WINDOW_SIZE.max(filled);
            text.resize(text.len().max(wanted), 0);
            while filled < wanted && !self.has_ended {
                match self.pipe.read(&mut text[filled..wanted]) {
                    Ok(0) => self.has_ended = true,
                    Ok(count) => filled += count,
                    Err(fault) if fault.kind() == std::io::ErrorKind::Interrupted => {}
                    Err(fault) => {
                        self.has_ended = true;
                        return Some(Err(read_fault(fault)));
                    }
                }
            }
            let size = self.scanner.scan(&text[..filled], self.has_ended, &mut steps);
            if size > 0 || self.has_ended {
                self.carried.clear();
                self.carried.extend_from_slice(&text[size..filled]);
                self.start += size;
                return Some(Ok(Window { text, size, start: self.start - size, steps }));
            }
        }
    }
}
