//! Renders jobs on several threads and writes the results in order, in bounded memory.
//!
//! There is no producer thread and no writer thread. Each thread takes the next job, renders it and leaves the result
//! to be written by whichever thread finds it next in line. The caller never waits for another to start, so this
//! also runs inside a pool whose other threads are all busy with other files.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jpxml_walk::Input;

use super::{Buffer, Sink};
use crate::Error;

/// More threads than this only add buffers: one writer cannot keep up with them.
const MAX_THREADS: usize = 16;

/// The output of one job: bytes, and then perhaps a range to copy from an input, or bytes that a file has already.
#[derive(Default)]
pub struct JobOutput<'a> {
    /// What is written first.
    pub buffer: Buffer,
    /// What is copied after it.
    pub copy: Option<(&'a Input<'a>, Range<u64>)>,
    /// How many bytes of the file then stay as they are.
    pub skip: u64,
}

struct Pipeline<'a, I, R, E> {
    /// The jobs not yet taken, and the number taken.
    jobs: Mutex<(I, u64)>,
    render: R,
    state: Mutex<State<'a, E>>,
    changed: Condvar,
}

struct State<'a, E> {
    /// Results that wait for their turn. Errors wait too, so that the first in the output is the one reported.
    ready: BTreeMap<u64, Result<JobOutput<'a>, E>>,
    next_to_write: u64,
    /// The outputs that are free. Their number bounds the jobs under way.
    spare: Vec<JobOutput<'a>>,
    job_count: Option<u64>,
    bytes_written: u64,
    error: Option<E>,
    is_stopped: bool,
    sleepers: usize,
}

/// Locks a mutex even if another thread panicked with it. That panic is passed on when the threads are joined.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Spins for a while first. Planning a job of MXF takes a few page faults, which is less than a sleep and a wake-up.
fn lock_soon<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    const PATIENCE: Duration = Duration::from_micros(200);
    let start = Instant::now();
    loop {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(_) if start.elapsed() < PATIENCE => std::hint::spin_loop(),
            Err(_) => return lock(mutex),
        }
    }
}

/// Writes the rendering of each job to `sink`, and returns the number of bytes.
pub fn run_in_order<'a, J: Send, E: From<Error> + Send>(
    mut jobs: impl Iterator<Item = J> + Send,
    render: impl Fn(J, &mut JobOutput<'a>) -> Result<(), E> + Sync,
    mut sink: Sink<'_>,
    most_threads: usize,
) -> Result<u64, E> {
    // A small file is done before a thread could start.
    let first: Vec<J> = jobs.by_ref().take(4).collect();
    let threads = if first.len() < 4 {
        1
    } else {
        jpxml_walk::threads::prepare();
        rayon::current_num_threads().min(MAX_THREADS).min(most_threads)
    };
    let state = State {
        ready: BTreeMap::new(),
        next_to_write: 0,
        spare: (0..threads * 2 - 1).map(|_| JobOutput::default()).collect(),
        job_count: None,
        bytes_written: 0,
        error: None,
        is_stopped: false,
        sleepers: 0,
    };
    let jobs = Mutex::new((first.into_iter().chain(jobs).fuse(), 0));
    let pipeline = Pipeline { jobs, render, state: Mutex::new(state), changed: Condvar::new() };
    if threads == 1 {
        pipeline.work(Some(&mut sink));
    } else {
        let shared: Option<&File> = if let Sink::File(file) = sink { Some(file) } else { None };
        rayon::in_place_scope(|scope| {
            for _ in 1..threads {
                scope.spawn(|_| pipeline.work(shared.map(Sink::File).as_mut()));
            }
            pipeline.work(Some(&mut sink));
        });
    }
    let state = pipeline.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    if let Some(error) = state.error {
        return Err(error);
    }
    sink.flush().map_err(Error::Output)?;
    Ok(state.bytes_written)
}

impl<'a, J, I: Iterator<Item = J>, R: Fn(J, &mut JobOutput<'a>) -> Result<(), E>, E: From<Error>>
    Pipeline<'a, I, R, E>
{
    /// Renders, and writes if it has a sink, until everything is written.
    fn work(&self, mut sink: Option<&mut Sink<'_>>) {
        let _stop_the_others = StopOnPanic(&self.state, &self.changed);
        let mut state = lock(&self.state);
        while !state.is_stopped && state.job_count != Some(state.next_to_write) {
            let turn = state.next_to_write;
            if let Some(sink) = sink.as_deref_mut()
                && let Some(result) = state.ready.remove(&turn)
            {
                drop(state);
                let written = result.and_then(|output| Ok(write_output(output, sink)?));
                state = lock(&self.state);
                match written {
                    Ok((output, size)) => {
                        state.spare.push(output);
                        state.bytes_written += size;
                        state.next_to_write += 1;
                    }
                    Err(error) => (state.error, state.is_stopped) = (Some(error), true),
                }
            } else if let Some(output) = state.job_count.is_none().then(|| state.spare.pop()).flatten() {
                drop(state);
                let rendered = self.render_next(output);
                state = lock(&self.state);
                match rendered {
                    (number, Some(result)) => drop(state.ready.insert(number, result)),
                    (count, None) => state.job_count = Some(count),
                }
                // A thread that may write deals with its own result, and so has nothing to wake the others for.
                if sink.is_some() && state.job_count.is_none() {
                    continue;
                }
            } else {
                state.sleepers += 1;
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.sleepers -= 1;
                continue;
            }
            if state.sleepers > 0 {
                self.changed.notify_all();
            }
        }
    }

    /// The number and the result of the next job, or the number of jobs if there are no more.
    fn render_next(&self, mut output: JobOutput<'a>) -> (u64, Option<Result<JobOutput<'a>, E>>) {
        let mut jobs = lock_soon(&self.jobs);
        let (job, number) = (jobs.0.next(), jobs.1);
        jobs.1 += u64::from(job.is_some());
        drop(jobs);
        (number, job.map(|job| (self.render)(job, &mut output).map(|()| output)))
    }
}

/// Writes an output and gives it back empty, with the number of bytes.
fn write_output<'a>(mut output: JobOutput<'a>, sink: &mut Sink<'_>) -> Result<(JobOutput<'a>, u64), Error> {
    let mut size = output.buffer.size() as u64;
    sink.write_all(output.buffer.bytes()).map_err(Error::Output)?;
    output.buffer.clear();
    if let Some((input, range)) = output.copy.take() {
        size += range.end - range.start;
        sink.copy(input, range).map_err(Error::Output)?;
    }
    if output.skip > 0 {
        size += output.skip;
        sink.skip(std::mem::take(&mut output.skip)).map_err(Error::Output)?;
    }
    Ok((output, size))
}

/// Keeps a panic in one thread from leaving the others waiting for its job.
struct StopOnPanic<'s, 'a, E>(&'s Mutex<State<'a, E>>, &'s Condvar);

impl<E> Drop for StopOnPanic<'_, '_, E> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.0).is_stopped = true;
            self.1.notify_all();
        }
    }
}
