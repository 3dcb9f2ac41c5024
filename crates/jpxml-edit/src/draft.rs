//! A file that is edited in several steps, of which only the last is delivered.

use std::fs::File;

use jpxml_codestream::{Piece, slice, span};
use jpxml_walk::Input;
use jpxml_walk::packed::PackedVec;

use crate::output::{Scratch, Sink, Spool, map_written, start_file, write_at};
use crate::room::make_room;
use crate::splice::Spooled;
use crate::splicing::Splicing;
use crate::write::PlanWriter;
use crate::{Destination, Edit, Error, Follow, Report, Rounds, Splices, Warning};

/// The file as the edits so far have left it. Until the first, that is the source itself.
pub struct Draft<'a> {
    source: &'a Input<'a>,
    written: Option<(File, Input<'static>)>,
    destination: Destination<'a>,
    scratch: Scratch,
}

impl<'a> Draft<'a> {
    /// Each edit writes a new file: beside a staged destination, or else in the system's temporary folder.
    pub fn new(source: &'a Input<'a>, destination: Destination<'a>) -> Self {
        Self { source, written: None, scratch: destination.scratch(), destination }
    }

    /// Keeps the temporary files in memory. That is for a small file whose draft will not be delivered.
    #[must_use]
    pub fn in_memory(self) -> Self {
        Self { scratch: Scratch::Memory, ..self }
    }

