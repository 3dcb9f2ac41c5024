//! Shares the pictures of a file among the threads.

use std::ops::Range;

use jpxml_codestream::{PacketReader, span};
use rayon::prelude::*;

/// The bytes that one thread takes in a row.
const TASK_BYTES: u64 = 1 << 20;

/// The threads take tasks in turn, so that the file is read from its start to its end. Each keeps its reader.
pub(crate) fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    range_of: impl Fn(&T) -> &Range<u64>,
    work: impl Fn(&T, &mut PacketReader) -> U + Sync,
) -> Vec<U> {
    let total: u64 = items.iter().map(|item| span(range_of(item))).sum();
    let tasks = items.chunks((TASK_BYTES * items.len() as u64 / total.max(1)).max(1) as usize);
    let mut outcomes: Vec<Vec<U>> = tasks.clone().map(|_| Vec::new()).collect();
    jpxml_walk::threads::prepare();
    tasks.zip(&mut outcomes).par_bridge().for_each_init(PacketReader::default, |reader, (task, slot)| {
        slot.extend(task.iter().map(|item| work(item, reader)));
    });
    outcomes.into_iter().flatten().collect()
}
