//! Cuts a document into windows, each with the tasks that it holds whole.

use std::io::Read;
use std::sync::Mutex;

use jpxml_edit::output::lock;
use jpxml_walk::Input;

use super::scanner::{Scanner, Task};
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
    pub(super) tasks: Vec<Task>,
}

/// The windows of a mapped document.
pub(super) fn of_input<'a>(input: &'a Input<'a>, mut scanner: Scanner) -> impl Iterator<Item = Window<&'a [u8]>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = input.bytes().get(start..).filter(|rest| !rest.is_empty())?;
        let mut tasks = Vec::new();
        let mut wanted = WINDOW_SIZE;
        loop {
            let text = &rest[..rest.len().min(wanted)];
            input.visit((start + text.len() - 1) as u64);
            let size = scanner.scan(text, text.len() == rest.len(), &mut tasks);
            if size > 0 {
                start += size;
                return Some(Window { text, size, start: start - size, tasks });
            }
            wanted *= 2;
        }
    })
}

/// The windows of a pipe. `spare` has the buffers that are free again.
pub(super) fn of_pipe(
    mut pipe: impl Read,
    mut scanner: Scanner,
    spare: &Mutex<Vec<Vec<u8>>>,
) -> impl Iterator<Item = Result<Window<Vec<u8>>, Error>> {
    // What the scanner left of the last window.
    let mut carried = Vec::new();
    let mut start = 0;
    let mut has_ended = false;
    std::iter::from_fn(move || {
        if has_ended {
            return None;
        }
        let mut text = lock(spare).pop().unwrap_or_default();
        let mut filled = carried.len();
        let mut tasks = Vec::new();
        text.resize(text.len().max(filled), 0);
        text[..filled].copy_from_slice(&carried);
        loop {
            let wanted = filled + WINDOW_SIZE.max(filled);
            text.resize(text.len().max(wanted), 0);
            while filled < wanted && !has_ended {
                match pipe.read(&mut text[filled..wanted]) {
                    Ok(0) => has_ended = true,
                    Ok(count) => filled += count,
                    Err(fault) if fault.kind() == std::io::ErrorKind::Interrupted => {}
                    Err(fault) => {
                        has_ended = true;
                        return Some(Err(read_fault(fault)));
                    }
                }
            }
            let size = scanner.scan(&text[..filled], has_ended, &mut tasks);
            if size > 0 || has_ended {
                carried.clear();
                carried.extend_from_slice(&text[size..filled]);
                start += size;
                return Some(Ok(Window { text, size, start: start - size, tasks }));
            }
        }
    })
}
