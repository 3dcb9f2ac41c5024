//! Checks many pictures on all threads, with the same result as on one.

use jpxml_codestream::PacketReader;
use rayon::prelude::*;

use crate::log::Log;

/// The items that are listed at a time.
const BATCH: usize = 8192;
/// Listing the frames of MXF brings them into the cache, where they must still be when they are checked.
pub(crate) const BATCH_BYTES: u64 = 256 << 20;
/// A hash waits while items are listed, and its pace leaves few threads at work, so less is listed at a time.
pub(crate) const HASHED_BATCH_BYTES: u64 = 32 << 20;
/// A task has at most this many items, and ends once it has this many bytes to read.
const TASK_ITEMS: usize = 128;
const TASK_BYTES: u64 = 1 << 20;

/// Checks each item, which comes with the number of bytes that are read of it.
pub(crate) fn check_each<T: Sync>(
    items: impl Iterator<Item = (T, u64)>,
    log: &mut Log,
    check: impl Fn(&T, &mut PacketReader, &mut Log) + Sync,
) {
    check_in_batches(items, BATCH_BYTES, log, check);
}

/// The same, with `batch_bytes` listed at a time.
pub(crate) fn check_in_batches<T: Sync>(
    items: impl Iterator<Item = (T, u64)>,
    batch_bytes: u64,
    log: &mut Log,
    check: impl Fn(&T, &mut PacketReader, &mut Log) + Sync,
) {
    let run = |task: &[(T, u64)], reader: &mut PacketReader| {
        let mut log = Log::default();
        task.iter().for_each(|(item, _)| check(item, reader, &mut log));
        log
    };
    let mut items = items.fuse();
    loop {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while batch.len() < BATCH
            && bytes < batch_bytes
            && let Some(item) = items.next()
        {
            bytes += item.1;
            batch.push(item);
        }
        match divide(&batch)[..] {
            [] => return,
            [only] => log.append(run(only, &mut PacketReader::default())),
            ref tasks => {
                jpxml_walk::threads::prepare();
                // The threads take the tasks in turn, so that the file is read from its start to its end.
                let mut logs: Vec<_> = tasks.iter().map(|_| Log::default()).collect();
                let with_logs = tasks.iter().zip(&mut logs).par_bridge();
                with_logs.for_each_init(PacketReader::default, |reader, (task, own)| *own = run(task, reader));
                logs.into_iter().for_each(|later| log.append(later));
            }
        }
    }
}

fn divide<T>(batch: &[(T, u64)]) -> Vec<&[(T, u64)]> {
    let mut tasks = Vec::new();
    let mut start = 0;
    let mut bytes = 0;
    for (end, (_, size)) in (1..).zip(batch) {
        bytes += size;
        if bytes >= TASK_BYTES || end - start == TASK_ITEMS || end == batch.len() {
            tasks.push(&batch[start..end]);
            start = end;
            bytes = 0;
        }
    }
    tasks
}
