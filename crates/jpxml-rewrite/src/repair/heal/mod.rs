//! Restores a file from its fixity record, and from copies of it.
//!
//! The result has the record's own bytes at the record's offsets, so no pointer moves. It is proved by a comparison.

mod merging;
mod search;

use std::fs::File;
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::Destination;
use jpxml_edit::output::{Sink, map_written, start_file};
use jpxml_info::diff::{ChangeKind, Difference, Likeness, Place, Placement, explain};
use jpxml_walk::{Hole, Input, Walker};

use super::{Change, Repair, RepairLog};
use crate::Error;

const ALTERED: &str = "by its fingerprint, it has been edited or damaged since it was written";

/// Some bytes of the result, and where to get them.
#[derive(Clone)]
struct Step {
    range: Range<u64>,
    from: Origin,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// The record, which has zeros in its holes.
    Record,
    /// The file with this index, so many bytes later. The damaged one is the first, and the copies follow.
    File(usize, i64),
}

/// How the bytes of a hole were found.
enum Cure {
    /// In the file with this index, at this offset.
    From(usize, u64),
    Merged,
    None,
}

/// Heals `input`, or without a destination says what that would do.
pub(super) fn heal(
    repair: &Repair<'_>,
    record: &Input<'_>,
    input: &Input<'_>,
    to: Option<Destination<'_>>,
) -> Result<RepairLog, Error> {
    if record.holes().is_some_and(|holes| !holes.are_vouched_for()) {
        return Err(Error::Record("it has no digests for its payloads, so it cannot tell which are damaged".into()));
    }
    let placement = Placement::in_place(record, input, repair.progress);
    let difference = explain(&placement).map_err(|cause| Error::Record(cause.to_string()))?;
    if difference.is_other_file {
        return Err(Error::Record("it is the record of another file: almost none of its digests are met".into()));
    }
    if difference.is_document_altered {
        return Err(Error::Record(ALTERED.into()));
    }
    let files: Vec<_> = [input].into_iter().chain(repair.copies).collect();
    let (mut steps, damaged) = keep_and_restore(record, &placement);
    let cures = search::cure(record, &files, &placement, &damaged, &mut steps);
    steps.sort_by_key(|step| step.range.start);

    let mut log = describe(record, &files, &difference, &damaged, &cures);
    let is_whole = log.losses().len() == 0;
    let written = to.map(|to| write(&steps, record, &files, is_whole, to)).transpose();
    for (index, file) in files.iter().enumerate() {
        let name = file.name().unwrap_or("a copy");
        file.verify()
            .map_err(|cause| if index == 0 { cause.into() } else { Error::Refused(format!("{name}: {cause}")) })?;
    }
    written?;
    log.matches_record = Some(is_whole);
    Ok(log)
}

/// The steps for all that the damaged file or the record has, and the holes for which neither has the bytes.
fn keep_and_restore<'a>(record: &'a Input<'_>, placement: &Placement<'_>) -> (Vec<Step>, Vec<Hole<'a>>) {
    let (mut steps, mut damaged) = (Vec::new(), Vec::new());
    for (run, place) in placement.within(0..u64::MAX) {
        if let Place::Shifted(shift) = place {
            steps.push(Step { range: run, from: Origin::File(0, shift) });
            continue;
        }
        let mut start = run.start;
        for hole in record.holes().into_iter().flat_map(|holes| holes.within(run.clone())) {
            steps.push(Step { range: start..hole.range.start, from: Origin::Record });
            start = hole.range.end;
            damaged.push(hole);
        }
        steps.push(Step { range: start..run.end, from: Origin::Record });
    }
    steps.retain(|step| !step.range.is_empty());
    (steps, damaged)
}

