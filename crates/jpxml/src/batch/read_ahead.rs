//! Hands out the inputs in order, and overlaps the waits for small ones on slow storage.
//!
//! Each slow read starts one more thread that reads ahead, and a thread ends after a fast read. So files that are in the
//! cache start none.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use jpxml_edit::output::lock;
use jpxml_walk::{Input, threads};

use super::entries::Entries;
use crate::files::inputs::{is_standard, open};

/// Longer than it takes to read a small file from the cache.
const SLOW: Duration = Duration::from_micros(250);
const MOST_READERS: usize = 32;
/// The work on a larger file hides its first wait, and its map would take room from those under way.
const LARGEST_FILE: u64 = 16 << 20;

pub struct ReadAhead<'a> {
    entries: &'a Entries,
    most_ahead: usize,
    most_readers: usize,
    state: Mutex<State>,
    has_room: Condvar,
}

#[derive(Default)]
struct State {
    /// The input that is handed out next.
    next: usize,
    /// That input and those after it, as far as readers have taken them.
    ahead: VecDeque<Receiver<Input<'static>>>,
    readers: usize,
}

impl<'a> ReadAhead<'a> {
    /// It keeps at most `open_files` inputs open.
    pub fn new(entries: &'a Entries, open_files: usize) -> Self {
        let most_readers = open_files.min(MOST_READERS).min(threads::affordable());
        let most_ahead = open_files.min(2 * most_readers);
        Self { entries, most_ahead, most_readers, state: Mutex::default(), has_room: Condvar::new() }
    }

    /// The index of the next input, and the input if it has been read. If that failed, its task finds out why.
    pub fn next(&self) -> Option<(usize, Option<Input<'static>>)> {
        let mut state = lock(&self.state);
        let index = Some(state.next).filter(|index| *index < self.entries.len())?;
        state.next += 1;
        let ahead = state.ahead.pop_front();
        drop(state);
        Some((index, ahead.inspect(|_| self.has_room.notify_one()).and_then(|input| input.recv().ok())))
    }

    /// Hands out no more, and ends the readers.
    pub fn stop(&self) {
        let mut state = lock(&self.state);
        state.next = self.entries.len();
        state.ahead.clear();
        self.has_room.notify_all();
    }

    /// Takes note of how long it took to open an input.
    pub fn note_wait<'s>(&'s self, wait: Duration, scope: &'s Scope<'s, '_>) {
        if wait < SLOW {
            return;
        }
        let mut state = lock(&self.state);
        if state.readers < self.most_readers && state.next + state.ahead.len() < self.entries.len() {
            state.readers += 1;
            drop(state);
            // A thread that cannot start stays in the count, so that the tries end.
            let _ = thread::Builder::new().spawn_scoped(scope, || self.read(scope));
        }
    }

    fn read<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        while let Some((path, sender)) = self.take_ahead() {
            let started = Instant::now();
            // To open a pipe would already disturb its writer.
            let is_small = path.metadata().is_ok_and(|file| file.is_file() && (1..=LARGEST_FILE).contains(&file.len()));
            let input = if is_small && !is_standard(path) { open(path).ok().inspect(read_ends) } else { None };
            let wait = started.elapsed();
            if let Some(input) = input {
                let _ = sender.send(input);
                if wait < SLOW {
                    break;
                }
            }
            self.note_wait(wait, scope);
        }
        lock(&self.state).readers -= 1;
    }

    fn take_ahead(&self) -> Option<(&Path, SyncSender<Input<'static>>)> {
        let waited = self.has_room.wait_while(lock(&self.state), |state| state.ahead.len() >= self.most_ahead);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        let index = Some(state.next + state.ahead.len()).filter(|index| *index < self.entries.len())?;
        let (sender, receiver) = mpsc::sync_channel(1);
        state.ahead.push_back(receiver);
        Some((self.entries.get(index).path, sender))
    }
}

/// Waits for the pages that nearly every job reads, of a file that is mapped.
pub fn read_ends(input: &Input<'_>) {
    std::hint::black_box([input.bytes().first().copied(), input.bytes().last().copied()]);
}

/// Whether each path is a folder. Each slow answer starts one more thread that asks.
pub fn are_folders(paths: &[PathBuf]) -> impl Iterator<Item = bool> {
    let answers: Vec<_> = paths.iter().map(|_| AtomicBool::new(false)).collect();
    let next = AtomicUsize::new(0);
    let ask = || {
        let (index, started) = (next.fetch_add(1, Relaxed), Instant::now());
        answers.get(index)?.store(paths[index].is_dir(), Relaxed);
        Some(started.elapsed())
    };
    let most_helpers = MOST_READERS.min(paths.len().saturating_sub(1)).min(threads::affordable());
    thread::scope(|scope| {
        for (count, _) in std::iter::from_fn(ask).filter(|wait| *wait >= SLOW).enumerate() {
            if count < most_helpers {
                let _ = thread::Builder::new().spawn_scoped(scope, || while ask().is_some() {});
            }
        }
    });
    answers.into_iter().map(AtomicBool::into_inner)
}

#[cfg(test)]
mod tests {
    use super::super::entries::{Entry, EntryWriter};
    use super::*;

    #[test]
    fn each_input_comes_once_with_its_own_bytes_unless_it_is_large_or_absent() {
        let folder = tempfile::tempdir().unwrap();
        let mut entries = EntryWriter::new();
        let sizes = [Some(1), None, Some(LARGEST_FILE as usize + 1), Some(2), Some(3)];
        for (index, size) in sizes.into_iter().enumerate() {
            let path = &folder.path().join(index.to_string());
            size.inspect(|size| std::fs::write(path, vec![0; *size]).unwrap());
            entries.push(Entry { path, relative: path, is_outside: false, fault: None }).unwrap();
        }
        let entries = entries.finish(0).unwrap();
        let inputs = ReadAhead::new(&entries, sizes.len() + 1);
        while lock(&inputs.state).ahead.len() < sizes.len() {
            thread::scope(|scope| inputs.note_wait(SLOW, scope));
        }
        let found =
            std::iter::from_fn(|| inputs.next()).map(|(index, input)| (index, input.map(|own| own.bytes().len())));
        assert!(found.eq([Some(1), None, None, Some(2), Some(3)].into_iter().enumerate()));
    }
}
