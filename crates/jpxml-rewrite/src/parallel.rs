//! Shares the pictures of a file among the threads.

use std::ops::Range;

use jpxml_codestream::{PacketReader, span};
use jpxml_walk::threads;

/// The results of `work` in order. The pictures that a thread takes in a row share a reader.
pub(crate) fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    range_of: impl Fn(&T) -> &Range<u64> + Sync,
    work: impl Fn(&T, &mut PacketReader) -> U + Sync,
) -> Vec<U> {
    let work_on_task = |task: Vec<&T>| {
        let mut reader = PacketReader::default();
        task.into_iter().map(|item| work(item, &mut reader)).collect()
    };
    threads::in_tasks(items.iter(), |item| span(range_of(item)), work_on_task)
}
