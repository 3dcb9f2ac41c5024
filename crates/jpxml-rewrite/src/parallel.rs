//! Shares the pictures of a file among the threads.

use std::ops::Range;

use jpxml_codestream::span;
use rayon::prelude::*;

/// The bytes that one thread takes in a row.
const TASK_BYTES: u64 = 1 << 20;

/// The threads take tasks in turn, so that the file is read from its start to its end. Each keeps its buffers.
pub(crate) fn in_parallel<T: Sync, B: Default, U: Send>(
    items: &[T],
    range_of: impl Fn(&T) -> &Range<u64>,
    work: impl Fn(&T, &mut B) -> U + Sync,
) -> Vec<U> {
    let total: u64 = items.iter().map(|item| span(range_of(item))).sum();
    let task_items = (TASK_BYTES * items.len() as u64 / total.max(1)).max(1) as usize;
    let run = |buffers: &mut B, (number, task): (usize, &[T])| {
        (number, task.iter().map(|item| work(item, buffers)).collect::<Vec<_>>())
    };
    let mut done: Vec<_> = items.chunks(task_items).enumerate().par_bridge().map_init(B::default, run).collect();
    done.sort_unstable_by_key(|(number, _)| *number);
    done.into_iter().flat_map(|(_, outcomes)| outcomes).collect()
}
