//! Starts as many threads as the limits of the process allow, and shares work among them.
//!
//! rayon panics if it cannot start every thread of its global pool, so each use of rayon comes after [`prepare`].

use std::error::Error as _;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, mpsc};
use std::thread;

use rayon::iter::{ParallelBridge, ParallelIterator};
use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// The stack that the threads of the pool need, so that a file gets the same answer there as on the main thread.
pub const STACK_SIZE: usize = 8 << 20;
/// The address space that a thread takes: glibc reserves 64 MiB for the heap of each.
const THREAD_SIZE: u64 = STACK_SIZE as u64 + (64 << 20);

/// 0 for rayon's default.
static WANTED: AtomicUsize = AtomicUsize::new(0);

/// Sets the most threads for the global pool, if that has not started yet.
pub fn set_count(count: usize) {
    WANTED.store(count, Relaxed);
}

/// Makes sure that rayon has a pool for this thread. If no other thread can start, it becomes a pool by itself.
pub fn prepare() {
    static HAS_GLOBAL_POOL: LazyLock<bool> = LazyLock::new(start_global_pool);
    if rayon::current_thread_index().is_none() && !*HAS_GLOBAL_POOL {
        // The thread cannot leave the pool again, so that must live on.
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}

/// How many more threads fit in a quarter of the address space that `ulimit -v` leaves. Maps need the rest.
pub fn affordable() -> usize {
    free_address_space().map_or(usize::MAX, |free| (free / 4 / THREAD_SIZE) as usize)
}

/// Returns whether there is a global pool now, which may be one that the program has built.
fn start_global_pool() -> bool {
    // A pool must know its size first and can be tried only once, so its threads start before it and wait.
    let start = |_| {
        let (sender, receiver) = mpsc::channel();
        let work = move || receiver.recv().map(ThreadBuilder::run);
        thread::Builder::new().stack_size(STACK_SIZE).spawn(work).ok().map(|_| sender)
    };
    let mut started: Vec<_> = (0..wanted().min(affordable())).map_while(start).collect();
    let pool = ThreadPoolBuilder::new().num_threads(started.len().max(1)).spawn_handler(|worker| {
        let sent = started.pop().and_then(|thread| thread.send(worker).ok());
        sent.ok_or_else(|| io::ErrorKind::WouldBlock.into())
    });
    // The error for a pool that exists already is the one without a source.
    !pool.build_global().is_err_and(|error| error.source().is_some())
}

fn wanted() -> usize {
    let stated = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok().filter(|count| *count > 0);
    match WANTED.load(Relaxed) {
        0 => stated().unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from)),
        count => count,
    }
}

/// The bytes that `ulimit -v` allows, if it is set.
pub fn address_space_limit() -> Option<u64> {
    cfg_select! {
        unix => rustix::process::getrlimit(rustix::process::Resource::As).current,
        _ => None,
    }
}

/// `None` if there is no limit.
#[cfg(target_os = "linux")]
fn free_address_space() -> Option<u64> {
    let limit = address_space_limit()?;
    let sizes = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let pages = sizes.split(' ').next().and_then(|pages| pages.parse().ok()).unwrap_or(0_u64);
    Some(limit.saturating_sub(pages * rustix::param::page_size() as u64))
}

#[cfg(not(target_os = "linux"))]
fn free_address_space() -> Option<u64> {
    None
}

/// What `work` makes of the `items`, in their order. The threads take about 1 MiB of them at a time, by `size_of`, so
/// that a file is read from its start to its end.
pub fn in_tasks<T: Send, U: Send>(
    mut items: impl Iterator<Item = T> + Send,
    size_of: impl Fn(&T) -> u64 + Send,
    work: impl Fn(Vec<T>) -> Vec<U> + Sync,
) -> Vec<U> {
    const TASK_BYTES: u64 = 1 << 20;
    /// So that a task of empty items ends too.
    const LEAST_SIZE: u64 = 256;
    let mut tasks = std::iter::from_fn(move || {
        let (mut task, mut size) = (Vec::new(), 0_u64);
        while size < TASK_BYTES
            && let Some(item) = items.next()
        {
            size = size.saturating_add(size_of(task.push_mut(item)).max(LEAST_SIZE));
        }
        if task.is_empty() { None } else { Some(task) }
    })
    .fuse()
    .peekable();
    let first = tasks.next().unwrap_or_default();
    // A small file is done before a thread could start.
    if tasks.peek().is_none() {
        return work(first);
    }
    prepare();
    let results = [first].into_iter().chain(tasks).enumerate().par_bridge().map(|(index, task)| (index, work(task)));
    let mut results: Vec<_> = results.filter(|(_, found)| !found.is_empty()).collect();
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().flat_map(|(_, found)| found).collect()
}

/// The same for work that makes one result of each item.
pub fn map<T: Sync, U: Send>(items: &[T], size_of: impl Fn(&T) -> u64 + Sync, map: impl Fn(&T) -> U + Sync) -> Vec<U> {
    in_tasks(items.iter(), |item| size_of(item), |task| task.into_iter().map(&map).collect())
}