    /// The present bytes.
    pub fn input(&self) -> &Input<'_> {
        self.written.as_ref().map_or(self.source, |(_, input)| input)
    }

    /// The same for a step that reads them anew, so that the memory of the last can go first.
    pub fn fresh_input(&self) -> &Input<'_> {
        make_room(self.input());
        self.input()
    }

    /// Whether any edit has been made.
    pub fn is_written(&self) -> bool {
        self.written.is_some()
    }

    /// An empty list of splices, for the present bytes.
    pub fn splices(&self, follow: Follow) -> Splices {
        Splices::new(follow, self.scratch.clone())
    }

    /// Makes the splices, and returns any doubts about pointers. After [`Error::Pointer`], the draft is as it was.
    pub fn apply(&mut self, splices: Splices) -> Result<Vec<Warning>, Error> {
        self.apply_with(splices, &|_| (), None)
    }

    /// The same, and tells `advance` what share is written. `meanwhile` reads the old bytes on the free threads.
    pub fn apply_with(
        &mut self,
        mut splices: Splices,
        advance: &(dyn Fn(f64) + Sync),
        meanwhile: Option<&mut (dyn FnMut(&Input<'_>) + Send)>,
    ) -> Result<Vec<Warning>, Error> {
        splices.sort();
        let Splices { mut follow, list, spool, unfollowed } = splices;
        let input = self.input();
        let old_size = input.bytes().len() as u64;
        let first_resized = list.iter().position(|splice| splice.size != span(&splice.range));
        let moves_bytes =
            first_resized.is_some_and(|index| index + 1 < list.len() || list.at(index).range.end < old_size);
        if follow == Follow::Pointers && !moves_bytes && unfollowed.is_none() {
            follow = Follow::Nothing;
        }
        let scratch = self.scratch.clone();
        let spool = &spool.finish()?;
        let splicing = Splicing { source: input, splices: &list, spool, follow, unfollowed, scratch: scratch.clone() };

        // Copying a large file for a few bytes would take as long as all the rest.
        if follow == Follow::Nothing && !moves_bytes && self.is_written() {
            if let Some(meanwhile) = meanwhile {
                meanwhile(input);
            }
            let patches = patches(&splicing)?;
            let size = list.iter().fold(old_size, |size, splice| size + splice.size - span(&splice.range));
            self.patch(&list, &patches, size).map_err(|fault| scratch.blame(fault))?;
            return Ok(Vec::new());
        }
        let next = match &self.destination {
            Destination::Pending(pending) if pending.is_staged() => Some(pending.another().map_err(Error::Output)?),
            _ => None,
        };
        let file = match &next {
            Some(next) => next.file().try_clone().map_err(Error::Output)?,
            None => scratch.file()?,
        };
        let written = match meanwhile {
            Some(meanwhile) => {
                jpxml_walk::threads::prepare();
                rayon::join(|| write(&splicing, &file, 1, advance), || meanwhile(input)).0
            }
            None => write(&splicing, &file, usize::MAX, advance),
        };
        // A source that shrank explains any other failure.
        input.verify()?;
        let report =
            written.map_err(|error| if let Error::Output(fault) = error { scratch.blame(fault) } else { error })?;
        input.release();
        let input = map_written(&file).map_err(|fault| scratch.blame(fault))?;
        self.written = Some((file, input));
        if let (Destination::Pending(pending), Some(next)) = (&mut self.destination, next) {
            **pending = next;
        }
        Ok(report.warnings)
    }

    /// Changes the written file in place. `bytes` has those of each splice in turn.
    fn patch(&mut self, splices: &PackedVec<Spooled>, bytes: &Input<'_>, size: u64) -> std::io::Result<()> {
        let Some((file, input)) = self.written.take() else { return Ok(()) };
        // Windows cannot resize a file that is mapped.
        drop(input);
        let mut start = 0;
        for splice in splices.iter() {
            bytes.visit(start);
            write_at(&file, splice.range.start, slice(bytes.bytes(), start..start + splice.size))?;
            start += splice.size;
        }
        file.set_len(size)?;
        let input = map_written(&file)?;
        self.written = Some((file, input));
        Ok(())
    }

    /// Gives the present bytes to the destination.
    pub fn deliver(mut self) -> Result<(), Error> {
        if self.is_written() && self.destination.staged().is_some() {
            return Ok(());
        }
        let input = self.written.as_ref().map_or(self.source, |(_, input)| input);
        let mut sink = self.destination.sink();
        let written = sink.copy(input, 0..input.bytes().len() as u64).and_then(|()| sink.flush());
        input.verify()?;
        written.map_err(Error::Output)
    }
}

/// The new bytes of each splice in turn. Some may be old bytes that an earlier one writes over.
fn patches(splicing: &Splicing<'_>) -> Result<Input<'static>, Error> {
    let mut bytes = Spool::new(splicing.scratch.clone());
    for piece in splicing.splices.iter().flat_map(|splice| splicing.pieces(splice.place)) {
        match piece {
            Piece::New(new) => bytes.push(new)?,
            Piece::Source(range) => splicing.source.blocks(range).try_for_each(|block| bytes.push(block))?,
        }
    }
    bytes.finish()
}

/// Plans, writes and proves, in as many rounds as it takes for every number to fit its field.
fn write(
    splicing: &Splicing<'_>,
    file: &File,
    most_threads: usize,
    advance: &(dyn Fn(f64) + Sync),
) -> Result<Report, Error> {
    let mut rounds = Rounds::default();
    loop {
        rounds.begin()?;
        make_room(splicing.source);
        let Edit { plan, record } = splicing.plan(&mut rounds)?;
        if !rounds.accept(&record, true)? {
            continue;
        }
        make_room(splicing.source);
        let size = record.size;
        start_file(file, size).map_err(Error::Output)?;
        let steps = plan.steps.iter().flat_map(|step| splicing.unpack(step));
        let writer = PlanWriter { plan: &plan, source: Some(splicing.source), deferred: splicing };
        writer.write(steps, Sink::File(file), most_threads, |done| advance(done as f64 / size as f64))?;
        // The proof needs the room.
        drop(plan);
        make_room(splicing.source);
        splicing.spool.release();
        let mut report = Report::new(size, Vec::new());
        if splicing.follow == Follow::Nothing || rounds.follow_pointers(file, &record, &mut report)? {
            return Ok(report);
        }
    }
}
