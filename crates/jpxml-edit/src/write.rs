//! Writes a plan, on several threads.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::Input;

use crate::Error;
use crate::output::{Buffer, JobOutput, Sink, run_in_order};
use crate::plan::{Kind, Origin, Plan, Step};

/// The output of a job should stay in a core's own cache until it is written. A multiple of three, for base64.
const JOB_SIZE: u64 = 384 << 10;
/// The kernel copies a range of a file that is at least this long, in steps that keep progress moving.
/// Shorter ones are quicker through memory, as the threads read them while another writes.
pub(crate) const SHORTEST_COPY: u64 = 1 << 20;
const LONGEST_COPY: u64 = 64 << 20;

/// How to get the bytes of a step.
pub enum Fetch<'a> {
    /// The output has them already.
    InPlace,
    /// They are in this file.
    Copy(&'a Input<'a>),
    /// They have to be made.
    Render,
}

/// Gives the bytes that a plan has deferred.
pub trait Deferred: Sync {
    /// What the steps of the plan say about them.
    type Kind: Kind;
    /// Why they cannot be made.
    type Error: From<Error> + Send;

    /// How to get those of one kind.
    fn fetch(&self, kind: Self::Kind) -> Fetch<'_>;

    /// Adds the `size` bytes that a range stands for to `out`.
    fn render(&self, kind: Self::Kind, from: &Range<u64>, size: u64, out: &mut Buffer) -> Result<(), Self::Error>;

    /// Where a step can be cut after about `wanted` bytes: how many that makes, and how much of its range they take.
    fn cut(_: Self::Kind, wanted: u64) -> (u64, u64) {
        (wanted, wanted)
    }
}

/// A plan with what its steps refer to.
pub struct PlanWriter<'a, D: Deferred> {
    /// What is written.
    pub plan: &'a Plan<D::Kind>,
    /// The file of [`Origin::Source`].
    pub source: Option<&'a Input<'a>>,
    /// The maker of [`Origin::Deferred`].
    pub deferred: &'a D,
}

impl<'a, D: Deferred> PlanWriter<'a, D> {
    /// Adds all the bytes to `out`, on this thread.
    pub fn render_all(&self, out: &mut Buffer) -> Result<(), D::Error> {
        self.plan.steps.iter().try_for_each(|step| self.render(&step, out))
    }

    /// Writes steps of the plan, and tells `advance` how many bytes are done. Returns their number.
    pub fn write(
        &self,
        mut steps: impl Iterator<Item = Step<D::Kind>> + Send,
        sink: Sink<'_>,
        most_threads: usize,
        advance: impl Fn(u64) + Sync,
    ) -> Result<u64, D::Error> {
        let mut current: Option<Step<D::Kind>> = None;
        let mut planned = 0;
        let jobs = std::iter::from_fn(|| {
            let mut job = Vec::new();
            let start = planned;
            while planned - start < JOB_SIZE && job.last().is_none_or(|last| !self.is_direct(last)) {
                current = current.take().filter(|step| step.size > 0).or_else(|| steps.next());
                let Some(step) = &mut current else { break };
                let wanted = if self.is_direct(step) { LONGEST_COPY } else { JOB_SIZE - (planned - start) };
                planned += job.push_mut(Self::split_off_front(step, wanted)).size;
            }
            if job.is_empty() { None } else { Some((job, planned)) }
        });
        let render = |(job, reached): (Vec<Step<D::Kind>>, u64), output: &mut JobOutput<'a>| {
            for step in &job {
                match self.fetch(step) {
                    Fetch::InPlace => output.skip = step.size,
                    Fetch::Copy(input) if self.is_direct(step) => output.copy = Some((input, step.from.clone())),
                    Fetch::Copy(_) | Fetch::Render => self.render(step, &mut output.buffer)?,
                }
            }
            advance(reached);
            Ok(self.source.map_or(Ok(()), Input::verify_pages).map_err(Error::Source)?)
        };
        let written = run_in_order(jobs, render, sink, most_threads);
        // A source that shrank explains any other failure.
        if let Some(source) = self.source {
            source.verify().map_err(Error::Source)?;
        }
        written
    }

    /// Splits off at least a little, and about `wanted` bytes of output where the step can be cut.
    fn split_off_front(step: &mut Step<D::Kind>, wanted: u64) -> Step<D::Kind> {
        let (size, taken) = match step.origin {
            Origin::Deferred(kind) => D::cut(kind, wanted),
            _ => (wanted, wanted),
        };
        let (size, end) = if size < step.size { (size, step.from.start + taken) } else { (step.size, step.from.end) };
        let front = Step { origin: step.origin, from: step.from.start..end, size };
        step.from.start = end;
        step.size -= size;
        front
    }

    fn fetch(&self, step: &Step<D::Kind>) -> Fetch<'a> {
        match step.origin {
            Origin::Source => self.source.map_or(Fetch::InPlace, Fetch::Copy),
            Origin::Deferred(kind) => self.deferred.fetch(kind),
            Origin::Literal | Origin::Zeros => Fetch::Render,
        }
    }

    /// Whether a step does not pass through memory, and so ends its job.
    fn is_direct(&self, step: &Step<D::Kind>) -> bool {
        match self.fetch(step) {
            Fetch::InPlace => true,
            Fetch::Copy(_) => step.size >= SHORTEST_COPY,
            Fetch::Render => false,
        }
    }

    fn render(&self, step: &Step<D::Kind>, out: &mut Buffer) -> Result<(), D::Error> {
        match (self.fetch(step), step.origin) {
            (Fetch::Copy(input), _) => append(input, &step.from, out),
            (_, Origin::Deferred(kind)) => return self.deferred.render(kind, &step.from, step.size, out),
            (_, Origin::Literal) => out.push(self.plan.literals(&step.from)),
            (_, Origin::Zeros | Origin::Source) => out.push(&vec![0; step.size as usize]),
        }
        Ok(())
    }
}

/// Adds a range of a file to `out`.
pub(crate) fn append(input: &Input<'_>, range: &Range<u64>, out: &mut Buffer) {
    let size = span(range) as usize;
    input.copy_to(range.start, out.room(size));
    out.advance(size);
}