fn describe(
    record: &Input<'_>,
    files: &[&Input<'_>],
    difference: &Difference,
    damaged: &[Hole<'_>],
    cures: &[Cure],
) -> RepairLog {
    let mut changes = Vec::new();
    for field in &difference.fields {
        let (old, new) = (field.new.clone(), field.old.clone());
        changes.push(Change { offset: field.offset, what: field.path.clone(), old, new });
    }
    // What is wrong with a payload shows in its cure.
    let is_payload = |range: &Range<u64>| {
        record
            .holes()
            .into_iter()
            .flat_map(|holes| holes.within(range.clone()))
            .map(|hole| span(&hole.range))
            .sum::<u64>()
            >= span(range)
    };
    for element in difference.elements.iter().filter(|own| own.kind != ChangeKind::Differs || !is_payload(&own.range)) {
        let (old, new) = (element.kind.name().into(), "as in the record".into());
        changes.push(Change { offset: element.range.start, what: element.path.clone(), old, new });
    }

    let mut losses = Vec::new();
    for ((hole, cure), what) in damaged.iter().zip(cures).zip(names_of(record, damaged)) {
        let new = match cure {
            Cure::From(0, offset) => {
                changes.push(Change {
                    offset: hole.range.start,
                    what,
                    old: "not there".into(),
                    new: format!("its bytes from offset {offset}"),
                });
                continue;
            }
            Cure::From(index, _) => format!("as in {}", files[*index].name().unwrap_or("a copy")),
            Cure::Merged => "merged from the intact parts of the copies".into(),
            Cure::None => {
                let (offset, size) = (hole.range.start, span(&hole.range));
                losses.push(format!("{what}: no copy has the right {size} bytes for offset {offset}"));
                continue;
            }
        };
        changes.push(Change { offset: hole.range.start, what, old: "damaged".into(), new });
    }
    changes.sort_by_key(|change| change.offset);
    let mut notes = Vec::new();
    let [size, recorded] = [files[0], record].map(|input| input.bytes().len());
    if size != recorded {
        notes.push(format!("it had {size} bytes, and the record has {recorded}"));
    }
    if difference.unlisted + difference.pointers > 0 {
        notes.push(format!(
            "{} more fields, pointers and elements were restored",
            difference.unlisted + difference.pointers
        ));
    }
    let mut log = RepairLog::default();
    log.add(&changes, &losses, &notes, "");
    log
}

/// The path of each, after its frame if it has one.
fn names_of(record: &Input<'_>, holes: &[Hole<'_>]) -> Vec<String> {
    let Some(walker) = Walker::of_stand_in(record) else { return Vec::new() };
    let offsets: Vec<_> = holes.iter().map(|hole| hole.range.start).collect();
    let name = |(path, frame): (String, Option<(u32, u64)>)| match frame {
        Some((track, number)) if path.contains("/chunk[") => format!("track {track}, chunk {number} ({path})"),
        Some((track, number)) => format!("track {track}, frame {number} ({path})"),
        None => path,
    };
    walker.paths_and_frames_at(&offsets).into_iter().map(name).collect()
}

/// A result that `is_whole` is proved to be so.
fn write(
    steps: &[Step],
    record: &Input<'_>,
    files: &[&Input<'_>],
    is_whole: bool,
    mut to: Destination<'_>,
) -> Result<(), Error> {
    let size = record.bytes().len() as u64;
    let scratch = to.scratch();
    let spool = if to.staged().is_none() { Some(scratch.file()?) } else { None };
    let blame = |fault| if spool.is_some() { scratch.blame(fault).into() } else { Error::Output(fault) };
    let file: &File = spool.as_ref().or(to.staged()).expect("one of the two is there");
    start_file(file, size).map_err(blame)?;
    for Step { range, from } in steps {
        let (input, start) = match *from {
            Origin::Record => (record, range.start),
            Origin::File(index, shift) => (files[index], range.start.wrapping_add_signed(shift)),
        };
        Sink::File(file).copy(input, start..start + span(range)).map_err(blame)?;
    }
    let result = map_written(file).map_err(blame)?;
    if is_whole && Placement::in_place(record, &result, None).verdict() != Likeness::Same {
        return Err(Error::Refused("its bytes or those of a copy were not the same when they were read again".into()));
    }
    let stated = record.holes().and_then(|holes| holes.fingerprint);
    if is_whole && stated.is_some_and(|stated| stated != result.fingerprint()) {
        return Err(Error::Record(ALTERED.into()));
    }
    if spool.is_some() {
        let mut sink = to.sink();
        sink.copy(&result, 0..size).and_then(|()| sink.flush()).map_err(Error::Output)?;
    }
    Ok(())
}
